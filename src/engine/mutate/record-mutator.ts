import { SerigraphError } from "../../errors/errors.js";
import { attributesOf, type Model, storedColumnOf } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { type Assignment, type Mutator, valuesByColumn, Violation } from "../../sources/contract/mutator.js";
import type { Rows, Source, SourceContext } from "../../sources/contract/source.js";
import { runsOf } from "../../util/lists.js";
import type { Awaitable } from "../../util/promises.js";
import { rowRule } from "../authorize/row-rules.js";
import { stampsOfChange, stampsOfDeletion } from "../cache/stamps.js";
import type { Execution } from "../request/execution.js";
import { callSource } from "../request/source-calls.js";
import { holds, isUnchanged } from "./read-back.js";
import type { WriteTransaction } from "./write-transaction.js";

/** The values for each of several records. */
type ValueRows = readonly (readonly Assignment[])[];

/**
 * Sends batches of writes to their sources, and notes which cache entries they make stale. It notes that first,
 * since a function of the user's may fail after it has written.
 */
export class RecordMutator {
  readonly execution: Execution;

  constructor(readonly transaction: WriteTransaction) {
    this.execution = transaction.execution;
  }

  /** Gives the new records' keys. */
  insert(model: Model, rows: ValueRows): Promise<unknown[]> {
    // Inside a transaction, the records are marked once they are read back.
    if (model.source!.mutator!.isolation === "none") this.markStale(model, rows.map(valuesByColumn));
    const version = raisedVersion(model, undefined);
    const insertion = {
      rows: version.length > 0 ? rows.map((values) => [...values, ...version]) : rows,
      key: model.key,
      columns: model.columns,
      required: attributesOf(model)
        .filter((attribute) => !storedColumnOf(attribute)?.isComputed)
        .filter(({ type }) => !type.definition.nullable)
        .flatMap(ownColumns),
      unique: model.upsertKey,
    };
    return this.write(model.source!, `create ${model.name}`, 0, async (mutator, context) => {
      const inserted = await mutator.insert(insertion, context);
      const keys = inserted.map(({ key }) => (key.length === 1 ? key[0] : key));
      for (const [index, { count, isNew }] of inserted.entries()) {
        if (count > 0 || !mutator.mayRewrite) continue;
        // A trigger may have put the row elsewhere, or the key may belong to a row that was there before.
        const [record] = await readAgain(model, [keys[index]], context, rows[index]);
        if (!record || !(isNew || rows[index]!.every((value) => holds(record, value))))
          throw new Violation("skipped", [], { index });
      }
      return keys;
    });
  }

  /**
   * A record with no values is only marked as changed. A trigger may alter a value, and the answer shows that.
   * But the answer to a change of links alone may have no body, so with `areLinks` the values must be stored as given.
   */
  async update(model: Model, records: Rows, rows: ValueRows, areLinks: boolean): Promise<void> {
    // Its links belong to a record too, although no statement on its own table would refuse them.
    const { readOnlyRecords } = model.source!.mutator!;
    throwIfSkipped(records.findIndex((record) => readOnlyRecords?.has(record)));
    this.markStale(model, records);
    const changed = records
      .map((record, index) => ({ record, index, values: [...rows[index]!, ...raisedVersion(model, record)] }))
      .filter(({ values }) => values.length > 0);
    if (changed.length === 0) return;
    const match = { columns: model.key, keys: changed.map(({ record }) => readKey(model.key, record)) };
    const isSkipped = (now: object | undefined, at: number): boolean => {
      const { record, index, values } = changed[at]!;
      if (!now) return false;
      if (!areLinks) return isUnchanged(record, now) && !values.every((value) => holds(now, value));
      return !rows[index]!.every((value) => holds(now, value));
    };
    try {
      await this.write(model.source!, `update ${model.name}`, changed.length, async (mutator, context) => {
        const count = await mutator.update(
          match,
          changed.map(({ values }) => values),
          context,
        );
        this.#checkCount(model, count, changed.length);
        // No row is counted either where a trigger made the change, or where there was nothing to change.
        const isInDoubt = areLinks
          ? mutator.isolation !== "none"
          : mutator.mayRewrite && count < changed.length;
        if (!isInDoubt) return;
        const again = await readAgain(model, match.keys, context, areLinks ? rows.flat() : undefined);
        throwIfSkipped(again.findIndex(isSkipped));
      });
    } catch (error) {
      throw error instanceof Violation ? error.at(changed[error.index]!.index) : error;
    }
  }

