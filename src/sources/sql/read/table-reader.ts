import { RequestError, SerigraphError } from "../../../errors/errors.js";
import type { Members } from "../../../util/objects.js";
import { canonicalKey, groupByKey, readKey } from "../../contract/key.js";
import type {
  CountRequest,
  Position,
  ReadRequest,
  Rows,
  Source,
  SourceContext,
} from "../../contract/source.js";
import type { Statement } from "../dialects/sql.js";
import {
  COUNT,
  countQuery,
  equalTextsQuery,
  positionName,
  type ReadQuery,
  selectQuery,
} from "../query/select-query.js";
import { tableOf } from "../query/sql-table.js";
import { tablesUsed } from "../query/tables-used.js";
import type { Table } from "../table/table.js";
import { groupByCollation, needsCollationCheck } from "./collation.js";
import { retryByKeyType } from "./retry-by-key-type.js";

/** Reads one table: builds the query, has it compiled and run, and sorts the rows to their keys. */
export class TableReader {
  /** Rows from a read with a lock that the session may see, but not update. */
  readonly readOnlyRows = new WeakSet<object>();

  constructor(
    private readonly source: Source,
    private readonly table: Table,
  ) {}

  async read(request: ReadRequest, context: SourceContext): Promise<Rows[]> {
    const { table } = this;
    await this.#prepareTables(request, context);
    let groups = await this.#groups(request, selectQuery, context);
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
    await this.#prepareTables(request, context);
    const groups = await this.#groups(request, countQuery, context);
    return groups.map((rows) => rows.reduce((sum, row) => sum + Number(row[COUNT]), 0));
  }

  /** Makes sure that no plugin would be skipped, and that it is known what the columns of row rules hold. */
  async #prepareTables(request: CountRequest, context: SourceContext): Promise<void> {
    for (const [source, comparisons] of tablesUsed(this.source, request)) {
      const table = tableOf<Table>(source);
      table.mapping.check("read");
      for (const { column, operator, ruleOf } of comparisons) {
        const { name, type } = column;
        if (operator === "isNull" || table.columnKind(name)) continue;
        if (type && table.dialect.catalog.trustsDeclaration?.(type)) continue;
        if (await table.catalog.describe(name, table.catalogRunner(context))) continue;
        throw new SerigraphError(
          `The row rule of ${ruleOf} names the column "${name}", which "${source.name}" lacks.`,
        );
      }
    }
  }

  /** One list of rows for each key. If the database refuses an operand, it retries with casts, then by type of key. */
  async #groups<Request extends CountRequest>(
    request: Request,
    build: (source: Source, request: Request) => ReadQuery,
    context: SourceContext,
    castsOperands = false,
  ): Promise<Members[][]> {
    const { dialect } = this.table;
    const { match } = request;
    const { query, shadows, parentKey } = build(this.source, request);
    const statement = dialect.compile(query, castsOperands);
    try {
      const rows = await this.#execute(statement, context);
      this.table.applyShadows(rows, shadows);
      if (!match) return [rows];
      const groups = groupByKey(match.keys, rows, (row) => readKey(parentKey, row));
      if (!needsCollationCheck(match.keys, rows, groups)) return groups;
      return await groupByCollation(match.keys, rows, parentKey, dialect.maxKeys, async (index, texts) => {
        const answer = await this.#execute(
          dialect.compile(equalTextsQuery(match.join, index, texts), castsOperands),
          context,
        );
        return answer.map(({ earliest }) => Number(earliest));
      });
    } catch (error) {
      if (!dialect.errors.isBadOperand(error)) throw this.table.translateError(error);
      if (dialect.compile(query, true).sql !== statement.sql)
        return this.#groups(request, build, context, true);
      if (request.fromClient) {
        throw new RequestError("A value in the filter or cursor does not suit its field.", {
          parameter: "filter",
          cause: error,
        });
      }
      if (!match?.keys.length) throw error;
      return retryByKeyType(match.keys, parentKey.length, (keys) =>
        this.#groups({ ...request, match: { ...match, keys } }, build, context, castsOperands),
      );
    }
  }

  async #execute(statement: Statement, context: SourceContext): Promise<Members[]> {
    context.report(statement.sql);
    return (await this.table.driver.session(context, "read").execute(statement)).rows;
  }
}
