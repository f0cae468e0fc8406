import { SerigraphError } from "../../../errors/errors.js";
import { Problems } from "../../../errors/problems.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import { type Members, toList } from "../../../util/objects.js";
import type { AggregateRequest, Group, GroupKey } from "../../contract/aggregate.js";
import type { Context, Untyped } from "../../contract/context.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type {
  Batching,
  ColumnDecoder,
  CountRequest,
  ReadRequest,
  Rows,
  Source,
  SourceContext,
} from "../../contract/source.js";
import type { SourceOptions } from "../../functions/function-source.js";
import { TableMutator } from "../mutate/table-mutator.js";
import type { SqlSource } from "../query/sql-table.js";
import { TIME_FORMATS, type TimeFormat } from "../query/time-format.js";
import { TimeZone } from "../../../types/time-zone.js";
import { TableReader } from "../read/table-reader.js";
import type { Driver } from "../table/driver.js";
import { propertiesOf, withHiddenShadows } from "../table/row-decoder.js";
import { Table } from "../table/table.js";

/**
 * The options of `table()`.
 *
 * @example
 * const options: TableOptions<{ id: number }> = { key: "id", timeZone: "Asia/Tokyo" };
 * table(db, "posts", options);
 */
export interface TableOptions<Row, Computed = object> extends SourceOptions<Row> {
  /**
   * Columns that SQL computes, by name. Each is a function of the row's columns and the context, and returns a
   * Kysely expression. A computed column serves wherever a stored one does, except in writes.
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

/** A table or view as the engine sees it, over any driver. */
export class TableSource implements SqlSource<Table> {
  readonly key: readonly string[];
  readonly batching: Batching | undefined;
  readonly maxKeys: number;
  readonly computed: readonly string[];
  readonly table: Table;
  readonly mutator: TableMutator;
  readonly #reader: TableReader;

  constructor(
    driver: Driver,
    readonly name: string,
    options: TableOptions<Untyped>,
  ) {
    this.key = toList(options.key ?? "id");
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
    this.table = new Table(driver, name, this.key, new TimeZone(timeZone), spelling, computed);
    this.#reader = new TableReader(this, this.table);
    this.mutator = new TableMutator(this.table, this.#reader.readOnlyRows);
  }

  read(request: ReadRequest, context: SourceContext): Promise<Rows[]> {
    return this.#reader.read(request, context);
  }

  count(request: CountRequest, context: SourceContext): Promise<number[]> {
    return this.#reader.count(request, context);
  }

  aggregate(request: AggregateRequest, context: SourceContext): Promise<Group[][]> {
    return this.#reader.aggregate(request, context);
  }

  /** SQLite knows no time zones, and tells decimals apart only as floats. No database spells an aggregate as we do. */
  groupsBy({ column, period }: GroupKey): boolean {
    const { planner, zone } = this.table;
    const kind = kindOfType(column.type!);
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
    return other instanceof TableSource && other.table.driver.database === this.table.driver.database;
  }

  hasRowsOf(other: Source): boolean {
    if (!this.joins(other)) return false;
    const [own, others] = [this.table.name, (other as TableSource).table.name];
    return own.name === others.name && own.schema === others.schema;
  }

  decoder(column: string, type: AnyType): ColumnDecoder | undefined {
    return this.table.rows.decoder(column, type);
  }

  dependsOnSession(context: SourceContext): Promise<boolean> {
    return this.table.dependsOnSession(context);
  }

  async hasColumn(name: string, context: SourceContext): Promise<boolean> {
    return (
      this.computed.includes(name) || this.table.catalog.hasColumn(name, this.table.catalogRunner(context))
    );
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
