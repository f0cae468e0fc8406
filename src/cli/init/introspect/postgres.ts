import { didYouMean } from "../../../errors/suggest.js";
import { groupBy } from "../../../util/lists.js";
import { type Progress, withProgress } from "../../progress.js";
import { literal } from "../../project/code.js";
import { CommandError } from "../../terminal.js";
import { type Column, inputOf, referenceTo, type Schema, type Table } from "../schema.js";
import { postgresProbe, postgresType, type TypeRow, TYPES } from "./postgres-types.js";
import { probeTable } from "./probe.js";
import { type Query, type Sampler, STATEMENT_SECONDS } from "./sampler.js";
import { type InsertTrigger, withTriggers } from "./triggers.js";

interface RelationRow {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly isView: boolean;
  readonly isVisible: boolean;
  readonly isOnPath: boolean;
  readonly isPopulated: boolean;
  readonly comment: string | null;
}

interface ColumnRow {
  readonly relation: number;
  readonly name: string;
  readonly type: number;
  readonly modifier: number;
  readonly isNullable: boolean;
  readonly hasDefault: boolean;
  readonly isGenerated: boolean;
  readonly comment: string | null;
}

interface KeyRow {
  readonly relation: number;
  readonly columns: string[];
}

interface ForeignKeyRow extends KeyRow {
  readonly target: number;
  readonly targetColumns: string[];
}

