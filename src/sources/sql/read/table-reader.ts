import { RequestError } from "../../../errors/errors.js";
import type { Members } from "../../../util/objects.js";
import type { AggregateRequest, Group } from "../../contract/aggregate.js";
import { isLocal } from "../../contract/condition.js";
import { canonicalKey, groupByKey, readKey } from "../../contract/key.js";
import type {
  CountRequest,
  Join,
  Position,
  ReadRequest,
  Rows,
  Source,
  SourceContext,
} from "../../contract/source.js";
import type { Statement } from "../dialects/sql.js";
import { type AggregateQuery, aggregateQuery } from "../query/aggregate-query.js";
import {
  COUNT,
  countQuery,
  equalTextsQuery,
  positionName,
  type ReadQuery,
  selectQuery,
} from "../query/select-query.js";
import type { TableRequest } from "../query/tables-used.js";
import type { Intent } from "../table/router.js";
import type { Table } from "../table/table.js";
import { groupByCollation, needsCollationCheck } from "./collation.js";
import { readGroups } from "./group-reader.js";
import { readPages } from "./page-reader.js";
import { ParentKeys } from "./parent-keys.js";
import { prepareTables, refreshAfter, refreshTables } from "./prepare-tables.js";
import { retryByKeyType } from "./retry-by-key-type.js";
import { withTimeKeys } from "./time-keys.js";

/** What has been tried since a statement failed. */
interface Attempt {
  readonly isRefreshed?: boolean;
  readonly castsOperands?: boolean;
}

/** Reads one table: builds the query, has it compiled and run, and sorts the rows to their keys. */
export class TableReader {
  readonly #parentKeys: ParentKeys;

  /** `readOnlyRows` gets the rows from a read with a lock that the session may see, but not update. */
  constructor(
    private readonly source: Source,
    private readonly table: Table,
    private readonly readOnlyRows: WeakSet<object>,
  ) {
    this.#parentKeys = new ParentKeys(table);
  }

  async read(request: ReadRequest, context: SourceContext): Promise<Rows[]> {
    const { table } = this;
    const { surprises } = table.rows;
    request = await this.#prepare(request, context);
    let groups = await this.#groups(request, selectQuery, context);
    table.rows.inspect(groups, request.columns);
    if (table.rows.surprises !== surprises) {
      await refreshTables(table, this.source, request, context);
      groups = await this.#groups(request, selectQuery, context);
    }
    if (request.locks && table.dialect.locksHideRows && (await table.dependsOnSession(context))) {
      const keyOf = (row: Members): unknown => canonicalKey(table.key.map((name) => row[name]));
      const locked = new Set(groups.flat().map(keyOf));
      groups = await this.#groups<ReadRequest>({ ...request, locks: undefined }, selectQuery, context);
      for (const row of groups.flat()) if (!locked.has(keyOf(row))) this.readOnlyRows.add(row);
    }
    if (!request.positions) return groups;
    const names = request.order.map((_, index) => positionName(index));
    const positionOf = (row: Members): Position =>
      names.map((name) => table.dialect.codec.decodePosition(row[name]));
    return groups.map((rows) => Object.assign(rows, { positions: rows.map(positionOf) }));
  }

  async count(request: CountRequest, context: SourceContext): Promise<number[]> {
    const groups = await this.#groups(await this.#prepare(request, context), countQuery, context);
    return groups.map((rows) => rows.reduce((sum, row) => sum + Number(row[COUNT]), 0));
  }

  async aggregate(request: AggregateRequest, context: SourceContext): Promise<Group[][]> {
    let query!: AggregateQuery;
    const build: typeof aggregateQuery = (...args) => (query = aggregateQuery(...args));
    const lists = await this.#groups(await this.#prepare(request, context), build, context);
    return lists.map((rows) => readGroups(rows, request, query, this.table.dialect.codec));
  }

  async #prepare<Request extends TableRequest>(request: Request, context: SourceContext): Promise<Request> {
    await prepareTables(this.table, this.source, request, context);
    const { match, walk, where, fromClient } = request;
    if (match || walk || isLocal(where)) return withTimeKeys(this.table, request);
    return { ...request, where: await this.#parentKeys.resolve(this.source, where, { context, fromClient }) };
  }

  /**
   * One list of rows for each key. A statement that fails is tried again with fresh facts, and if the database has
   * refused an operand, with casts and then by type of key.
   */
  async #groups<Request extends CountRequest>(
    request: Request,
    build: (table: Table, source: Source, request: Request) => ReadQuery,
    context: SourceContext,
    attempt: Attempt = {},
  ): Promise<Members[][]> {
    const { dialect } = this.table;
    const { match } = request;
    const built = build(this.table, this.source, request);
    const { castsOperands } = attempt;
    try {
      return await readPages(built.query, dialect.codec, (query) =>
        this.#lists({ ...built, query }, match?.join, context, castsOperands),
      );
    } catch (error) {
      const isBadOperand = dialect.errors.isBadOperand(error);
      if (!isBadOperand && !dialect.catalog.suggestsChange(error)) throw this.table.translateError(error);
      const failed = dialect.compile(built.query, context, castsOperands).sql;
      if (!attempt.isRefreshed && (await refreshAfter(error, this.table, this.source, request, context))) {
        attempt = { ...attempt, isRefreshed: true };
        if (
          dialect.compile(build(this.table, this.source, request).query, context, castsOperands).sql !==
          failed
        )
          return this.#groups(request, build, context, attempt);
      }
      if (!isBadOperand) throw this.table.translateError(error);
      if (dialect.compile(built.query, context, true).sql !== failed)
        return this.#groups(request, build, context, { ...attempt, castsOperands: true });
      if (request.fromClient) {
        throw new RequestError("A value in the filter or cursor does not suit its field.", {
          parameter: "filter",
          cause: error,
        });
      }
      if (!match?.keys.length) throw error;
      return retryByKeyType(match.keys, built.parentKey.length, (keys) =>
        this.#groups({ ...request, match: { ...match, keys } }, build, context, attempt),
      );
    }
  }

  /** Runs one query, and sorts its rows to their keys. */
  async #lists(
    { query, shadows, parentKey, records }: ReadQuery,
    join: Join | undefined,
    context: SourceContext,
    castsOperands?: boolean,
  ): Promise<Members[][]> {
    const { dialect } = this.table;
    const statement = dialect.compile(query, context, castsOperands);
    const rows = await this.#execute(statement, context, query.locks ? "lock" : "read");
    this.table.rows.applyShadows(rows, shadows);
    const { keys = [] } = (query.from.table.rows ?? query).match ?? {};
    let groups = join ? groupByKey(keys, rows, (row) => readKey(parentKey, row)) : [rows];
    if (join && needsCollationCheck(keys, rows, groups)) {
      groups = await groupByCollation(keys, rows, parentKey, dialect.maxKeys, async (index, texts) => {
        const question = dialect.compile(
          equalTextsQuery(this.table, join, index, texts),
          context,
          castsOperands,
        );
        return (await this.#execute(question, context, "read")).map(({ earliest }) => Number(earliest));
      });
    }
    // Only now, since keys are matched as they are stored.
    if (records) (query.from.table.table as Table).schemaRows?.convert(rows, records.isEngineOnly === true);
    return groups;
  }

  async #execute(statement: Statement, context: SourceContext, intent: Intent): Promise<Members[]> {
    context.report(statement.sql);
    return (await this.table.execute(statement, context, intent)).rows;
  }
}
