import { type Kysely, sql } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import { digest } from "../../../../util/digest.js";
import type { Untyped } from "../../../contract/context.js";
import type { TableCatalog } from "../../table/table-catalog.js";
import type { Companion, Dialect } from "../../dialects/dialect.js";
import { mysql } from "../../dialects/mysql/syntax.js";
import { postgres } from "../../dialects/postgres/syntax.js";
import { sqlite } from "../../dialects/sqlite/syntax.js";
import type { PluginCheck } from "./plugin-check.js";
import { unquotedParts } from "../../quoted-name.js";
import type { TimeZone } from "../../query/time-zone.js";

/** What a statement needs to know of a table. */
export interface SqlTable {
  readonly names: TableNames;
  readonly catalog: TableCatalog;
  readonly plugins: PluginCheck;
  readonly zone: TimeZone;
  readonly key: readonly string[];
}

/** `"sales.2024"` or `"shop"."sales.2024"`: a name that Kysely would split at a dot or at " as ". */
const QUOTED = /^("([^"]|"")*"\.)?"([^"]|"")*"$/;

/**
 * A table's names as SQL. Statements are put together as text, which is several times quicker than
 * Kysely's builder. Each name goes through Kysely once, so that its plugins and schema still apply.
 */
export class TableNames {
  readonly table: string;
  readonly #columns = new Map<string, string>();
  readonly #companions = new Map<string, Partial<Record<Companion["kind"], string>>>();

  constructor(
    private readonly db: Kysely<Untyped>,
    name: string,
  ) {
    const { sql: text } = db.selectFrom(name).selectAll().compile();
    this.table = QUOTED.test(name)
      ? sql.id(...unquotedParts(name)).compile(db).sql
      : text.slice("select * from ".length);
  }

  column(name: string): string {
    let quoted = this.#columns.get(name);
    if (quoted === undefined) this.#columns.set(name, (quoted = sql.id(name).compile(this.db).sql));
    return quoted;
  }

  /** The property of a row that holds a column's companion. It is spelled so that no case plugin changes it. */
  companion(column: string, { kind }: Companion): string {
    let names = this.#companions.get(column);
    if (!names) this.#companions.set(column, (names = {}));
    return (names[kind] ??=
      `${/^[a-z][a-zA-Z\d]{0,50}$/.test(column) ? column : `c${digest(column)}`}:${kind}`);
  }
}

export function dialectOf(db: Kysely<Untyped>): Dialect {
  const probe = sql`${sql.id("a")} ${0}`.compile(db).sql;
  if (probe.endsWith("$1")) return postgres;
  if (probe.endsWith("?")) return probe.startsWith("`") ? mysql : sqlite;
  throw new SerigraphError("`table` works with PostgreSQL, MySQL and SQLite.");
}
