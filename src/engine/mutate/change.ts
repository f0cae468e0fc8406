import type { Model } from "../../model/model.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import type { Reference, RawInput } from "./raw-input.js";

/** One record to create, update or delete. GraphQL and REST turn their requests into these. */
export interface Change {
  readonly action: WriteAction;
  readonly model: Model;
  /** The record to update or delete. For a create, the local id by which later changes may refer to it. */
  readonly target: Reference | undefined;
  /** For a delete it is empty, and only says where faults are to point. */
  readonly input: RawInput;
  /** The versions that the client takes the record to have, one of which it must. */
  readonly versions?: readonly string[] | undefined;
}
