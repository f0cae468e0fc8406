import type {
  ColumnFacts,
  ColumnKind,
  ForeignKeyFacts,
  TableFacts,
  TextIndex,
} from "../../query/table-facts.js";
import type { RunQuery } from "../catalog-reader.js";
import { type Sql, sql } from "../sql.js";
import { indexFacts } from "../standard/index-facts.js";
import { HAS_UNUSUAL_SETTINGS } from "./settings.js";

// Every value is cast to text, which no setting of the driver changes. A list is JSON without its brackets.

/** By the type's output function, which a domain shares with its base type. */
const KINDS: readonly (readonly [RegExp, ColumnKind])[] = [
  [/^(int[248]|oid)out$|^numeric_out$/, "number"],
  [/^float[48]out$/, "float"],
  [/^boolout$/, "boolean"],
  [/^(text|varchar|bpchar|name|citext)out$/, "text"],
  [/^enum_out$/, "enum"],
  [/^uuid_out$/, "uuid"],
  [/^timestamp(tz)?_out$/, "timestamp"],
  [/^date_out$/, "date"],
  [/^byteaout$/, "bytes"],
  [/^(jsonb?|array|record|point|circle)_out$/, "structured"],
];

/** By what `lower` makes of "IÉ". In Turkish it is neither. */
const FOLDING: Readonly<Record<string, ColumnFacts["foldsCase"]>> = {
  ié: "unicode",
  iÉ: "ascii",
  i: "ascii",
};

/** Follows domains and arrays to the type that they are made of. */
const INNERMOST_TYPE = sql`with recursive chain (id, modifier, is_array, depth) as (
  select atttypid, atttypmod, false, 0
  union all select case when typtype = 'd' then typbasetype else typelem end,
    case when typtype = 'd' then typtypmod else modifier end, is_array or typtype <> 'd', depth + 1
  from chain join pg_type on pg_type.oid = id where typtype = 'd' or typinput = 'array_in'::regproc
) select * from chain order by depth desc limit 1`;

/** A domain does not inherit the comparisons of an enum, and those of an extension may be outside the search path. */
const IS_ORDERED = sql`base.typtype in ('r', 'm') or base.typname in ('varchar', 'cidr') or own.typtype = 'e'
  or base.oid in (select opcintype from pg_opclass join pg_am on pg_am.oid = opcmethod
    where amname = 'btree' and opcdefault and pg_opclass_is_visible(pg_opclass.oid))
  and exists (select from pg_operator where oprname = '>' and oprleft = base.oid)`;

/** A foreign table's NOT NULL is not enforced, and nor is one that was added as NOT VALID. */
const columnsOf = (
  table: Sql,
): Sql => sql`select attname::text, proname::text, format_type(atttypid, atttypmod),
  (attnotnull and relkind <> 'f' and not exists (
    select from pg_constraint where conrelid = attrelid and contype = 'n' and attnum = any(conkey) and not convalidated
  ))::text as required,
  (attnum > 0 and has_column_privilege(attrelid, attnum, 'select'))::text as readable, attcollation::text,
  coalesce((select string_agg(to_json(enumlabel::text)::text, ',') from pg_enum where enumtypid = atttypid), '') as labels,
  case when attcollation = 100 then lower('I' || case when current_setting('server_encoding') = 'UTF8'
    then convert_from(decode('c389', 'hex'), 'UTF8') collate "default" else '' end) else '' end as folded,
  base.typname::text as base, base.typoutput::text as base_output, is_array::text, modifier::text,
  (not is_array and (${IS_ORDERED}))::text as ordered,
  case when base.typname = 'money' then scale(0::money::numeric)::text else '' end as money_scale,
  format_type(base.oid, -1) as cast_name, current_setting('array_nulls') as array_nulls,
  reltuples::text, (${HAS_UNUSUAL_SETTINGS})::text as unusual, attrelid::text, relkind::text
from pg_attribute join pg_class on pg_class.oid = attrelid
join pg_type own on own.oid = atttypid join pg_proc on pg_proc.oid = own.typoutput
cross join lateral (${INNERMOST_TYPE}) innermost join pg_type base on base.oid = innermost.id
where attrelid = ${table}::text::regclass and not attisdropped order by attnum`;

/** A unique index does not reach into the tables that inherit from its own. */
const indexesOf = (table: Sql): Sql => sql`select indexrelid::text, coalesce(attname::text, '') as name,
  (indkey[n] = 0)::text as lowered, amname::text, opcname::text,
  (opcdefault and indcollation[n] = attcollation)::text as plain, indoption[n]::text as direction,
  (indpred is not null)::text as partial,
  (indisunique and indimmediate and not (own.relkind = 'r' and own.relhassubclass))::text as is_unique
from pg_index cross join generate_series(0, indnkeyatts - 1) n
join pg_class own on own.oid = indrelid join pg_opclass on pg_opclass.oid = indclass[n] join pg_am on pg_am.oid = opcmethod
left join pg_attribute on attrelid = indrelid and case when indkey[n] > 0 then attnum = indkey[n]
  else pg_get_indexdef(indexrelid, n + 1, true) in (format('lower(%I)', attname), format('lower(%I::text)', attname)) end
where indrelid = ${table}::text::regclass and indisvalid order by indexrelid, n`;

