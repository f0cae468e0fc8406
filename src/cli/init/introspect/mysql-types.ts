import { backtickQuote } from "../../../sources/sql/dialects/mysql/quoting.js";
import { literal } from "../../project/code.js";
import type { Column, Scalar } from "../schema.js";
import { type Probe, whereAny } from "./probe.js";

export interface ColumnRow {
  readonly name: string;
  /** Such as `int`. */
  readonly type: string;
  /** Such as `int(10) unsigned`. */
  readonly fullType: string;
  readonly nullable: string;
  readonly fallback: string | null;
  readonly extra: string;
  readonly comment: string;
}

/**
 * The scalar, and the TypeScript type that the driver returns. The first match wins, and any other type is
 * text.
 */
const SCALARS: readonly (readonly [RegExp, Scalar, tsType: string])[] = [
  [/^tinyint\(1\)/, "boolean", "number"],
  // The driver returns a one-byte buffer, which would not type-check as a boolean.
  [/^bit\(1\)/, "boolean", "unknown"],
  [/^bigint/, "bigint", "number"],
  // It can exceed GraphQL's 32-bit Int, but is always a safe integer.
  [/^int\b.*unsigned/, "number", "number"],
  [/^(tiny|small|medium)?int|^year/, "integer", "number"],
  [/^(float|double)/, "float", "number"],
  [/^decimal/, "decimal", "string"],
  [/^(datetime|timestamp)/, "timestamp", "Date"],
  [/^date/, "date", "Date"],
  [/^((var)?binary|\w*blob)/, "bytes", "Uint8Array"],
  [/^(json|geom|vector|(multi)?(point|linestring|polygon))/, "json", "unknown"],
];

const ZERO_DATES = "zero dates";
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", 0: "\0" };

export function mysqlType({
  type,
  fullType,
  fallback,
}: ColumnRow): Pick<Column, "type" | "tsType" | "isIdCompatible" | "invalidValues" | "isConverted"> {
  const values = type === "enum" ? enumValues(fullType) : [];
  // The catalog shows a character beyond its own three-byte UTF-8 as a question mark.
  if (values.length > 0 && !values.some((value) => value.includes("?")))
    return { type: { kind: "enum", values }, tsType: values.map(literal).join(" | "), isIdCompatible: true };
  // The driver returns bytes, which the database compares as a number. `t.any` disables filters on them.
  if (type === "bit" && fullType !== "bit(1)")
    return {
      type: { kind: "mixed", members: ["bytes"] },
      tsType: "Uint8Array",
      isIdCompatible: false,
      isConverted: true,
    };
  const [, kind = "string", tsType = "string"] =
    SCALARS.find(([pattern]) => pattern.test(type === "json" ? type : fullType)) ?? [];
  const isInteger = /^(decimal\(\d+,0\)|tinyint)/.test(fullType);
  const isIdCompatible = isInteger || ["integer", "bigint", "number", "string"].includes(kind);
  // A zero default means that zero dates can appear, even if there are none yet.
  const invalidValues = tsType === "Date" && fallback?.includes("0000-00-00") ? ZERO_DATES : undefined;
  return {
    type: { kind },
    tsType,
    isIdCompatible,
    invalidValues,
    isConverted: kind === "json" && type !== "json",
  };
}

function enumValues(fullType: string): string[] {
  return Array.from(fullType.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs), ([, value]) =>
    value!.replace(/''|\\(.)/gs, (_, escaped?: string) => (escaped ? (ESCAPES[escaped] ?? escaped) : "'")),
  );
}

export function mysqlProbe(row: ColumnRow, { type }: Column): Probe | undefined {
  const column = backtickQuote(row.name);
  if (row.type === "tinyint" && type.kind === "boolean")
    return whereAny(`${column} not in (0, 1)`, { type: { kind: "integer" } });
  if (type.kind === "enum" && !type.values.includes(""))
    return whereAny(`concat(${column}) = ''`, { invalidValues: "the empty text of an invalid choice" });
  if (type.kind !== "date" && type.kind !== "timestamp") return undefined;
  const isZero = `concat(${column}) like '%-00%' or dayofmonth(${column}) > dayofmonth(last_day(${column}))`;
  return whereAny(isZero, { invalidValues: ZERO_DATES });
}
