import { SourceError } from "../../../errors/errors.js";
import type { TimeZone } from "../../../types/time-zone.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import type { Context } from "../../contract/context.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { Source, SourceContext } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { Dialect } from "../dialects/dialect.js";
import { render, sql, type Statement } from "../dialects/sql.js";
import type { PlannerTraits } from "../query/planner-traits.js";
import type { ShadowColumn, SqlTable, StoredForm, TableName, UserSql } from "../query/sql-table.js";
import type { ColumnFacts, TableFacts } from "../query/table-facts.js";
import { spellTime, type TimeFormat } from "../query/time-format.js";
import type { Driver, QueryOutcome, TableMapping } from "./driver.js";
import type { Intent, Router, Tenant } from "./router.js";
import { RowDecoder } from "./row-decoder.js";
import { SchemaRows } from "./schema-rows.js";
import { TableCatalog } from "./table-catalog.js";

/** What the user has said of a table. It is the same for every tenant. */
export interface TableDefinition {
  readonly router: Router;
  /** What stands for it in the database layer. */
  readonly reference: unknown;
  readonly sourceName: string;
  readonly key: readonly string[];
  readonly zone: TimeZone;
  readonly timeFormat: TimeFormat | undefined;
  readonly computed: ReadonlyMap<string, SqlFunction>;
}

export interface SqlSource extends Source<never> {
  tableIn(tenant: Tenant | undefined): Table;
}

/** One table of one tenant: its names, its catalog, and how its values are read. */
export class Table implements SqlTable {
  readonly name: TableName;
  readonly sourceName: string;
  readonly key: readonly string[];
  readonly zone: TimeZone;
  readonly timeFormat: TimeFormat | undefined;
  readonly computed: ReadonlyMap<string, SqlFunction>;
  readonly router: Router;
  readonly driver: Driver;
  readonly dialect: Dialect;
  readonly planner: PlannerTraits;
  readonly mapping: TableMapping;
  readonly catalog: TableCatalog;
  readonly rows: RowDecoder;
  readonly schemaRows: SchemaRows | undefined;
  /** The database has refused `select *`, as it does where only some columns are granted. */
  listsColumns = false;

  constructor(
    definition: TableDefinition,
    private readonly tenant?: Tenant,
  ) {
    this.sourceName = definition.sourceName;
    this.key = definition.key;
    this.zone = definition.zone;
    this.timeFormat = definition.timeFormat;
    this.computed = definition.computed;
    this.router = definition.router;
    this.driver = (tenant ?? this.router).driver;
    this.dialect = this.driver.dialect;
    this.planner = this.dialect.planner;
    this.mapping = this.driver.mapTable(definition.reference);
    this.name = this.mapping.name;
    this.catalog = new TableCatalog(this.dialect.catalog, this.mapping);
    this.rows = new RowDecoder(this.dialect.codec, this.catalog, this.zone, this.driver.pluginsSeeRows);
    this.schemaRows = this.mapping.schema && new SchemaRows(this.mapping.schema);
  }

  /** The engine puts a source in a request only if `joins` has accepted it, so each is a table. */
  tableOf(source: Source): Table {
    return (source as SqlSource).tableIn(this.tenant);
  }

  outputName(property: string): string {
    return this.mapping.schema ? property : this.columnName(property);
  }

  storedForm(property: string): StoredForm | undefined {
    const column = this.mapping.schema?.columns.get(property);
    return column?.toDriver && !this.computed.has(property) ? (column as StoredForm) : undefined;
  }

  shownValue(property: string, value: unknown): unknown {
    const { fromDriver } = this.mapping.schema?.columns.get(property) ?? {};
    return fromDriver && value !== null && value !== undefined ? fromDriver(value) : value;
  }

  get schemaColumns(): SqlTable["schemaColumns"] {
    const { schema } = this.mapping;
    const isDenied = (name: string): boolean =>
      this.listsColumns && this.columnFacts(name)?.isReadable === false;
    return (
      schema &&
      [...schema.columns]
        .filter(([name, { isOmitted }]) => !isOmitted && !isDenied(name))
        .map(([name, { type }]) => ({ name, type }))
    );
  }

  columnName(property: string): string {
    return this.mapping.columnName(property);
  }

  userSql(build: SqlFunction, context: Context): UserSql {
    return this.mapping.userSql(build, context);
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

  /** A time in the spelling that the table has promised, or that its ORM writes. Any other value stays as it is. */
  inTimeFormat(value: unknown, type: AnyType | undefined): unknown {
    const { timeFormat = this.mapping.schema?.timeFormat, zone } = this;
    const isTime = timeFormat && value instanceof Date && (!type || kindOfType(type) === "timestamp");
    return isTime ? spellTime(timeFormat, value.getTime(), zone) : value;
  }

  execute(statement: Statement, context: SourceContext, intent: Intent): Promise<QueryOutcome> {
    const running = this.router.execute(statement, context, intent);
    const { transformResult } = this.driver;
    return transformResult && intent !== "catalog" ? running.then(transformResult) : running;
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
      const { rows } = await this.execute(render(statement, this.dialect.placeholder), context, intent);
      return rows.map((row) => Object.values(row).map(String));
    };
  }

  /** Makes a slow database a 504 and an unavailable one a 503, and leaves any other error as it is. */
  translateError(error: unknown): unknown {
    const own = this.driver.unwrapError?.(error) ?? error;
    if (this.dialect.errors.isTimeout(own))
      return new SourceError(`The database of "${this.sourceName}" took too long.`, 504, { cause: error });
    if (!this.dialect.errors.isUnavailable(own)) return error;
    return new SourceError(`The database of "${this.sourceName}" is not available.`, 503, { cause: error });
  }
}
