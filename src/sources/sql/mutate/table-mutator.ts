import { SourceError } from "../../../errors/errors.js";
import {
  type Assignment,
  type Inserted,
  type Insertion,
  type KeyMatch,
  type Mutator,
  Violation,
} from "../../contract/mutator.js";
import type { SourceContext } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { ConstraintError } from "../dialects/error-reader.js";
import { render } from "../dialects/sql.js";
import { deleteQuery, type EncodedRow, insertQuery, updateQuery } from "../query/mutation-queries.js";
import type { SqlQuery } from "../query/tree.js";
import type { QueryOutcome } from "../table/driver.js";
import type { Table } from "../table/table.js";
import { affectedRows, insertRow, type Writing } from "./insert-row.js";

const ROWS_PER_STATEMENT = 1000;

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
      const violated = this.#constraintErrorIn(cause);
      // A deferred constraint or trigger fails only at the commit. A read can lose to another write, but breaks no rule.
      if (!violated || !(isCommitting || violated.kind === "contention"))
        throw this.table.translateError(error);
      throw new Violation(violated.kind, violated.columns, { cause, raised: violated.raised });
    }
  }

  async readLocked<T>(read: (locksRows: boolean) => Promise<T>, context: SourceContext): Promise<T> {
    const { table } = this;
    const viewLock = table.dialect.writeFallbacks?.viewLock;
    try {
      if (this.#locksRows) return await read(true);
    } catch (error) {
      if (!viewLock?.isNeeded(error)) throw error;
      this.#locksRows = false;
    }
    await viewLock!.take(table.name, table.runner(context, "mutate"));
    return read(false);
  }

  async insert(insertion: Insertion, context: SourceContext): Promise<Inserted> {
    const { table } = this;
    table.mapping.check("create");
    const writing: Writing = {
      table,
      encode: (values) => this.#encode(values, context),
      execute: (query) => this.#execute(query, context),
      askOnce: this.#askOnce(context),
      ask: table.catalogRunner(context, "read"),
    };
    return insertRow(writing, insertion);
  }

  insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    return inChunks(rows, async (some) => {
      this.table.mapping.check("create");
      const encoded: EncodedRow[] = [];
      for (const row of some) encoded.push(await this.#encode(row, context));
      return this.#execute(insertQuery(this.table, encoded), context);
    });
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

  async #encode(values: readonly Assignment[], context: SourceContext): Promise<EncodedRow> {
    const { table } = this;
    const { codec } = table.dialect;
    const isChanged = ({ column: { name, type }, value }: Assignment): boolean => {
      const facts = table.columnFacts(name);
      return (
        facts !== undefined && value !== null && codec.wouldChange(value, { type, facts, zone: table.zone })
      );
    };
    // A column may have been widened since the catalog was asked.
    if (!table.catalog.isFresh || values.some(isChanged)) await table.refreshFacts(context);
    const changed = values.filter(isChanged).map(({ column }) => table.columnName(column.name));
    if (changed.length > 0) throw new Violation("unsuitable", changed);
    return values.map(({ column, value }) => {
      const { name, type } = column;
      const encoded = codec.encode(
        table.inTimeFormat(value, type),
        type,
        table.zone,
        table.columnFacts(name),
      );
      return { column, value: encoded };
    });
  }

  async #execute(query: SqlQuery, context: SourceContext): Promise<QueryOutcome> {
    const { table } = this;
    const statement = table.dialect.compile(query, context);
    context.report(statement.sql);
    try {
      return await table.driver.session(context, "mutate").execute(statement);
    } catch (error) {
      const violated = this.#constraintErrorIn(error);
      if (!violated) {
        // The table may have changed since the catalog was asked.
        this.#answers.clear();
        throw table.translateError(error);
      }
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
