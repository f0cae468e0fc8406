import { RequestError } from "../../errors/errors.js";
import type { Operation } from "../../model/operations.js";
import type { Execution } from "../request/execution.js";
import { ruleResult } from "./rule-result.js";

/** Refuses a query or mutation of the user's whose `allow` does not let this caller run it. */
export function checkQueryAllowed(execution: Execution, query: Operation): void {
  const { allow } = query.options;
  if (!allow || ruleResult(allow(execution.context), "allow", query)) return;
  throw new RequestError(`You may not run ${query.name}.`, { status: 403 });
}
