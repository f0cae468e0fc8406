import type { Members } from "../../../util/objects.js";
import type { Context } from "../../contract/context.js";
import type { ClientHooks, Savepoint, WriteAction } from "../../contract/mutator.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { SourceContext } from "../../contract/source.js";
import type { Dialect } from "../dialects/dialect.js";
import type { Statement } from "../dialects/sql.js";
import type { TableName, UserSql } from "../query/sql-table.js";

/**
 * What a statement is for. A driver may route or wrap it by that. Within a transaction, one that reads, locks or
 * attempts a change can fail without harm to the transaction.
 */
export type Intent = "read" | "lock" | "attempt" | "mutate" | "catalog";

export interface QueryOutcome {
  readonly rows: Members[];
  /** Some drivers give none after `returning`. */
  readonly numAffectedRows?: bigint | undefined;
  readonly insertId?: bigint | undefined;
}

/** Where the statements of one request and intent run: a pool, or the connection of the request's transaction. */
export interface Session {
  execute(statement: Statement): Promise<QueryOutcome>;
}

/** How a database layer names one table and its columns. */
export interface TableMapping {
  readonly name: TableName;
  columnName(property: string): string;
  /** Throws if that layer would do more to such a statement than ours does. */
  check(action: WriteAction | "read"): void;
}

/** Runs statements through a database layer, such as Kysely. It knows nothing of what they say. */
export interface Driver {
  readonly dialect: Dialect;
  /** Tables whose drivers have the same one are joined in one statement, and share transactions. */
  readonly database: object;
  /** It is a transaction of the user's, with one connection whose savepoints must not interleave. */
  readonly isTransaction: boolean;
  /** Code of the application's, such as a plugin, sees every row that it reads. */
  readonly pluginsSeeRows: boolean;
  mapTable(name: string): TableMapping;
  /** Runs a function that writes SQL with this layer's own builder. */
  userSql(build: SqlFunction, context: Context): UserSql;
  session(context: SourceContext, intent: Intent): Session;
  /** Commits if `work` succeeds. The handle comes back in the `openTransaction` of later contexts. */
  transact<T>(work: (handle: unknown) => Promise<T>): Promise<T>;
  savepoint(context: SourceContext): Promise<Savepoint>;
  /** This layer's own object for the transaction of the contexts that `hooks` gives. */
  client(hooks: ClientHooks): unknown;
}
