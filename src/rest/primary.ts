import type { PreparedDocument } from "../adapters/prepared-document.js";
import {
  ALL_RECORDS,
  listedModel,
  naturalOrder,
  readCriteria,
  WHOLE_RECORDS,
} from "../engine/arguments/criteria.js";
import { readGrouping } from "../engine/arguments/grouping.js";
import { readPaging } from "../engine/arguments/paging.js";
import { checkQueryAllowed } from "../engine/authorize/operation-rules.js";
import { bindArguments } from "../engine/execute/bind-arguments.js";
import { resolveField } from "../engine/execute/resolve-field.js";
import { groupsRecord } from "../engine/execute/root-fields.js";
import { queryRows, runQuery } from "../engine/execute/run-query.js";
import { type Page, pageOfModel } from "../engine/fetch/pages.js";
import { findTarget, listRecords, notFoundMessage, type RecordName } from "../engine/fetch/records.js";
import { hasVersions, versionOf } from "../engine/mutate/version.js";
import type { FieldUse } from "../engine/plan/selection.js";
import type { Execution } from "../engine/request/execution.js";
import { HIDDEN, valueOf } from "../engine/request/outcome.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import type { Association, Model } from "../model/model.js";
import { type Operation, orderedFor } from "../model/operations.js";
import { subtypeFor } from "../model/subtypes.js";
import { ALWAYS, type Condition } from "../sources/contract/condition.js";
import type { Rows } from "../sources/contract/source.js";
import type { Members } from "../util/objects.js";
import type { Call } from "./call.js";
import { readGroupArguments } from "./group-request.js";
import { queryArguments } from "./operation-arguments.js";
import type { ListRequest } from "./paging/list-request.js";
import type { Route } from "./route.js";

/** A route's primary data: a record, a list, a page or null. */
export interface Found {
  readonly value: object | readonly object[] | Page | null;
  /** Of one record that can be written. */
  readonly version?: string;
}

export async function findPrimary(
  execution: Execution,
  { route, parameters, own }: Call,
  list: ListRequest | undefined,
  document: PreparedDocument,
): Promise<Found> {
  const { model } = route.entry;
  switch (route.kind) {
    case "query":
      checkQueryAllowed(execution, route.entry);
      return { value: await callQuery(execution, route, queryArguments(route, own, document), list) };
    case "list":
      return { value: await readerOf(execution, model, list!)(ALWAYS) };
    case "aggregate": {
      const aggregation = route.entry.aggregation!;
      const grouping = readGrouping(execution, aggregation, readGroupArguments(parameters, execution.limits));
      return { value: await groupsRecord(execution, aggregation, grouping) };
    }
    case "one": {
      const name = { id: route.id, by: route.entry.param };
      if (!hasVersions(model)) return { value: await requireRecord(execution, model, name) };
      const value = await requireRecord(execution, model, name, WHOLE_RECORDS);
      return { value, version: await versionOf(execution, model, value) };
    }
    default:
      return findRelated(execution, route, list);
  }
}

async function requireRecord(
  execution: Execution,
  model: Model,
  name: RecordName,
  criteria = ALL_RECORDS,
): Promise<object> {
  const record = await findTarget(execution, model, name, criteria);
  if (record) return record;
  throw new RequestError(notFoundMessage(model, name), { status: 404 });
}

async function findRelated(
  execution: Execution,
  { entry, id, association }: Extract<Route, { association: Association }>,
  list: ListRequest | undefined,
): Promise<Found> {
  const use: FieldUse = { field: association, want: list?.isPaged ? "page" : undefined };
  const bound = list && bindArguments(execution, use, list.args);
  const parent = await requireRecord(execution, entry.model, { id, by: entry.param });
  if (association.owner !== entry.model && association.owner !== subtypeFor(entry.model, parent))
    throw new RequestError(`This ${entry.model.name} has no association ${quote(association.name)}.`, {
      status: 404,
    });
  const [outcome] = await resolveField(execution, use, [parent], bound);
  if (outcome === HIDDEN)
    throw new RequestError(`You may not see ${association.owner.name}.${association.name} here.`, {
      status: 403,
    });
  return { value: (valueOf(outcome) ?? (association.many ? [] : null)) as Found["value"] };
}

async function callQuery(
  execution: Execution,
  { entry: query, values }: Extract<Route, { kind: "query" }>,
  args: Members,
  list: ListRequest | undefined,
): Promise<Found["value"]> {
  if (list) {
    const read = readerOf(execution, orderedFor(query, args, execution.context), list);
    return read(await queryRows(execution, query, args));
  }
  const found = await runQuery(execution, query, args);
  // A path with parameters names a record, as that of a resource does.
  if (found !== null || Object.keys(values).length === 0) return found;
  throw new RequestError(`There is no such ${query.model.name}.`, { status: 404 });
}

/** Checks a list's arguments, and gives the function that reads its page, or all of it, within a condition. */
function readerOf(
  execution: Execution,
  listed: Model | Operation,
  { args, isPaged }: ListRequest,
): (within: Condition) => Promise<Page | Rows> {
  const model = listedModel(listed)!;
  if (isPaged) {
    const paging = readPaging(execution, listed, args);
    return (within) => pageOfModel(execution, model, paging, within);
  }
  const { order, signature, ...criteria } = readCriteria(execution, listed, args);
  const whole = {
    ...criteria,
    order: order.length > 0 ? order : naturalOrder(model),
    limit: undefined,
    signature: `all${signature}`,
  };
  return (within) => listRecords(execution, model, whole, within);
}
