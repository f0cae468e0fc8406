import { SerigraphError } from "../../../errors/errors.js";
import { ignore } from "../../../util/promises.js";
import type { Savepoint } from "../../contract/mutator.js";
import type { SourceContext } from "../../contract/source.js";
import type { Dialect } from "../dialects/dialect.js";
import type { HeldConnection } from "../table/driver.js";
import type { Intent } from "../table/router.js";

/** Holds a connection in a transaction during `work`, and commits if that succeeds. */
export type Begin = (
  context: SourceContext,
  work: (held: HeldConnection) => Promise<unknown>,
) => Promise<void>;

type Send<T> = (held: HeldConnection) => Promise<T>;

/** The savepoint that stands before each statement that may fail without harm. */
const GUARD = "serigraph_guard";
/** The commit releases them too. But each holds a lock on PostgreSQL until then, so a long transaction must not wait. */
const MAX_UNRELEASED = 4;

const MOVES_SAVEPOINTS = /^\s*(savepoint|release|rollback\s+to)\b/i;

/** One transaction. It begins with its first statement, so a request that is stopped before that takes no connection. */
export class SqlTransaction {
  #isOpen = true;
  #last: Promise<unknown> = Promise.resolve();
  /** The guard is current, and serves again, for as long as nothing has been changed or locked since it was set. */
  #guard: "none" | "current" | "outdated" = "none";
  #outdatedGuards = 0;
  #savepoints = 0;
  /** A failure that could not be undone. The database may have ended the transaction, so nothing more is sent. */
  #broken: { readonly error: unknown } | undefined;
  #working: Promise<unknown> | undefined;
  #begun: Promise<HeldConnection> | undefined;
  /** Settles after the commit or the rollback. */
  #ended: Promise<void> | undefined;

  constructor(
    private readonly dialect: Dialect,
    private readonly begin: Begin,
  ) {}

  async run<T>(work: (transaction: SqlTransaction) => Promise<T>): Promise<T> {
    const working = (this.#working = work(this)
      .then((result) => {
        this.#throwIfOver();
        return result;
      })
      .finally(() => (this.#isOpen = false)));
    const result = await working.catch(async (error: unknown) => {
      await this.#ended?.catch(ignore);
      throw error;
    });
    await this.#ended;
    return result;
  }

  /** A read may fail for an id that its column cannot hold, and that must not abort the transaction. */
  execute<T>(send: Send<T>, context: SourceContext, intent: Intent): Promise<T> {
    const isRead = intent === "read" || intent === "lock";
    const isGuarded = intent === "attempt" || (isRead && this.dialect.abortsOnError === true);
    return this.#inTurn(async () => {
      if (isGuarded) await this.#setGuard(context);
      try {
        const outcome = await this.#send(send, context);
        if (this.#guard === "current" && intent !== "read" && intent !== "catalog") this.#guard = "outdated";
        return outcome;
      } catch (error) {
        if (isGuarded) await this.#rollBackTo(GUARD, context).catch(() => (this.#broken = { error }));
        throw error;
      }
    });
  }

  /** Releasing a guard from before a savepoint of the user's would release that too, and theirs may end a later one. */
  executeForUser<T>(text: string, send: Send<T>, context: SourceContext): Promise<T> {
    const forgetGuard: Send<T> = (held) => ((this.#guard = "none"), send(held));
    return this.execute(MOVES_SAVEPOINTS.test(text) ? forgetGuard : send, context, "mutate");
  }

  async savepoint(context: SourceContext): Promise<Savepoint> {
    // On MySQL, a savepoint would replace an earlier one of its name.
    const name = `serigraph_${++this.#savepoints}`;
    await this.#inTurn(async () => {
      await this.#releaseGuard(context);
      await this.#command(`savepoint ${name}`, context);
    });
    const end = (rollsBack: boolean): Promise<void> =>
      this.#inTurn(async () => {
        this.#guard = "none";
        this.#savepoints--;
        if (rollsBack) await this.#rollBackTo(name, context);
        await this.#command(`release savepoint ${name}`, context);
      }).catch((error: unknown) => {
        this.#broken ??= { error };
        throw error;
      });
    return { release: () => end(false), rollback: () => end(true) };
  }

  /** Savepoints must not interleave, and nothing can run between a failure and its rollback. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(work);
    this.#last = result.catch(ignore);
    return result;
  }

  async #setGuard(context: SourceContext): Promise<void> {
    if (this.#guard === "current") return;
    await this.#releaseGuard(context);
    await this.#command(`savepoint ${GUARD}`, context);
    this.#guard = "current";
  }

  async #releaseGuard(context: SourceContext): Promise<void> {
    if (this.#guard !== "none" && ++this.#outdatedGuards > MAX_UNRELEASED)
      await this.#command(`release savepoint ${GUARD}`, context);
    this.#guard = "none";
  }

  #rollBackTo(savepoint: string, context: SourceContext): Promise<unknown> {
    return this.#command(`rollback to savepoint ${savepoint}`, context);
  }

  #command(sql: string, context: SourceContext): Promise<unknown> {
    return this.#send((held) => held.execute({ sql, parameters: [] }, context), context);
  }

  /** A request that was stopped may still be running, and must not reach a connection that another now holds. */
  async #send<T>(send: Send<T>, context: SourceContext): Promise<T> {
    this.#throwIfOver();
    const held = await (this.#begun ??= this.#begin(context));
    this.#throwIfOver();
    return send(held);
  }

  #begin(context: SourceContext): Promise<HeldConnection> {
    return new Promise((resolve, reject) => {
      this.#ended = this.begin(context, (held) => {
        resolve(held);
        return this.#working!;
      });
      this.#ended.catch(reject);
    });
  }

  #throwIfOver(): void {
    if (this.#broken) throw this.#broken.error;
    if (!this.#isOpen) throw new SerigraphError("The transaction is over.");
  }
}
