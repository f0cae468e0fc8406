import { Decimal } from "@prisma/client/runtime/client";
import { decimalText } from "../../../../types/decimal.js";
import { t } from "../../../../types/t.js";
import { instantOf } from "../../../../types/time.js";
import { TimeZone } from "../../../../types/time-zone.js";
import { isList } from "../../../../util/objects.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { SchemaColumn } from "../../table/table-schema.js";
import { ID_GENERATORS } from "./ids.js";
import {
  argumentOf,
  attributeOf,
  type Call,
  type PrismaBlock,
  type PrismaField,
  type Value,
} from "./schema.js";

type Convert = (value: unknown) => unknown;

const UTC = new TimeZone(undefined);

/** `values` is the field's enum, if its type is one. */
export function columnOf(
  dialect: Dialect,
  field: PrismaField,
  values: PrismaBlock | undefined,
): SchemaColumn {
  const scalar = values ? enumColumn(values) : scalarColumn(dialect, field);
  return { ...(field.isList ? listOf(dialect, scalar, values !== undefined) : scalar), ...defaultsOf(field) };
}

function scalarColumn(dialect: Dialect, field: PrismaField): SchemaColumn {
  switch (field.type) {
    case "Boolean":
      return dialect === DIALECTS.postgres ? {} : { fromDriver: dialect.codec.decoder(t.boolean, UTC) };
    case "BigInt":
      return { fromDriver: (value) => BigInt(value as string), type: t.bigint };
    case "Decimal":
      return decimalColumn(field);
    case "DateTime":
      return (attributeOf(field, "db.Time") ?? attributeOf(field, "db.Timetz"))
        ? TIME_OF_DAY
        : {
            fromDriver: dialect.codec.decoder(t.timestamp, UTC),
            isInstant: dialect.planner.lacksTimeTypes,
          };
    case "Json":
      return {
        fromDriver: dialect === DIALECTS.postgres ? undefined : parseJson,
        isJson: true,
        isJsonText: true,
      };
    case "Bytes":
      // The drivers give a Buffer, and Prisma does not.
      return { fromDriver: (value) => (value instanceof Uint8Array ? new Uint8Array(value) : value) };
    default:
      return {};
  }
}

/** Prisma shows a time of day on the first day of 1970. */
const TIME_OF_DAY: SchemaColumn = {
  fromDriver: (value) => new Date(`1970-01-01T${(value as string).replace(/[+-].*/, "")}Z`),
  toDriver: (value) => new Date(instantOf(value)).toISOString().slice(11, -1),
};

/** SQLite turns the text of a number into that number. */
function parseJson(value: unknown): unknown {
  return typeof value === "string" ? JSON.parse(value) : value;
}

/** Without a scale of its own, a column has 30 digits after the point, and its zeros mean nothing. */
function decimalColumn(field: PrismaField): SchemaColumn {
  const scale = numberIn(attributeOf(field, "db.Decimal")?.args.get(1));
  const trim = (value: unknown): unknown =>
    decimalText(value)?.replace(/\.0*$|(\.\d*[1-9])0+$/, "$1") ?? value;
  return {
    fromDriver: scale === undefined ? trim : undefined,
    type: t.decimal,
    wrapper: {
      wrap: (value) => new Decimal(value as string),
      unwrap: (value) => (Decimal.isDecimal(value) ? value.toFixed(scale) : value),
    },
  };
}

function enumColumn({ name, fields }: PrismaBlock): SchemaColumn {
  if (fields.every((value) => value.name === value.dbName)) return {};
  const shown = new Map<unknown, string>(fields.map((value) => [value.dbName, value.name]));
  const stored = new Map<unknown, string>(fields.map((value) => [value.name, value.dbName]));
  return {
    fromDriver: (value) => shown.get(value) ?? value,
    toDriver(value) {
      if (stored.has(value)) return stored.get(value);
      throw new TypeError(`The enum ${name} has no value ${JSON.stringify(value)}.`);
    },
  };
}

/** The driver cannot parse an array of an enum, whose type it does not know. */
function listOf(
  { codec }: Dialect,
  { fromDriver, toDriver, wrapper }: SchemaColumn,
  isEnum: boolean,
): SchemaColumn {
  const each =
    (convert: Convert): Convert =>
    (list) =>
      isList(list) ? list.map((element) => (element === null ? null : convert(element))) : list;
  const parse = codec.decoder(t.array(t.string), UTC)!;
  const convert = fromDriver && each(fromDriver);
  return {
    isNeverNullList: true,
    fromDriver: isEnum ? (text) => (convert ?? ((list) => list))(parse(text, text)) : convert,
    toDriver: toDriver && ((list, isOperand) => each((element) => toDriver(element, isOperand))(list)),
    wrapper: wrapper && { wrap: each(wrapper.wrap), unwrap: each(wrapper.unwrap) },
  };
}

/** Prisma fills in all but `autoincrement()` and `dbgenerated()` itself, whatever the database would do. */
function defaultsOf(field: PrismaField): SchemaColumn {
  const now = (time: Date): Date => time;
  const given = argumentOf(attributeOf(field, "default"), "value");
  const onUpdate = attributeOf(field, "updatedAt") && now;
  if (given === undefined) return { onCreate: onUpdate, onUpdate };
  const { name, args } = given as Partial<Call>;
  if (name === "now" && field.type === "DateTime") return { onCreate: now, onUpdate };
  const generate = field.type === "String" && name !== undefined ? ID_GENERATORS[name] : undefined;
  if (generate) return { onCreate: () => generate(numberIn(args!.get(0))) };
  // Migrations give the database every other constant. MySQL takes none for these two.
  if (typeof given !== "string" || !["String", "Json"].includes(field.type)) return { onUpdate };
  return { onCreate: () => (field.type === "Json" ? parseJson(given) : given) };
}

function numberIn(value: Value | undefined): number | undefined {
  return typeof value === "object" && "digits" in value ? Number(value.digits) : undefined;
}
