import { parseTime } from "../../../types/time.js";
import type { Column, Scalar } from "../schema.js";

// A SQLite column can hold any value, so its declared type is only a hint and is checked against the data.
// https://www.sqlite.org/datatype3.html

const INTEGERS = ["flag", "small", "int32", "int53", "int64"] as const;
const NUMBERS = [...INTEGERS, "smallReal", "real"] as const;
const TEXTS = ["blank", "day", "time", "zeroDate", "json", "letterFlag", "text"] as const;

export type ValueClass = (typeof NUMBERS)[number] | (typeof TEXTS)[number] | "null" | "infinite" | "blob";

/** The Julian day on which the year 1 begins. */
const FIRST_JULIAN_DAY = 1_721_425.5;

/** The first match wins. */
const DECLARED: readonly (readonly [RegExp, Scalar])[] = [
  [/^bool|^bit$/i, "boolean"],
  [/datetime|timestamp/i, "timestamp"],
  [/^date\b/i, "date"],
  [/^json/i, "json"],
  [/big ?int|int8|int64/i, "bigint"],
  [/(?<!po)int(?!erval)|^year|serial/i, "integer"],
  [/char|clob|text|string|uuid|guid|^time\b|^enum/i, "string"],
  [/blob|binary|bytea|image/i, "bytes"],
  [/real|floa|doub/i, "float"],
  [/^(dec|numeric|number).*,\s*0*[1-9]|^decimal$|money/i, "decimal"],
];

const COMPATIBLE_CLASSES: Readonly<Partial<Record<Scalar, readonly ValueClass[]>>> = {
  boolean: ["flag", "letterFlag"],
  timestamp: ["day", "time", "flag", "small", "int32", "int53", "smallReal", "real"],
  date: ["day"],
  json: ["json", "flag", "small", "int32", "int53", "smallReal", "real"],
  integer: ["flag", "small", "int32"],
  bigint: INTEGERS,
  float: ["flag", "small", "int32", "int53", "smallReal", "real"],
  decimal: NUMBERS,
  string: TEXTS,
  bytes: ["blob"],
};

const INVALID_VALUES: Readonly<Partial<Record<ValueClass, string>>> = {
  blank: "empty text",
  zeroDate: "zero dates",
  infinite: "infinities",
};

function declaredScalar(declared: string): Scalar | undefined {
  return DECLARED.find(([pattern]) => pattern.test(declared))?.[1];
}

export function classifyTime(text: unknown): ValueClass {
  const time = parseTime(String(text));
  if (time) return time.hasTimeOfDay ? "time" : "day";
  return String(text).startsWith("0000-00-00") ? "zeroDate" : "text";
}

/** SQL that classifies a value. Text is parsed only if the declared type suggests a format. */
export function valueClassSql(column: string, declared: string): string {
  const texts: Partial<Record<Scalar, string>> = {
    timestamp: `serigraph_time(${column})`,
    date: `serigraph_time(${column})`,
    json: `iif(json_valid(${column}), 'json', 'text')`,
    boolean: `iif(${column} collate binary in ('t', 'f'), 'letterFlag', 'text')`,
  };
  const within = (max: number): string => `${column} + 0 between ${-max} and ${max}`;
  return `case typeof(${column})
    when 'integer' then case when ${column} + 0 in (0, 1) then 'flag' when ${within(99_999_999)} then 'small'
      when ${within(2 ** 31 - 1)} then 'int32' when ${within(Number.MAX_SAFE_INTEGER)} then 'int53' else 'int64' end
    when 'real' then case when ${within(FIRST_JULIAN_DAY)} then 'smallReal'
      when ${within(Number.MAX_VALUE)} then 'real' else 'infinite' end
    when 'text' then iif(${column} = '', 'blank', ${texts[declaredScalar(declared) ?? "string"] ?? "'text'"})
    else typeof(${column}) end`;
}

export function sqliteType(
  declared: string,
  found: ReadonlySet<ValueClass>,
): Pick<
  Column,
  "type" | "tsType" | "isIdCompatible" | "invalidValues" | "isConverted" | "coercesText" | "acceptsText"