/** A partition is read through its parent, and an extension's tables are not the user's. */
const RELATIONS = `
  select c.oid, n.nspname as schema, c.relname as name, c.relkind in ('v', 'm') as "isView",
    pg_table_is_visible(c.oid) as "isVisible", n.nspname = any(current_schemas(false)) as "isOnPath",
    c.relispopulated as "isPopulated", obj_description(c.oid, 'pg_class') as comment
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and not c.relispartition
    and n.nspname !~ '^pg_' and n.nspname <> 'information_schema' and has_schema_privilege(n.oid, 'usage')
    and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;

const namesOf = (relation: string, numbers: string): string => `
  array(select attname::text from unnest(${numbers}) with ordinality as part(number, place)
    join pg_attribute on attrelid = ${relation} and attnum = part.number order by place)`;

const rootOf = (relation: string): string => `coalesce(pg_partition_root(${relation})::oid, ${relation})`;

const columnsOf = (oids: string): string => `
  select attrelid as relation, attname as name, atttypid as type, atttypmod as modifier,
    not attnotnull as "isNullable", atthasdef or attidentity <> '' as "hasDefault",
    attgenerated <> '' or attidentity <> '' or exists (
      select from pg_attrdef where adrelid = attrelid and adnum = attnum and pg_get_expr(adbin, adrelid) like 'nextval(%'
    ) as "isGenerated",
    col_description(attrelid, attnum) as comment
  from pg_attribute
  where attrelid in (${oids}) and attnum > 0 and not attisdropped and has_column_privilege(attrelid, attnum, 'select')
  order by attnum`;

const uniqueKeysOf = (oids: string): string => `
  select indrelid as relation, ${namesOf("indrelid", "(indkey::int2[])[0:indnkeyatts - 1]")} as columns
  from pg_index where indrelid in (${oids}) and indisunique and indisvalid and indpred is null and indexprs is null
  order by indisprimary desc, indexrelid::regclass::text`;

/** A foreign key that is declared on partitions counts for their parent. */
const foreignKeysOf = (oids: string): string => `
  select ${rootOf("conrelid")} as relation, ${namesOf("conrelid", "conkey")} as columns,
    ${rootOf("confrelid")} as target, ${namesOf("confrelid", "confkey")} as "targetColumns"
  from pg_constraint where contype = 'f' and ${rootOf("conrelid")} in (${oids}) order by conname`;

/**
 * The enabled row triggers that run before inserts. The built-in ones for text search have no source, and fill
 * the column that their first argument names.
 */
const insertTriggersOf = (oids: string): string => `
  select ${rootOf("tgrelid")} as relation,
    case when proname like 'tsvector_update_trigger%'
      then format('new.%I := 0', convert_from(substring(tgargs for position(decode('00', 'hex') in tgargs) - 1), getdatabaseencoding()))
      else prosrc end as body
  from pg_trigger join pg_proc on pg_proc.oid = tgfoid
  where ${rootOf("tgrelid")} in (${oids}) and tgtype & 7 = 7 and tgenabled in ('O', 'A')`;

export async function readPostgres(
  query: Query,
  sampler: Sampler,
  schemas: readonly string[],
  progress: Progress | undefined,
): Promise<Schema> {
  const { relations, notes } = await chooseRelations(query, schemas);
  if (relations.length === 0) return { tables: [], notes };
  const oids = relations.map(({ oid }) => oid).join(", ");
  const byRelation = async <Row extends { relation: number }>(sql: string): Promise<Map<number, Row[]>> =>
    groupBy(await query<Row>(sql), (row) => row.relation);
  const columns = await byRelation<ColumnRow>(columnsOf(oids));
  const uniqueKeys = await byRelation<KeyRow>(uniqueKeysOf(oids));
  const foreignKeys = await byRelation<ForeignKeyRow>(foreignKeysOf(oids));
  const triggers = await byRelation<InsertTrigger & { relation: number }>(insertTriggersOf(oids));
  const types = new Map((await query<TypeRow>(TYPES)).map((type) => [type.oid, type]));
  const schemaOf = ({ isVisible, schema }: RelationRow): string | undefined =>
    isVisible ? undefined : schema;
  const references = new Map(relations.map((each) => [each.oid, referenceTo(each.name, schemaOf(each))]));

  await query(`set statement_timeout = '${STATEMENT_SECONDS}s'`);
  const tables: Table[] = [];
  for (const relation of withProgress(relations, progress, "Reading tables", ({ name }) => name)) {
    const { oid, name, isView } = relation;
    const reference = references.get(oid)!;
    if (!relation.isPopulated || !columns.has(oid)) {
      const reason = relation.isPopulated
        ? "it has no column that this user may read"
        : "it was never refreshed";
      notes.push(`${literal(reference)} is left out, since ${reason}.`);
      continue;
    }
    const table: Table = {
      name,
      schema: schemaOf(relation),
      reference,
      isView,
      comment: relation.comment ?? undefined,
      columns: columns.get(oid)!.map((row) => withTriggers(toColumn(row, types), triggers.get(oid))),
      uniqueKeys: (uniqueKeys.get(oid) ?? []).map((key) => key.columns),
      foreignKeys: (foreignKeys.get(oid) ?? [])
        .filter(({ target }) => references.has(target))
        .map((key) => ({ ...key, target: references.get(key.target)! })),
    };
    tables.push(await probeTable(sampler, table, table.columns.map(postgresProbe)));
  }
  return { tables, notes };
}

function toColumn(row: ColumnRow, types: ReadonlyMap<number, TypeRow>): Column {
  const { name, isNullable, hasDefault, comment } = row;
  const domain = types.get(row.type)!;
  return {
    name,
    isNullable,
    hasDefault,
    input: inputOf(row.isGenerated, hasDefault || domain.hasDefault || (isNullable && !domain.isNotNull)),
    comment: comment ?? undefined,
    ...postgresType(row.type, row.modifier, types),
  };
}

/** Uses the schemas from `--schema`, or else those of a customized search path, or else all of them. */
async function chooseRelations(
  query: Query,
  schemas: readonly string[],
): Promise<{ relations: RelationRow[]; notes: string[] }> {
  const all = await query<RelationRow>(RELATIONS);
  const known = [...new Set(all.map(({ schema }) => schema))].sort();
  for (const schema of schemas.filter((each) => !known.includes(each))) {
    throw new CommandError(`There is no schema ${literal(schema)} with tables.${didYouMean(schema, known)}`);
  }
  if (schemas.length > 0)
    return { relations: all.filter(({ schema }) => schemas.includes(schema)), notes: [] };
  const [path] = await query<{ isSet: boolean }>(
    `select setting <> boot_val as "isSet" from pg_settings where name = 'search_path'`,
  );
  const relations = all.filter(({ isOnPath }) => isOnPath || !path!.isSet);
  const others = known.filter((schema) => !relations.some((each) => each.schema === schema));
  const note = `Schemas off the search path are left out: ${others.map(literal).join(", ")}. Choose with --schema.`;
  return { relations, notes: others.length > 0 ? [note] : [] };
}
