import type { Association, Model } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import type { Assignment, WriteAction } from "../../sources/contract/mutator.js";
import { toStoredValue } from "../../types/enum-storage.js";
import type { Members } from "../../util/objects.js";
import type { Change } from "./change.js";
import { type CheckedChange, type InputField, inputValues } from "./input.js";
import type { RawField } from "./raw-input.js";

/** A record that an association's entry names. */
export interface Linked {
  readonly record: object;
  /** The place of its model among the association's targets. */
  readonly targetIndex: number;
}

/** An association's entry, with the records that it names. */
export interface Link extends RawField {
  readonly field: Association;
  readonly linked: readonly Linked[];
}

/** One record on its way through a transaction. Each step adds what it has found out. */
export class Write {
  readonly links: Link[] = [];
  /** The values of its own columns, one for each. */
  values: readonly Assignment[] = [];
  key: unknown;
  /** The record after the write, or for a delete, before it. It is null where the caller may not see it. */
  record: object | null = null;
  #input: Members | undefined;

  constructor(
    readonly change: CheckedChange,
    /** The locked record, unless it is a new one. */
    public stored: object | undefined,
    /** Where it is written through its parent: the values that attach it, and how its rule sees those. */
    readonly attachment?: { readonly values: readonly Assignment[]; readonly input: Members },
  ) {}

  /** What its rule and hooks are given. */
  get input(): Members {
    return (this.#input ??= Object.assign(inputValues(this.change.entries), this.attachment?.input));
  }
}

/** One entry of a record that has been written. */
export interface OwnedLink {
  readonly owner: Write;
  readonly link: Link;
}

/** One record that an owner gains or loses. */
export interface Move extends OwnedLink {
  readonly linked: Linked;
}

export interface Moves {
  readonly removed: readonly Move[];
  readonly added: readonly Move[];
}

/** Writes of one kind, which share their statements. */
export interface Batch {
  readonly model: Model;
  readonly action: WriteAction;
  readonly writes: readonly Write[];
  /** They were sent as separate writes, for a model without `bulk`, so nothing may show that they are a batch. */
  readonly isUnasked?: boolean;
  /** The association in which they are nested, whose `rows` they must pass too. */
  readonly nestedIn?: Association;
  /** For records that another's list of ids has gained or lost: that change, and the list. */
  readonly relinkedBy?: readonly (readonly [Change, Link])[];
}

/** A record as rules, hooks and `tx` give it. */
export function forUser<Given extends object | null | undefined>({ source }: Model, record: Given): Given {
  return record && source!.forUser ? (source!.forUser(record) as Given) : record;
}

export function attributeValues(entries: readonly InputField[]): Assignment[] {
  const values: Assignment[] = [];
  for (const { field, value } of entries) {
    const column = field.kind === "attribute" && ownColumns(field)[0];
    if (column) values.push({ column, value: toStoredValue(field.type, value) });
  }
  return values;
}

/** One value for each column. A later one wins. */
export function lastOfEachColumn(values: readonly Assignment[]): Assignment[] {
  const byName = new Map<string, Assignment>();
  for (const assignment of values) byName.set(assignment.column.name, assignment);
  return [...byName.values()];
}
