import type { Column } from "drizzle-orm";
import type { Scalar, ValueType } from "../../schema.js";

/** By a column's class, where `dataType` does not say enough. The first match wins. */
const SCALARS: readonly (readonly [RegExp, Scalar | "opaque"])[] = [
  [/^PgUUID$/, "uuid"],
  [/Date(String)?$/, "date"],
  [/(Timestamp|DateTime)(String)?$/, "timestamp"],
  [/(Numeric|Decimal)$/, "decimal"],
  [/(NumericNumber|DecimalNumber|Real|Float|Double|DoublePrecision)$/, "float"],
  [/53$|^MySqlSerial$/, "number"],
  [/^Pg(Binary|Sparse)Vector$/, "opaque"],
];

const DATA_TYPES = new Map<string, Scalar>([
  ["string", "string"],
  ["number", "integer"],
  ["bigint", "bigint"],
  ["boolean", "boolean"],
  ["buffer", "bytes"],
  ["json", "json"],
  // Points, lines and vectors.
  ["array", "json"],
]);

/** The type of a column's values in the application, or undefined if only its TypeScript type says that. */
export function drizzleType(column: Column): ValueType | undefined {
  const { columnType, dataType, enumValues } = column;
  if (columnType === "PgArray") {
    const element = drizzleType((column as Column & { baseColumn: Column }).baseColumn);
    return element && { kind: "array", element };
  }
  if (enumValues?.length) return { kind: "enum", values: enumValues, isText: !columnType.includes("Enum") };
  if (dataType === "custom") return customType(column);
  // It can exceed GraphQL's 32-bit Int.
  if (columnType === "MySqlInt" && column.getSQLType().includes("unsigned")) return { kind: "number" };
  const kind = SCALARS.find(([pattern]) => pattern.test(columnType))?.[1] ?? DATA_TYPES.get(dataType);
  return kind && { kind };
}

/** Without `fromDriver`, a custom type's values are the driver's own. */
function customType(column: Column & { mapFrom?: unknown }): ValueType | undefined {
  if (column.mapFrom) return undefined;
  const stored = column.getSQLType().toLowerCase();
  if (/^(citext|\w*text|(var)?char(acter)?)\b(?!.*\[)/.test(stored)) return { kind: "string" };
  return /^(bytea|\w*blob)$/.test(stored) ? { kind: "bytes" } : undefined;
}
