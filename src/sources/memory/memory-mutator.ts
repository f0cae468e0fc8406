import { kindOfType } from "../../types/type.js";
import type { Members } from "../../util/objects.js";
import { canonicalKey, readKey } from "../contract/key.js";
import {
  type Assignment,
  handleIn,
  type Inserted,
  type Insertion,
  type KeyMatch,
  type Mutator,
  type Savepoint,
  valuesByColumn,
  Violation,
} from "../contract/mutator.js";
import type { Column, SourceContext } from "../contract/source.js";

type Edit = (records: object[]) => void;

/** For each array that a transaction changes: a copy with the edits made, and the edits to repeat on commit. */
type Drafts = Map<readonly object[], { readonly copy: object[]; readonly edits: Edit[] }>;

/** All memory sources share one store, so a transaction can span any of them. */
const MEMORY = Object.freeze({});

/** Changes an array in place, and only on commit, so that no other request sees half a write. */
export class MemoryMutator implements Mutator {
  readonly store = MEMORY;
  readonly isolation = "mutex";
  /** Keys are never reused, since other records may still reference a deleted one. */
  #highestKey = 0n;

  constructor(readonly records: readonly object[]) {}

  /** The records as this call sees them: within a transaction, with its edits. */
  visibleRecords(context: SourceContext): readonly object[] {
    return handleIn<Drafts>(context, MEMORY)?.get(this.records)?.copy ?? this.records;
  }

  lacks(): boolean {
    return Object.isFrozen(this.records);
  }

  async transact<T>(work: (handle: Drafts) => Promise<T>): Promise<T> {
    const drafts: Drafts = new Map();
    const result = await work(drafts);
    for (const [records, { edits }] of drafts) for (const edit of edits) edit(records as object[]);
    return result;
  }

  savepoint(context: SourceContext): Promise<Savepoint> {
    const drafts = handleIn<Drafts>(context, MEMORY)!;
    const counts = new Map([...drafts].map(([records, { edits }]) => [records, edits.length]));
    const rollback = (): Promise<void> => {
      for (const [records, draft] of drafts) {
        const edits = draft.edits.slice(0, counts.get(records) ?? 0);
        if (edits.length === draft.edits.length) continue;
        const copy = [...records];
        for (const edit of edits) edit(copy);
        drafts.set(records, { copy, edits });
      }
      return Promise.resolve();
    };
    return Promise.resolve({ release: () => Promise.resolve(), rollback });
  }

  async insert(insertion: Insertion, context: SourceContext): Promise<Inserted[]> {
    const { rows, key, columns, required, unique } = insertion;
    const existing = this.visibleRecords(context);
    const blank = Object.fromEntries(columns.map(({ name }) => [name, null]));
    const added = rows.map((values) => ({ ...blank, ...valuesByColumn(values) }));
    if (key.length === 1) this.#fillKeys(key[0]!, existing, added);
    const constraints = [key, unique]
      .filter(({ length }) => length > 0)
      .map((each) => uniqueIn(each, existing));
    for (const [index, record] of added.entries()) {
      const missing = [...key, ...required].filter(({ name }) => record[name] === null);
      if (missing.length > 0) throw new Violation("notNull", namesOf(missing), { index });
      for (const check of constraints) check(record, index);
    }
    await this.#edit(context, (records) => added.forEach((record) => records.push(record)));
    return added.map((record) => ({ key: key.map(({ name }) => record[name]), count: 1 }));
  }

  async insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    const added = rows.map(valuesByColumn);
    await this.#edit(context, (records) => added.forEach((record) => records.push(record)));
    return added.length;
  }

  /** An update creates a new object, since in-flight requests may still be serializing the old one. */
  async update(
    match: KeyMatch,
    rows: readonly (readonly Assignment[])[],
    context: SourceContext,
  ): Promise<number> {
    const matches = matcher(match);
    const byKey = new Map(match.keys.map((key, index) => [canonicalKey(key), valuesByColumn(rows[index]!)]));
    const { length } = this.visibleRecords(context).filter(matches);
    await this.#edit(context, (records) => {
      for (const [index, record] of records.entries()) {
        if (!matches(record)) continue;
        const sameClass = Object.create(Object.getPrototypeOf(record) as object | null) as object;
        records[index] = Object.assign(
          sameClass,
          record,
          byKey.get(canonicalKey(readKey(match.columns, record))),
        );
      }
    });
    return length;
  }

  async delete(match: KeyMatch, context: SourceContext): Promise<number> {
    const matches = matcher(match);
    const { length } = this.visibleRecords(context).filter(matches);
    this.#trackHighestKey(match.keys);
    await this.#edit(context, (records) => {
      for (let index = records.length - 1; index >= 0; index--)
        if (matches(records[index]!)) records.splice(index, 1);
    });
    return length;
  }

  /** A record without a key gets one above the highest where keys are integers, and otherwise a UUID. */
  #fillKeys({ name, type, read }: Column, existing: readonly object[], added: readonly Members[]): void {
    const keys = existing.map(read);
    const kind = kindOfType(type!);
    let areTexts = kind === "uuid" || kind === "string" || (kind === "id" && !keys.every(isInteger));
    this.#trackHighestKey(keys);
    let highest = this.#highestKey;
    for (const record of added) {
      const next = highest + 1n;
      const asNumber = kind === "bigint" || next > Number.MAX_SAFE_INTEGER ? next : Number(next);
      const key = (record[name] ??= areTexts ? crypto.randomUUID() : asNumber);
      if (!isInteger(key)) areTexts ||= kind === "id";
      else if (BigInt(key) > highest) highest = BigInt(key);
    }
  }

  #trackHighestKey(keys: readonly unknown[]): void {
    for (const key of keys) {
      if (isInteger(key) && BigInt(key) > this.#highestKey) this.#highestKey = BigInt(key);
    }
  }

  #edit(context: SourceContext, edit: Edit): Promise<void> {
    const drafts = handleIn<Drafts>(context, MEMORY)!;
    const draft = drafts.get(this.records) ?? { copy: [...this.records], edits: [] };
    drafts.set(this.records, draft);
    edit(draft.copy);
    draft.edits.push(edit);
    return Promise.resolve();
  }
}

function matcher({ columns, keys, unlessSet }: KeyMatch): (record: object) => boolean {
  const wanted = new Set(keys.map(canonicalKey));
  return (record) =>
    wanted.has(canonicalKey(readKey(columns, record))) && (unlessSet?.read(record) ?? null) === null;
}

/** Gives a check that refuses a record whose values in these columns another has. As in SQL, nulls all differ. */
function uniqueIn(
  columns: readonly Column[],
  existing: readonly object[],
): (record: object, index: number) => void {
  const keys = existing.map((record) => readKey(columns, record));
  const taken = new Set(keys.filter((key) => key !== null).map(canonicalKey));
  return (record, index) => {
    const key = readKey(columns, record);
    if (key === null) return;
    if (taken.has(canonicalKey(key))) throw new Violation("unique", namesOf(columns), { index });
    taken.add(canonicalKey(key));
  };
}

function isInteger(key: unknown): key is number | bigint | string {
  return typeof key === "bigint" || Number.isInteger(key) || (typeof key === "string" && /^\d+$/.test(key));
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}
