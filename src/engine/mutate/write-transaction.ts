import { RequestError, SerigraphError } from "../../errors/errors.js";
import type { Mutator, Savepoint } from "../../sources/contract/mutator.js";
import { type Awaitable, ignore } from "../../util/promises.js";
import { ErrorMasker } from "../request/error-masker.js";
import type { Execution } from "../request/execution.js";
import { announceWrite } from "./announce-write.js";

interface Failure {
  readonly error: unknown;
  /** How many savepoints stood before it. Returning to one of those makes it good. */
  readonly savepoints: number;
}

const OPEN = new WeakMap<Execution, WriteTransaction>();

/**
 * Everything that one request commits or rolls back together. It takes its store from the first write, since users'
 * code may run before that is known.
 */
export class WriteTransaction {
  /** Dropped from the cache when it ends. */
  readonly staleStamps = new Set<string>();
  /** Goes up whenever users' code may have changed data. */
  userWrites = 0;
  /** A `transaction` of the user's has written within it, and would by itself have committed. */
  hasKeptWork = false;
  /** The errors of users' own statements. */
  readonly clientErrors = new Set<unknown>();
  #required: { readonly store: object; readonly refusal: string } | undefined;
  #writtenRecords = 0;
  #afterCommit: (() => unknown)[] = [];
  /** Each is set only when there is something to undo. */
  readonly #savepoints: { set?: Savepoint }[] = [];
  #failure: Failure | undefined;
  #working!: Promise<unknown>;
  #store: { readonly mutator: Mutator; readonly begun: Promise<void> } | undefined;
  #ended: Promise<void> | undefined;

  private constructor(
    readonly execution: Execution,
    /** It has one write only, so a source that cannot roll back will do. */
    private readonly isSingleWrite: boolean,
  ) {}

  /** The transaction that a request is in, if any. */
  static of(execution: Execution): WriteTransaction | undefined {
    return OPEN.get(execution);
  }

