import { RequestError } from "../../errors/errors.js";
import { throwIfFaulty } from "../../errors/input-error.js";
import { type SourceWriter, Violation } from "../../sources/contract/mutator.js";
import type { Execution } from "../request/execution.js";
import type { Change } from "./change.js";
import { type Input, readInput } from "./input.js";
import { Store } from "./record-mutator.js";
import { UnitOfWork } from "./unit-of-work.js";
import { explainAtCommit } from "./violation.js";

const NO_INPUT: Input = { entries: [], faults: [] };

/**
 * Checks the changes and makes them in one transaction: every door writes through here. For each it
 * gives the whole record as it now is, or null after a delete.
 */
export async function applyChanges(
  execution: Execution,
  changes: readonly Change[],
): Promise<(object | null)[]> {
  const writer = commonWriter(changes);
  // This runs users' validations, which may wait for anything, so no transaction is open yet.
  const inputs = await Promise.all(
    changes.map(async ({ submission, action }) =>
      action === "delete" ? NO_INPUT : readInput(execution, submission, action),
    ),
  );
  throwIfFaulty(inputs.flatMap(({ faults }) => faults));

  const store = new Store(execution);
  const work = async (): Promise<(object | null)[]> => {
    const unit = new UnitOfWork(store, writer.isolation !== "none");
    const records: (object | null)[] = [];
    for (const [index, change] of changes.entries())
      records.push(await unit.apply(change, inputs[index]!.entries));
    return records;
  };
  const transact = async (): Promise<(object | null)[]> => {
    const records = await writer.transact(async (handle) => {
      const saved = await execution.within({ store: writer.store, handle }, work);
      execution.isCommitting = true;
      return saved;
    });
    execution.commits++;
    return records;
  };
  const takesTurns =
    writer.isolation === "turns" || (writer.isolation === "none" && changes[0]!.versions !== undefined);
  try {
    return await (takesTurns ? execution.runtime.turns.take(writer.store, transact) : transact());
  } catch (error) {
    throw error instanceof Violation ? explainAtCommit(error, changes) : error;
  } finally {
    // Also after a failure, since a commit whose answer was lost may have happened.
    await execution.runtime.cache.outdate(store.outdated);
    execution.isCommitting = false;
  }
}

function commonWriter(changes: readonly Change[]): SourceWriter {
  const writers = changes.map(({ model }) => model.source!.writer!);
  const first = writers[0]!;
  if (
    writers.length === 1 ||
    writers.every(({ store, isolation }) => store === first.store && isolation !== "none")
  )
    return first;
  throw new RequestError("These operations cannot share a transaction. Send them one by one.", {
    status: 403,
  });
}
