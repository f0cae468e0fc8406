import { SerigraphError } from "../../../errors/errors.js";
import { Problems } from "../../../errors/problems.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import { Memo, memoize } from "../../../util/memo.js";
import { type Members, toList } from "../../../util/objects.js";
import type { AggregateRequest, Group, GroupKey } from "../../contract/aggregate.js";
import type { Context, Untyped } from "../../contract/context.js";
import type { Routing } from "../../contract/routing.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type {
  Batching,
  CacheForm,
  ColumnDecoder,
  CountRequest,
  ReadRequest,
  Rows,
  Source,
  SourceContext,
  SourceSchema,
} from "../../contract/source.js";
import type { SourceOptions } from "../../functions/function-source.js";
import { TableMutator } from "../mutate/table-mutator.js";
import { TIME_FORMATS, type TimeFormat } from "../query/time-format.js";
import { TimeZone } from "../../../types/time-zone.js";
import { TableReader } from "../read/table-reader.js";
import type { Router, Tenant } from "../table/router.js";
import { propertiesOf, withHiddenShadows } from "../table/row-decoder.js";
import { type SqlSource, Table, type TableDefinition } from "../table/table.js";
import type { TableSchema } from "../table/table-schema.js";

/**
 * The options of `table()`.
 *
 * @example
 * const options: TableOptions<{ id: number }> = { key: "id", timeZone: "Asia/Tokyo" };
 * table(db, "posts", options);
 */
export interface TableOptions<Row, Computed = object> extends SourceOptions<Row> {
  /**
   * Columns that SQL computes, by name. Each is a function of the row's columns and the context, and returns the
   * `sql` of your database layer. A computed column serves wherever a stored one does, except in writes.
   */
  readonly computed?: Computed;
  /**
   * The time zone of times that are stored without one, such as `"Asia/Tokyo"`. Defaults to UTC. MySQL
   * returns a `TIMESTAMP` column in the connection's time zone, so for such a column, give that zone.
   */
  readonly timeZone?: string;
  /**
   * On SQLite, declares that every time in the table is stored in this format, and every date as
   * `YYYY-MM-DD`. Sorts and filters on them can then use indexes, and writes use the same format. A fraction
   * in brackets is left out when it is zero. Other databases ignore this option.
   */
  readonly timeFormat?: TimeFormat;
}

/** A source may have another name than its table has in the database. */
const sourceNamesIn = memoize((_store: object): (readonly [table: string, source: string])[] => []);

/** A table or view as the engine sees it, over any driver. */
export class TableSource implements SqlSource {
  readonly key: readonly string[];
  readonly batching: Batching | undefined;
  readonly maxKeys: number;
  readonly computed: readonly string[];
  readonly routing: Routing | undefined;
  readonly schema: SourceSchema | undefined;
  readonly cacheForm: CacheForm | undefined;
  readonly policySources: Source["policySources"];
  /** In the database as it was given. It serves for all that is the same in every tenant. */
  readonly table: Table;
  readonly mutator: TableMutator;
  readonly #definition: TableDefinition;
  readonly #readOnlyRows = new WeakSet<object>();
  readonly #tenantTable = memoize((tenant: Tenant) => new Table(this.#definition, tenant));
  readonly #reader = memoize((table: Table) => new TableReader(this, table, this.#readOnlyRows));
  readonly #joinTables = new Memo<unknown, TableSource>();
  readonly name: string;

