import type { Model } from "../../model/model.js";
import { type Criteria, LOCKED_RECORDS, STORED_RECORDS } from "../arguments/criteria.js";
import type { Execution } from "../request/execution.js";

/** With a signature of its own, no record that was loaded before the lock serves for it. */
const UNDER_ONE_LOCK: Criteria = { ...STORED_RECORDS, signature: "guarded" };

/** Reads records of a model that are about to change, so that other writes wait until the transaction ends. */
export function readLocked<T>(
  { context }: Execution,
  { source }: Model,
  read: (criteria: Criteria) => Promise<T>,
): Promise<T> {
  const readWith = (locksRows: boolean): Promise<T> => read(locksRows ? LOCKED_RECORDS : UNDER_ONE_LOCK);
  return source!.mutator!.readLocked?.(readWith, context) ?? readWith(true);
}
