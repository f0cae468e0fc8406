import type { Members } from "../../../util/objects.js";
import type { Context } from "../../contract/context.js";
import type { ClientHooks, WriteAction } from "../../contract/mutator.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { SourceContext, StopSignal } from "../../contract/source.js";
import type { Dialect } from "../dialects/dialect.js";
import type { Statement } from "../dialects/sql.js";
import type { TableName, UserSql } from "../query/sql-table.js";
import type { TableSchema } from "./table-schema.js";

export interface QueryOutcome {
  readonly rows: Members[];
  /** Some drivers give none after `returning`. */
  readonly numAffectedRows?: bigint | undefined;
  readonly insertId?: bigint | undefined;
}

export type StatementContext = Pick<SourceContext, "stopSignal" | "countBytes">;

/** Whether each read of a transaction sees the latest commit, or all see the same one. */
export type Isolation = "latest" | "snapshot";

/** The connection of an open transaction. It runs one statement at a time. */
export interface HeldConnection {
  execute(statement: Statement, context: StatementContext): Promise<QueryOutcome>;
  /** Runs a command that is never cancelled, such as a commit. */
  complete(command: string): Promise<unknown>;
}

/** The application's pool. */
export interface Connections {
  /** Runs a statement outside any transaction. With `isRead`, its rows may be streamed. */
  execute(statement: Statement, context: StatementContext, isRead: boolean): Promise<QueryOutcome>;
  /** Commits if `work` succeeds, and otherwise rolls back. */
  transact(
    isolation: Isolation,
    stopSignal: StopSignal,
    work: (held: HeldConnection) => Promise<unknown>,
  ): Promise<void>;
}

/** Runs one of users' own statements in the request's transaction, when its turn has come. The connection is the driver's own. */
export type RunInTransaction = <T>(
  text: string,
  send: (held: HeldConnection, context: StatementContext) => Promise<T>,
) => Promise<T>;

/** How a database layer names one table and its columns. */
export interface TableMapping {
  readonly name: TableName;
  columnName(property: string): string;
  /** Runs a function that writes SQL with that layer's own builder. */
  userSql(build: SqlFunction, context: Context): UserSql;
  /** Throws if that layer would do more to such a statement than ours does. */
  check(action: WriteAction | "read"): void;
  /** Present where that layer knows the table's columns at run time. */
  readonly schema?: TableSchema;
}

/** A database layer, such as Kysely or an ORM. It knows nothing of what our statements say. */
export interface Driver {
  readonly dialect: Dialect;
  /** Tables whose drivers have the same one are joined in one statement, and share transactions. */
  readonly database: object;
  /** The schema of the tables that name none, where this instance has been given one. */
  readonly schemaName: string | undefined;
  /** It is a transaction of the user's, with one connection whose savepoints must not interleave. */
  readonly isTransaction: boolean;
  /** Code of the application's, such as a plugin, sees every row that it reads. */
  readonly pluginsSeeRows: boolean;
  readonly connections: Connections;
  /** Present where that layer changes the rows that it has read. */
  readonly transformResult?: ((outcome: QueryOutcome) => Promise<QueryOutcome>) | undefined;
  /** `table` is what stands for a table in that layer. */
  mapTable(table: unknown): TableMapping;
  withSchema(schemaName: string): Driver;
  /** This layer's own object for a transaction. */
  client(run: RunInTransaction, onWrite: ClientHooks["onWrite"]): unknown;
  /** The database's own error, where the `client` has wrapped it in one of that layer's. */
  unwrapError?(error: unknown): unknown;
}
