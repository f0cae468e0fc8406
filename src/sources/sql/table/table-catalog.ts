import { Memo } from "../../../util/memo.js";
import type { CatalogReader, RunQuery } from "../dialects/catalog-reader.js";
import { type ColumnFacts, findColumn, type TableFacts } from "../query/table-facts.js";
import type { TableMapping } from "./driver.js";

/** For how many milliseconds facts are used, and so how soon a migration shows. */
const MAX_AGE = 10_000;
/** From this age, one request asks again while the others go on. */
const REFRESH_AGE = 8000;

/** What the database says of one table. It is asked when a statement needs to know. */
export class TableCatalog {
  #facts: TableFacts | undefined;
  #columns = new Memo<string, ColumnFacts | undefined>();
  #askedAt = -Infinity;
  #refreshes = 0;
  #dependsOnSession: boolean | undefined;
  #policyTables: string[] | undefined;

  constructor(
    private readonly reader: CatalogReader,
    private readonly mapping: TableMapping,
  ) {}

  get facts(): TableFacts | undefined {
    return this.#facts;
  }

  get isFresh(): boolean {
    return Date.now() - this.#askedAt < (this.#refreshes > 0 ? MAX_AGE : REFRESH_AGE);
  }

  column(property: string): ColumnFacts | undefined {
    const facts = this.#facts;
    return facts && this.#columns.get(property, () => findColumn(facts, this.mapping.columnName(property)));
  }

  /** Each request asks for itself, since another's may be stopped, or may wait for the connection that it holds. */
  async refresh(run: RunQuery): Promise<void> {
    const askedAt = Date.now();
    this.#refreshes++;
    this.#facts = await this.reader.describe(this.mapping.name, run).finally(() => this.#refreshes--);
    this.#columns = new Memo();
    this.#askedAt = askedAt;
  }

  /** Whether the table's rows have a property of this very name. */
  async hasColumn(property: string, run: RunQuery): Promise<boolean> {
    if (!this.isFresh) await this.refresh(run);
    return this.column(property)?.name === this.mapping.columnName(property);
  }

  async policyTables(run: RunQuery): Promise<readonly string[]> {
    return (this.#policyTables ??= (await this.reader.policyTables?.(this.mapping.name, run)) ?? []);
  }

  async dependsOnSession(run: RunQuery): Promise<boolean> {
    return (this.#dependsOnSession ??= await this.reader.dependsOnSession(this.mapping.name, run));
  }
}
