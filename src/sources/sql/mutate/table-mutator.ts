import { SourceError } from "../../../errors/errors.js";
import { runsOf } from "../../../util/lists.js";
import { memoize } from "../../../util/memo.js";
import {
  type Assignment,
  assignSameColumns,
  type ClientHooks,
  type Inserted,
  type Insertion,
  type KeyMatch,
  type Mutator,
  type Savepoint,
  Violation,
} from "../../contract/mutator.js";
import type { SourceContext } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { ConstraintError } from "../dialects/error-reader.js";
import { render } from "../dialects/sql.js";
import { deleteQuery, insertQuery, updateQuery } from "../query/mutation-queries.js";
import type { SqlQuery } from "../query/tree.js";
import type { QueryOutcome } from "../table/driver.js";
import type { Intent } from "../table/router.js";
import type { Table } from "../table/table.js";
import { encodeRows, withOrmDefaults } from "./encode-rows.js";
import { inChunks } from "./in-chunks.js";
import { affectedRows, insertRows, type Writing } from "./insert-rows.js";

const ROWS_PER_STATEMENT = 1000;
/** Where rows get different values, each is tried against every case in turn. */
const CASES_PER_STATEMENT = 250;

/** Changes one table, always within a transaction. */
export class TableMutator implements Mutator {
  readonly store: object;
  readonly isolation: Mutator["isolation"];
  readonly mayRewrite: boolean;
  /** What the database has said of itself, by the statement that asked and its values. */
  readonly #answers = memoize((_: Table) => new Map<string, string[][]>());
  readonly #unlockable = new WeakSet<Table>();

  /** `table` serves for what is the same in every tenant. */
  constructor(
    private readonly table: Table,
    private readonly tableFor: (context: SourceContext) => Table,
    readonly readOnlyRecords: Mutator["readOnlyRecords"],
  ) {
    this.store = table.router.store;
    this.isolation = table.driver.isTransaction ? "mutex" : "locks";
    this.mayRewrite = table.dialect.mayRewriteChanges;
  }

  async transact<T>(work: (handle: unknown) => Promise<T>): Promise<T> {
    let isCommitting = false;
    try {
      return await this.table.router.transact(async (handle) => {
        const result = await work(handle);
        isCommitting = true;
        return result;
      });
    } catch (error) {
      const cause = error instanceof SourceError ? error.cause : error;
      const violation = this.violationIn(cause);
      // A deferred constraint or trigger fails only at the commit. A read can lose to another write, but breaks no rule.
      const isRefusal = violation && (isCommitting || violation.kind === "contention");
      throw isRefusal ? violation : this.table.translateError(error);
    }
  }

