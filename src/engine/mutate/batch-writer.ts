import { RequestError } from "../../errors/errors.js";
import { throwIfFaults } from "../../errors/input-error.js";
import type { Association, Model } from "../../model/model.js";
import { ALWAYS, isLocal } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { isSameSource } from "../../sources/contract/source.js";
import { groupBy } from "../../util/lists.js";
import { WHOLE_RECORDS } from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import { findEachBy, findStored } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { assignValues } from "./assign-values.js";
import { checkWritten } from "./check-written.js";
import { hasHook, type Hooks } from "./hooks.js";
import { deniedIn } from "./input.js";
import { rewriteJoinRows } from "./join-rows.js";
import { findLinks, isOwnLink } from "./links.js";
import {
  type NestedBatch,
  nestedBatches,
  type NestedItem,
  nestedItemsOf,
  refuseReplacements,
} from "./nested.js";
import type { RecordMutator } from "./record-mutator.js";
import { relink } from "./relink.js";
import { versionOf } from "./version.js";
import { explained } from "./violation.js";
import type { Batch, Move, Write } from "./write.js";

/**
 * Writes one batch with all that hangs from it: its links, its nested records and theirs. A row rule may pass through
 * any of those, so records are checked, and `after` hooks run, only once everything is in place.
 */
export class BatchWriter {
  readonly #execution: Execution;
  /** A batch is begun before what hangs from it, and is complete only after that. */
  readonly #begun: Batch[] = [];
  readonly #complete: Batch[] = [];
  /** For those that are read back already, how much users' code had written by then. */
  readonly #readBackAt = new Map<Batch, number>();

  constructor(
    private readonly mutator: RecordMutator,
    private readonly hooks: Hooks,
  ) {
    this.#execution = mutator.execution;
  }

