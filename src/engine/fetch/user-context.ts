import type { ResolverContext } from "../../declare/query.js";
import { SerigraphError } from "../../errors/errors.js";
import { canLookUp } from "../../model/routes.js";
import type { SourceContext } from "../../sources/contract/source.js";
import { STORED_RECORDS, WHOLE_RECORDS } from "../arguments/criteria.js";
import type { Execution } from "../request/execution.js";
import { RequestContext } from "../request/request-context.js";
import { findRecord } from "./records.js";

/** The context of a query, resolver or validation of the user's, which can also look records up. */
export class UserContext extends RequestContext implements ResolverContext {
  readonly #execution: Execution;

  constructor(execution: Execution, report?: SourceContext["report"]) {
    super(execution, report);
    this.#execution = execution;
  }

  get find(): ResolverContext["find"] {
    return async (serializer, id) => {
      const execution = this.#execution;
      const model = execution.runtime.models.of(serializer);
      if (!canLookUp(model))
        throw new SerigraphError(`${model.name} has no source that finds records by id.`);
      const { isInUserMutation } = execution.mutations;
      const record = await findRecord(
        execution,
        model,
        String(id),
        isInUserMutation ? STORED_RECORDS : WHOLE_RECORDS,
      );
      if (isInUserMutation) execution.clearMemos();
      return record as never;
    };
  }
}
