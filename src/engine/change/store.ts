import { attributesOf, type Model } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import type { Awaitable } from "../../sources/context.js";
import { readKey } from "../../sources/key.js";
import type { Rows, Source, SourceContext } from "../../sources/source.js";
import { type Assignment, type SourceWriter, valuesByColumn } from "../../sources/writer.js";
import { stampsOfChange, stampsOfDeletion } from "../cache/stamps.js";
import { EVERYTHING_WHOLE } from "../criteria/criteria.js";
import type { Execution } from "../execution.js";
import { findBy } from "../fetch/records.js";

/**
 * Makes the writes of one transaction, and notes which cache entries they outdate. It notes that first,
 * since a function of the user's may fail after it has written.
 */
export class Store {
  readonly outdated = new Set<string>();

  constructor(readonly execution: Execution) {}

  /** A record as it now is, or null if the caller may not see it. */
  find(model: Model, key: unknown): Promise<object | null> {
    return findBy(this.execution, model, model.key, key, EVERYTHING_WHOLE);
  }

  /** Gives the new record's key. */
  async insert(model: Model, values: readonly Assignment[]): Promise<unknown> {
    this.outdate(model, [valuesByColumn(values)]);
    const insertion = {
      values: [...values, ...raisedVersion(model, undefined)],
      key: model.key,
      columns: model.columns,
      required: attributesOf(model)
        .filter(({ type }) => !type.definition.nullable)
        .flatMap(ownColumns),
    };
    const parts = await this.write(model.source!, `create ${model.name}`, 0, (writer, context) =>
      writer.insert(insertion, context),
    );
    return parts.length === 1 ? parts[0] : parts;
  }

  /** With no values, it only marks the records as changed. */
  async update(model: Model, records: Rows, values: readonly Assignment[]): Promise<void> {
    this.outdate(model, records);
    const isCounted = model.options.writes?.versionColumn !== undefined;
    for (const some of isCounted ? records.map((record) => [record]) : [records]) {
      const all = [...values, ...raisedVersion(model, some[0])];
      const match = { columns: model.key, keys: some.map((record) => readKey(model.key, record)) };
      if (all.length === 0 || some.length === 0) continue;
      await this.write(model.source!, `update ${model.name}`, some.length, (writer, context) =>
        writer.update(match, all, context),
      );
    }
  }

  async delete(model: Model, record: object): Promise<void> {
    this.outdate(model, [record]);
    for (const stamp of stampsOfDeletion(model)) this.outdated.add(stamp);
    const match = { columns: model.key, keys: [readKey(model.key, record)] };
    await this.write(model.source!, `delete ${model.name}`, 1, (writer, context) =>
      writer.delete(match, context),
    );
  }

  outdate(model: Model, records: Rows): void {
    for (const record of records) for (const stamp of stampsOfChange(model, record)) this.outdated.add(stamp);
  }

  /** What was loaded before a write may no longer be true after it. */
  async write<T>(
    source: Source,
    target: string,
    keys: number,
    work: (writer: SourceWriter, context: SourceContext) => Awaitable<T>,
  ): Promise<T> {
    const result = await this.execution.call({ target, source: source.name, keys }, (context) =>
      work(source.writer!, context),
    );
    this.execution.forgetLoaded();
    return result;
  }
}

/** The record is locked, so the version that was read is still its own. */
function raisedVersion(model: Model, record: object | undefined): Assignment[] {
  const name = model.options.writes?.versionColumn;
  if (name === undefined) return [];
  const column = model.column(name);
  return [{ column, value: record ? Number(column.read(record) ?? 0) + 1 : 0 }];
}
