import { InputError, type InputPath, invalid } from "../../errors/input-error.js";
import type { Field, Model } from "../../model/model.js";
import { subtypeFor } from "../../model/subtypes.js";
import { writeOf } from "../../model/writable.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import type { Members } from "../../util/objects.js";
import type { Execution } from "../request/execution.js";
import { RequestContext } from "../request/request-context.js";
import { isAllowed } from "./field-rules.js";
import { ruleResult } from "./rule-result.js";

interface AttemptedWrite {
  readonly action: WriteAction;
  readonly input: Members;
  readonly record: object | undefined;
  readonly path: InputPath;
}

/** Refuses what the serializer's `writes` does not let this caller do. */
export function checkWriteRule(
  execution: Execution,
  model: Model,
  { action, input, record, path }: AttemptedWrite,
): void {
  const context = Object.assign(new RequestContext(execution), { input, record });
  const allows = (owner: Model, byDefault: boolean): boolean => {
    const rule = owner.options.writes?.[action] ?? byDefault;
    return typeof rule === "boolean" ? rule : ruleResult(rule(context as never), `writes.${action}`, owner);
  };
  // A subtype's rule holds on its base's routes too.
  const subtype = record ? subtypeFor(model, record) : model;
  if (allows(model, false) && (subtype === model || allows(subtype, true))) return;
  throw new InputError([invalid(path, `You may not ${action} this ${model.name}.`, "FORBIDDEN", 403)]);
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
