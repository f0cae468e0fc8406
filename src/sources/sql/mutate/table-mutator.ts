import { SourceError } from "../../../errors/errors.js";
import { runsOf } from "../../../util/lists.js";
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
import { deleteQuery, type EncodedRow, insertQuery, updateQuery } from "../query/mutation-queries.js";
import type { SqlQuery } from "../query/tree.js";
import type { Intent, QueryOutcome } from "../table/driver.js";
import type { Table } from "../table/table.js";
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
  readonly #answers = new Map<string, string[][]>();
  #locksRows = true;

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
      const violation = this.violationIn(cause);
      // A deferred constraint or trigger fails only at the commit. A read can lose to another write, but breaks no rule.
      const isRefusal = violation && (isCommitting || violation.kind === "contention");
      throw isRefusal ? violation : this.table.translateError(error);
    }
  }

  async readLocked<T>(read: (locksRows: boolean) => Promise<T>, context: SourceContext): Promise<T> {
    try {
      if (this.#locksRows) return await read(true);
    } catch (error) {
      if (!this.table.dialect.writeFallbacks?.isUnlockable?.(error)) throw error;
      this.#locksRows = false;
    }
    await this.takeAdvisoryLock(context);
    return read(false);
  }

  async takeAdvisoryLock(context: SourceContext): Promise<void> {
    const { table } = this;
    const statement = table.dialect.advisoryLock?.(table.name);
    if (statement) await table.runner(context, "mutate")(statement);
  }

  savepoint(context: SourceContext): Promise<Savepoint> {
    return this.table.driver.savepoint(context).catch((error: unknown) => {
      throw this.table.translateError(error);
    });
  }

  client(hooks: ClientHooks): unknown {
    return this.table.driver.client(hooks);
  }

  violationIn(error: unknown): Violation | undefined {
    const violated = this.#constraintErrorIn(error);
    return (
      violated && new Violation(violated.kind, violated.columns, { cause: error, raised: violated.raised })
    );
  }

  async insert(insertion: Insertion, context: SourceContext): Promise<Inserted[]> {
    const { table } = this;
    table.mapping.check("create");
    const writing: Writing = {
      table,
      encode: (rows) => this.#encode(rows, context),
      execute: (query, intent) => this.#execute(query, context, intent),
      savepoint: () => this.savepoint(context),
      askOnce: this.#askOnce(context),
      ask: table.catalogRunner(context, "read"),
    };
    return insertRows(writing, insertion);
  }

  async insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    const { table } = this;
    table.mapping.check("create");
    const chunks = runsOf(await this.#encode(rows, context), fitsStatement);
    return this.#count(chunks, (some) => insertQuery(table, some), context);
  }

  async update(
    match: KeyMatch,
    rows: readonly (readonly Assignment[])[],
    context: SourceContext,
  ): Promise<number> {
    const { table } = this;
    table.mapping.check("update");
    const encoded = await this.#encode(rows, context);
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
    const { table } = this;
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

  async #encode(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<EncodedRow[]> {
    const { table } = this;
    const { codec } = table.dialect;
    const isChanged = ({ column: { name, type }, value }: Assignment): boolean => {
      const facts = table.columnFacts(name);
      return (
        facts !== undefined && value !== null && codec.wouldChange(value, { type, facts, zone: table.zone })
      );
    };
    const firstChanged = (): number => rows.findIndex((values) => values.some(isChanged));
    // A column may have been widened since the catalog was asked.
    if (!table.catalog.isFresh || firstChanged() >= 0) {
      await table.refreshFacts(context);
      const index = firstChanged();
      const changed = rows[index]?.filter(isChanged).map(({ column }) => table.columnName(column.name));
      if (changed) throw new Violation("unsuitable", changed, { index });
    }
    const encode = ({ column, value }: Assignment): Assignment => {
      const { name, type } = column;
      const facts = table.columnFacts(name);
      return { column, value: codec.encode(table.inTimeFormat(value, type), type, table.zone, facts) };
    };
    return rows.map((values) => values.map(encode));
  }

  async #execute(query: SqlQuery, context: SourceContext, intent: Intent = "mutate"): Promise<QueryOutcome> {
    const { table } = this;
    const statement = table.dialect.compile(query, context);
    context.report(statement.sql);
    try {
      return await table.driver.session(context, intent).execute(statement);
    } catch (error) {
      const violated = this.#constraintErrorIn(error);
      if (!violated) {
        // The table may have changed since the catalog was asked.
        this.#answers.clear();
        throw table.translateError(error);
      }
      // A delete sets no column that could be at fault, and several rows are about to be tried apart.
      const lookUp = query.kind === "delete" || intent === "attempt" ? undefined : violated.lookUpColumns;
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

function fitsStatement(_: unknown, chunk: readonly unknown[]): boolean {
  return chunk.length < ROWS_PER_STATEMENT;
}
