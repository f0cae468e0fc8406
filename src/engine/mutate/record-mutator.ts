import { SerigraphError } from "../../errors/errors.js";
import { attributesOf, type Model, storedColumnOf } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { type Assignment, type Mutator, valuesByColumn, Violation } from "../../sources/contract/mutator.js";
import type { Rows, Source, SourceContext } from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import { WHOLE_RECORDS } from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import { stampsOfChange, stampsOfDeletion } from "../cache/stamps.js";
import { findBy, findStored } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { callSource } from "../request/source-calls.js";
import { holds, isUnchanged } from "./read-back.js";

/**
 * Makes the writes of one transaction, and notes which cache entries they make stale. It notes that first,
 * since a function of the user's may fail after it has written.
 */
export class RecordMutator {
  readonly staleStamps = new Set<string>();

  constructor(readonly execution: Execution) {}

  /** A record as it now is, or null if the caller may not see it. */
  find(model: Model, key: unknown): Promise<object | null> {
    return findBy(this.execution, model, model.key, key, WHOLE_RECORDS);
  }

  /** The same for a record whose rule is to be checked later. */
  findUnchecked(model: Model, key: unknown): Promise<object | null> {
    return findStored(this.execution, model, key);
  }

  /** Gives the new record's key. */
  async insert(model: Model, values: readonly Assignment[]): Promise<unknown> {
    this.markStale(model, [valuesByColumn(values)]);
    const insertion = {
      values: [...values, ...raisedVersion(model, undefined)],
      key: model.key,
      columns: model.columns,
      required: attributesOf(model)
        .filter((attribute) => !storedColumnOf(attribute)?.isComputed)
        .filter(({ type }) => !type.definition.nullable)
        .flatMap(ownColumns),
    };
    return this.write(model.source!, `create ${model.name}`, 0, async (mutator, context) => {
      const { key: parts, count, isNew } = await mutator.insert(insertion, context);
      const key = parts.length === 1 ? parts[0] : parts;
      if (count > 0 || !mutator.mayRewrite) return key;
      // A trigger may have put the row elsewhere, or the key may belong to a row that was there before.
      const [record] = await readAgain(model, [key], context, values);
      if (record && (isNew || values.every((value) => holds(record, value)))) return key;
      throw new Violation("skipped", []);
    });
  }

  /**
   * With no values, it only marks the records as changed. A trigger may alter a value, and the answer shows that.
   * But the answer to a change of links alone may have no body, so with `areLinks` the values must be stored as given.
   */
  async update(model: Model, records: Rows, values: readonly Assignment[], areLinks: boolean): Promise<void> {
    // Its links belong to a record too, although no statement on its own table would refuse them.
    const { readOnlyRecords } = model.source!.mutator!;
    if (records.some((record) => readOnlyRecords?.has(record))) throw new Violation("skipped", []);
    this.markStale(model, records);
    const isCounted = model.options.writes?.versionColumn !== undefined;
    for (const some of isCounted ? records.map((record) => [record]) : [records]) {
      const all = [...values, ...raisedVersion(model, some[0])];
      const match = { columns: model.key, keys: some.map((record) => readKey(model.key, record)) };
      if (all.length === 0 || some.length === 0) continue;
      await this.write(model.source!, `update ${model.name}`, some.length, async (mutator, context) => {
        const count = await mutator.update(match, all, context);
        this.#checkCount(model, count, some.length);
        const isInDoubt = areLinks ? mutator.isolation !== "none" : mutator.mayRewrite && count < some.length;
        if (!isInDoubt) return;
        // No row is counted either where a trigger made the change, or where there was nothing to change.
        const isSkipped = (now: object | undefined, index: number): boolean => {
          if (!now) return false;
          if (!areLinks) return isUnchanged(some[index]!, now) && !all.every((value) => holds(now, value));
          return !values.every((value) => holds(now, value));
        };
        const again = await readAgain(model, match.keys, context, areLinks ? values : undefined);
        if (again.some(isSkipped)) throw new Violation("skipped", []);
      });
    }
  }

  async delete(model: Model, record: object): Promise<void> {
    this.markStale(model, [record]);
    for (const stamp of stampsOfDeletion(model)) this.staleStamps.add(stamp);
    const match = { columns: model.key, keys: [readKey(model.key, record)] };
    await this.write(model.source!, `delete ${model.name}`, 1, async (mutator, context) => {
      this.#checkCount(model, await mutator.delete(match, context), 1);
      // A row that is still there but has changed was marked as deleted.
      const [now] = mutator.mayRewrite ? await readAgain(model, match.keys, context) : [];
      if (now && isUnchanged(record, now)) throw new Violation("skipped", []);
    });
  }

  markStale(model: Model, records: Rows): void {
    for (const record of records)
      for (const stamp of stampsOfChange(model, record)) this.staleStamps.add(stamp);
  }

  /** What was loaded before a write may no longer be true after it. */
  async write<T>(
    source: Source,
    target: string,
    keys: number,
    work: (mutator: Mutator, context: SourceContext) => Awaitable<T>,
  ): Promise<T> {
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
  const match = { join: { source: source!, columns: key }, keys };
  const columns = only ? [...new Set([...key, ...only.map(({ column }) => column)])] : declared;
  const request = { match, where: ALWAYS, order: [], columns, everyColumn: !only, maxRecords: keys.length };
  return (await source!.read(request, context)).map(([record]) => record);
}

/** The record is locked, so the version that was read is still its own. */
function raisedVersion(model: Model, record: object | undefined): Assignment[] {
  const name = model.options.writes?.versionColumn;
  if (name === undefined) return [];
  const column = model.column(name);
  return [{ column, value: record ? Number(column.read(record) ?? 0) + 1 : 0 }];
}
