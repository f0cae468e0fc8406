import { doubleQuote } from "../../sources/sql/dialects/standard/syntax.js";
import { TIME_FORMATS, type TimeFormat } from "../../sources/sql/query/time-format.js";

// Which `timeFormat` is true of a SQLite table. `init` and `doctor` both ask.

/** A column that is read as `t.timestamp` or `t.date`. */
export interface TimeColumn {
  readonly name: string;
  readonly kind: "timestamp" | "date";
  /** Its default, as SQL. */
  readonly fallback: string | undefined;
}

/** Whether a query gives a row. */
export type Exists = (query: string) => Promise<boolean>;

/** How Serigraph writes times without being told. */
export const USUAL_FORMAT: TimeFormat = "YYYY-MM-DD HH:MM:SS[.SSS]";

/** Those with an optional fraction come first, since one of whole seconds cuts off the milliseconds of writes. */
const PREFERRED = TIME_FORMATS.toSorted(
  (left, right) => Number(right.endsWith("]")) - Number(left.endsWith("]")),
);

/** SQL for what `isSpelledAs` decides, and for a date that it is `YYYY-MM-DD`. */
export function isSpelledSql(value: string, kind: TimeColumn["kind"], format: TimeFormat): string {
  const matches = (shape: string): string => `${value} glob '${shape.replace(/[YMDHS]/g, "[0-9]")}'`;
  const asText = (test: string): string => `(typeof(${value}) = 'text' and ${test})`;
  const asInteger = (least: number, most: number): string =>
    `(typeof(${value}) = 'integer' and abs(${value} + 0.0) between ${least} and ${most})`;
  if (kind === "date") return asText(matches("YYYY-MM-DD"));
  if (format === "seconds") return asInteger(0, 1e11 - 1);
  if (format === "milliseconds") return asInteger(1e11, 1e15 - 1);
  const [whole, fraction] = format.split(/[[\]]/) as [string, string?];
  if (fraction === undefined) return asText(matches(whole));
  const isNotZero = `${value} not glob '*${fraction.replaceAll("S", "0")}'`;
  return asText(`(${matches(whole)} or ${matches(whole + fraction)} and ${isNotZero})`);
}

/** SQL for the rows in which a column breaks the promise. */
export function breaksFormatSql({ name, kind }: TimeColumn, format: TimeFormat): string {
  return `${doubleQuote(name)} is not null and not ${isSpelledSql(doubleQuote(name), kind, format)}`;
}

export async function defaultKeepsFormat(
  exists: Exists,
  { kind, fallback }: TimeColumn,
  format: TimeFormat,
): Promise<boolean> {
  if (fallback === undefined) return true;
  // A clock that prints a fraction prints it on the full second too.
  if (format.endsWith("]") && /%f|subsec/i.test(fallback)) return false;
  // SQLite takes a bare word for text in a default, and refuses it in a query.
  return exists(`select 1 from (select (${fallback}\n) as v) where ${isSpelledSql("v", kind, format)}`).catch(
    () => false,
  );
}

/** The format that every row and default keeps. None is proved where there are no times to go by. */
export async function provenFormat(
  exists: Exists,
  table: string,
  columns: readonly TimeColumn[],
): Promise<TimeFormat | undefined> {
  if (columns.length === 0 || !(await hasEvidence(exists, table, columns))) return undefined;
  for (const format of PREFERRED) if (await keepsFormat(exists, table, columns, format)) return format;
  return undefined;
}

async function hasEvidence(exists: Exists, table: string, columns: readonly TimeColumn[]): Promise<boolean> {
  if (columns.every(({ fallback }) => fallback !== undefined)) return true;
  // Dates say nothing of how times are spelled.
  const times = columns.filter(({ kind }) => kind === "timestamp");
  const hasValue = (times.length > 0 ? times : columns).map(({ name }) => `${doubleQuote(name)} is not null`);
  return exists(`select 1 from ${table} where ${hasValue.join(" or ")} limit 1`);
}

async function keepsFormat(
  exists: Exists,
  table: string,
  columns: readonly TimeColumn[],
  format: TimeFormat,
): Promise<boolean> {
  for (const column of columns) if (!(await defaultKeepsFormat(exists, column, format))) return false;
  const breaks = columns.map((column) => breaksFormatSql(column, format));
  return !(await exists(`select 1 from ${table} where ${breaks.join(" or ")} limit 1`));
}

/** The `dflt_value` of a column, unless that is null in either sense. */
export function defaultIn(text: string | null): string | undefined {
  return text === null || /^null$/i.test(text) ? undefined : text;
}
