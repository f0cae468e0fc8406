import { SerigraphError } from "../../../errors/errors.js";
import { runsOf } from "../../../util/lists.js";
import type { Members } from "../../../util/objects.js";
import { ignore } from "../../../util/promises.js";
import {
  type Assignment,
  assignSameColumns,
  type Inserted,
  type Insertion,
  type Savepoint,
  Violation,
} from "../../contract/mutator.js";
import type { Column } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { InsertRouting } from "../dialects/write-fallbacks.js";
import {
  type EncodedRow,
  insertQuery,
  keyByCounterQuery,
  keyByValuesQuery,
} from "../query/mutation-queries.js";
import { positionName } from "../query/select-query.js";
import { SqlValue } from "../query/sql-table.js";
import type { SqlQuery } from "../query/tree.js";
import type { QueryOutcome } from "../table/driver.js";
import type { Intent } from "../table/router.js";
import type { Table } from "../table/table.js";
import { inChunks } from "./in-chunks.js";

/** The means of one write to one table. */
export interface Writing {
  readonly table: Table;
  readonly encode: (rows: readonly (readonly Assignment[])[]) => Promise<EncodedRow[]>;
  readonly execute: (query: SqlQuery, intent?: Intent) => Promise<QueryOutcome>;
  readonly savepoint: () => Promise<Savepoint>;
  /** Asks the catalog what does not change from one write to the next. */
  readonly askOnce: RunQuery;
  /** Its failure leaves the transaction usable. */
  readonly ask: RunQuery;
}

interface NewRow {
  readonly encoded: EncodedRow;
  /** The value that it has for each key column, if it has one. */
  readonly given: readonly unknown[];
}

/** Inserts rows with as few statements as their table allows, and finds out which keys they have. */
export async function insertRows(writing: Writing, { rows, key }: Insertion): Promise<Inserted[]> {
  const { dialect } = writing.table;
  const routing = await routingOf(writing);
  const encoded = await writing.encode(rows);
  const all = rows.map((values, index) => ({
    encoded: encoded[index]!,
    given: key.map(({ name }) => {
      const { value } = values.find(({ column }) => column.name === name) ?? {};
      return value instanceof SqlValue ? undefined : value;
    }),
  }));
  const width = encoded.reduce((widest, { length }) => Math.max(widest, length), 1);
  const joins = ({ encoded: row }: NewRow, chunk: readonly NewRow[]): boolean =>
    routing.hasReturning &&
    Math.min(row.length, chunk[0]!.encoded.length) > 0 &&
    (chunk.length + 1) * width <= dialect.maxKeys &&
    (!dialect.lacksDefaultValue || assignSameColumns(row, chunk[0]!.encoded));
  const inserted = await inChunks(runsOf(all, joins), async (chunk) =>
    chunk.length === 1
      ? [await insertOne(writing, routing, key, chunk[0]!)]
      : insertSeveral(writing, routing, key, chunk),
  );
  return inserted.flat();
}

/** The keys come back in the order of the rows, which says whose they are only if none is missing. */
async function insertSeveral(
  { table, execute, savepoint }: Writing,
  { mayRedirect }: InsertRouting,
  key: readonly Column[],
  rows: readonly NewRow[],
): Promise<Inserted[]> {
  const query = insertQuery(
    table,
    rows.map(({ encoded }) => encoded),
    key,
  );
  const before = mayRedirect ? await savepoint() : undefined;
  try {
    const returned = (await execute(query, before ? "mutate" : "attempt")).rows.map((row) =>
      keyIn(table, row, key),
    );
    if (returned.length !== rows.length || (mayRedirect && returned.flat().includes(null)))
      throw new Violation("skipped", []);
    await before?.release();
    return rows.map(({ given }, index) => ({
      key: storedKey(table, key, given, returned[index]!),
      count: 1,
    }));
  } catch (error) {
    await before?.rollback().catch(ignore);
    throw error;
  }
}

