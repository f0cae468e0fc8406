import { SerigraphError, SourceError } from "../../../errors/errors.js";
import { isList } from "../../../util/objects.js";
import {
  type Assignment,
  type Inserted,
  type Insertion,
  type KeyMatch,
  type Mutator,
  Violation,
} from "../../contract/mutator.js";
import type { Column, SourceContext } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { ConstraintError } from "../dialects/error-reader.js";
import { render } from "../dialects/sql.js";
import {
  deleteQuery,
  type EncodedRow,
  insertQuery,
  keyByCounterQuery,
  keyByValuesQuery,
  updateQuery,
} from "../query/mutation-queries.js";
import { positionName } from "../query/select-query.js";
import type { SqlQuery } from "../query/tree.js";
import type { QueryOutcome } from "../table/driver.js";
import type { Table } from "../table/table.js";

const ROWS_PER_STATEMENT = 1000;

/** Changes one table, always within a transaction. */
export class TableMutator implements Mutator {
  readonly store: object;
  readonly isolation: Mutator["isolation"];
  readonly mayRewrite: boolean;
  /** What the database has said of itself, by the statement that asked and its values. */
  readonly #answers = new Map<string, string[][]>();

  constructor(
    private readonly table: Table,
    readonly readOnlyRecords: Mutator["readOnlyRecords"],
  ) {
    this.store = table.driver.database;
    this.isolation = table.driver.isTransaction ? "mutex" : "locks";
    this.mayRewrite = table.dialect.mayRewriteChanges;
  }

  async transact<T>(work: (handle: unknown) => Promise<T>): Promise<T> {
    let isCommitting = false;
    try {
      return await this.table.driver.transact(async (handle) => {
        const result = await work(handle);
        isCommitting = true;
        return result;
      });
    } catch (error) {
      const cause = error instanceof SourceError ? error.cause : error;
      const violated = this.#constraintErrorIn(cause);
      // A deferred constraint or trigger fails only at the commit. A read can lose to another write, but breaks no rule.
      if (!violated || !(isCommitting || violated.kind === "contention"))
        throw this.table.translateError(error);
      throw new Violation(violated.kind, violated.columns, { cause, raised: violated.raised });
    }
  }

