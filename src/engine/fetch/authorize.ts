import type { Association, Model } from "../../model/model.js";
import type { TypedRecord } from "../../model/typed-record.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import type { Rows } from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import type { Outcome } from "../request/outcome.js";
import { keepPassing } from "./apply-in-memory.js";
import { checkRule, checkTypedRules } from "./check-rule.js";
import { relatedLoader } from "./relations.js";

// Every record that did not come from its model's source passes through here: those that users' functions give,
// and those handed to `render`. A rule that needs related records, or SQL, loads that once for a batch.

/** Whether the caller may see each record. */
export async function authorize(
  execution: Execution,
  model: Model,
  records: Rows,
  through?: Association,
): Promise<Outcome<boolean>[]> {
  if (records.length === 0) return [];
  return checkRule(relatedLoader(execution), model, rowRule(execution, model, through), records);
}

/** `authorize` for records of several models. */
export function authorizeTyped(
  execution: Execution,
  typed: readonly TypedRecord[],
): Promise<Outcome<boolean>[]> {
  return checkTypedRules(relatedLoader(execution), typed, (model) => rowRule(execution, model));
}

/** The records that the caller may see. It throws or rejects if the rule fails for any. */
export function filterAuthorized(
  execution: Execution,
  model: Model,
  records: Rows,
  through?: Association,
): Awaitable<Rows> {
  if (rowRule(execution, model, through) === ALWAYS) return records;
  return authorize(execution, model, records, through).then((allowed) => keepPassing(records, allowed));
}
