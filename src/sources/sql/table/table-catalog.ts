import { Memo } from "../../../util/memo.js";
import type { CatalogReader, RunQuery } from "../dialects/catalog-reader.js";
import { type ColumnFacts, findColumn, type TableFacts } from "../query/table-facts.js";
import type { TableMapping } from "./driver.js";

/** For how many milliseconds facts are used, and so how soon a migration shows. */
const MAX_AGE = 10_000;

/** What the database says of one table. It is asked when a statement needs to know. */
export class TableCatalog {
  #facts: TableFacts | undefined;
  #columns = new Memo<string, ColumnFacts | undefined>();
  #expiresAt = 0;
  #dependsOnSession: boolean | undefined;

  constructor(
    private readonly reader: CatalogReader,
    private readonly mapping: TableMapping,
  ) {}

  get facts(): TableFacts | undefined {
    return this.#facts;
  }

  get isFresh(): boolean {
    return Date.now() < this.#expiresAt;
  }

  column(property: string): ColumnFacts | undefined {
    const facts = this.#facts;
    return facts && this.#columns.get(property, () => findColumn(facts, this.mapping.columnName(property)));
  }

  /** Each request asks for itself, since another's may be stopped, or may wait for the connection that it holds. */
  async refresh(run: RunQuery): Promise<void> {
    // Meanwhile, other requests go on with the facts that there are.
    if (this.#facts) this.#expiresAt = Date.now() + MAX_AGE;
    try {
      this.#facts = await this.reader.describe(this.mapping.name, run);
    } catch (error) {
      this.#expiresAt = 0;
      throw error;
    }
    this.#columns = new Memo();
    this.#expiresAt = Date.now() + MAX_AGE;
  }

  /** Whether the table's rows have a property of this very name. */
  async hasColumn(property: string, run: RunQuery): Promise<boolean> {
    if (!this.isFresh) await this.refresh(run);
    return this.column(property)?.name === this.mapping.columnName(property);
  }

  async dependsOnSession(run: RunQuery): Promise<boolean> {
    return (this.#dependsOnSession ??= await this.reader.dependsOnSession(this.mapping.name, run));
  }
}
