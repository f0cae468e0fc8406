import { SerigraphError } from "../../errors/errors.js";
import { type Operation, orderedFor } from "../../model/operations.js";
import { endingInKey } from "../../model/order.js";
import { ALWAYS, type Condition } from "../../sources/contract/condition.js";
import type { Rows, SourceContext } from "../../sources/contract/source.js";
import type { Members } from "../../util/objects.js";
import { ignore } from "../../util/promises.js";
import { checkNoNul } from "../arguments/query-arguments.js";
import { readRows } from "../authorize/row-rules.js";
import { stampsOfChange } from "../cache/stamps.js";
import { filterAuthorized } from "../fetch/authorize.js";
import { listRecords } from "../fetch/records.js";
import { asRecords, describeNonRecords } from "../fetch/supplied.js";
import { UserContext } from "../fetch/user-context.js";
import { invalidate, runUserMutation, UserMutationContext } from "../mutate/user-mutation.js";
import { estimateSize } from "../request/estimate-size.js";
import type { Execution } from "../request/execution.js";
import { callSource } from "../request/source-calls.js";

type Resolve = (report: SourceContext["report"]) => unknown;

/** The arguments of a query that `isListQuery`: its own, and those that every list takes. */
export interface ListQueryArguments<List> {
  readonly values: Members;
  readonly list: List;
}

/**
 * Runs a query or mutation of the user's, and gives what the caller may see: a list, or else a record or null.
 * A plain value comes as the record of the operation's model.
 */
export async function runQuery(
  execution: Execution,
  query: Operation,
  args: Members,
): Promise<Rows | object | null> {
  const { model } = query;
  if (query.options.rows) {
    const { order } = orderedFor(query, args, execution.context);
    const first = {
      where: ALWAYS,
      order: order.length > 0 ? endingInKey(order, model) : [],
      limit: 1,
      signature: "",
    };
    return (await listRecords(execution, model, first, await queryRows(execution, query, args)))[0] ?? null;
  }
  const resolve: Resolve = (report): unknown =>
    query.options.resolve!(
      args,
      new (query.isMutation ? UserMutationContext : UserContext)(execution, report),
    );
  const records = query.isMutation
    ? await callMutation(execution, query, resolve)
    : recordsIn(await call(execution, query, resolve), query);
  if (query.isMutation) execution.memory.countRecords(estimateSize(records));
  const visible = await filterAuthorized(execution, model, records);
  return query.many ? visible : (visible[0] ?? null);
}

/** Which records a query's `rows` chooses for these arguments. */
export async function queryRows(
  execution: Execution,
  { name, model, options }: Operation,
  args: Members,
): Promise<Condition> {
  for (const [parameter, value] of Object.entries(args)) checkNoNul(value, parameter);
  const given = await execution.cancellation.guard(() => options.rows!(args, new UserContext(execution)));
  return readRows(execution, given, model, `the query ${name}`);
}

function call(execution: Execution, { name }: Operation, resolve: Resolve): Promise<unknown> {
  return callSource(execution, { target: name, source: "query", keys: 0 }, ({ report }) => resolve(report));
}

/** The records that it gives are dropped from the cache, even if it ends after its request has been stopped. */
async function callMutation(execution: Execution, mutation: Operation, resolve: Resolve): Promise<Rows> {
  const dropRecords = async (answer: unknown): Promise<Rows> => {
    const records = recordsIn(answer, mutation);
    const stamps = mutation.value ? [] : records.flatMap((record) => stampsOfChange(mutation.model, record));
    await invalidate(execution, stamps);
    return records;
  };
  let running: Promise<unknown> | undefined;
  const start: Resolve = (report) => (running = Promise.resolve(resolve(report)));
  return runUserMutation(execution, () => call(execution, mutation, start)).then(
    dropRecords,
    (error: unknown) => {
      running?.then(dropRecords).catch(ignore);
      throw error;
    },
  );
}

function recordsIn(answer: unknown, query: Operation): Rows {
  if (query.value) return [{ [query.value.name]: answer }];
  const records = asRecords(answer, query.many);
  if (records) return records;
  const { expected, found } = describeNonRecords(answer, query.many);
  throw new SerigraphError(
    `The ${query.isMutation ? "mutation" : "query"} ${query.name} must give ${expected}, but gave ${found}.`,
  );
}
