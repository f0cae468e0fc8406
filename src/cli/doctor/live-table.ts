import { ALWAYS } from "../../sources/contract/condition.js";
import type { Column, Rows, SourceContext } from "../../sources/contract/source.js";
import type { RunQuery } from "../../sources/sql/dialects/catalog-reader.js";
import { raw } from "../../sources/sql/dialects/sql.js";
import type { TableName } from "../../sources/sql/query/sql-table.js";
import type { TableFacts } from "../../sources/sql/query/table-facts.js";
import type { TableSource } from "../../sources/sql/source/table-source.js";
import { ignore } from "../../util/promises.js";
import { literal } from "../project/code.js";

/** A request of nobody's, which is never stopped and has no limits. */
const CONTEXT: SourceContext = {
  scope: undefined,
  options: undefined,
  signal: new AbortController().signal,
  header: () => undefined,
  stopSignal: { stopped: undefined, checkpoint: ignore, addListener: ignore, removeListener: ignore },
  report: ignore,
  countBytes: ignore,
  openTransaction: undefined,
  sessions: undefined,
};

/** Reads one table, through the application's own connections. */
export class LiveTable {
  readonly name: TableName;
  /** Its name for a message. */
  readonly label: string;
  readonly run: RunQuery;

  constructor(
    private readonly source: TableSource,
    readonly quote: (name: string) => string,
  ) {
    this.name = source.table.name;
    this.label = literal(this.#parts.join("."));
    this.run = source.table.catalogRunner(CONTEXT);
  }

  get #parts(): string[] {
    return [this.name.schema, this.name.name].filter((part) => part !== undefined);
  }

  /** Its name for a statement. */
  get sql(): string {
    return this.#parts.map(this.quote).join(".");
  }

  /** Present after `refreshFacts`. */
  get facts(): TableFacts {
    return this.source.table.facts!;
  }

  readonly exists = async (query: string): Promise<boolean> => (await this.run(raw(query))).length > 0;

  hasRow(condition = "1 = 1"): Promise<boolean> {
    return this.exists(`select 1 from ${this.sql} where ${condition} limit 1`);
  }

  /** Whether several rows have the same values in these columns, none of them null. */
  hasDuplicates(names: readonly string[]): Promise<boolean> {
    const columns = names.map(this.quote);
    const rows = `${this.sql} where ${columns.map((column) => `${column} is not null`).join(" and ")}`;
    return this.exists(`select 1 from ${rows} group by ${columns.join(", ")} having count(*) > 1 limit 1`);
  }

  /** MySQL's catalog leaves out a column on which the user has no privilege. */
  isDenied(column: string): Promise<boolean> {
    return this.exists(`select ${this.quote(column)} from ${this.sql} limit 0`).catch(
      (error: unknown) => this.source.table.dialect.catalog.isDenied?.(error) === true,
    );
  }

  async count(condition: string, atMost = Number.MAX_SAFE_INTEGER): Promise<number> {
    const rows = `select 1 as one from ${this.sql} where ${condition} limit ${atMost}`;
    return Number((await this.run(raw(`select count(*) as n from (${rows}) found`)))[0]![0]);
  }

  /** The first column of each row, as the driver gives it. */
  async values(query: string): Promise<unknown[]> {
    const { rows } = await this.source.table.execute({ sql: query, parameters: [] }, CONTEXT, "catalog");
    return rows.map((row) => Object.values(row)[0]);
  }
}

export function refreshFacts({ table }: TableSource): Promise<void> {
  return table.refreshFacts(CONTEXT);
}

/** A table's first rows, as a request would read them. */
export async function firstRows(
  source: TableSource,
  columns: readonly Column[],
  limit: number,
): Promise<Rows> {
  const request = { columns, everyColumn: false, where: ALWAYS, order: [], limit };
  const [rows] = await source.read({ ...request, maxRecords: limit + 1 }, CONTEXT);
  return rows!;
}
