import type { Attribute, Model } from "../../model/model.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import type { RawInput, Reference } from "./raw-input.js";

export interface Target extends Reference {
  /** The attribute whose value `id` is, where a route has a `param`. */
  readonly by?: Attribute | undefined;
  /** The id that the body names, which such a record must then have. */
  readonly claimed?: Reference | undefined;
}

/** One record to create, update or delete. GraphQL and REST turn their requests into these. */
export interface Change {
  readonly action: WriteAction;
  readonly model: Model;
  /** The record to update or delete. For a create, the local id by which later changes may refer to it. */
  readonly target: Target | undefined;
  /** For a delete it is empty, and only says where faults are to point. */
  readonly input: RawInput;
  /** The versions that the client takes the record to have, one of which it must. */
  readonly versions?: readonly string[] | undefined;
}
