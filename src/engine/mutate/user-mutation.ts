import type { MutationContext, Transaction } from "../../declare/transaction.js";
import { SerigraphError } from "../../errors/errors.js";
import type { SourceContext } from "../../sources/contract/source.js";
import { memoize } from "../../util/memo.js";
import { type Awaitable, ignore } from "../../util/promises.js";
import { UNTRACKED_WRITE_STAMP } from "../cache/stamps.js";
import { UserContext } from "../fetch/user-context.js";
import type { Execution } from "../request/execution.js";
import { announceWrite } from "./announce-write.js";
import { transact } from "./apply.js";
import { CallQueue } from "./call-queue.js";
import { applyForUser } from "./unit-of-work.js";
import { UserTransaction } from "./user-transaction.js";
import { explainRefusal } from "./violation.js";
import { WriteTransaction } from "./write-transaction.js";

/** The calls of `transaction` in one request. */
class Callbacks {
  /** How many there have been. */
  count = 0;
  readonly running = new Set<Promise<unknown>>();
  /** Settles once the outermost one's work has been kept or undone. */
  ending: Promise<void> | undefined;
}

const callbacksOf = memoize((_: Execution) => new Callbacks());
const queueOf = memoize((transaction: WriteTransaction) => new CallQueue(applyForUser(transaction)));

/** The context of a mutation of the user's. */
export class UserMutationContext extends UserContext implements MutationContext {
  readonly #execution: Execution;

  constructor(execution: Execution, report?: SourceContext["report"]) {
    super(execution, report);
    this.#execution = execution;
  }

  get transaction(): MutationContext["transaction"] {
    const execution = this.#execution;
    // The fields of a query run side by side, and would all find themselves in the transaction.
    return (work) =>
      execution.mutations.isInUserMutation
        ? runUserTransaction(execution, work)
        : Promise.reject(new SerigraphError("`transaction` works only while a mutation's resolver runs."));
  }
}

/** Runs a mutation of the user's. Even one that fails may have changed data. */
export async function runUserMutation<T>(execution: Execution, work: () => Awaitable<T>): Promise<T> {
  const { mutations } = execution;
  const callbacks = callbacksOf(execution);
  const [isInTransaction, earlier] = [WriteTransaction.of(execution) !== undefined, callbacks.count];
  mutations.isInUserMutation = true;
  execution.clearMemos();
  try {
    const result = await work();
    // What it has written in the request's transaction is not permanent yet.
    if (!isInTransaction || callbacks.count === earlier) mutations.commits++;
    return result;
  } catch (error) {
    mutations.hasFailed = true;
    throw error;
  } finally {
    // The next mutation would otherwise join a transaction that this one has not awaited.
    while (callbacks.ending) await callbacks.ending;
    mutations.isInUserMutation = false;
    execution.clearMemos();
    await invalidate(execution, [UNTRACKED_WRITE_STAMP]);
    // Without `transaction`, it has written by means of its own.
    if (callbacks.count === earlier) await announceWrite(execution);
  }
}

/** Drops cache entries now, and if the request's transaction is still open, again when that ends. */
export function invalidate(execution: Execution, stamps: readonly string[]): Promise<void> {
  for (const stamp of stamps) WriteTransaction.of(execution)?.staleStamps.add(stamp);
  return execution.runtime.cache.invalidate(new Set(stamps));
}

/** Runs a callback of the user's in a transaction of its own, or in the one that its request has open. */
export function runUserTransaction<T>(
  execution: Execution,
  work: (tx: Transaction) => Awaitable<T>,
): Promise<T> {
  const open = WriteTransaction.of(execution);
  const callbacks = callbacksOf(execution);
  if (open && callbacks.running.size > 0)
    return join(open, work).catch((error: unknown) => explainRefusal(error, open));
  if (callbacks.ending) return callbacks.ending.then(() => runUserTransaction(execution, work));
  const result = open
    ? open.atomically(() => runOutermost(open, work)).catch((error: unknown) => explainRefusal(error, open))
    : transact(execution, (transaction) => runOutermost(transaction, work));
  callbacks.ending = result.then(ignore, ignore).then(() => (callbacks.ending = undefined));
  // A promise of its own, so that a failure that nobody awaits is still reported as unhandled.
  return callbacks.ending.then(() => result);
}

async function runOutermost<T>(
  transaction: WriteTransaction,
  work: (tx: Transaction) => Awaitable<T>,
): Promise<T> {
  const { running } = callbacksOf(transaction.execution);
  try {
    const { userWrites } = transaction;
    const result = await runCallback(transaction, work);
    transaction.hasKeptWork ||= transaction.userWrites > userWrites;
    return result;
  } finally {
    while (running.size > 0) await Promise.allSettled(running);
  }
}

/** It may run beside the callback that it joins, so their writes cannot be undone apart. */
function join<T>(transaction: WriteTransaction, work: (tx: Transaction) => Awaitable<T>): Promise<T> {
  return runCallback(transaction, async (tx) => {
    try {
      return await work(tx);
    } catch (error) {
      transaction.fail(error, true);
      throw error;
    }
  });
}

function runCallback<T>(transaction: WriteTransaction, work: (tx: Transaction) => Awaitable<T>): Promise<T> {
  const callbacks = callbacksOf(transaction.execution);
  const tx = new UserTransaction({ transaction, queue: queueOf(transaction) });
  // It starts in a later microtask, by when it counts as running.
  const result: Promise<T> = Promise.resolve(tx.facade)
    .then(work)
    .finally(() => tx.close())
    .finally(() => callbacks.running.delete(result));
  callbacks.running.add(result);
  callbacks.count++;
  return result;
}
