import { InputError } from "../../errors/input-error.js";
import type { Awaitable } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";
import type { Change, ChangeSet } from "./change.js";
import { checkChanges } from "./input.js";
import { refusalBeforeInput } from "./refusal-before-input.js";
import { UnitOfWork } from "./unit-of-work.js";
import { explainRefusal, isCausedBy } from "./violation.js";
import { cannotShareTransaction, WriteTransaction } from "./write-transaction.js";

/** On MySQL, upserts that race for new rows may deadlock. Each round has a winner. */
const MAX_UPSERT_ATTEMPTS = 10;

/**
 * Checks the changes and makes them in one transaction: GraphQL and REST both mutate through here. For each it gives
 * the whole record as it now is, or after a delete, as it was.
 */
export async function applyChanges(execution: Execution, set: ChangeSet): Promise<(object | null)[]> {
  const { changes, isBulk } = set;
  const mutators = changes.map(({ model }) => model.source!.mutator!);
  if (
    changes.length > 1 &&
    mutators.some(({ store, isolation }) => store !== mutators[0]!.store || isolation === "none")
  )
    throw cannotShareTransaction();
  // This runs users' validations, which may wait for anything, so it comes before the transaction.
  const checking = checkChanges(execution, set);
  const checked = await (set.authorizesFirst
    ? checking.catch((error) => preferRefusal(execution, set, error))
    : checking);
  const work = (transaction: WriteTransaction): Promise<(object | null)[]> =>
    new UnitOfWork(transaction).apply(checked, isBulk);
  const open = WriteTransaction.of(execution);
  if (open) return work(open).catch((error: unknown) => explainRefusal(error, open, changes));
  for (let attempt = 1; ; attempt++) {
    try {
      return await transact(execution, work, { changes, isSingleWrite: true });
    } catch (error) {
      if (
        changes[0]?.action !== "upsert" ||
        attempt === MAX_UPSERT_ATTEMPTS ||
        !isCausedBy(error, "contention")
      )
        throw error;
    }
  }
}

async function preferRefusal(execution: Execution, { changes }: ChangeSet, error: unknown): Promise<never> {
  const isInvalid = error instanceof InputError && error.status === 422;
  throw (isInvalid && (await refusalBeforeInput(execution, changes[0]!))) || error;
}

/** Runs `work` in a new transaction. What the database refuses in it becomes an error for the client. */
export async function transact<T>(
  execution: Execution,
  work: (transaction: WriteTransaction) => Awaitable<T>,
  { changes, isSingleWrite }: { readonly changes?: readonly Change[]; readonly isSingleWrite?: boolean } = {},
): Promise<T> {
  let opened: WriteTransaction | undefined;
  try {
    return await WriteTransaction.run(
      execution,
      (transaction) => work((opened = transaction)),
      isSingleWrite,
    );
  } catch (error) {
    return explainRefusal(error, opened!, changes);
  }
}
