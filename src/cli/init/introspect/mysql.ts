import { backtickQuote } from "../../../sources/sql/dialects/mysql/quoting.js";
import { groupBy } from "../../../util/lists.js";
import { type Progress, withProgress } from "../../progress.js";
import { literal } from "../../project/code.js";
import { CommandError, messageOf } from "../../terminal.js";
import { type Column, inputOf, referenceTo, type Schema, type Table } from "../schema.js";
import { type ColumnRow, mysqlProbe, mysqlType } from "./mysql-types.js";
import { probeTable } from "./probe.js";
import { type Query, type Sampler, STATEMENT_SECONDS } from "./sampler.js";
import { type InsertTrigger, withTriggers } from "./triggers.js";

interface Owned {
  readonly owner: string;
}

interface KeyPart extends Owned {
  readonly name: string;
  readonly part: string | null;
}

interface ForeignKeyPart extends KeyPart {
  readonly target: string;
  readonly targetPart: string;
}

const TABLES = `
  select table_name as name, table_type as kind, table_comment as comment from information_schema.tables
  where table_schema = database() and table_type not in ('SEQUENCE', 'TEMPORARY')`;

const COLUMNS = `
  select table_name as owner, column_name as name, data_type as type, column_type as fullType,
    is_nullable as nullable, column_default as fallback, extra as extra, column_comment as comment
  from information_schema.columns where table_schema = database() and privileges like '%select%'
  order by ordinal_position`;

const UNIQUE_KEYS = `
  select table_name as owner, index_name as name, column_name as part from information_schema.statistics
  where table_schema = database() and non_unique = 0 order by index_name <> 'PRIMARY', index_name, seq_in_index`;

const FOREIGN_KEYS = `
  select table_name as owner, constraint_name as name, column_name as part,
    referenced_table_name as target, referenced_column_name as targetPart
  from information_schema.key_column_usage
  where table_schema = database() and referenced_table_schema = database() order by constraint_name, ordinal_position`;

/**
 * MariaDB's JSON is text with this check constraint. MySQL has a real JSON type, and its list of checks lacks
 * table names.
 */
const JSON_CHECKS = `
  select table_name as owner, check_clause as clause from information_schema.check_constraints
  where constraint_schema = database() and check_clause like 'json_valid(%'`;

/** A user without the TRIGGER privilege sees none of these, or not their statements. */
const INSERT_TRIGGERS = `
  select event_object_table as owner, action_statement as body from information_schema.triggers
  where event_object_schema = database() and event_manipulation = 'INSERT' and action_timing = 'BEFORE'
    and action_statement is not null`;

export async function readMysql(
  query: Query,
  sampler: Sampler,
  isOldDriver: boolean,
  progress: Progress | undefined,
): Promise<Schema> {
  const byOwner = async <Row extends Owned>(sql: string): Promise<Map<string, Row[]>> =>
    groupBy(await query<Row>(sql), (row) => row.owner);
  const [server] = await query<{ version: string }>("select version() as version");
  const isMariaDb = server!.version.includes("MariaDB");
  const listed = await query<{ name: string; kind: string; comment: string | null }>(TABLES);
  const columns = await byOwner<ColumnRow & Owned>(COLUMNS);
  if (isOldDriver) assertNoLineSeparators([...columns.values()].flat());
  const uniqueKeys = await byOwner<KeyPart>(UNIQUE_KEYS);
  const foreignKeys = await byOwner<ForeignKeyPart>(FOREIGN_KEYS);
  const triggers = await byOwner<InsertTrigger & Owned>(INSERT_TRIGGERS);
  const checks = isMariaDb ? await byOwner<Owned & { clause: string }>(JSON_CHECKS) : undefined;

  await query(
    isMariaDb
      ? `set max_statement_time = ${STATEMENT_SECONDS}`
      : `set max_execution_time = ${STATEMENT_SECONDS * 1000}`,
  );
  const tables: Table[] = [];
  const notes: string[] = [];
  for (const { name, kind, comment } of withProgress(
    listed,
    progress,
    "Reading tables",
    (each) => each.name,
  )) {
    const rows = columns.get(name) ?? [];
    try {
      await query(
        `select ${rows.map((row) => backtickQuote(row.name)).join(", ") || "*"} from ${backtickQuote(name)} limit 0`,
      );
    } catch (error) {
      notes.push(`${literal(name)} is left out, since it cannot be read: ${messageOf(error)}.`);
      continue;
    }
    const isJson = (row: ColumnRow): boolean =>
      checks?.get(name)?.some(({ clause }) => clause === `json_valid(${backtickQuote(row.name)})`) === true;
    const isView = kind === "VIEW";
    // MySQL can find an inserted row only by its auto-increment value or by the key that was sent.
    const needsKey = !isMariaDb && !rows.some(({ extra }) => /auto_increment/i.test(extra));
    const mustBeSent = (row: ColumnRow): boolean =>
      needsKey &&
      uniqueKeys.get(name)?.some(({ name, part }) => name === "PRIMARY" && part === row.name) === true;
    const table: Table = {
      name,
      reference: referenceTo(name),
      isView,
      comment: isView ? undefined : comment || undefined,
      columns: rows.map((row) => {
        const column = toColumn(isJson(row) ? { ...row, type: "json" } : row, isView, mustBeSent(row));
        return mustBeSent(row) ? column : withTriggers(column, triggers.get(name));
      }),
      uniqueKeys: partsOf(uniqueKeys.get(name))
        .map((parts) => parts.map(({ part }) => part))
        .filter((names) => names.every((each) => each !== null)),
      foreignKeys: partsOf(foreignKeys.get(name)).map((parts) => ({
        columns: parts.map(({ part }) => part!),
        target: referenceTo(parts[0]!.target),
        targetColumns: parts.map(({ targetPart }) => targetPart),
      })),
    };
    const probes = rows.map((row, index) => mysqlProbe(row, table.columns[index]!));
    tables.push(await probeTable(sampler, table, probes));
  }
  return { tables, notes };
}

/** An old mysql2 writes column names into comments of the code that it compiles, and these characters end a comment. */
function assertNoLineSeparators(columns: readonly (ColumnRow & Owned)[]): void {
  const column = columns.find(({ name }) => /[\u2028\u2029]/.test(name));
  if (!column) return;
  throw new CommandError(
    `This version of mysql2 cannot read the column ${literal(column.name)} of ${literal(column.owner)}. Install 3.10 or later: npm install mysql2@3`,
  );
}

function partsOf<Part extends KeyPart>(parts: readonly Part[] = []): Part[][] {
  return [...groupBy(parts, (part) => part.name).values()];
}

function toColumn(row: ColumnRow, isView: boolean, mustBeSent: boolean): Column {
  const isNullable = isView || row.nullable === "YES";
  const hasDefault =
    !isView && ((row.fallback ?? "NULL") !== "NULL" || /auto_increment|generated/i.test(row.extra));
  // MySQL's DEFAULT_GENERATED is only a default that is an expression.
  const isGenerated = /auto_increment|\bgenerated/i.test(row.extra) || /^nextval\(/i.test(row.fallback ?? "");
  return {
    name: row.name,
    ...mysqlType(row),
    isNullable,
    hasDefault,
    input: inputOf(isGenerated, !mustBeSent && (isNullable || hasDefault)),
    comment: row.comment || undefined,
  };
}
