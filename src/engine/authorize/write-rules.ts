import { InputError, type InputFault, type InputPath, invalid } from "../../errors/input-error.js";
import type { Field, Model } from "../../model/model.js";
import { subtypeFor } from "../../model/subtypes.js";
import { writeOf } from "../../model/writable.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";
import { isAllowed } from "./field-rules.js";
import { ruleResult } from "./rule-result.js";

/** The models whose `writes` apply to a record. A subtype's hold on its base's routes too. */
export function writingModels(model: Model, record: object | undefined): Model[] {
  const subtype = record ? subtypeFor(model, record) : model;
  return subtype === model ? [model] : [model, subtype];
}

/** Whether the rules in `writes` let this caller do it. `contextOf` is called only if a rule is a function. */
export function isWriteRuleMet(
  model: Model,
  action: WriteAction,
  record: object | undefined,
  contextOf: () => object,
): Awaitable<boolean> {
  const allows = ({ options }: Model, byDefault: boolean): Awaitable<boolean> => {
    const rule = options.writes?.[action] ?? byDefault;
    return typeof rule === "boolean" ? rule : andThen(rule(contextOf() as never), Boolean);
  };
  const [, subtype] = writingModels(model, record);
  return andThen(allows(model, false), (isMet) => isMet && (!subtype || allows(subtype, true)));
}

export function forbiddenWrite(model: Model, action: WriteAction, path: InputPath): InputFault {
  return invalid(path, `You may not ${action} this ${model.name}.`, "FORBIDDEN", 403);
}

/** Whether the caller may send a writable field. Without `write.allow`, those who may see it may. */
export function isWriteAllowed(execution: Execution, field: Field): boolean {
  const { allow } = writeOf(field)!;
  return allow ? ruleResult(allow(execution.context), "write.allow", field) : isAllowed(execution, field);
}

/** A caller may not put a record where `rows` hides it from them, such as in another tenant. */
export function hiddenByWrite(model: Model, action: WriteAction, path: InputPath): InputError {
  const message = `You may not ${action} this ${model.name} so that it is hidden from you.`;
  return new InputError([invalid(path, message, "FORBIDDEN", 403)]);
}
