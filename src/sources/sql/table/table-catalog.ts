import type { Dialect } from "../dialects/dialect.js";
import type { CatalogColumn, ColumnKind, RunQuery } from "../catalog/catalog-queries.js";

/** What the database says of one table. It is asked when an answer is first needed, and then no more. */
export class TableCatalog {
  #columns: readonly CatalogColumn[] = [];
  readonly #kinds = new Map<string, ColumnKind>();
  #dependsOnSession: boolean | undefined;

  constructor(
    private readonly dialect: Dialect,
    private readonly names: { readonly table: string; column(name: string): string },
  ) {}

  /** Only for a column that `describe` has found. */
  kindOf(column: string): ColumnKind | undefined {
    return this.#kinds.get(column);
  }

  /** Finds out what a column holds, and says whether the table has it. One that is missing may be added later. */
  async describe(column: string, run: RunQuery): Promise<boolean> {
    if (!this.#find(column)) this.#columns = await this.dialect.catalog.columns(this.names.table, run);
    const found = this.#find(column);
    if (found) this.#kinds.set(column, found.kind);
    return found !== undefined;
  }

  /** Whether a property of the table's rows has this very name. */
  async hasColumn(column: string, run: RunQuery): Promise<boolean> {
    if (this.#columns.length === 0) await this.describe(column, run);
    return this.#columns.some(({ name }) => this.dialect.quote(name) === this.names.column(column));
  }

  async dependsOnSession(run: RunQuery): Promise<boolean> {
    return (this.#dependsOnSession ??= await this.dialect.catalog.dependsOnSession(this.names.table, run));
  }

  /** MySQL and SQLite find a column in any letter case. */
  #find(column: string): CatalogColumn | undefined {
    const { quote } = this.dialect;
    const wanted = this.names.column(column);
    return (
      this.#columns.find(({ name }) => quote(name) === wanted) ??
      this.#columns.find(({ name }) => quote(name).toLowerCase() === wanted.toLowerCase())
    );
  }
}