  /** `reference` is what stands for the table in the router's database layer. */
  constructor(router: Router, reference: unknown, options: TableOptions<Untyped>) {
    const { driver } = router;
    const mapping = driver.mapTable(reference);
    const name = (this.name = mapping.schema?.sourceName ?? (reference as string));
    this.key = toList(options.key ?? mapping.schema?.key ?? "id");
    this.routing = router.routing;
    this.batching = options.batching;
    this.maxKeys = driver.dialect.maxKeys;
    const { timeZone, timeFormat } = options;
    if (timeFormat !== undefined && !TIME_FORMATS.includes(timeFormat)) {
      const choices = TIME_FORMATS.map((format) => `"${format}"`).join(", ");
      throw new SerigraphError(`The \`timeFormat\` of "${name}" must be one of ${choices}.`);
    }
    const spelling = driver.dialect.planner.lacksTimeTypes ? timeFormat : undefined;
    const computed = new Map(Object.entries((options.computed ?? {}) as Record<string, SqlFunction>));
    checkComputed(name, computed, this.key);
    this.computed = [...computed.keys()];
    const zone = new TimeZone(timeZone);
    this.#definition = {
      router,
      reference,
      sourceName: name,
      key: this.key,
      zone,
      timeFormat: spelling,
      computed,
    };
    this.table = new Table(this.#definition);
    this.mutator = new TableMutator(this.table, (context) => this.#tableFor(context), this.#readOnlyRows);
    this.cacheForm = this.table.schemaRows?.cacheForm;
    this.schema = mapping.schema && this.#describe(mapping.schema);
    if (router.hasSettings) {
      sourceNamesIn(router.store).push([mapping.name.name, name]);
      this.policySources = (context) => this.#policySources(context);
    }
  }

  tableIn(tenant: Tenant | undefined): Table {
    return tenant ? this.#tenantTable(tenant) : this.table;
  }

  read(request: ReadRequest, context: SourceContext): Promise<Rows[]> {
    return this.#reader(this.#tableFor(context)).read(request, context);
  }

  count(request: CountRequest, context: SourceContext): Promise<number[]> {
    return this.#reader(this.#tableFor(context)).count(request, context);
  }

  aggregate(request: AggregateRequest, context: SourceContext): Promise<Group[][]> {
    return this.#reader(this.#tableFor(context)).aggregate(request, context);
  }

  /** SQLite knows no time zones, and tells decimals apart only as floats. No database spells an aggregate as we do. */
  groupsBy({ column, period }: GroupKey): boolean {
    const { planner, zone } = this.table;
    const kind = kindOfType(column.type!);
    if (period && column.isConverted) return false;
    if (period) return !(planner.lacksTimeTypes && zone.isGiven && kind === "timestamp");
    return kind !== "decimal" || !(planner.lacksDecimals ?? column.aggregate);
  }

  dayOf(instant: number): string {
    return this.table.zone.format(instant)[0].slice(0, 10);
  }

  computedIn(record: object): object {
    const properties = this.computed.flatMap(propertiesOf);
    return Object.fromEntries(Object.entries(record).filter(([name]) => properties.includes(name)));
  }

  forUser(record: object): object {
    return withHiddenShadows(record as Members);
  }

  /** A computed column may differ by caller. */
  variesBy(context: Context): unknown {
    const { table } = this;
    const builders = [...table.computed.values()];
    return builders.length > 0 ? builders.map((build) => table.userSql(build, context)) : undefined;
  }

  joins(other: Source): boolean {
    return other instanceof TableSource && other.table.router.store === this.table.router.store;
  }

  hasRowsOf(other: Source): boolean {
    if (!this.joins(other)) return false;
    const [own, others] = [this.table.name, (other as TableSource).table.name];
    return own.name === others.name && own.schema === others.schema;
  }

  decoder(column: string, type: AnyType): ColumnDecoder | undefined {
    const { rows, schemaRows, computed } = this.table;
    const usual = rows.decoder(column, type);
    return schemaRows && !computed.has(column) ? schemaRows.decoder(column, usual) : usual;
  }

  dependsOnSession(context: SourceContext): Promise<boolean> {
    const table = this.#tableFor(context);
    if (!table.router.hasSettings) return table.dependsOnSession(context);
    table.mapping.check("read");
    return Promise.resolve(false);
  }

  async hasColumn(name: string, context: SourceContext): Promise<boolean> {
    if (this.computed.includes(name)) return true;
    const table = this.#tableFor(context);
    return this.schema?.hasColumn(name) ?? table.catalog.hasColumn(name, table.catalogRunner(context));
  }

  async #policySources(context: SourceContext): Promise<string[]> {
    const table = this.#tableFor(context);
    const tables = await table.catalog.policyTables(table.catalogRunner(context));
    const declared = sourceNamesIn(table.router.store).filter(([stored]) => tables.includes(stored));
    return [...tables, ...declared.map(([, name]) => name)];
  }

  #tableFor(context: SourceContext): Table {
    return this.tableIn(this.table.router.tenantFor(context));
  }

  #describe(schema: TableSchema): SourceSchema {
    const through = (joinTable: unknown): TableSource =>
      this.#joinTables.get(joinTable, () => new TableSource(this.table.router, joinTable, {}));
    return {
      hasColumn: (name) => schema.columns.has(name) || this.computed.includes(name),
      isConverted: (name) => {
        const form = this.table.storedForm(name);
        return form !== undefined && !form.isUnixTime;
      },
      relationsTo: (target) =>
        (target instanceof TableSource ? schema.relationsTo(target.#definition.reference) : []).map(
          ({ joinTable, ...relation }) =>
            joinTable === undefined ? relation : { ...relation, through: through(joinTable) },
        ),
    };
  }
}

function checkComputed(table: string, computed: ReadonlyMap<string, unknown>, key: readonly string[]): void {
  const problems = new Problems();
  for (const [field, build] of computed) {
    const place = { serializer: `table "${table}"`, field };
    if (typeof build !== "function")
      problems.add(place, "A computed column must be a function.", "Write (row) => sql`…`.");
    if (key.includes(field)) problems.add(place, "The key cannot be computed.", "Give it another name.");
  }
  problems.throwIfAny();
}
