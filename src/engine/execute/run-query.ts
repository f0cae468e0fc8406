import { SerigraphError } from "../../errors/errors.js";
import type { Operation } from "../../model/catalog.js";
import type { Rows } from "../../sources/contract/source.js";
import type { Members } from "../../util/objects.js";
import { filterAuthorized } from "../authorize/authorize.js";
import { stampsOfChange } from "../cache/stamps.js";
import { asRecords, describeNonRecords } from "../fetch/supplied.js";
import { UserContext } from "../fetch/user-context.js";
import { runUserMutation } from "../mutate/user-mutation.js";
import type { Execution } from "../request/execution.js";
import { callSource } from "../request/source-calls.js";

/** Runs a query or mutation of the user's, and gives what the caller may see: a list, or else a record or null. */
export async function runQuery(
  execution: Execution,
  query: Operation,
  args: Members,
): Promise<Rows | object | null> {
  const { name, model, options, isMutation } = query;
  const call = (): Promise<unknown> =>
    callSource(execution, { target: name, source: "query", keys: 0 }, ({ report }): unknown =>
      options.resolve(args, new UserContext(execution, report)),
    );
  const records = recordsIn(await (isMutation ? runUserMutation(execution, call) : call()), query);
  if (isMutation)
    await execution.runtime.cache.invalidate(new Set(records.flatMap((each) => stampsOfChange(model, each))));
  const visible = await filterAuthorized(execution, model, records);
  return query.many ? visible : (visible[0] ?? null);
}

function recordsIn(answer: unknown, query: Operation): Rows {
  const records = asRecords(answer, query.many);
  if (records) return records;
  const { expected, found } = describeNonRecords(answer, query.many);
  throw new SerigraphError(
    `The ${query.isMutation ? "mutation" : "query"} ${query.name} must give ${expected}, but gave ${found}.`,
  );
}
