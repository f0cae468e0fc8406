import type { MismatchDetails } from "../../errors/errors.js";
import { recordId } from "../../model/identity.js";
import type { Model } from "../../model/model.js";
import type { Execution } from "../request/execution.js";
import { isAllowed, isShown, isShownForAll } from "./field-rules.js";

// A rule on the field `id` holds wherever else an id would stand: in linkage, URLs, cursors and messages.

export function showsEveryId(execution: Execution, { identity }: Model): boolean {
  return isShownForAll(execution, identity);
}

export function showsId(execution: Execution, { identity }: Model, record: object): boolean {
  return !identity.isConditional || (isAllowed(execution, identity) && isShown(execution, identity, record));
}

/** A record's id, unless it has none or the caller may not see it. */
export function shownId(execution: Execution, model: Model, record: object): string | undefined {
  return showsId(execution, model, record) ? recordId(model, record) : undefined;
}

/** An `if` is not asked here, since the columns that it reads may not have been selected. */
export function idInMessage(
  execution: Execution,
  model: Model,
  record: object,
): Pick<MismatchDetails, "id" | "isIdHidden"> {
  return { id: recordId(model, record), ...(!showsEveryId(execution, model) && { isIdHidden: true }) };
}