async function insertOne(
  writing: Writing,
  { mayRedirect, hasReturning }: InsertRouting,
  key: readonly Column[],
  { encoded, given }: NewRow,
): Promise<Inserted> {
  const { table, execute } = writing;
  const missing = key.filter((_, index) => given[index] === undefined);
  const isNew = mayRedirect && missing.length === 0 && (await keyByValues(writing, key, given)).length === 0;
  const lastCounted =
    mayRedirect && missing.length === 1
      ? await table.dialect.writeFallbacks!.watchCounter(
          table.name,
          table.columnName(missing[0]!.name),
          writing.ask,
        )
      : undefined;

  const returning = hasReturning && given.some(mayChange) ? key : [];
  const result = await execute(insertQuery(table, [encoded], returning));
  const stored = hasReturning
    ? keyIn(table, result.rows[0], key)
    : await findKey(writing, key, given, result);
  const parts = storedKey(table, key, given, stored);
  const unknown = parts.findIndex((part) => part === undefined || part === null);
  if (unknown < 0) return { key: parts, count: affectedRows(result), isNew };

  const counted = await lastCounted?.();
  // With a count of 0, the engine checks that the record under that key is the one that was sent.
  if (counted) return { key: parts.with(unknown, counted.value), count: 0, isNew: counted.isNew };
  if (hasReturning && result.rows.length === 0) throw new Violation("skipped", []);
  throw new SerigraphError(
    `The database does not say which ${key[unknown]!.name} it gave the new row of "${table.sourceName}". Give that field a \`default\`.`,
  );
}

export function affectedRows({ numAffectedRows, rows }: QueryOutcome): number {
  return Number(numAffectedRows ?? rows.length);
}

function storedKey(
  table: Table,
  key: readonly Column[],
  given: readonly unknown[],
  returned: readonly unknown[],
): unknown[] {
  return given.map((value, index) => {
    const { name } = key[index]!;
    if (table.storedForm(name)) return value ?? table.shownValue(name, returned[index]);
    return mayChange(value) ? (returned[index] ?? value) : value;
  });
}

/** A column may normalize text, as it does an upper-case UUID, and a trigger may number the row itself. */
function mayChange(value: unknown): boolean {
  return ["undefined", "string", "number", "bigint"].includes(typeof value);
}

async function routingOf({ table: { dialect, name }, askOnce }: Writing): Promise<InsertRouting> {
  if (dialect.writeFallbacks) return dialect.writeFallbacks.insertRouting(name, askOnce);
  return {
    mayRedirect: false,
    hasReturning: (await dialect.catalog.insertedKeys?.hasReturning(askOnce)) ?? true,
  };
}

/** Without `returning`, the new row is looked up by its auto-increment column, or else by the key that was sent. */
async function findKey(
  writing: Writing,
  key: readonly Column[],
  given: readonly unknown[],
  { insertId }: QueryOutcome,
): Promise<unknown[]> {
  const { table } = writing;
  const { insertedKeys } = table.dialect.catalog;
  const names = key.map(({ name }) => table.columnName(name));
  const counter = insertId ? await insertedKeys?.autoIncrementColumn(table.name, writing.askOnce) : undefined;
  const isCounted = key.length === 1 && names[0] === counter;
  if (!given.includes(undefined)) {
    if (isCounted && Number(given[0]) >= 0) return [unsigned(insertId!)];
    return given.some((value) => typeof value === "string") ? keyByValues(writing, key, given) : [];
  }
  if (!insertId || !insertedKeys) return [];
  // A view does not say which of its columns counts.
  const column = counter ?? names[given.indexOf(undefined)]!;
  if (key.length === 1 && names[0] === column) return [unsigned(insertId)];
  const { rows } = await writing.execute(keyByCounterQuery(table, key, column, unsigned(insertId)));
  return keyIn(table, rows[0], key);
}

/** The driver takes an id from 2^63 on for a negative one. */
function unsigned(insertId: bigint): bigint {
  return BigInt.asUintN(64, insertId);
}

/** The key as it is stored, of the row that has these values. */
async function keyByValues(
  { table, encode, execute }: Writing,
  key: readonly Column[],
  given: readonly unknown[],
): Promise<unknown[]> {
  const [sent] = await encode([key.map((column, index) => ({ column, value: given[index] }))]);
  const { rows } = await execute(keyByValuesQuery(table, key, sent!));
  return keyIn(table, rows[0], key);
}

/** Empty where there is no row. */
function keyIn({ dialect }: Table, row: Members | undefined, key: readonly Column[]): unknown[] {
  return row ? key.map((_, index) => dialect.codec.decodePosition(row[positionName(index)])) : [];
}
