import type { Attribute, Model } from "../../model/model.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import type { RawInput, Reference } from "./raw-input.js";

export interface Target extends Reference {
  /** The attribute whose value `id` is, where a route has a `param`. */
  readonly by?: Attribute | undefined;
  /** The id that the body names, which such a record must then have. */
  readonly claimed?: Reference | undefined;
}

/** The versions that a client takes a record to have, one of which it must. */
export interface ExpectedVersions {
  readonly oneOf: readonly string[];
  /** The header that named them, if one did. */
  readonly header?: string;
}

/** An upsert turns into a create or an update once it is known whether its record exists. */
export type ChangeAction = WriteAction | "upsert";

/** One record to write. GraphQL, REST and users' own code turn what they ask for into these. */
export interface Change {
  readonly action: ChangeAction;
  readonly model: Model;
  /** The record to update or delete. For a create, the local id by which later changes may refer to it. */
  readonly target: Target | undefined;
  /** For a delete it is empty, and only says where faults are to point. Several updates may share one. */
  readonly input: RawInput;
  readonly versions?: ExpectedVersions | undefined;
}

/** What one transaction is asked to write. */
export interface ChangeSet {
  readonly changes: readonly Change[];
  /** They are one list of like changes, checked together. Otherwise each must see what the earlier ones have done. */
  readonly isBulk?: boolean;
  /** Invalid input of its one change is reported only to a caller who could make that change. */
  readonly authorizesFirst?: boolean;
}

/** The one input of all the changes, as in an update of a list of ids. Either all share it or none do. */
export function sharedInput(changes: readonly Change[]): RawInput | undefined {
  return changes.length > 1 && changes[0]!.input === changes[1]!.input ? changes[0]!.input : undefined;
}
