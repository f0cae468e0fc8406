import { SourceError } from "../../../errors/errors.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import { digest } from "../../../util/digest.js";
import type { Members } from "../../../util/objects.js";
import type { Column, SourceContext } from "../../contract/source.js";
import type { RunQuery } from "../dialects/catalog-reader.js";
import type { Dialect } from "../dialects/dialect.js";
import { render, sql } from "../dialects/sql.js";
import type { PlannerTraits } from "../query/planner-traits.js";
import type { ShadowColumn, SqlTable, TableName } from "../query/sql-table.js";
import type { ColumnFacts, TableFacts } from "../query/table-facts.js";
import { spellTime, type TimeFormat } from "../query/time-format.js";
import type { TimeZone } from "../query/time-zone.js";
import type { Driver, Intent, TableMapping } from "./driver.js";
import { TableCatalog } from "./table-catalog.js";

/** One table of one database: its names, its catalog, and how its values are read. */
export class Table implements SqlTable {
  readonly name: TableName;
  readonly dialect: Dialect;
  readonly planner: PlannerTraits;
  readonly mapping: TableMapping;
  readonly catalog: TableCatalog;
  /** The database has refused `select *`, as it does where only some columns are granted. */
  listsColumns = false;
  /** The names of the shadow columns that have turned out to say nothing. */
  readonly #needlessShadows = new Set<string>();

  /** `sourceName` is the name as the user gave it. */
  constructor(
    readonly driver: Driver,
    readonly sourceName: string,
    readonly key: readonly string[],
    readonly zone: TimeZone,
    readonly timeFormat: TimeFormat | undefined,
  ) {
    this.dialect = driver.dialect;
    this.planner = this.dialect.planner;
    this.mapping = driver.mapTable(sourceName);
    this.name = this.mapping.name;
    this.catalog = new TableCatalog(this.dialect.catalog, this.mapping);
  }

  columnName(property: string): string {
    return this.mapping.columnName(property);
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

  shadowOf(property: string, type: AnyType): ShadowColumn | undefined {
    const kind = this.dialect.codec.shadow(type)?.kind;
    if (!kind) return undefined;
    const name = shadowName(property, kind);
    return this.#needlessShadows.has(name) ? undefined : { kind, name, of: property };
  }

  /** Reads a property of a row as a declared type, where that takes decoding. */
  reader(property: string, type: AnyType): Column["read"] | undefined {
    const { codec } = this.dialect;
    const decode = codec.decoder(type, this.zone);
    const kind = codec.shadow(type)?.kind;
    if (!decode || !kind) return decode && ((row) => decode((row as Members)[property]));
    const shadow = shadowName(property, kind);
    return (row) => {
      const value = (row as Members)[property];
      // Most ids are numbers, which need no shadow.
      return typeof value === "number" && kind === "wide" ? value : decode(value, (row as Members)[shadow]);
    };
  }

  /** A time in the spelling that the table has promised. Any other value stays as it is. */
  inTimeFormat(value: unknown, type: AnyType | undefined): unknown {
    const { timeFormat, zone } = this;
    const isTime = timeFormat && value instanceof Date && (!type || kindOfType(type) === "timestamp");
    return isTime ? spellTime(timeFormat, value.getTime(), zone) : value;
  }

  /** Uses the shadows that are not left to `reader`, on rows that have just been read. */
  applyShadows(rows: readonly Members[], shadows: readonly ShadowColumn[]): void {
    for (const { kind, name, of } of shadows) {
      if (kind === "wide" && rows[0]?.[name] === false) this.#needlessShadows.add(name);
      if (kind === "digits")
        for (const row of rows) if (row[name] !== null) restoreDigits(row, of, row[name]);
    }
  }

  refreshFacts(context: SourceContext): Promise<void> {
    return this.catalog.refresh(this.catalogRunner(context));
  }

  async dependsOnSession(context: SourceContext): Promise<boolean> {
    this.mapping.check("read");
    return this.catalog.dependsOnSession(this.catalogRunner(context));
  }

  /** The comment tells these statements from a request's own in a log. */
  catalogRunner(context: SourceContext): RunQuery {
    const run = this.runner(context, "catalog");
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

/** No case plugin changes such a name. Cached rows hold it, so it is part of the format of cache entries. */
function shadowName(property: string, kind: ShadowColumn["kind"]): string {
  return `${/^[a-z][a-zA-Z\d]{0,50}$/.test(property) ? property : `c${digest(property)}`}:${kind}`;
}

/** An integer that the driver rounded is replaced by its exact digits, for the user's functions too. */
function restoreDigits(row: Members, column: string, digits: unknown): void {
  const isRounded = typeof row[column] === "number" && !Number.isSafeInteger(row[column]);
  if (isRounded && typeof digits === "string" && /^-?\d+$/.test(digits)) row[column] = digits;
}
