import { ignore } from "../../../../util/promises.js";

/** What runs statements: the pool of postgres.js, or one of its transactions. */
export interface Sender {
  unsafe(text: string, values?: readonly unknown[]): PromiseLike<unknown>;
}

export interface Beginner {
  begin(modes: string, work: (transaction: Sender) => Promise<void>): Promise<unknown>;
}

/** The codes of postgres.js and of a socket. They may come before `sql.begin` notices, and no rollback must follow. */
const LOST = /^(CONNECTION_\w+|ECONN\w+|EPIPE|ETIMEDOUT)$/;

/**
 * Holds a connection with `sql.begin`. `sql.reserve` would not tell when the connection is lost, and would send
 * the statements after that on the next session to take its place.
 */
export class HeldTransaction implements Sender {
  #held: { readonly sender: Sender; readonly commit: () => void; readonly rollBack: () => void } | undefined;
  #ended: Promise<unknown> | undefined;
  #lost: { readonly error: unknown } | undefined;
  #hasFailed = false;

  /** `modes` is what follows `begin`. */
  begin(pool: Beginner, modes: string): Promise<void> {
    return new Promise((begun, failed) => {
      this.#ended = pool.begin(
        modes,
        (sender) =>
          new Promise((commit, reject) => {
            this.#held = { sender, commit, rollBack: () => reject(new Error("Rolled back.")) };
            begun();
          }),
      );
      this.#ended.catch((error: Error) => {
        this.#lost ??= { error };
        failed(error);
      });
    });
  }

  unsafe(text: string, values?: readonly unknown[]): PromiseLike<unknown> {
    if (this.#lost) throw this.#lost.error;
    return this.#held!.sender.unsafe(text, values);
  }

  noteFailure(error: unknown): void {
    this.#hasFailed = true;
    if (LOST.test((error as { code?: string }).code ?? "")) this.#lost ??= { error };
  }

  async commit(): Promise<void> {
    if (this.#lost) throw this.#lost.error;
    if (this.#hasFailed) {
      // postgres.js rolls back after any failure, even one that a savepoint has undone. It gets an empty transaction.
      await this.unsafe("commit and chain");
      return this.rollBack();
    }
    this.#held!.commit();
    await this.#ended;
  }

  async rollBack(): Promise<void> {
    if (this.#lost) return;
    this.#held?.rollBack();
    await this.#ended?.catch(ignore);
  }
}
