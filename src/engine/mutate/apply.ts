import { RequestError } from "../../errors/errors.js";
import { throwIfFaults } from "../../errors/input-error.js";
import { type Mutator, type Transaction, Violation } from "../../sources/contract/mutator.js";
import type { Execution } from "../request/execution.js";
import type { Change } from "./change.js";
import { type CheckedInput, readInput } from "./input.js";
import { RecordMutator } from "./record-mutator.js";
import { UnitOfWork } from "./unit-of-work.js";
import { explainAtCommit } from "./violation.js";

const NO_INPUT: CheckedInput = { entries: [], faults: [] };

/**
 * Checks the changes and makes them in one transaction: GraphQL and REST both mutate through here. For each it
 * gives the whole record as it now is, or null after a delete.
 */
export async function applyChanges(
  execution: Execution,
  changes: readonly Change[],
): Promise<(object | null)[]> {
  const mutator = commonMutator(changes);
  // This runs users' validations, which may wait for anything, so no transaction is open yet.
  const inputs = await Promise.all(
    changes.map(async ({ input, action }) =>
      action === "delete" ? NO_INPUT : readInput(execution, input, action),
    ),
  );
  throwIfFaults(inputs.flatMap(({ faults }) => faults));

  const recordMutator = new RecordMutator(execution);
  const work = async (): Promise<(object | null)[]> => {
    const unit = new UnitOfWork(recordMutator, mutator.isolation !== "none");
    const records: (object | null)[] = [];
    for (const [index, change] of changes.entries())
      records.push(await unit.apply(change, inputs[index]!.entries));
    return records;
  };
  const transact = async (): Promise<(object | null)[]> => {
    const records = await mutator.transact(async (handle) => {
      const saved = await inTransaction(execution, { store: mutator.store, handle }, work);
      execution.cancellation.isCommitting = true;
      return saved;
    });
    execution.mutations.commits++;
    return records;
  };
  const needsMutex =
    mutator.isolation === "mutex" || (mutator.isolation === "none" && changes[0]!.versions !== undefined);
  try {
    return await (needsMutex
      ? execution.runtime.storeLocks.runExclusive(mutator.store, transact)
      : transact());
  } catch (error) {
    throw error instanceof Violation ? explainAtCommit(error, changes) : error;
  } finally {
    // Also after a failure, since a commit whose answer was lost may have happened.
    await execution.runtime.cache.invalidate(recordMutator.staleStamps);
    execution.cancellation.isCommitting = false;
  }
}

/** Nothing that was loaded outside a transaction serves inside it, nor the other way round. */
async function inTransaction<T>(
  execution: Execution,
  transaction: Transaction,
  work: () => Promise<T>,
): Promise<T> {
  execution.mutations.transaction = transaction;
  execution.clearMemos();
  try {
    return await execution.cancellation.guard(work);
  } finally {
    execution.mutations.transaction = undefined;
    execution.clearMemos();
  }
}

function commonMutator(changes: readonly Change[]): Mutator {
  const mutators = changes.map(({ model }) => model.source!.mutator!);
  const first = mutators[0]!;
  if (
    mutators.length === 1 ||
    mutators.every(({ store, isolation }) => store === first.store && isolation !== "none")
  )
    return first;
  throw new RequestError("These operations cannot share a transaction. Send them one by one.", {
    status: 403,
  });
}