  async readLocked<T>(read: (locksRows: boolean) => Promise<T>, context: SourceContext): Promise<T> {
    const table = this.tableFor(context);
    try {
      if (!this.#unlockable.has(table)) return await read(true);
    } catch (error) {
      if (!this.table.dialect.writeFallbacks?.isUnlockable?.(error)) throw error;
      this.#unlockable.add(table);
    }
    await this.takeAdvisoryLock(context);
    return read(false);
  }

  async takeAdvisoryLock(context: SourceContext): Promise<void> {
    const table = this.tableFor(context);
    const statement = table.dialect.advisoryLock?.(table.name);
    if (statement) await table.runner(context, "mutate")(statement);
  }

  savepoint(context: SourceContext): Promise<Savepoint> {
    return this.table.router.savepoint(context).catch((error: unknown) => {
      throw this.table.translateError(error);
    });
  }

  client(hooks: ClientHooks): unknown {
    return this.table.router.client(hooks);
  }

  violationIn(error: unknown): Violation | undefined {
    const violated = this.#constraintErrorIn(this.table.driver.unwrapError?.(error) ?? error);
    return (
      violated &&
      new Violation(violated.kind, this.#named(violated.columns), { cause: error, raised: violated.raised })
    );
  }

  async insert(insertion: Insertion, context: SourceContext): Promise<Inserted[]> {
    const table = this.tableFor(context);
    table.mapping.check("create");
    const writing: Writing = {
      table,
      encode: (rows) => encodeRows(table, rows, context),
      execute: (query, intent) => this.#execute(query, context, intent),
      savepoint: () => this.savepoint(context),
      askOnce: this.#askOnce(context),
      ask: table.catalogRunner(context, "read"),
    };
    return insertRows(writing, { ...insertion, rows: withOrmDefaults(table, "create", insertion.rows) });
  }

  async insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    const table = this.tableFor(context);
    table.mapping.check("create");
    const chunks = runsOf(
      await encodeRows(table, withOrmDefaults(table, "create", rows), context),
      fitsStatement,
    );
    return this.#count(chunks, (some) => insertQuery(table, some), context);
  }

  async update(
    match: KeyMatch,
    rows: readonly (readonly Assignment[])[],
    context: SourceContext,
  ): Promise<number> {
    const table = this.tableFor(context);
    table.mapping.check("update");
    const encoded = await encodeRows(table, withOrmDefaults(table, "update", rows), context);
    const isUniform = encoded.every((row) => row.every(({ value }, at) => value === encoded[0]![at]?.value));
    const joins = (index: number, chunk: readonly number[]): boolean => {
      const row = encoded[index]!;
      const values = (chunk.length + 1) * (row.length + 1) * (match.columns.length + 1);
      const fits = isUniform
        ? fitsStatement(index, chunk)
        : chunk.length < CASES_PER_STATEMENT && values <= table.dialect.maxKeys;
      return fits && assignSameColumns(row, encoded[chunk[0]!]!);
    };
    const queryOf = (indexes: readonly number[]): SqlQuery =>
      updateQuery(
        table,
        { ...match, keys: indexes.map((index) => match.keys[index]) },
        indexes.map((index) => encoded[index]!),
      );
    return this.#count(runsOf([...encoded.keys()], joins), queryOf, context);
  }

  async delete(match: KeyMatch, context: SourceContext): Promise<number> {
    const table = this.tableFor(context);
    table.mapping.check("delete");
    return this.#count(
      runsOf(match.keys, fitsStatement),
      (keys) => deleteQuery(table, { ...match, keys }),
      context,
    );
  }

  /** Runs a statement for each chunk, and gives the rows that they affected in all. */
  async #count<Row>(
    chunks: readonly (readonly Row[])[],
    queryOf: (rows: readonly Row[]) => SqlQuery,
    context: SourceContext,
  ): Promise<number> {
    const outcomes = await inChunks(chunks, (rows) =>
      this.#execute(queryOf(rows), context, rows.length > 1 ? "attempt" : "mutate"),
    );
    return outcomes.reduce((count, outcome) => count + affectedRows(outcome), 0);
  }

  async #execute(query: SqlQuery, context: SourceContext, intent: Intent = "mutate"): Promise<QueryOutcome> {
    const table = this.tableFor(context);
    const statement = table.dialect.compile(query, context);
    context.report(statement.sql);
    try {
      return await table.execute(statement, context, intent);
    } catch (error) {
      const violated = this.#constraintErrorIn(error);
      if (!violated) {
        // The table may have changed since the catalog was asked.
        this.#answers(table).clear();
        throw table.translateError(error);
      }
      // A delete sets no column that could be at fault, and several rows are about to be tried apart.
      const lookUp = query.kind === "delete" || intent === "attempt" ? undefined : violated.lookUpColumns;
      const columns = (await lookUp?.(table.name, table.runner(context, "mutate"))) ?? violated.columns;
      throw new Violation(violated.kind, this.#named(columns), { cause: error, raised: violated.raised });
    }
  }

  /** An ORM may call a column anything, so the engine could not tell which field the database means. */
  #named(columns: readonly string[]): string[] {
    const { table } = this;
    const properties = [...(table.mapping.schema?.columns.keys() ?? [])];
    return columns.map((name) => properties.find((property) => table.columnName(property) === name) ?? name);
  }

  #constraintErrorIn(error: unknown): ConstraintError | undefined {
    return error instanceof Error ? this.table.dialect.errors.constraintError(error) : undefined;
  }

  #askOnce(context: SourceContext): RunQuery {
    const table = this.tableFor(context);
    const answers = this.#answers(table);
    return async (statement) => {
      const question = JSON.stringify(render(statement, table.dialect.placeholder));
      const answer = answers.get(question) ?? (await table.catalogRunner(context)(statement));
      answers.set(question, answer);
      return answer;
    };
  }
}

function fitsStatement(_: unknown, chunk: readonly unknown[]): boolean {
  return chunk.length < ROWS_PER_STATEMENT;
}
