import type { Association } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { ALWAYS } from "../../sources/condition.js";
import { readKey } from "../../sources/key.js";
import { EVERYTHING } from "../criteria/criteria.js";
import { associationRule } from "../criteria/rules.js";
import type { Execution } from "../execution.js";
import { associatedRecords } from "../fetch/records.js";
import { valueOf } from "../outcome.js";

/** Whether a `belongsTo` is set, and yet shows as null to this caller. */
export async function pointsAtHidden(
  execution: Execution,
  association: Association,
  record: object,
): Promise<boolean> {
  if (readKey(ownColumns(association), record) === null) return false;
  if (association.targets.every((target) => associationRule(execution, association, target) === ALWAYS))
    return false;
  const [found] = await associatedRecords(execution, association, [record], EVERYTHING);
  return valueOf(found!).length === 0;
}
