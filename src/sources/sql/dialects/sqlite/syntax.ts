import {
  MIN_LIKELY_JULIAN_DAY,
  MIN_LIKELY_UNIX_SECONDS,
  MAX_JULIAN_DAY,
  MAX_UNIX_SECONDS,
} from "../../../../types/time.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { canonicalKey } from "../../../contract/key.js";
import { sqliteCatalog } from "./catalog.js";
import { type Bind, type Dialect, doubleQuote, isNull, longDigits, numberedRows } from "../dialect.js";

const DIGITS = longDigits((column) => `cast(${column} as text)`);
/** A longer list is bound as one value, since a statement takes 32,766 at most and may repeat a row rule. */
const MAX_LISTED = 500;

function asDays(column: string): string {
  const isReadable = `typeof(${column}) = 'text' or (typeof(${column}) = 'real' and ${column} < ${MAX_JULIAN_DAY})`;
  const perDay = `iif(abs(${column}) < ${MAX_UNIX_SECONDS}, 86400.0, 86400000.0)`;
  return `iif(${isReadable}, ${column}, 2440587.5 + ${column} / ${perDay})`;
}

/** For a column that is not declared as a time. SQLite's own functions would take "7" and "now" for times too. */
export function holdsTime(column: string): string {
  const looksLikeOne = `case typeof(${column})
    when 'text' then ${column} glob '[0-9][0-9][0-9][0-9]-*'
    when 'integer' then ${column} >= ${MIN_LIKELY_UNIX_SECONDS}
    when 'real' then ${column} >= ${MIN_LIKELY_JULIAN_DAY} else 0 end`;
  return `(${looksLikeOne.replace(/\s+/g, " ")} and date(${asDays(column)}) is not null)`;
}

const asClock = (days: string): string => `strftime('%Y-%m-%d %H:%M:%f', ${days})`;

/** SQLite would round the digits after the milliseconds, which are cut off where a time is shown. */
function asShownClock(column: string): string {
  const end = `instr(${column}, '.') + 3`;
  const cut = `substr(${column}, 1, ${end}) || ltrim(substr(${column}, ${end} + 1), '0123456789')`;
  return asClock(`iif(${column} glob '*:??.[0-9][0-9][0-9][0-9]*', ${cut}, ${asDays(column)})`);
}

/** The driver binds every number as a real, which equals no text, and refuses booleans. */
function storable(value: unknown, type: AnyType | undefined): unknown {
  const plain =
    typeof value === "boolean" || (type && kindOfType(type) === "id" && typeof value === "string")
      ? canonicalKey(value)
      : value;
  if (typeof plain === "bigint") return BigInt.asIntN(64, plain) === plain ? plain : Number(plain);
  return Number.isSafeInteger(plain) ? BigInt(plain as number) : plain;
}

function operand(value: unknown, type: AnyType | undefined, bind: Bind): string {
  const placeholder = bind(storable(value, type));
  return type && kindOfType(type) === "decimal" ? `cast(${placeholder} as numeric)` : placeholder;
}

export const sqlite: Dialect = {
  name: "sqlite",
  mostKeys: 10_000,
  quote: doubleQuote,
  parameter: (value) => ["?", value],
  catalog: sqliteCatalog,
  // The driver rounds an integer beyond 2^53.
  companion: (type) => (["id", "bigint", "decimal"].includes(kindOfType(type)) ? DIGITS : undefined),
  comparable(column, type) {
    const kind = type && kindOfType(type);
    // One column may hold times in several spellings, and exact decimals can only be kept as text.
    if (kind === "timestamp") return asClock(asDays(column));
    if (kind === "date") return `date(${asDays(column)})`;
    if (kind === "boolean") return `(case ${column} when 't' then 1 when 'f' then 0 else ${column} end)`;
    return kind === "decimal" ? `cast(${column} as numeric)` : column;
  },
  shown: (column, type) => (kindOfType(type) === "timestamp" ? asShownClock(column) : undefined),
  isNull,
  asText: (column) => column,
  spellsNumber: (text) =>
    `(typeof(${text}) = 'text' and ${text} not glob '*[^0-9.-]*' and json_valid(${text}))`,
  asDecimal: (text) => `cast(${text} as numeric)`,
  textsLike: (column, from, texts) =>
    `(select 0 as n, ${column} as v from ${from} where 0 union all select * from (values ${numberedRows(texts)}))`,
  time: (clock) => clock,
  operand,
  isAmong(column, values, type, bind) {
    if (values.length <= MAX_LISTED || values.some((value) => value instanceof Uint8Array))
      return `${column} in (${values.map((value) => operand(value, type, bind)).join(", ")})`;
    const members = values.map((value) => {
      const stored = storable(value, type);
      return typeof stored === "bigint" ? String(stored) : JSON.stringify(stored);
    });
    return `${column} in (select +value from json_each(${bind(`[${members.join()}]`)}))`;
  },
  // The planner uses an index for a subquery, but not for `values` alone.
  rowList: (rows) => `select * from (values ${rows})`,
  matchText(column, operator, text, bind) {
    const sought = bind(text);
    if (operator === "endsWith" && text !== "")
      return `substr(lower(${column}), -length(${sought})) = ${sought}`;
    return `instr(lower(${column}), ${sought}) ${operator === "startsWith" ? "= 1" : "> 0"}`;
  },
  orderNullable: (column, descending) => `${column} ${descending ? "desc nulls first" : "nulls last"}`,
  position: (column) =>
    `case typeof(${column}) when 'integer' then 'i' || ${column} when 'text' then 't' || ${column} else ${column} end`,
  readPosition(value) {
    if (typeof value !== "string") return value;
    if (value.startsWith("t")) return value.slice(1);
    return Number.isSafeInteger(Number(value.slice(1))) ? Number(value.slice(1)) : BigInt(value.slice(1));
  },
  isBadOperand: () => false,
  isUnavailable: (code) => /^SQLITE_(BUSY|CANTOPEN|NOTADB)/.test(code),
};
