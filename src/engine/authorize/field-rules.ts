import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { hasRecordRule } from "../../model/field-common.js";
import type { Field } from "../../model/model.js";
import { isList } from "../../util/objects.js";
import type { Execution } from "../request/execution.js";
import { ruleResult } from "./rule-result.js";

// Which fields a caller may see: `allow` decides by the caller, and `if` and `pick` by the record.

export function isAllowed(execution: Execution, field: Field): boolean {
  const { allow } = field.options;
  return !allow || ruleResult(allow(execution.context), "allow", field);
}

/** Whether this caller sees the field of every record. */
export function isShownForAll(execution: Execution, field: Field): boolean {
  if (!field.isConditional) return true;
  return !field.merged && !hasRecordRule(field.owner, field.options) && isAllowed(execution, field);
}

/** Whether `if` and `pick` let one record show a field. */
export function isShown(execution: Execution, field: Field, record: object): boolean {
  const condition = field.options.if;
  if (condition && !ruleResult(condition(record, execution.context), "if", field)) return false;
  const isMergedAway = field.kind === "association" && field.options.merge === true;
  return isMergedAway || isPicked(execution, field, record);
}

export function isPicked(execution: Execution, { owner, name, options }: Field, record: object): boolean {
  const { pick } = owner.options;
  if (!pick || options.internal) return true;
  const picked = execution.memos.pickedFields.get(owner, record, () => {
    const names: unknown = pick([...owner.fields.keys()], record, execution.context);
    if (isList(names)) return names as string[];
    throw new SerigraphError(`${owner.name}: \`pick\` must give names, but gave ${kindOf(names)}.`);
  });
  return picked.includes(name);
}
