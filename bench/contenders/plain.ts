import "reflect-metadata";
import { Expose, plainToInstance, Type } from "class-transformer";
import fastJson from "fast-json-stringify";
import { z } from "zod";
import { mapValues } from "../harness/objects.js";
import { CONDITIONAL } from "../workloads/rules.js";
import type { Store } from "../workloads/store.js";
import { attributeNames, ATTRIBUTES, type Kind, type Scenario, type Shape } from "../workloads/workloads.js";
import { BY_HAND } from "./by-hand.js";
import { type Contenders, toBytes } from "./contender.js";
import { preloader } from "./preload.js";

export function plainPeers(scenario: Scenario, store: Store): Contenders {
  const { name, shape, hasRules = false } = scenario;
  const load = preloader(scenario, store);
  const show = BY_HAND[name];
  const stringify = fastJson(jsonSchema(shape, hasRules) as never);
  const zod = zodSchema(shape, hasRules);
  const compiledZod = z.compile(zodSchema(shape, hasRules));
  const Dto = dtoClass(shape);
  return {
    "by hand": async () => toBytes(show(await load())),
    "fast-json-stringify": async () => Buffer.from(stringify(await load())),
    Zod: async () => toBytes(zod.parse(await load())),
    "Zod, compiled": async () => toBytes(compiledZod.parse(await load())),
    "class-transformer": async () =>
      toBytes(plainToInstance(Dto, await load(), { excludeExtraneousValues: true })),
  };
}

const JSON_SCHEMAS: Record<Kind, object> = {
  string: { type: "string" },
  "optional string": { type: "string", nullable: true },
  integer: { type: "integer" },
  float: { type: "number" },
  boolean: { type: "boolean" },
  timestamp: { type: "string", format: "date-time" },
};

function jsonSchema({ type, many, associations }: Shape, hasRules: boolean): object {
  const properties = {
    id: JSON_SCHEMAS.integer,
    ...mapValues(ATTRIBUTES[type], (kind) => JSON_SCHEMAS[kind]),
    ...mapValues(associations, (shape) => jsonSchema(shape, hasRules)),
  };
  const required = Object.keys(properties).filter((name) => !(hasRules && CONDITIONAL[type].includes(name)));
  const record = { type: "object", properties, required };
  return many ? { type: "array", items: record } : record;
}

const ZOD_SCHEMAS: Record<Kind, z.ZodType> = {
  string: z.string(),
  "optional string": z.string().nullable(),
  integer: z.int(),
  float: z.number(),
  boolean: z.boolean(),
  timestamp: z.date(),
};

function zodSchema({ type, many, associations }: Shape, hasRules: boolean): z.ZodType {
  const record = z.object({
    id: ZOD_SCHEMAS.integer,
    ...mapValues(ATTRIBUTES[type], (kind, name) =>
      hasRules && CONDITIONAL[type].includes(name) ? ZOD_SCHEMAS[kind].optional() : ZOD_SCHEMAS[kind],
    ),
    ...mapValues(associations, (shape) => zodSchema(shape, hasRules)),
  });
  return many ? z.array(record) : record;
}

function dtoClass({ type, associations }: Shape): new () => object {
  class Dto {}
  for (const name of ["id", ...attributeNames(type), ...Object.keys(associations)])
    Expose()(Dto.prototype, name);
  for (const [name, Nested] of Object.entries(mapValues(associations, dtoClass)))
    Type(() => Nested)(Dto.prototype, name);
  return Dto;
}
