import { type AnyType, kindOfType } from "../../../../types/type.js";
import { canonicalKey } from "../../../contract/key.js";
import { isSpelledAs } from "../../query/time-format.js";
import { bind, joinSql, type Sql, sql } from "../sql.js";
import { isNull, numberedRows, quotedIdentifier, type Syntax } from "../standard/syntax.js";
import { sqliteAggregates } from "./aggregates.js";
import { sqliteCodec } from "./codec.js";
import { sqliteRules } from "./rule-operands.js";
import { matchText } from "./text-match.js";
import { asClock, asDays, asExactClock, asShownClock } from "./times.js";

/** A longer list is bound as one value, since a statement takes 32,766 at most and may repeat a row rule. */
const MAX_LISTED = 500;

/** The driver binds every number as a real, which equals no text, and refuses booleans. */
function bindable(value: unknown, type: AnyType | undefined): unknown {
  const plain =
    typeof value === "boolean" || (type && kindOfType(type) === "id" && typeof value === "string")
      ? canonicalKey(value)
      : value;
  if (typeof plain === "bigint") return BigInt.asIntN(64, plain) === plain ? plain : Number(plain);
  return Number.isSafeInteger(plain) ? BigInt(plain as number) : plain;
}

const asDecimal = (text: Sql): Sql => sql`cast(${text} as numeric)`;

function operand(value: unknown, type: AnyType | undefined): Sql {
  const bound = bind(bindable(value, type));
  return type && kindOfType(type) === "decimal" ? asDecimal(bound) : bound;
}

export const sqliteSyntax: Syntax = {
  identifier: quotedIdentifier,
  codec: sqliteCodec,
  comparable(column, type) {
    const kind = type && kindOfType(type);
    // One column may hold times in several formats, and exact decimals can only be kept as text.
    if (kind === "timestamp") return asClock(asDays(column));
    if (kind === "date") return sql`date(${asDays(column)})`;
    if (kind === "boolean") return sql`(case ${column} when 't' then 1 when 'f' then 0 else ${column} end)`;
    return kind === "decimal" ? asDecimal(column) : column;
  },
  rounded: (column, type) => (kindOfType(type) === "timestamp" ? asShownClock(column) : undefined),
  exactTime: asExactClock,
  hasMicroseconds: false,
  time: (clock) => clock,
  operand,
  isNull,
  isIn(column, values, type) {
    if (values.length <= MAX_LISTED || values.some((value) => value instanceof Uint8Array))
      return sql`${column} in (${joinSql(values.map((value) => operand(value, type)))})`;
    const members = values.map((value) => {
      const member = bindable(value, type);
      return typeof member === "bigint" ? String(member) : JSON.stringify(member);
    });
    return sql`${column} in (select +value from json_each(${bind(`[${members.join()}]`)}))`;
  },
  // The planner uses an index for a subquery, but not for `values` alone.
  rowList: (rows) => sql`select * from (values ${rows})`,
  matchText,
  asText: (column) => column,
  isNumeric: (text) =>
    sql`(typeof(${text}) = 'text' and ${text} not glob '*[^0-9.-]*' and json_valid(${text}))`,
  asDecimal,
  orderNullable: (column, descending) =>
    descending ? sql`${column} desc nulls first` : sql`${column} nulls last`,
  // A cursor holds a time as it is stored while its table has a `timeFormat`.
  comparablePosition: (bound, value, type) =>
    type && kindOfType(type) === "timestamp" && !isSpelledAs("YYYY-MM-DD HH:MM:SS.SSS", value)
      ? asClock(asDays(bound))
      : undefined,
  position: (column) =>
    sql`case typeof(${column}) when 'integer' then 'i' || ${column} when 'text' then 't' || ${column} else ${column} end`,
  collatedTexts: (column, from, texts) =>
    sql`(select 0 as n, ${column} as v from ${from} where 0 union all select * from (values ${numberedRows(texts)}))`,
  rules: sqliteRules,
  arrays: {
    has(array, _, elements) {
      const values = joinSql(elements.map((element) => operand(element, undefined)));
      const isAmong = sql`typeof(key) = 'integer' and type in ('integer', 'real', 'text') and value in (${values})`;
      return sql`case when ${array} is not null then exists (select 1 from json_each(${array}) where ${isAmong}) end`;
    },
    hasKey: (array, _, key) =>
      sql`${key} in (select +value from json_each(${array}) where typeof(key) = 'integer')`,
  },
  aggregates: sqliteAggregates,
};
