import type { Association } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { readKey } from "../../sources/contract/key.js";
import { ALL_RECORDS } from "../arguments/criteria.js";
import { isRestricted } from "../authorize/row-rules.js";
import { associatedRecords } from "../fetch/associations.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";

/** Whether a `belongsTo` is set, and yet shows as null to this caller. */
export async function pointsAtHidden(
  execution: Execution,
  association: Association,
  record: object,
): Promise<boolean> {
  if (readKey(ownColumns(association), record) === null) return false;
  if (!isRestricted(execution, association)) return false;
  const [found] = await associatedRecords(execution, association, [record], ALL_RECORDS);
  return valueOf(found!).length === 0;
}