  async insert({ values, key }: Insertion, context: SourceContext): Promise<Inserted> {
    const { table } = this;
    const given = key.map(({ name }) => values.find(({ column }) => column.name === name)?.value);
    // A column may normalize text, as it does an upper-case UUID, and the row is found by what it holds.
    const isUnsure = (value: unknown): boolean => value === undefined || typeof value === "string";
    const mustAsk = given.some(isUnsure);
    const returns =
      mustAsk && ((await table.dialect.catalog.insertedKeys?.hasReturning(this.#askOnce(context))) ?? true);
    const result = await this.#insert([values], returns ? key : [], context);
    if (returns && result.rows.length === 0 && given.includes(undefined)) throw new Violation("skipped", []);
    const stored =
      mustAsk && !returns ? await this.#findKey(key, given, result, context) : this.#keyIn(result, key);
    const parts = given.map((value, index) => {
      const part = isUnsure(value) ? (stored[index] ?? value) : value;
      if (part !== undefined && part !== null) return part;
      throw new SerigraphError(
        `The database does not say which ${key[index]!.name} it gave the new row of "${table.sourceName}". Give that field a \`default\`.`,
      );
    });
    return { key: parts, count: affectedRows(result) };
  }

  insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    return inChunks(rows, (some) => this.#insert(some, [], context));
  }

  async update(match: KeyMatch, values: readonly Assignment[], context: SourceContext): Promise<number> {
    const { table } = this;
    table.mapping.check("update");
    const row = await this.#encode(values, context);
    return inChunks(match.keys, (keys) =>
      this.#execute(updateQuery(table, { ...match, keys }, row), context),
    );
  }

  async delete(match: KeyMatch, context: SourceContext): Promise<number> {
    const { table } = this;
    table.mapping.check("delete");
    return inChunks(match.keys, (keys) => this.#execute(deleteQuery(table, { ...match, keys }), context));
  }

  async #insert(
    rows: readonly (readonly Assignment[])[],
    returning: readonly Column[],
    context: SourceContext,
  ): Promise<QueryOutcome> {
    this.table.mapping.check("create");
    const encoded: EncodedRow[] = [];
    for (const row of rows) encoded.push(await this.#encode(row, context));
    return this.#execute(insertQuery(this.table, encoded, returning), context);
  }

  /** Without `returning`, the new row is looked up by its auto-increment column, or else by the key that was sent. */
  async #findKey(
    key: readonly Column[],
    given: readonly unknown[],
    { insertId }: QueryOutcome,
    context: SourceContext,
  ): Promise<unknown[]> {
    const { table } = this;
    if (!given.includes(undefined)) {
      const sent = await this.#encode(
        key.map((column, index) => ({ column, value: given[index] })),
        context,
      );
      return this.#keyIn(await this.#execute(keyByValuesQuery(table, key, sent), context), key);
    }
    if (insertId === undefined) return [];
    // The driver takes an id from 2^63 on for a negative one.
    const id = BigInt.asUintN(64, insertId);
    const names = key.map(({ name }) => table.columnName(name));
    // A view does not say which of its columns counts.
    const counter =
      (await table.dialect.catalog.insertedKeys!.autoIncrementColumn(table.name, this.#askOnce(context))) ??
      names[given.indexOf(undefined)]!;
    if (key.length === 1 && names[0] === counter) return [id];
    return this.#keyIn(await this.#execute(keyByCounterQuery(table, key, counter, id), context), key);
  }

  #keyIn({ rows: [row] }: QueryOutcome, key: readonly Column[]): unknown[] {
    return key.map((_, index) => this.table.dialect.codec.decodePosition(row?.[positionName(index)]));
  }

  async #encode(values: readonly Assignment[], context: SourceContext): Promise<EncodedRow> {
    const { table } = this;
    const { catalog, codec } = table.dialect;
    const encoded: Assignment[] = [];
    for (const { column, value } of values) {
      // A list goes into an array column in one form, and into a JSON column in another.
      const isArray =
        isList(value) &&
        (await catalog.isArrayColumn?.(table.name, table.columnName(column.name), this.#askOnce(context)));
      encoded.push({ column, value: codec.encode(value, column.type, table.zone, isArray === true) });
    }
    return encoded;
  }

  async #execute(query: SqlQuery, context: SourceContext): Promise<QueryOutcome> {
    const { table } = this;
    const statement = table.dialect.compile(query);
    context.report(statement.sql);
    try {
      return await table.driver.session(context, "mutate").execute(statement);
    } catch (error) {
      const violated = this.#constraintErrorIn(error);
      if (!violated) throw table.translateError(error);
      // A delete sets no column that could be at fault.
      const lookUp = query.kind === "delete" ? undefined : violated.lookUpColumns;
      const columns = (await lookUp?.(table.name, table.runner(context, "mutate"))) ?? violated.columns;
      throw new Violation(violated.kind, columns, { cause: error, raised: violated.raised });
    }
  }

  #constraintErrorIn(error: unknown): ConstraintError | undefined {
    return error instanceof Error ? this.table.dialect.errors.constraintError(error) : undefined;
  }

  #askOnce(context: SourceContext): RunQuery {
    return async (statement) => {
      const question = JSON.stringify(render(statement, this.table.dialect.placeholder));
      const answer = this.#answers.get(question) ?? (await this.table.catalogRunner(context)(statement));
      this.#answers.set(question, answer);
      return answer;
    };
  }
}

function affectedRows({ numAffectedRows, rows }: QueryOutcome): number {
  return Number(numAffectedRows ?? rows.length);
}

/** Runs one statement after another, and gives the rows that they affected in all. */
async function inChunks<T>(
  all: readonly T[],
  run: (chunk: readonly T[]) => Promise<QueryOutcome>,
): Promise<number> {
  let count = 0;
  for (let start = 0; start < all.length; start += ROWS_PER_STATEMENT)
    count += affectedRows(await run(all.slice(start, start + ROWS_PER_STATEMENT)));
  return count;
}
