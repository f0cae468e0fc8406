import Registry from "json-api-serializer";
import nesting from "jsonapi-serializer";
import japi from "ts-japi";
import { mapValues } from "../harness/objects.js";
import type { Store } from "../workloads/store.js";
import { attributeNames, ATTRIBUTES, type Scenario, type Shape } from "../workloads/workloads.js";
import { type Contenders, toBytes } from "./contender.js";
import { preloader } from "./preload.js";

const TYPES_BY_ASSOCIATION: Partial<Record<string, string>> = { author: "user", comments: "comment" };

export function jsonApiPeers(scenario: Scenario, store: Store): Contenders {
  const { shape, include } = scenario;
  // ts-japi copies an id as it is, and JSON:API wants a string. It gets one for free, outside the timing.
  for (const record of Object.values(store.data).flat()) Object.assign(record, { textId: String(record.id) });
  const load = preloader(scenario, store);

  const registry = new Registry();
  register(registry, shape);
  const tsJapi = japiSerializer(shape, include);
  const nested = new nesting.Serializer(shape.type, {
    ...nestedOptions(shape),
    keyForAttribute: (key: string) => key,
    typeForAttribute: (key: string) => TYPES_BY_ASSOCIATION[key] ?? key,
  });
  return {
    "json-api-serializer": async () => toBytes(registry.serialize(shape.type, await load())),
    "ts-japi": async () => toBytes(await tsJapi.serialize(await load())),
    "jsonapi-serializer": async () => toBytes(nested.serialize(await load())),
  };
}

function register(registry: any, { type, associations }: Shape): void {
  for (const shape of Object.values(associations)) register(registry, shape);
  registry.register(type, {
    whitelist: attributeNames(type),
    relationships: mapValues(associations, (shape) => ({ type: shape.type })),
    jsonapiObject: false,
  });
}

function japiSerializer({ type, associations }: Shape, include?: string): japi.Serializer<any> {
  const relators = mapValues(
    associations,
    (shape, name) =>
      new japi.Relator(async (record: any) => record[name], japiSerializer(shape), { relatedName: name }),
  );
  return new japi.Serializer<any>(type, {
    version: null,
    idKey: "textId",
    include: include === undefined ? 0 : [include],
    projection: mapValues(ATTRIBUTES[type], () => 1 as const),
    ...(Object.keys(relators).length > 0 && { relators }),
  });
}

function nestedOptions({ type, associations }: Shape): object {
  return {
    attributes: [...attributeNames(type), ...Object.keys(associations)],
    ...mapValues(associations, (shape) => ({ ref: "id", ...nestedOptions(shape) })),
  };
}
