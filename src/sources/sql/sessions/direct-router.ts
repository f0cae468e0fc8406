import { type ClientHooks, handleIn, type Savepoint } from "../../contract/mutator.js";
import type { Routing } from "../../contract/routing.js";
import type { SourceContext } from "../../contract/source.js";
import type { Statement } from "../dialects/sql.js";
import type { Driver, HeldConnection, QueryOutcome, RunInTransaction } from "../table/driver.js";
import type { Intent, Router, Tenant } from "../table/router.js";
import { SqlTransaction } from "./transaction.js";

/** Sends each statement to the request's transaction if it has one, and otherwise to the pool. */
export class DirectRouter implements Router {
  readonly routing: Routing | undefined;
  readonly hasSettings: boolean = false;

  constructor(
    readonly driver: Driver,
    readonly store = driver.database,
  ) {}

  tenantFor(_: SourceContext): Tenant | undefined {
    return undefined;
  }

  execute(statement: Statement, context: SourceContext, intent: Intent): Promise<QueryOutcome> {
    const transaction = handleIn<SqlTransaction>(context, this.store);
    return transaction
      ? transaction.execute((held) => held.execute(statement, context), context, intent)
      : this.read(statement, context, intent);
  }

  transact<T>(work: (handle: unknown) => Promise<T>): Promise<T> {
    return new SqlTransaction(this.driver.dialect, (context, held) => this.begin(context, held)).run(work);
  }

  savepoint(context: SourceContext): Promise<Savepoint> {
    return handleIn<SqlTransaction>(context, this.store)!.savepoint(context);
  }

  client({ context: caller, run, onWrite }: ClientHooks): unknown {
    const runStatement: RunInTransaction = (text, send) =>
      run((context) => {
        context.report(text);
        return handleIn<SqlTransaction>(context, this.store)!.executeForUser(
          text,
          (held) => send(held, context),
          context,
        );
      });
    return (this.tenantFor(caller) ?? this).driver.client(runStatement, onWrite);
  }

  /** Runs a statement that is in no transaction of the request's. */
  protected read(statement: Statement, context: SourceContext, intent: Intent): Promise<QueryOutcome> {
    return this.driver.connections.execute(statement, context, intent === "read");
  }

  protected begin(context: SourceContext, work: (held: HeldConnection) => Promise<unknown>): Promise<void> {
    return this.driver.connections.transact("latest", context.stopSignal, work);
  }
}
