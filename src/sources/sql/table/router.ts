import type { ClientHooks, Savepoint } from "../../contract/mutator.js";
import type { Routing } from "../../contract/routing.js";
import type { SourceContext } from "../../contract/source.js";
import type { Statement } from "../dialects/sql.js";
import type { Driver, QueryOutcome } from "./driver.js";

/**
 * What a statement is for. Within a transaction, one that reads, locks or attempts a change can fail without harm to
 * the transaction.
 */
export type Intent = "read" | "lock" | "attempt" | "mutate" | "catalog";

/** A database or schema, as one role sees it. Each has its own facts about a table. */
export interface Tenant {
  readonly driver: Driver;
}

/** Decides where a request's statements run: in a pool, in its transaction, on a replica, or under its settings. */
export interface Router {
  /** The database as it was given. */
  readonly driver: Driver;
  /** Tables whose routers have the same one are joined in one statement, and share transactions. */
  readonly store: object;
  readonly routing: Routing | undefined;
  /** Whatever the database tells callers apart by comes from the `routing`, and so is known. */
  readonly hasSettings: boolean;
  /** Gives nothing for the database as it was given. */
  tenantFor(context: SourceContext): Tenant | undefined;
  execute(statement: Statement, context: SourceContext, intent: Intent): Promise<QueryOutcome>;
  /** Commits if `work` succeeds. The handle comes back in the `openTransaction` of later contexts. */
  transact<T>(work: (handle: unknown) => Promise<T>): Promise<T>;
  savepoint(context: SourceContext): Promise<Savepoint>;
  client(hooks: ClientHooks): unknown;
}