> {
  const all = [...found].filter((each) => each !== "null");
  const valid = all.filter((each) => !INVALID_VALUES[each]);
  const kind = candidatesFor(declared, all, valid).find((each) =>
    valid.every((value) => COMPATIBLE_CLASSES[each]!.includes(value)),
  );
  const members = membersFor(all);
  const invalidValues = all.filter(
    (each) => INVALID_VALUES[each] && !(kind ? COMPATIBLE_CLASSES[kind]! : TEXTS).some((fit) => fit === each),
  );
  // Without an affinity, the text "1" does not equal the number that `t.id` would look for.
  const isLooseText = kind === "string" && (declared === "" || /blob|^any$/i.test(declared));
  const holdsIds = all.every((each) => [...INTEGERS, ...TEXTS].some((fit) => fit === each));
  const isOwnType = kind !== undefined && !["integer", "bigint", "string"].includes(kind);
  return {
    type: kind ? { kind } : { kind: "mixed", members },
    tsType: kind ? tsTypeOf(kind, valid) : members.map((member) => tsTypeOf(member, [])).join(" | "),
    isIdCompatible:
      holdsIds && !isLooseText && (!isOwnType || (kind === "decimal" && !declaredScalar(declared))),
    invalidValues: invalidValues.map((each) => INVALID_VALUES[each]).join(" and ") || undefined,
    isConverted: kind === undefined || isStoredInOtherFormat(kind, declared, valid),
    acceptsText: kind === "integer" || kind === "bigint",
    coercesText: kind === "string" && /int|^(?!$|any$|.*(char|clob|text|blob))/is.test(declared),
  };
}

/**
 * Whether stored values differ from what mutations send: times as text, booleans as 0 and 1, and decimals as
 * text that the column's affinity converts.
 */
function isStoredInOtherFormat(kind: Scalar, declared: string, classes: readonly ValueClass[]): boolean {
  if (kind === "timestamp") return tsTypeOf(kind, classes) !== "string";
  return kind === "decimal" ? /^$|blob|^any$/i.test(declared) : classes.includes("letterFlag");
}

/** The types to try, in order. `valid` is `all` without the classes in `INVALID_VALUES`. */
function candidatesFor(declared: string, all: readonly ValueClass[], valid: readonly ValueClass[]): Scalar[] {
  const preferred = declaredScalar(declared);
  const isNumeric = /^(num|dec)/i.test(declared);
  if (valid.length === 0) {
    if (preferred ?? isNumeric) return [preferred ?? "decimal"];
    return all.length === 0 ? [] : [all.includes("infinite") ? "float" : "string"];
  }
  const byValue: Scalar[] = [
    "integer",
    "bigint",
    isNumeric ? "decimal" : "float",
    "decimal",
    "string",
    "bytes",
  ];
  if (preferred !== "date" && preferred !== "timestamp") return preferred ? [preferred, ...byValue] : byValue;
  // Small numbers alone, such as 20240310 or a spreadsheet's 45361.375, are neither Unix times nor Julian days.
  return valid.every((each) => ["flag", "small", "smallReal"].includes(each))
    ? byValue
    : [preferred, "timestamp", ...byValue];
}

function membersFor(classes: readonly ValueClass[]): Scalar[] {
  const has = (some: readonly ValueClass[]): boolean =>
    classes.length === 0 || classes.some((each) => some.includes(each));
  const members = [has(TEXTS) && "string", has(NUMBERS) && "number", has(["blob"]) && "bytes"] as const;
  return members.filter((member) => member !== false);
}

function tsTypeOf(kind: Scalar, classes: readonly ValueClass[]): string {
  if (kind === "bytes") return "Uint8Array";
  if (kind === "json") return "unknown";
  if (kind === "string" || kind === "date") return "string";
  if (kind !== "timestamp") return "number";
  return classes.every((each) => each === "day" || each === "time") ? "string" : "string | number";
}
