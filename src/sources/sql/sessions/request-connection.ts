import { SerigraphError } from "../../../errors/errors.js";
import { ignore } from "../../../util/promises.js";
import type { Statement } from "../dialects/sql.js";
import type { Driver, HeldConnection, Isolation, QueryOutcome, StatementContext } from "../table/driver.js";
import type { ApplySettings } from "./apply-settings.js";

/**
 * The milliseconds after which a request that sends nothing gives its connection back. It may be waiting for the
 * same pool, in code of the user's.
 */
const MAX_IDLE = 1000;
/** A longer timer would fire at once. */
const MAX_TIMER = 2 ** 31 - 1;

export interface ConnectionTerms {
  readonly isolation: Isolation;
  readonly applySettings: ApplySettings | undefined;
  /** For how many milliseconds a snapshot that is not used is kept. */
  readonly timeout: number;
}

interface Open {
  readonly held: HeldConnection;
  isConfigured: boolean;
  /** Settles once the connection is back in its pool. */
  end(commits: boolean): Promise<void>;
}

/**
 * One connection that a request keeps in a transaction. Its settings are local to that transaction, so whatever ends
 * it, nothing is left for the connection's next user, in this pool or in a pooler's.
 */
export class RequestConnection {
  /** A statement has succeeded, so a snapshot has been taken. */
  hasRead = false;
  #open: Open | undefined;
  /** Why the snapshot is gone. No other may take its place. */
  #lost: { readonly error: unknown } | undefined;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly terms: ConnectionTerms,
  ) {}

  read(statement: Statement, context: StatementContext): Promise<QueryOutcome> {
    return this.#inTurn(async () => {
      const { held } = await this.#ready(context);
      context.stopSignal.checkpoint();
      try {
        const outcome = await held.execute(statement, context);
        this.hasRead = true;
        return outcome;
      } catch (error) {
        await this.#recover(error);
        throw error;
      }
    });
  }

  /** A write goes on in the same transaction, so a request never waits for a second connection. */
  transact(context: StatementContext, work: (held: HeldConnection) => Promise<unknown>): Promise<void> {
    return this.#inTurn(async () => {
      const open = await this.#ready(context);
      try {
        await work(open.held);
        open.isConfigured = false;
        await open.held.complete(this.driver.dialect.localSettings!.commitAndChain);
      } catch (error) {
        await this.#end(false);
        throw error;
      }
    });
  }

  /** Gives the connection back, after the statements that have been sent. */
  release(): void {
    if (this.#open ?? this.#waiting > 0) void this.#inTurn(() => this.#end(true));
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    clearTimeout(this.#idleTimer);
    this.#waiting++;
    const result = this.#last.then(work);
    this.#last = result.catch(ignore).then(() => {
      if (--this.#waiting === 0 && this.#open) this.#startIdleTimer();
    });
    return result;
  }

  #startIdleTimer(): void {
    const { isolation, timeout } = this.terms;
    const delay = isolation === "latest" ? MAX_IDLE : Math.min(timeout, MAX_TIMER);
    this.#idleTimer = setTimeout(() => this.release(), delay);
  }

  async #ready(context: StatementContext): Promise<Open> {
    context.stopSignal.checkpoint();
    if (this.#lost) throw this.#lost.error;
    const open = (this.#open ??= await this.#begin(context));
    if (open.isConfigured) return open;
    await this.terms.applySettings?.(open.held, context).catch(async (error: unknown) => {
      await this.#end(false, error);
      throw error;
    });
    open.isConfigured = true;
    return open;
  }

  #begin({ stopSignal }: StatementContext): Promise<Open> {
    return new Promise((resolve, reject) => {
      const ended = this.driver.connections
        .transact(
          this.terms.isolation,
          stopSignal,
          (held) =>
            new Promise<void>((commit, rollBack) => {
              const end = (commits: boolean): Promise<void> => (
                commits ? commit() : rollBack(new Error("Rolled back.")),
                ended
              );
              resolve({ held, isConfigured: false, end });
            }),
        )
        .catch(reject);
    });
  }

  /** A failed statement may have aborted the transaction. Only a snapshot is worth saving. */
  async #recover(error: unknown): Promise<void> {
    if (this.terms.isolation === "latest" || !this.hasRead) return this.#end(false);
    const { recover } = this.driver.dialect.snapshot;
    if (recover === undefined) return;
    this.#open!.isConfigured = false;
    await this.#open!.held.complete(recover).catch(() => this.#end(false, error));
  }

  async #end(commits: boolean, cause?: unknown): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    if (this.hasRead && this.terms.isolation === "snapshot")
      this.#lost ??= {
        error:
          cause ??
          new SerigraphError("The snapshot was given up, since its request read nothing for too long."),
      };
    await open?.end(commits);
  }
}
