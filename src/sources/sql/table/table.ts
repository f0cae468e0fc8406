import { SourceError } from "../../../errors/errors.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import type { Context } from "../../contract/context.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { SourceContext } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { Dialect } from "../dialects/dialect.js";
import { render, sql } from "../dialects/sql.js";
import type { PlannerTraits } from "../query/planner-traits.js";
import type { ShadowColumn, SqlTable, TableName, UserSql } from "../query/sql-table.js";
import type { ColumnFacts, TableFacts } from "../query/table-facts.js";
import { spellTime, type TimeFormat } from "../query/time-format.js";
import type { TimeZone } from "../../../types/time-zone.js";
import type { Driver, Intent, TableMapping } from "./driver.js";
import { RowDecoder } from "./row-decoder.js";
import { TableCatalog } from "./table-catalog.js";

/** One table of one database: its names, its catalog, and how its values are read. */
export class Table implements SqlTable {
  readonly name: TableName;
  readonly dialect: Dialect;
  readonly planner: PlannerTraits;
  readonly mapping: TableMapping;
  readonly catalog: TableCatalog;
  readonly rows: RowDecoder;
  /** The database has refused `select *`, as it does where only some columns are granted. */
  listsColumns = false;

  /** `sourceName` is the name as the user gave it. */
  constructor(
    readonly driver: Driver,
    readonly sourceName: string,
    readonly key: readonly string[],
    readonly zone: TimeZone,
    readonly timeFormat: TimeFormat | undefined,
    readonly computed: ReadonlyMap<string, SqlFunction>,
  ) {
    this.dialect = driver.dialect;
    this.planner = this.dialect.planner;
    this.mapping = driver.mapTable(sourceName);
    this.name = this.mapping.name;
    this.catalog = new TableCatalog(this.dialect.catalog, this.mapping);
    this.rows = new RowDecoder(this.dialect.codec, this.catalog, zone, driver.pluginsSeeRows);
  }

  columnName(property: string): string {
    return this.mapping.columnName(property);
  }

  userSql(build: SqlFunction, context: Context): UserSql {
    return this.driver.userSql(build, context);
  }

  get facts(): TableFacts | undefined {
    return this.catalog.facts;
  }

  columnFacts(property: string): ColumnFacts | undefined {
    return this.catalog.column(property);
  }

  get readableColumns(): readonly string[] | undefined {
    if (!this.listsColumns) return undefined;
    return this.facts?.columns.filter(({ isReadable }) => isReadable).map(({ name }) => name);
  }

  get checksSettings(): boolean {
    return this.rows.checksSettings;
  }

  shadowOf(property: string, type: AnyType, column = property): ShadowColumn | undefined {
    return this.rows.shadowOf(property, type, column);
  }

  /** A time in the spelling that the table has promised. Any other value stays as it is. */
  inTimeFormat(value: unknown, type: AnyType | undefined): unknown {
    const { timeFormat, zone } = this;
    const isTime = timeFormat && value instanceof Date && (!type || kindOfType(type) === "timestamp");
    return isTime ? spellTime(timeFormat, value.getTime(), zone) : value;
  }

  refreshFacts(context: SourceContext): Promise<void> {
    return this.catalog.refresh(this.catalogRunner(context));
  }

  async dependsOnSession(context: SourceContext): Promise<boolean> {
    this.mapping.check("read");
    return this.catalog.dependsOnSession(this.catalogRunner(context));
  }

  /** The comment tells these statements from a request's own in a log. */
  catalogRunner(context: SourceContext, intent: Intent = "catalog"): RunQuery {
    const run = this.runner(context, intent);
    return (statement) =>
      run(sql`/* serigraph catalog */ ${statement}`).catch((error: unknown) => {
        throw this.translateError(error);
      });
  }

  /** Runs the statements that a dialect sends on its own account. */
  runner(context: SourceContext, intent: Intent): RunQuery {
    return async (statement) => {
      const { rows } = await this.driver
        .session(context, intent)
        .execute(render(statement, this.dialect.placeholder));
      return rows.map((row) => Object.values(row).map(String));
    };
  }

  /** Makes a slow database a 504 and an unavailable one a 503, and leaves any other error as it is. */
  translateError(error: unknown): unknown {
    if (this.dialect.errors.isTimeout(error))
      return new SourceError(`The database of "${this.sourceName}" took too long.`, 504, { cause: error });
    if (!this.dialect.errors.isUnavailable(error)) return error;
    return new SourceError(`The database of "${this.sourceName}" is not available.`, 503, { cause: error });
  }
}
