import { type Column, is, SQL } from "drizzle-orm";
import { t } from "../../../../types/t.js";
import { instantOf } from "../../../../types/time.js";
import { SqlValue } from "../../query/sql-table.js";
import type { SchemaColumn } from "../../table/table-schema.js";

/** What records hold for these is not what the database does, so operands must be converted too. */
const CONVERTED = /Custom|Point|Line|Geometry|Vector$|^SQLite(BigInt|BlobJson)$/;
/** The drivers give these as Drizzle would. Converting a JSON string again would parse it twice. */
const AS_THEY_ARE = /^Pg(Jsonb?|Integer|SmallInt|Serial|Real|DoublePrecision|Numeric)$/;

export function columnOf(column: Column): SchemaColumn {
  const isJson = /^(PgJsonb?|MySqlJson|SQLiteTextJson)$/.test(column.columnType);
  return { ...conversionsOf(column), ...defaultsOf(column), isJson };
}

function conversionsOf(column: Column): SchemaColumn {
  const { columnType } = column;
  const fromDriver = (value: unknown): unknown => column.mapFromDriverValue(value);
  if (isPlainCustom(column)) return {};
  if (isConverted(column)) return { fromDriver, toDriver: (value) => orSql(toDriver(column, value)) };
  // Drizzle reads these as text.
  if (/^MySql(Var)?Binary$/.test(columnType)) return { fromDriver, toDriver: toBytes };
  if (columnType === "SQLiteTimestamp") return { fromDriver, toDriver: toUnixTime(column), isUnixTime: true };
  if (columnType === "SQLiteTextJson") return { fromDriver, isJsonText: true };
  if (columnType === "MySqlJson" || AS_THEY_ARE.test(columnType) || !hasOwnMapping(column)) return {};
  if (/BigInt64$|NumericBigInt$/.test(columnType)) return { fromDriver, type: t.bigint };
  if (!/Big(Int|Serial)53$|^MySqlSerial$/.test(columnType)) return { fromDriver };
  // An id that a number cannot hold keeps its digits.
  return { fromDriver: (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : value) };
}

function elementOf(column: Column): Column | undefined {
  return (column as { baseColumn?: Column }).baseColumn;
}

function isConverted(column: Column): boolean {
  const element = elementOf(column);
  return element ? isConverted(element) : CONVERTED.test(column.columnType) && !isPlainCustom(column);
}

/** A custom type with no functions only names a type that Drizzle lacks, such as `bytea` or `citext`. */
function isPlainCustom(column: Column): boolean {
  const { mapFrom, mapTo } = column as { mapFrom?: unknown; mapTo?: unknown };
  return column.columnType.endsWith("CustomColumn") && !mapFrom && !mapTo;
}

/** A list stays one, which the dialect binds as an array. */
function toDriver(column: Column, value: unknown): unknown {
  const element = elementOf(column);
  if (!element) return column.mapToDriverValue(value);
  return (value as unknown[]).map((each) => (each === null ? null : toDriver(element, each)));
}

function toBytes(value: unknown): unknown {
  return typeof value === "string" ? new TextEncoder().encode(value) : value;
}

/** The method of Drizzle's base class returns its argument, so calling it for each value would be a waste. */
function hasOwnMapping(column: Column): boolean {
  let owner: object = column;
  while (!Object.hasOwn(owner, "mapFromDriverValue")) owner = Object.getPrototypeOf(owner) as object;
  return !Object.hasOwn(owner, "shouldDisableInsert");
}

/** An operand keeps its fraction, or `gt` would miss a second. */
function toUnixTime(column: Column): SchemaColumn["toDriver"] {
  const unit = (column as { mode?: string }).mode === "timestamp" ? 1000 : 1;
  return (value, isOperand) => {
    const time = instantOf(value) / unit;
    if (Number.isNaN(time)) throw new TypeError(`The column "${column.name}" holds times.`);
    return isOperand ? time : Math.floor(time);
  };
}

function defaultsOf({ defaultFn, onUpdateFn, default: constant, generated }: Column): SchemaColumn {
  if (generated) return {};
  const onCreate = defaultFn ?? (constant ? undefined : onUpdateFn);
  return {
    onCreate: onCreate && (() => orSql(onCreate())),
    onUpdate: onUpdateFn && (() => orSql(onUpdateFn())),
  };
}

function orSql(value: unknown): unknown {
  return is(value, SQL) ? new SqlValue(() => value) : value;
}
