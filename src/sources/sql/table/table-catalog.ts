import type { CatalogColumn, CatalogReader, RunQuery } from "../dialects/catalog-reader.js";
import type { ColumnKind } from "../query/sql-table.js";
import type { TableMapping } from "./driver.js";

/** What the database says of one table. It is asked when an answer is first needed, and then no more. */
export class TableCatalog {
  #columns: readonly CatalogColumn[] = [];
  readonly #kinds = new Map<string, ColumnKind>();
  #dependsOnSession: boolean | undefined;

  constructor(
    private readonly reader: CatalogReader,
    private readonly mapping: TableMapping,
  ) {}

  /** Only for a column that `describe` has found. */
  kindOf(property: string): ColumnKind | undefined {
    return this.#kinds.get(property);
  }

  /** Finds out what a column holds, and says whether the table has it. One that is missing may be added later. */
  async describe(property: string, run: RunQuery): Promise<boolean> {
    if (!this.#find(property)) this.#columns = await this.reader.columns(this.mapping.name, run);
    const found = this.#find(property);
    if (found) this.#kinds.set(property, found.kind);
    return found !== undefined;
  }

  /** Whether the table's rows have a property of this very name. */
  async hasColumn(property: string, run: RunQuery): Promise<boolean> {
    if (this.#columns.length === 0) await this.describe(property, run);
    return this.#columns.some(({ name }) => name === this.mapping.columnName(property));
  }

  async dependsOnSession(run: RunQuery): Promise<boolean> {
    return (this.#dependsOnSession ??= await this.reader.dependsOnSession(this.mapping.name, run));
  }

  /** Some databases find a column in any letter case. */
  #find(property: string): CatalogColumn | undefined {
    const wanted = this.mapping.columnName(property);
    return (
      this.#columns.find(({ name }) => name === wanted) ??
      this.#columns.find(({ name }) => name.toLowerCase() === wanted.toLowerCase())
    );
  }
}
