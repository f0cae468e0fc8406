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
  attrelid::text, relkind::text
from pg_attribute join pg_class on pg_class.oid = attrelid
join pg_type on pg_type.oid = atttypid join pg_proc on pg_proc.oid = typoutput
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
  const [id, relationKind] = columns[0]?.slice(-2) ?? [];
  if (relationKind === "v" || relationKind === "f")
    return {
      columns: columns.map((row) => columnIn(row, [])),
      indexes: undefined,
      uniqueKeys: [],
      foreignKeys: [],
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
  return { id, columns: columns.map((row) => columnIn(row, parts)), ...indexes, foreignKeys };
}

function columnIn(
  [name, output, type, required, readable, collation, labels, folded]: readonly string[],
  indexParts: readonly (readonly string[])[],
): ColumnFacts {
  return {
    name: name!,
    kind: KINDS.find(([pattern]) => pattern.test(output!))?.[1] ?? "other",
    type: type!,
    isNullable: required !== "true",
    isReadable: readable === "true",
    collation,
    labels: labels ? listIn(labels) : undefined,
    textIndexes: indexParts.filter((part) => part[1] === name).flatMap(textIndexIn),
    foldsCase: FOLDING[folded!],
  };
}

/** An ordinary index serves LIKE only under the C collation, but it does no harm to offer it the chance. */
function textIndexIn([, , lowered, method, operators]: readonly string[]): TextIndex[] {
  if (operators!.endsWith("_trgm_ops")) return [lowered === "true" ? "lowerTrigram" : "trigram"];
  return lowered === "true" && method === "btree" ? ["lowerPrefix"] : [];
}
