import { SerigraphError } from "../../errors/errors.js";
import { InputError, invalid } from "../../errors/input-error.js";
import { STORED_RECORDS } from "../arguments/criteria.js";
import { forbiddenWrite, isWriteRuleMet } from "../authorize/write-rules.js";
import { findTarget, notFoundMessage } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { RequestContext } from "../request/request-context.js";
import type { Change } from "./change.js";
import { forUser } from "./write.js";

/**
 * Why a change would be refused whatever its input: there is no such record, or a rule forbids it. Rails finds those
 * before it validates. A rule that looks at the input or the transaction cannot tell without valid input.
 */
export async function refusalBeforeInput(
  execution: Execution,
  change: Change,
): Promise<InputError | undefined> {
  const { model, target, input } = change;
  const action = target ? "update" : "create";
  const record = target && (await findTarget(execution, model, target, STORED_RECORDS));
  if (record === null)
    return new InputError([invalid(target!.path, notFoundMessage(model, target!), "NOT_FOUND", 404)]);
  let isUndecided = false;
  const giveUp = (): never => {
    isUndecided = true;
    throw new SerigraphError("The input is not valid.");
  };
  const unknown: unknown = new Proxy(
    {},
    { get: giveUp, has: giveUp, ownKeys: giveUp, getOwnPropertyDescriptor: giveUp },
  );
  const members = { record: forUser(model, record), input: unknown, tx: unknown };
  try {
    const isMet = await isWriteRuleMet(model, action, record, () =>
      Object.assign(new RequestContext(execution), members),
    );
    return isMet || isUndecided
      ? undefined
      : new InputError([forbiddenWrite(model, action, input.format.path)]);
  } catch (error) {
    if (isUndecided) return undefined;
    throw error;
  }
}
