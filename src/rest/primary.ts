import { ALL_RECORDS, WHOLE_RECORDS } from "../engine/arguments/criteria.js";
import { readPaging } from "../engine/arguments/paging.js";
import { parseArgument } from "../engine/arguments/query-arguments.js";
import { checkQueryAllowed } from "../engine/authorize/operation-rules.js";
import { bindArguments } from "../engine/execute/bind-arguments.js";
import { resolveField } from "../engine/execute/resolve-field.js";
import { runQuery } from "../engine/execute/run-query.js";
import { type Page, pageOfModel } from "../engine/fetch/pages.js";
import { findRecord } from "../engine/fetch/records.js";
import { hasVersions, versionOf } from "../engine/mutate/version.js";
import type { FieldUse } from "../engine/plan/selection.js";
import type { Execution } from "../engine/request/execution.js";
import { HIDDEN, valueOf } from "../engine/request/outcome.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import type { Operation } from "../model/catalog.js";
import type { Association, Model } from "../model/model.js";
import { caseVariantsOf } from "../naming/case.js";
import type { AnyType } from "../types/type.js";
import { isList, type Members } from "../util/objects.js";
import type { ListRequest } from "./list-request.js";
import { isGroup, type Parameters } from "./parameters.js";
import type { Route } from "./router.js";

/** A route's primary data: a record, a list, a page or null. */
export interface Found {
  readonly value: object | readonly object[] | Page | null;
  /** Of one record that can be written. */
  readonly version?: string;
}

export async function findPrimary(
  execution: Execution,
  route: Route,
  parameters: Parameters,
  list: ListRequest | undefined,
): Promise<Found> {
  const { model } = route.entry;
  switch (route.kind) {
    case "query":
      return { value: await callQuery(execution, route.entry, parameters) };
    case "list":
      return { value: await pageOfModel(execution, model, readPaging(execution, model, list!.args)) };
    case "one": {
      if (!hasVersions(model)) return { value: await requireRecord(execution, model, route.id) };
      const value = await requireRecord(execution, model, route.id, WHOLE_RECORDS);
      return { value, version: await versionOf(execution, model, value) };
    }
    default:
      return findRelated(execution, route.association, route.id, list);
  }
}

async function requireRecord(
  execution: Execution,
  model: Model,
  id: string,
  criteria = ALL_RECORDS,
): Promise<object> {
  const record = await findRecord(execution, model, id, criteria);
  if (record) return record;
  throw new RequestError(`There is no ${model.name} with the id ${quote(id)}.`, { status: 404 });
}

async function findRelated(
  execution: Execution,
  association: Association,
  id: string,
  list: ListRequest | undefined,
): Promise<Found> {
  const use: FieldUse = { field: association, want: list?.isPaged ? "page" : undefined };
  const bound = list && bindArguments(execution, use, list.args);
  const parent = await requireRecord(execution, association.owner, id);
  const [outcome] = await resolveField(execution, use, [parent], bound);
  if (outcome === HIDDEN)
    throw new RequestError(`You may not see ${association.owner.name}.${association.name} here.`, {
      status: 403,
    });
  return { value: (valueOf(outcome) ?? (association.many ? [] : null)) as Found["value"] };
}

async function callQuery(
  execution: Execution,
  query: Operation,
  parameters: Parameters,
): Promise<Found["value"]> {
  checkQueryAllowed(execution, query);
  const args = Object.entries(query.args).map(([name, type]) => {
    const [given = name, other] = Object.keys(parameters).filter((key) => caseVariantsOf(name).includes(key));
    if (other !== undefined)
      throw new RequestError(`Give ${given} or ${other}, not both.`, { parameter: other });
    return [name, parseArgument(name, type, asInput(type, parameters[given]), { text: true })];
  });
  return runQuery(execution, query, Object.fromEntries(args) as Members);
}

/** In a URL an array is `ids=1,2`, `ids[]=1&ids[]=2` or `ids[0]=1`. */
function asInput(type: AnyType, given: Parameters[string]): unknown {
  const { structure } = type.definition;
  if (given === undefined) return undefined;
  if (structure.kind === "array") {
    if (typeof given === "string") return given === "" ? [] : given.split(",");
    return isList(given) ? given : Object.values(given).map((element) => asInput(structure.element, element));
  }
  if (structure.kind !== "object" || !isGroup(given)) return given;
  const members = Object.entries(given);
  return Object.fromEntries(
    members.map(([key, value]) => [
      key,
      Object.hasOwn(structure.members, key) ? asInput(structure.members[key]!, value) : value,
    ]),
  );
}