  /** Commits if `work` succeeds, and otherwise rolls back. A `Violation` that it throws came with the commit. */
  static async run<T>(
    execution: Execution,
    work: (transaction: WriteTransaction) => Awaitable<T>,
    isSingleWrite = false,
  ): Promise<T> {
    const transaction = new WriteTransaction(execution, isSingleWrite);
    OPEN.set(execution, transaction);
    execution.sessions.writes = true;
    let result: T;
    try {
      result = await transaction.#commitAfter(work);
    } finally {
      OPEN.delete(execution);
      // Also after a failure, since a commit whose answer was lost may have happened.
      await execution.runtime.cache.invalidate(transaction.staleStamps);
      if (execution.cancellation.isCommitting && transaction.staleStamps.size + transaction.userWrites > 0)
        await announceWrite(execution);
      execution.cancellation.isCommitting = false;
    }
    if (transaction.#afterCommit.length > 0) await transaction.#runAfterCommit();
    return result;
  }

  /** The mutator of the store that it has begun in, if it has. */
  get mutator(): Mutator | undefined {
    return this.#store?.mutator;
  }

  /** Refuses writes to any other store, without beginning in this one yet. */
  require({ store }: Mutator, refusal: string): void {
    this.#required = { store, refusal };
  }

  /** Call it before writing to a store. With `isExclusive`, others wait even where the store has no transactions. */
  async enter(mutator: Mutator, isExclusive = false): Promise<void> {
    this.throwIfFailed();
    const { store } = this.mutator ?? this.#required ?? mutator;
    const needsRollback = !this.isSingleWrite || this.#savepoints.length > 0;
    if (store !== mutator.store || (mutator.isolation === "none" && needsRollback))
      throw cannotShareTransaction(this.#required?.refusal);
    await (this.#store ??= { mutator, begun: this.#begin(mutator, isExclusive) }).begun;
    for (const savepoint of this.#savepoints)
      savepoint.set ??= await mutator.savepoint!(this.execution.context);
  }

  /** If `work` fails, what it has written is undone, and the transaction can go on. */
  async atomically<T>(work: () => Promise<T>): Promise<T> {
    this.throwIfFailed();
    const savepoint: { set?: Savepoint } = {};
    const depth = this.#savepoints.push(savepoint);
    const hooks = this.#afterCommit.length;
    try {
      const result = await work();
      this.throwIfFailed();
      await savepoint.set?.release();
      return result;
    } catch (error) {
      this.#afterCommit.length = hooks;
      const isUndone = await savepoint.set?.rollback().then(
        () => true,
        () => false,
      );
      if (isUndone === false) this.#failure = { error, savepoints: 0 };
      else if (isUndone && this.#failure && this.#failure.savepoints >= depth) this.#failure = undefined;
      this.execution.clearMemos();
      throw error;
    } finally {
      this.#savepoints.pop();
    }
  }

  /** Keeps it from committing, even if users' code catches the error. With `isFinal`, no savepoint undoes that. */
  fail(error: unknown, isFinal = false): void {
    if (isFinal || !this.#failure)
      this.#failure = { error, savepoints: isFinal ? 0 : this.#savepoints.length };
  }

  hasFailedWith(error: unknown): boolean {
    return this.#failure !== undefined && this.#failure.error === error;
  }

  throwIfFailed(): void {
    this.execution.cancellation.checkpoint();
    if (this.#failure) throw this.#failure.error;
  }

  countWritten(records: number): void {
    this.execution.budget.checkRecords((this.#writtenRecords += records));
  }

  afterCommit(hook: () => unknown): void {
    this.#afterCommit.push(hook);
  }

  async #commitAfter<T>(work: (transaction: WriteTransaction) => Awaitable<T>): Promise<T> {
    let start!: (working: Promise<T>) => void;
    // `work` may enter a store before it returns its promise.
    const working = (this.#working = new Promise<T>((resolve) => (start = resolve)));
    start(
      this.execution.cancellation.guard(async () => {
        const result = await work(this);
        if (this.#failure) throw this.#failure.error;
        return result;
      }),
    );
    const hasFailed = await working.then(
      () => false,
      () => true,
    );
    this.#failure ??= { error: new SerigraphError("The transaction is over."), savepoints: 0 };
    // A request that is stopped does not wait for its rollback, which may still be waiting for the store.
    if (!hasFailed || !this.execution.cancellation.stopped) await this.#ended;
    return working;
  }

  /** Nothing that was loaded outside a transaction serves inside it, nor the other way round. */
  #begin(mutator: Mutator, isExclusive: boolean): Promise<void> {
    const { execution } = this;
    const { mutations, cancellation, runtime } = execution;
    return new Promise((resolve, reject) => {
      const transact = async (): Promise<void> => {
        await mutator.transact(async (handle) => {
          mutations.transaction = { store: mutator.store, handle };
          execution.clearMemos();
          resolve();
          try {
            await this.#working;
          } finally {
            mutations.transaction = undefined;
            execution.clearMemos();
          }
          cancellation.isCommitting = true;
        });
        if (this.staleStamps.size > 0) mutations.commits++;
      };
      const needsMutex = mutator.isolation === "mutex" || (mutator.isolation === "none" && isExclusive);
      this.#ended = needsMutex ? runtime.storeLocks.runExclusive(mutator.store, transact) : transact();
      this.#ended.catch(reject);
    });
  }

  /** They all run even if the request has been stopped, which only ends the wait for them. */
  async #runAfterCommit(): Promise<void> {
    const { cancellation, runtime, caller } = this.execution;
    const report = (error: unknown): unknown => new ErrorMasker(runtime.hooks, caller.scope).log(error);
    const running = this.#afterCommit.map((hook) => new Promise((resolve) => resolve(hook())).catch(report));
    await cancellation.guard(() => Promise.all(running)).catch(ignore);
  }
}

export function cannotShareTransaction(
  message = "These operations cannot share a transaction. Send them one by one.",
): RequestError {
  return new RequestError(message, { status: 403 });
}
