import { GraphQLError, GraphQLScalarType, Kind, valueFromASTUntyped } from "graphql";
import { t } from "../../types/t.js";
import { type AnyType, Mismatch, type ScalarKind } from "../../types/type.js";

export const SCALAR_NAMES: Readonly<Record<ScalarKind, string>> = {
  id: "ID",
  uuid: "UUID",
  string: "String",
  integer: "Int",
  float: "Float",
  number: "Float",
  boolean: "Boolean",
  timestamp: "DateTime",
  date: "Date",
  decimal: "Decimal",
  bigint: "BigInt",
  bytes: "Bytes",
  json: "JSON",
};

/** The scalars that GraphQL does not have itself. */
export const OWN_SCALARS: ReadonlyMap<string, readonly [type: AnyType, description: string]> = new Map([
  ["UUID", [t.uuid, "A UUID in its usual spelling."]],
  ["DateTime", [t.timestamp, "An instant, such as 2024-03-10T09:00:00.000Z."]],
  ["Date", [t.date, "A day, such as 2024-03-10."]],
  ["Decimal", [t.decimal, "An exact decimal number, as a string."]],
  ["BigInt", [t.bigint, "An integer of any size, as a string."]],
  ["Bytes", [t.bytes, "Bytes in base64."]],
  ["JSON", [t.json, "Any JSON value."]],
]);

/** The JSON forms that their type would not take as a record's value: base64, and years that need a sign. */
function isFinal(scalar: string, value: unknown): boolean {
  if (typeof value !== "string") return false;
  return (
    scalar === "Bytes" ||
    (scalar.startsWith("Date") && /^[+-]\d{6}-/.test(value) && !Number.isNaN(Date.parse(value)))
  );
}

export function scalarFor(name: string, { definition }: AnyType, description: string): GraphQLScalarType {
  const checked = (result: unknown): unknown => {
    if (!(result instanceof Mismatch)) return result;
    throw new GraphQLError(`Expected ${result.faults[0]!.expected}, found ${result.faults[0]!.found}.`);
  };
  const isExact = name === "Decimal" || name === "BigInt";
  return new GraphQLScalarType({
    name,
    description,
    // Generated fields arrive in their JSON form already, and the user's own fields may not.
    serialize: (value) => (isFinal(name, value) ? value : checked(definition.encode(value, {}))),
    parseValue: (input) => checked(definition.parse(input, {})),
    parseLiteral(node, variables) {
      const keepsDigits = isExact && (node.kind === Kind.INT || node.kind === Kind.FLOAT);
      return checked(definition.parse(keepsDigits ? node.value : valueFromASTUntyped(node, variables), {}));
    },
  });
}
