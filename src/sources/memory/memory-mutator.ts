import { kindOfType } from "../../types/type.js";
import { canonicalKey, readKey } from "../contract/key.js";
import {
  type Assignment,
  handleIn,
  type Inserted,
  type Insertion,
  type KeyMatch,
  type Mutator,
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

  constructor(private readonly records: readonly object[]) {}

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

  async insert({ values, key, columns, required }: Insertion, context: SourceContext): Promise<Inserted> {
    const existing = this.visibleRecords(context);
    const record = {
      ...Object.fromEntries(columns.map(({ name }) => [name, null])),
      ...valuesByColumn(values),
    };
    if (key.length === 1) record[key[0]!.name] ??= this.#nextKey(key[0]!, existing);
    const missing = [...key, ...required].filter(({ name }) => record[name] === null);
    if (missing.length > 0) throw new Violation("notNull", namesOf(missing));
    if (existing.some(matcher({ columns: key, keys: [readKey(key, record)] })))
      throw new Violation("unique", namesOf(key));
    await this.#edit(context, (records) => records.push(record));
    return { key: key.map(({ name }) => record[name]), count: 1 };
  }

  async insertAll(rows: readonly (readonly Assignment[])[], context: SourceContext): Promise<number> {
    const added = rows.map(valuesByColumn);
    await this.#edit(context, (records) => added.forEach((record) => records.push(record)));
    return added.length;
  }

  /** An update creates a new object, since in-flight requests may still be serializing the old one. */
  async update(match: KeyMatch, values: readonly Assignment[], context: SourceContext): Promise<number> {
    const matches = matcher(match);
    const { length } = this.visibleRecords(context).filter(matches);
    await this.#edit(context, (records) => {
      for (const [index, record] of records.entries()) {
        if (!matches(record)) continue;
        const sameClass = Object.create(Object.getPrototypeOf(record) as object | null) as object;
        records[index] = Object.assign(sameClass, record, valuesByColumn(values));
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

  /** One above the highest where keys are integers, and otherwise a UUID. */
  #nextKey(column: Column, records: readonly object[]): number | bigint | string {
    const keys = records.map(column.read);
    const kind = kindOfType(column.type!);
    if (kind === "uuid" || kind === "string" || (kind === "id" && !keys.every(isInteger)))
      return crypto.randomUUID();
    this.#trackHighestKey(keys);
    const next = this.#highestKey + 1n;
    return kind === "bigint" || next > Number.MAX_SAFE_INTEGER ? next : Number(next);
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

function matcher({ columns, keys }: KeyMatch): (record: object) => boolean {
  const wanted = new Set(keys.map(canonicalKey));
  return (record) => wanted.has(canonicalKey(readKey(columns, record)));
}

function isInteger(key: unknown): key is number | bigint | string {
  return typeof key === "bigint" || Number.isInteger(key) || (typeof key === "string" && /^\d+$/.test(key));
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}