  /** Leaves each write's result in its `record`. */
  async run(root: Batch): Promise<void> {
    const { hooks } = this;
    await this.#write(root);
    for (const batch of this.#begun) if (!this.#readBackAt.has(batch)) await this.#readBack(batch);
    for (const batch of this.#complete)
      if (hasHook(batch.model, "afterCommit")) hooks.scheduleAfterCommit(batch);
    for (const batch of this.#complete.filter(({ model }) => hasHook(model, "after"))) {
      await this.#refresh(batch);
      await hooks.runAfter(batch);
    }
    await this.#refresh(root);
  }

  /** A hook may have changed the records again since they were read back. */
  async #refresh(batch: Batch): Promise<void> {
    const { userWrites } = this.mutator.transaction;
    if (batch.action === "delete" || this.#readBackAt.get(batch) === userWrites) return;
    this.#readBackAt.set(batch, userWrites);
    const records = await this.#read(batch);
    for (const [index, write] of batch.writes.entries()) write.record = records[index] ?? write.record;
  }

  async #write(batch: Batch): Promise<void> {
    const { writes } = batch;
    if (writes.length === 0) return;
    this.mutator.transaction.countWritten(writes.length);
    this.#begun.push(batch);
    const { userWrites } = this.mutator.transaction;
    await this.#authorize(batch);
    await findLinks(this.#execution, writes);
    await refuseReplacements(this.#execution, writes);
    const nested = [...nestedItemsOf(writes)];
    const orphaned: Batch[] = [];
    for (const [field, items] of nested)
      if (field.relationship === "belongsTo") orphaned.push(await this.#writeParents(field, items));
    await assignValues(this.#execution, batch);
    await this.#store(batch, () => orphaned.length > 0 || this.mutator.transaction.userWrites > userWrites);
    for (const parents of orphaned) await this.#write(parents);
    await this.#writeDependents(
      batch,
      nested.filter(([field]) => field.relationship !== "belongsTo"),
    );
    this.#complete.push(batch);
  }

  async #authorize(batch: Batch): Promise<void> {
    const execution = this.#execution;
    const { model, writes } = batch;
    await this.hooks.checkRules(batch);
    for (const { change, stored } of writes) {
      if (stored) throwIfFaults(deniedIn(execution, change.entries, stored));
      if (stored && change.versions?.oneOf.includes(await versionOf(execution, model, stored)) === false)
        throw new RequestError(`This ${model.name} has changed since it was read.`, {
          status: 412,
          header: change.versions.header,
        });
    }
  }

  /** The records of a nested `belongsTo` come before their owners. Gives those to delete, which must come after. */
  async #writeParents(field: Association, items: readonly NestedItem[]): Promise<Batch> {
    const batches = await nestedBatches(this.#execution, field, items, ({ stored }) => stored);
    await this.#write(batches.update);
    await this.#write(batches.create);
    for (const { owner, link } of await this.#movesOf(batches.create)) owner.links.push(link);
    for (const { owner, link } of await this.#movesOf(batches.delete))
      owner.links.push({ ...link, linked: [] });
    return batches.delete;
  }

  /** Runs the `before` hooks and the statement. It is one statement unless a hook looks at the table. */
  async #store(batch: Batch, hasOtherWrites: () => boolean): Promise<void> {
    const { model, action, writes } = batch;
    const isVersioned = action !== "create" && model.options.writes?.versionColumn !== undefined;
    const hasBefore = hasHook(model, "before");
    let stored = 0;
    const storeUpTo = async (end: number): Promise<void> => {
      const start = stored;
      stored = Math.max(start, end);
      if (end <= start) return;
      if (isVersioned && hasOtherWrites()) await this.#reload(model, writes.slice(start, end));
      await this.#send(batch, start, end, !hasBefore);
    };
    // The hook whose call has set this off may catch the error.
    const orFail = (error: unknown): never => {
      this.mutator.transaction.fail(error);
      throw error;
    };
    if (hasBefore) await this.hooks.runBefore(batch, (end) => storeUpTo(end).catch(orFail));
    await storeUpTo(writes.length);
  }

  /** A rule, a hook or a nested parent may have raised the versions of records since they were locked. */
  async #reload(model: Model, writes: readonly Write[]): Promise<void> {
    const records = await findStored(
      this.#execution,
      model,
      writes.map(({ stored }) => readKey(model.key, stored!)),
    );
    for (const [index, write] of writes.entries()) write.stored = records[index] ?? write.stored;
  }

  async #send(
    { model, action, writes: all, relinkedBy }: Batch,
    start: number,
    end: number,
    isAsSent: boolean,
  ): Promise<void> {
    const { mutator } = this;
    const writes = all.slice(start, end);
    const rows = writes.map(({ values }) => values);
    const explain = <T>(sending: Promise<T>): Promise<T> =>
      explained(sending, (index) => relinkedBy?.[start + index] ?? [writes[index]!.change]);
    if (action === "create") {
      const keys = await explain(mutator.insert(model, rows));
      return writes.forEach((write, index) => (write.key = keys[index]));
    }
    const records = writes.map(({ stored }) => stored!);
    for (const write of writes) write.key = readKey(model.key, write.stored!);
    if (action === "delete") return explain(mutator.delete(model, records, rows));
    await explain(mutator.update(model, records, rows, isAsSent && writes.every(setsOnlyForeignKeys)));
  }

  /** Rules often pass through a join table, so those rows come before the records that their own rule must let change. */
  async #writeDependents(
    batch: Batch,
    nested: readonly (readonly [Association, NestedItem[]])[],
  ): Promise<void> {
    const { mutator } = this;
    const { model, writes } = batch;
    const outside = writes.flatMap((owner) =>
      owner.links.filter((link) => !isOwnLink(link)).map((link) => ({ owner, link })),
    );
    if (outside.length === 0 && nested.length === 0) return;
    // Unless its links can change what it shows or who sees it, one reading serves for both.
    const isUnaffected =
      nested.length === 0 &&
      isLocal(rowRule(this.#execution, model)) &&
      !model.source!.computed?.length &&
      !outside.some(
        ({ link }) =>
          !link.field.options.through && isSameSource(link.field.targets[0]!.source!, model.source),
      );
    if (isUnaffected) await this.#readBack(batch);
    else await this.#readUnchecked(batch);
    const byField = [...groupBy(outside, ({ link }) => link.field)];
    for (const [field, links] of byField.filter(([{ options }]) => options.through))
      await relink(mutator, field, links, (targets) => this.#write(targets));
    for (const [field, items] of nested) await this.#writeChildren(field, items);
    for (const [field, links] of byField.filter(([{ options }]) => !options.through))
      await relink(mutator, field, links, (targets) => this.#write(targets));
  }

  /** Deletes come first, since they may free a unique value. */
  async #writeChildren(field: Association, items: readonly NestedItem[]): Promise<void> {
    const { mutator } = this;
    const { through } = field.options;
    const batches = await nestedBatches(this.#execution, field, items, ({ record }) => record!);
    if (through)
      await rewriteJoinRows(mutator, field, { removed: await this.#movesOf(batches.delete), added: [] });
    for (const action of ["delete", "update", "create"] as const) await this.#write(batches[action]);
    if (through)
      await rewriteJoinRows(mutator, field, { removed: [], added: await this.#movesOf(batches.create) });
  }

  /** The records of a nested batch, each as a link of its owner's. */
  async #movesOf(batch: NestedBatch): Promise<Move[]> {
    if (batch.action === "create") await this.#readUnchecked(batch);
    return batch.items.map(({ owner, entry }, index) => {
      const { record, stored } = batch.writes[index]!;
      const linked = { record: stored ?? record!, targetIndex: 0 };
      return { owner, linked, link: { ...entry, field: batch.nestedIn!, linked: [linked] } };
    });
  }

  /** For the keys that other rows are to hold. */
  async #readUnchecked(batch: Batch): Promise<void> {
    const { model, writes } = batch;
    if (writes.every(({ record }) => record)) return;
    const records = await findStored(
      this.#execution,
      model,
      writes.map(({ key }) => key),
    );
    for (const [index, write] of writes.entries()) write.record = records[index]!;
    if (records.includes(null)) await checkWritten(this.#execution, batch);
  }

  /** Reads the records back as their caller sees them, and refuses what that shows to be wrong. */
  async #readBack(batch: Batch): Promise<void> {
    const { model, action, writes, relinkedBy } = batch;
    this.#readBackAt.set(batch, this.mutator.transaction.userWrites);
    if (action === "delete") return writes.forEach((write) => (write.record = write.stored!));
    const isNeeded =
      !relinkedBy ||
      rowRule(this.#execution, model) !== ALWAYS ||
      hasHook(model, "after") ||
      hasHook(model, "afterCommit");
    if (!isNeeded) return;
    const records = await this.#read(batch);
    for (const [index, write] of writes.entries()) write.record = records[index]!;
    this.mutator.markStale(
      model,
      records.filter((record) => record !== null),
    );
    if (model.source!.mutator!.isolation !== "none") await checkWritten(this.#execution, batch);
  }

  #read({ model, writes }: Batch): Promise<(object | null)[]> {
    return findEachBy(
      this.#execution,
      model,
      model.key,
      writes.map(({ key }) => key),
      WHOLE_RECORDS,
    );
  }
}

function setsOnlyForeignKeys({ values, change }: Write): boolean {
  return (
    values.length > 0 &&
    change.entries.every(({ field }) => field.kind === "association" && field.finder.by !== "ids")
  );
}
