import { codeOf } from "../../terminal.js";
import type { Table } from "../schema.js";

export type Query = <Row>(sql: string) => Promise<Row[]>;

/** How many rows of a table each kind of check reads. The server's speed has no say in it. */
export const SAMPLE_ROWS = { types: 100_000, keys: 10_000, secrets: 1000 } as const;

/** A limit on rows does not bound the work of a view or the wait for a lock, so statements have one too. */
export const STATEMENT_SECONDS = 10;

/** What sampling needs to know of a table. */
export type Sampled = Pick<Table, "name" | "schema" | "reference" | "uniqueKeys"> & {
  readonly columns: readonly { readonly name: string }[];
};

/** PostgreSQL's query_canceled, MySQL's ER_QUERY_TIMEOUT and MariaDB's ER_STATEMENT_TIMEOUT. */
function isTimeout(error: unknown): boolean {
  return codeOf(error) === "57014" || [3024, 1969].includes(Number((error as { errno?: unknown }).errno));
}

/** Reads a bounded number of rows from each table, and remembers which tables had more. */
export class Sampler {
  /** The references of the tables that have more rows than a check read. */
  readonly partial = new Set<string>();
  /** The references of the tables that gave no sample. They are not asked again. */
  readonly failed = new Set<string>();
  readonly #rowCounts = new Map<string, number>();

  constructor(
    private readonly query: Query,
    readonly quote: (name: string) => string,
    /** SQL for a value of any type as text. */
    readonly asText: (value: string) => string = (value) => value,
  ) {}

  nameOf({ schema, name }: Sampled): string {
    return schema === undefined ? this.quote(name) : `${this.quote(schema)}.${this.quote(name)}`;
  }

  /** SQL to select from: up to `size` rows. Old and new rows differ most, so they come from both ends of the key. */
  async from(table: Sampled, columns: readonly string[], size: number): Promise<string> {
    const name = this.nameOf(table);
    const select = `select ${[...new Set(columns)].map(this.quote).join(", ")} from ${name}`;
    if ((await this.#countRows(table)) <= size) return name;
    this.partial.add(table.reference);
    const key = table.uniqueKeys.find((names) =>
      names.every((each) => table.columns.some((column) => column.name === each)),
    );
    if (!key) return `(${select} limit ${size}) as sample`;
    const ends = ["asc", "desc"].map((direction) => {
      const order = key.map((each) => `${this.quote(each)} ${direction}`).join(", ");
      return `select * from (${select} order by ${order} limit ${size / 2}) as rows_${direction}`;
    });
    return `(${ends.join(" union all ")}) as sample`;
  }

  /** Runs a query over a sample. It returns "timeout" for a table that is too slow, and "refused" for any other error. */
  async read<Row>(
    table: Sampled,
    columns: readonly string[],
    size: number,
    sqlFor: (from: string) => string,
  ): Promise<Row[] | "timeout" | "refused"> {
    if (this.failed.has(table.reference)) return "timeout";
    try {
      return await this.query<Row>(sqlFor(await this.from(table, columns, size)));
    } catch (error) {
      // A lost connection must end the command, and not pass for a table that cannot be read.
      await this.query("select 1").catch(() => Promise.reject(error as Error));
      if (!isTimeout(error)) return "refused";
      this.failed.add(table.reference);
      return "timeout";
    }
  }

  /** As `read`, for a query that any readable table answers. If it fails, there are no rows to go by. */
  async scan<Row>(
    table: Sampled,
    columns: readonly string[],
    size: number,
    sqlFor: (from: string) => string,
  ): Promise<Row[]> {
    const rows = await this.read<Row>(table, columns, size, sqlFor);
    if (typeof rows !== "string") return rows;
    this.failed.add(table.reference);
    return [];
  }

  async #countRows(table: Sampled): Promise<number> {
    if (!this.#rowCounts.has(table.reference)) {
      const [row] = await this.query<{ total: unknown }>(
        `select count(*) as total from (select 1 as one from ${this.nameOf(table)} limit ${SAMPLE_ROWS.types + 1}) as sample`,
      );
      this.#rowCounts.set(table.reference, Number(row!.total));
    }
    return this.#rowCounts.get(table.reference)!;
  }
}
