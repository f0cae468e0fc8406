import {
  attributeOf,
  type PrismaField,
  type PrismaSchema,
} from "../../../../sources/sql/drivers/prisma/schema.js";
import type { Scalar, ValueType } from "../../schema.js";

const SCALARS = new Map<string, Scalar>([
  ["String", "string"],
  ["Boolean", "boolean"],
  ["Int", "integer"],
  ["BigInt", "bigint"],
  ["Float", "float"],
  ["Decimal", "decimal"],
  ["DateTime", "timestamp"],
  ["Json", "json"],
  ["Bytes", "bytes"],
]);

const NATIVE_TYPES = new Map<string, Scalar | "opaque">([
  ["db.Date", "date"],
  ["db.Uuid", "uuid"],
  ["db.Xml", "opaque"],
  // These two can exceed GraphQL's 32-bit Int.
  ["db.UnsignedInt", "number"],
  ["db.Oid", "number"],
]);

/** Undefined for a field that the client does not read, such as an `Unsupported` one. */
export function prismaType(field: PrismaField, schema: PrismaSchema): ValueType | undefined {
  const element = elementType(field, schema);
  if (!element || !field.isList) return element;
  // Prisma cannot read a list that holds a null.
  return { kind: "array", element, isOpaque: element.kind === "opaque", refusesNulls: true };
}

function elementType(
  { type, attributes }: PrismaField,
  { enums, provider }: PrismaSchema,
): ValueType | undefined {
  const members = enums
    .find(({ name }) => name === type)
    ?.fields.filter((each) => !attributeOf(each, "ignore"));
  if (members)
    return { kind: "enum", values: members.map(({ name }) => name), isText: provider === "sqlite" };
  const kind = attributes.flatMap(({ name }) => NATIVE_TYPES.get(name) ?? [])[0] ?? SCALARS.get(type);
  return kind && { kind };
}
