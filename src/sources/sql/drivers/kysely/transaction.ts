import { CompiledQuery } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import { ignore } from "../../../../util/promises.js";
import type { StopSignal } from "../../../contract/source.js";
import type { Intent, QueryOutcome } from "../../table/driver.js";
import type { StatementContext } from "../watched-connection.js";
import { inTransaction, type Lend } from "./begin.js";
import type { Connections } from "./connections.js";

/** One transaction. It begins with its first statement, so a request that is stopped before that takes no connection. */
export class KyselyTransaction {
  #isOpen = true;
  #lastRead: Promise<unknown> = Promise.resolve();
  #working: Promise<unknown> | undefined;
  #begun: Promise<Lend> | undefined;
  /** Settles after the commit or the rollback. */
  #ended: Promise<void> | undefined;

  constructor(private readonly connections: Connections) {}

  async run<T>(work: (transaction: KyselyTransaction) => Promise<T>): Promise<T> {
    const working = (this.#working = work(this).finally(() => (this.#isOpen = false)));
    const result = await working.catch(async (error: unknown) => {
      await this.#ended?.catch(ignore);
      throw error;
    });
    await this.#ended;
    return result;
  }

  /** A read may fail for an id that its column cannot hold, and that must not abort the transaction. */
  execute(query: CompiledQuery, context: StatementContext, intent: Intent): Promise<QueryOutcome> {
    if (intent === "mutate" || !this.connections.dialect.abortsOnError) return this.#execute(query, context);
    // One at a time: savepoints must not interleave, and nothing can run between a failure and its rollback.
    const result = this.#lastRead.then(() =>
      intent === "read" ? this.#inSavepoint(query, context) : this.#execute(query, context),
    );
    this.#lastRead = result.catch(ignore);
    return result;
  }

  /** A request that was stopped may still be running, and must not reach a connection that another now holds. */
  async #execute(query: CompiledQuery, context: StatementContext): Promise<QueryOutcome> {
    this.#throwIfOver();
    const lend = await (this.#begun ??= this.#begin(context.stopSignal));
    this.#throwIfOver();
    return lend(async (connection) => {
      context.stopSignal.checkpoint();
      return this.connections.execute(connection, query, context);
    });
  }

  #begin(stopSignal: StopSignal): Promise<Lend> {
    return new Promise((resolve, reject) => {
      this.#ended = inTransaction(this.connections, stopSignal, (lend) => {
        resolve(lend);
        return this.#working!;
      });
      this.#ended.catch(reject);
    });
  }

  async #inSavepoint(query: CompiledQuery, context: StatementContext): Promise<QueryOutcome> {
    const command = (sql: string): Promise<unknown> => this.#execute(CompiledQuery.raw(sql), context);
    await command("savepoint reading");
    const outcome = await this.#execute(query, context).catch(async (error: unknown) => {
      await command("rollback to reading").catch(ignore);
      throw error;
    });
    await command("release reading");
    return outcome;
  }

  #throwIfOver(): void {
    if (!this.#isOpen) throw new SerigraphError("The transaction is over.");
  }
}