const namesAt = (
  table: Sql,
  numbers: Sql,
): Sql => sql`(select string_agg(to_json(attname::text)::text, ',' order by n)
  from unnest(${numbers}) with ordinality as listed (number, n) join pg_attribute on attrelid = ${table} and attnum = number)`;

const foreignKeysOf = (table: Sql): Sql => sql`select confrelid::text,
  ${namesAt(sql`conrelid`, sql`conkey`)} as own, ${namesAt(sql`confrelid`, sql`confkey`)} as other
from pg_constraint join pg_class own on own.oid = conrelid join pg_class target on target.oid = confrelid
where conrelid = ${table}::text::regclass and contype = 'f' and convalidated and not condeferrable
and not target.relrowsecurity and not target.relispartition and not (own.relkind = 'r' and own.relhassubclass)`;

const listIn = (text: string): string[] => JSON.parse(`[${text}]`) as string[];

/** `table` is a name that `regclass` reads. */
export async function describeTable(table: Sql, run: RunQuery): Promise<TableFacts> {
  const columns = await run(columnsOf(table));
  const [estimatedRows, unusual, id, relationKind] = columns[0]?.slice(-4) ?? [];
  const hasUnusualSettings = unusual === "true";
  if (relationKind === "v" || relationKind === "f")
    return {
      columns: columns.map((row) => columnIn(row, [])),
      indexes: undefined,
      uniqueKeys: [],
      foreignKeys: [],
      hasUnusualSettings,
    };
  const parts = await run(indexesOf(table));
  const indexes = indexFacts(
    parts.map(([index, name, lowered, method, , plain, direction, partial, unique]) => {
      // The other two directions put nulls at the other end.
      const isOrdered = method === "btree" && plain === "true" && (direction === "0" || direction === "3");
      return {
        index: index!,
        column: isOrdered && lowered === "false" ? name : undefined,
        descending: direction === "3",
        isPartial: partial === "true",
        isUnique: unique === "true",
      };
    }),
  );
  const foreignKeys = (await run(foreignKeysOf(table))).map(([target, own, other]): ForeignKeyFacts => ({
    columns: listIn(own!),
    target: target!,
    targetColumns: listIn(other!),
  }));
  return {
    id,
    columns: columns.map((row) => columnIn(row, parts)),
    ...indexes,
    estimatedRows: Number(estimatedRows),
    foreignKeys,
    hasUnusualSettings,
  };
}

function columnIn(
  [name, output, type, required, readable, collation, labels, folded, ...base]: readonly string[],
  indexParts: readonly (readonly string[])[],
): ColumnFacts {
  return {
    name: name!,
    kind: kindOf(output!),
    type: type!,
    ...baseTypeIn(base),
    isNullable: required !== "true",
    isReadable: readable === "true",
    collation,
    labels: labels ? listIn(labels) : undefined,
    textIndexes: indexParts.filter((part) => part[1] === name).flatMap(textIndexIn),
    foldsCase: FOLDING[folded!],
  };
}

function kindOf(outputFunction: string): ColumnKind {
  return KINDS.find(([pattern]) => pattern.test(outputFunction))?.[1] ?? "other";
}

function baseTypeIn([
  name,
  output,
  isArray,
  modifier,
  isOrdered,
  moneyScale,
  castName,
  arrayNulls,
]: readonly string[]): Partial<ColumnFacts> {
  // A modifier is 4 more than the length, or than the precision and a scale of 11 bits with a sign.
  const size = Number(modifier) < 0 ? undefined : Number(modifier) - 4;
  const numericScale = name === "numeric" && size !== undefined ? (size << 21) >> 21 : undefined;
  return {
    baseType: name,
    isArray: isArray === "true",
    elementKind: kindOf(output!),
    isOrdered: isOrdered === "true",
    scale: moneyScale ? Number(moneyScale) : numericScale,
    digits: name === "float4" ? 6 : undefined,
    length: name === "varchar" || name === "bpchar" ? size : undefined,
    castName,
    readsNullAsText: arrayNulls === "off",
  };
}

/** An ordinary index serves LIKE only under the C collation, but it does no harm to offer it the chance. */
function textIndexIn([, , lowered, method, operators]: readonly string[]): TextIndex[] {
  if (operators!.endsWith("_trgm_ops")) return [lowered === "true" ? "lowerTrigram" : "trigram"];
  return lowered === "true" && method === "btree" ? ["lowerPrefix"] : [];
}
