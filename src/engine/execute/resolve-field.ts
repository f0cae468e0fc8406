import type { Association, Field } from "../../model/model.js";
import type { Rows } from "../../sources/contract/source.js";
import type { Members } from "../../util/objects.js";
import { andThen, type Awaitable, isPromiseLike } from "../../util/promises.js";
import { type Criteria, defaultCriteria, readCriteria } from "../arguments/criteria.js";
import { type PageRequest, readPaging } from "../arguments/paging.js";
import { isAllowed, isPicked, isShown } from "../authorize/field-rules.js";
import { pageOfModel, pagesOfAssociation } from "../fetch/pages.js";
import { associatedIds, associatedRecords, firstOfEach, listRecords, lookUp } from "../fetch/records.js";
import { isUnrestricted, suppliedRecord } from "../fetch/supplied.js";
import { applyChanges } from "../mutate/apply.js";
import type { Change } from "../mutate/change.js";
import type { FieldUse } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import { failAll, Failure, HIDDEN, mapOutcomes, type Outcome, settle } from "../request/outcome.js";
import { attributeValues } from "./attribute-values.js";
import { checkQueryAllowed, runQuery } from "./run-query.js";

// The planned path calls these two functions with all the records of a level, and the resolvers of
// `gateway.schema` with one record at a time. That is why the two give the same answers.

/** Checks and authorizes a field's arguments, and gives them in the form that `resolveField` takes. */
export function bindArguments(execution: Execution, { field, want }: FieldUse, args: object): unknown {
  if (field.kind === "query") checkQueryAllowed(execution, field);
  if (field.kind !== "list" && field.kind !== "association") return args;
  const listed = field.kind === "list" ? field.model : field;
  return (want === "page" ? readPaging : readCriteria)(execution, listed, args);
}

/** The outcome of one field for each record. It never throws, and never rejects. */
export function resolveField(
  execution: Execution,
  use: FieldUse,
  records: Rows,
  bound?: unknown,
): Awaitable<Outcome[]> {
  const outcomes = startField(execution, use, records, bound);
  return isPromiseLike(outcomes)
    ? outcomes.then(undefined, (error) => failAll(records.length, error))
    : outcomes;
}

/** The same, a turn sooner, for a caller that takes a rejection as the failure of every record. */
export function startField(
  execution: Execution,
  use: FieldUse,
  records: Rows,
  bound?: unknown,
): Awaitable<Outcome[]> {
  try {
    return resolve(execution, use, records, bound);
  } catch (error) {
    return failAll(records.length, error);
  }
}

function resolve(execution: Execution, use: FieldUse, records: Rows, bound: unknown): Awaitable<Outcome[]> {
  const { field } = use;
  switch (field.kind) {
    case "attribute":
    case "association":
      if (!field.isConditional) return resolveVisible(execution, use, field, records, bound);
      return withOpaqueIds(
        execution,
        field,
        records,
        resolveConditional(execution, use, field, records, bound),
      );
    case "derived":
      return settle(mapOutcomes(records, (holder) => field.read(holder as never) ?? null));
    case "constant":
      return records.map(() => field.value);
    case "lookup":
      return lookUp(execution, field.model, (bound as { id: string }).id);
    case "query":
      return runQuery(execution, field, bound as Members);
    case "change": {
      const change = bound as Change;
      return applyChanges(execution, [change]).then((changed) =>
        change.action === "delete" ? [change.target!.id] : changed,
      );
    }
    case "list":
      return use.want === "page"
        ? pageOfModel(execution, field.model, bound as PageRequest).then((page) => [page])
        : listRecords(execution, field.model, bound as Criteria).then((rows) => [rows]);
  }
}

function resolveVisible(
  execution: Execution,
  use: FieldUse,
  field: Field,
  records: Rows,
  bound: unknown,
): Awaitable<Outcome[]> {
  if (use.want === "presence") return records.map(() => true);
  if (field.kind === "attribute") return attributeValues(execution, field, records, use.encoding ?? {});
  if (use.want === "page") return pagesOfAssociation(execution, field, records, bound as PageRequest);
  if (!field.many && field.finder.by !== "foreignKey" && isUnrestricted(field))
    return suppliedRecord(execution, field, field.finder, records);
  const criteria = (bound as Criteria | undefined) ?? defaultCriteria(field);
  const lists = (use.want === "ids" ? associatedIds : associatedRecords)(execution, field, records, criteria);
  return field.many ? lists : andThen(lists, firstOfEach);
}

/** Nothing is computed or loaded for the records that do not show the field. */
function resolveConditional(
  execution: Execution,
  use: FieldUse,
  field: Field,
  records: Rows,
  bound: unknown,
): Awaitable<Outcome[]> {
  if (field.merged) return resolveMerged(execution, use, field, field.merged.via, records, bound);
  if (!isAllowed(execution, field)) return records.map(() => HIDDEN);
  const shown = mapOutcomes(records, (record) => (isShown(execution, field, record) ? record : HIDDEN));
  return resolveAmong(shown, (some) => resolveVisible(execution, use, field, some, bound));
}

function withOpaqueIds(
  { context }: Execution,
  field: Field,
  records: Rows,
  outcomes: Awaitable<Outcome[]>,
): Awaitable<Outcome[]> {
  const opaqueId = field.kind === "attribute" ? field.opaqueId : undefined;
  if (!opaqueId) return outcomes;
  return andThen(outcomes, (ids) =>
    mapOutcomes(ids, (id, index) => (id === HIDDEN ? opaqueId(records[index]!, context) : id)),
  );
}

function resolveMerged(
  execution: Execution,
  use: FieldUse,
  field: Field,
  via: Association,
  records: Rows,
  bound: unknown,
): Awaitable<Outcome[]> {
  const picked = mapOutcomes(records, (record) => (isPicked(execution, field, record) ? record : HIDDEN));
  const others = resolveAmong(picked, (some) => resolveField(execution, { field: via }, some));
  const inner = { ...use, field: field.merged!.field };
  return andThen(others, (found) =>
    resolveAmong(found, (some) => resolveField(execution, inner, some, bound)),
  );
}

/** Resolves the outcomes that are records, and leaves the others as they are. */
function resolveAmong(
  outcomes: Outcome[],
  resolveSome: (records: Rows) => Awaitable<Outcome[]>,
): Awaitable<Outcome[]> {
  const records = outcomes.filter(isRecord);
  if (records.length === 0) return outcomes;
  const fillIn = (values: readonly Outcome[]): Outcome[] => {
    let next = 0;
    return outcomes.map((outcome) => (isRecord(outcome) ? values[next++] : outcome));
  };
  const fail = (error: unknown): Outcome[] => fillIn(failAll(records.length, error));
  try {
    const values = resolveSome(records);
    return isPromiseLike(values) ? values.then(fillIn, fail) : fillIn(values);
  } catch (error) {
    return fail(error);
  }
}

function isRecord(outcome: Outcome): outcome is object {
  return typeof outcome === "object" && outcome !== null && !(outcome instanceof Failure);
}