  /** `rows` are stored with a soft delete. */
  async delete(model: Model, records: Rows, rows: ValueRows): Promise<void> {
    if (model.softDelete) {
      const mark = { column: model.softDelete, value: new Date() };
      const isMarked = (values: readonly Assignment[]): boolean =>
        values.some(({ column }) => column.name === mark.column.name);
      return this.update(
        model,
        records,
        rows.map((values) => (isMarked(values) ? values : [...values, mark])),
        false,
      );
    }
    this.markStale(model, records);
    for (const stamp of stampsOfDeletion(model)) this.transaction.staleStamps.add(stamp);
    const match = { columns: model.key, keys: records.map((record) => readKey(model.key, record)) };
    await this.write(model.source!, `delete ${model.name}`, records.length, async (mutator, context) => {
      this.#checkCount(model, await mutator.delete(match, context), records.length);
      // A row that is still there but has changed was marked as deleted.
      const again = mutator.mayRewrite ? await readAgain(model, match.keys, context) : [];
      throwIfSkipped(again.findIndex((now, index) => now && isUnchanged(records[index]!, now)));
    });
  }

  markStale(model: Model, records: Rows): void {
    for (const record of records)
      for (const stamp of stampsOfChange(model, record)) this.transaction.staleStamps.add(stamp);
  }

  /** What was loaded before a write may no longer be true after it. */
  async write<T>(
    source: Source,
    target: string,
    keys: number,
    work: (mutator: Mutator, context: SourceContext) => Awaitable<T>,
  ): Promise<T> {
    this.transaction.throwIfFailed();
    const result = await callSource(this.execution, { target, source: source.name, keys }, (context) =>
      work(source.mutator!, context),
    );
    if (source.mutator!.isolation === "none") this.execution.mutations.commits++;
    this.execution.clearMemos();
    return result;
  }

  /** Records are written by key, and other rows with that key may be ones that the caller cannot see. */
  #checkCount(model: Model, count: number, expected: number): void {
    if (count <= expected || rowRule(this.execution, model) === ALWAYS) return;
    throw new SerigraphError(
      `Several rows of "${model.source!.name}" share one key, so the write was undone. Give its \`key\` every column of the primary key.`,
    );
  }
}

function throwIfSkipped(index: number): void {
  if (index >= 0) throw new Violation("skipped", [], { index });
}

/**
 * The row with each key, if there is one. It is part of the write's source call, and is never shown. Given `only`,
 * it has just those columns. Otherwise it has all, since a trigger may mark a row in one that is not declared.
 */
async function readAgain(
  { source, key, columns: declared }: Model,
  keys: readonly unknown[],
  context: SourceContext,
  only?: readonly Assignment[],
): Promise<(object | undefined)[]> {
  const join = { source: source!, columns: key };
  const columns = only ? [...new Set([...key, ...only.map(({ column }) => column)])] : declared;
  const found: (object | undefined)[] = [];
  for (const some of runsOf(
    keys,
    (_, { length }) => (length + 1) * key.length <= (source!.maxKeys ?? Infinity),
  )) {
    const request = { where: ALWAYS, order: [], columns, everyColumn: !only, maxRecords: some.length };
    for (const [record] of await source!.read({ ...request, match: { join, keys: some } }, context))
      found.push(record);
  }
  return found;
}

/** The record is locked, so the version that was read is still its own. */
function raisedVersion(model: Model, record: object | undefined): Assignment[] {
  const name = model.options.writes?.versionColumn;
  if (name === undefined) return [];
  const column = model.column(name);
  const value = record ? Number(column.read(record) ?? 0) + 1 : 0;
  if (Number.isInteger(value)) return [{ column, value }];
  throw new SerigraphError(
    `The \`versionColumn\` of ${model.name} must hold integers, and "${name}" does not.`,
  );
}
