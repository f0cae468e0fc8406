import { quote } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { type InputFault, invalid, throwIfFaults } from "../../errors/input-error.js";
import { identityOf } from "../../model/identity.js";
import type { Model } from "../../model/model.js";
import { supportsBulk } from "../../model/writable.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import { shownId } from "../authorize/hidden-ids.js";
import { findTarget, notFoundMessage } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { BatchWriter } from "./batch-writer.js";
import { independentRuns } from "./batches.js";
import type { Apply } from "./call-queue.js";
import { sharedInput, type Target } from "./change.js";
import { Hooks, RuleNeedsEarlierWrites } from "./hooks.js";
import { checkChanges, type CheckedChange } from "./input.js";
import { LocalIds } from "./local-ids.js";
import { isOfNamedType } from "./raw-input.js";
import { readLocked } from "./read-locked.js";
import { RecordMutator } from "./record-mutator.js";
import { upsert } from "./upsert.js";
import { explainRefusal } from "./violation.js";
import { type Batch, Write } from "./write.js";
import type { WriteTransaction } from "./write-transaction.js";

/** How users' code writes. `callers` are the rules and hooks that it runs within, outermost first. */
export function applyForUser(transaction: WriteTransaction, callers: readonly string[] = []): Apply {
  const { execution } = transaction;
  return async (set) => {
    if (callers.length > execution.limits.depth) {
      throw new SerigraphError(
        `Writes from hooks nest deeper than ${execution.limits.depth}: ${callers.join(" → ")}. Make one of them return early.`,
      );
    }
    const changes = await checkChanges(execution, set);
    const unit = new UnitOfWork(transaction, callers);
    const { userWrites } = transaction;
    try {
      const records = await transaction.atomically(() => unit.apply(changes, set.isBulk));
      transaction.userWrites++;
      return records;
    } catch (error) {
      // What its hooks wrote is undone with it.
      transaction.userWrites = userWrites;
      return explainRefusal(error, transaction);
    }
  };
}

/** Makes a list of changes in an open transaction, in as few batches as their order allows. */
export class UnitOfWork {
  readonly #execution: Execution;
  readonly #hooks: Hooks;
  readonly #localIds = new LocalIds();

  constructor(
    private readonly transaction: WriteTransaction,
    callers: readonly string[] = [],
  ) {
    this.#execution = transaction.execution;
    this.#hooks = new Hooks(transaction, (caller) => applyForUser(transaction, [...callers, caller]));
  }

  /** Gives each change's record as it then is, or after a delete, as it was. It is null if the caller may not see it. */
  async apply(changes: readonly CheckedChange[], isBulk = false): Promise<(object | null)[]> {
    const records: (object | null)[] = [];
    for (const run of independentRuns(this.#execution, changes, isBulk)) {
      const { model, versions } = run[0]!;
      await this.transaction.enter(model.source!.mutator!, versions !== undefined);
      const resolved = run.map((change) => this.#localIds.resolve(change));
      for (const { record } of await this.#applyRun(resolved, isBulk)) records.push(record);
    }
    return records;
  }

  /** A run may turn out to need several batches. Each tries twice as many as the last has taken, which bounds the waste. */
  async #applyRun(run: readonly CheckedChange[], isBulk: boolean): Promise<Write[]> {
    const done: Write[] = [];
    let [size, maxSize] = [run.length, Infinity];
    while (done.length < run.length) {
      this.transaction.throwIfFailed();
      try {
        const writes = await this.#applySome(
          run.slice(done.length, done.length + Math.min(size, maxSize)),
          isBulk,
        );
        for (const write of writes) done.push(write);
        size = 2 * writes.length;
      } catch (error) {
        if (!(error instanceof RuleNeedsEarlierWrites)) throw error;
        maxSize = 1;
      }
    }
    return done;
  }

  /** Writes the changes up to the first that is for a record which an earlier one has changed. */
  async #applySome(changes: readonly CheckedChange[], isBulk: boolean): Promise<Write[]> {
    const { model, action } = changes[0]!;
    if (action === "upsert") return upsert(this.transaction, changes, (batch) => this.#run(batch));
    const writes =
      action === "create"
        ? changes.map((change) => new Write(change, undefined))
        : await this.#lock(model, action, changes, isBulk);
    await this.#run({
      model,
      action,
      writes: [...new Set(writes)],
      isUnasked: !isBulk && !supportsBulk(model, action),
    });
    for (const { change, record } of action === "create" ? writes : [])
      if (change.target && record) this.#localIds.add(model, change.target, record);
    return writes;
  }

  async #run(batch: Batch): Promise<void> {
    if (batch.writes.length > 0)
      await new BatchWriter(new RecordMutator(this.transaction), this.#hooks).run(batch);
  }

  /** A list of ids may name a record twice, which asks for one write. */
  async #lock(
    model: Model,
    action: WriteAction,
    changes: readonly CheckedChange[],
    isBulk: boolean,
  ): Promise<Write[]> {
    const execution = this.#execution;
    const found = await readLocked(execution, model, (criteria) =>
      Promise.all(changes.map(({ target }) => findTarget(execution, model, target!, criteria))),
    );
    const byRecord = new Map<unknown, Write>();
    const writes: Write[] = [];
    const faults: InputFault[] = [];
    for (const [index, change] of changes.entries()) {
      const record = found[index]!;
      const earlier = record && byRecord.get(identityOf(model, record));
      if (earlier && !(isBulk && (action === "delete" || sharedInput(changes)))) break;
      const fault = targetFault(execution, model, change.target!, record);
      if (fault) faults.push(fault);
      else byRecord.set(identityOf(model, record), (writes[index] = earlier ?? new Write(change, record)));
    }
    throwIfFaults(faults);
    return writes;
  }
}

function targetFault(
  execution: Execution,
  model: Model,
  target: Target,
  record: object | null,
): InputFault | undefined {
  const { path, subtype, claimed } = target;
  if (!record) return invalid(path, notFoundMessage(model, target), "NOT_FOUND", 404);
  if (!isOfNamedType(target, model, record))
    return invalid(path, `This ${model.name} is no ${subtype!.name}.`, "CONFLICT", 409);
  const shown = claimed && shownId(execution, model, record);
  if (shown === undefined || (shown === claimed!.id && !claimed!.isLocal)) return undefined;
  const message = `The body has the id ${quote(claimed!.id)}, but is sent for the id ${quote(shown)}.`;
  return invalid(claimed!.path, message, "CONFLICT", 409);
}
