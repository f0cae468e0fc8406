import type { Field } from "../../model/model.js";
import type { Rows } from "../../sources/contract/source.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import { type Criteria, defaultCriteria } from "../arguments/criteria.js";
import type { PageRequest } from "../arguments/paging.js";
import type { AttributeArguments } from "../arguments/query-arguments.js";
import { isAllowed, isPicked, isShown } from "../authorize/field-rules.js";
import { associatedIds, associatedRecords, firstOfEach } from "../fetch/associations.js";
import { withComputed } from "../fetch/load-operands.js";
import { countsOfAssociation, pagesOfAssociation } from "../fetch/pages.js";
import { relatedLoader } from "../fetch/relations.js";
import { needsNoFilterOrSort, suppliedRecord } from "../fetch/supplied.js";
import type { FieldUse, ResolverInput } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import { Failure, HIDDEN, mapOutcomes, orFailAll, type Outcome, settle } from "../request/outcome.js";
import { attributeValues } from "./attribute-values.js";
import { resolveRootField } from "./root-fields.js";

/**
 * The outcome of one field for each record. `input` is its bound arguments, or a resolver's `ResolverInput`.
 *
 * A plan calls this with all the records of a level, and the resolvers of `gateway.schema` with one record at
 * a time. That is why the two give the same answers.
 */
export function resolveField(
  execution: Execution,
  use: FieldUse,
  records: Rows,
  input?: unknown,
): Awaitable<Outcome[]> {
  const { field } = use;
  switch (field.kind) {
    case "attribute":
    case "association":
      return field.owner.source?.computed?.length
        ? resolveWithComputed(execution, use, field, records, input)
        : resolveDeclared(execution, use, field, records, input);
    case "derived":
      return settle(mapOutcomes(records, (parent) => field.read(parent as never) ?? null));
    case "constant":
      return records.map(() => field.value);
    case "resolver":
      return field.resolve(execution, records, input as ResolverInput);
    default:
      return settle(records.map(() => resolveRootField(execution, field, use, input)));
  }
}

/** A record that did not come from the table lacks its computed columns, so those are read first. */
function resolveWithComputed(
  execution: Execution,
  use: FieldUse,
  field: Field,
  records: Rows,
  input: unknown,
): Awaitable<Outcome[]> {
  const { owner, needs } = field;
  const columns = needs ?? owner.source!.computed!.map((name) => owner.column(name));
  return andThen(withComputed(relatedLoader(execution), owner, records, columns), (complete) =>
    resolveRecords(complete, (some) => resolveDeclared(execution, use, field, some, input)),
  );
}

function resolveDeclared(
  execution: Execution,
  use: FieldUse,
  field: Field,
  records: Rows,
  input: unknown,
): Awaitable<Outcome[]> {
  return (field.isConditional ? resolveConditional : resolveVisible)(execution, use, field, records, input);
}

function resolveVisible(
  execution: Execution,
  { want, encoding = {} }: FieldUse,
  field: Field,
  records: Rows,
  input: unknown,
): Awaitable<Outcome[]> {
  if (want === "presence") return records.map(() => true);
  if (field.kind === "attribute")
    return attributeValues(execution, field, records, encoding, input as AttributeArguments | undefined);
  if (want === "page") return pagesOfAssociation(execution, field, records, input as PageRequest);
  if (want === "count") return countsOfAssociation(execution, field, records, input as PageRequest);
  const { finder } = field;
  if (!field.many && (finder.by === "function" || finder.by === "load") && needsNoFilterOrSort(field))
    return suppliedRecord(execution, field, finder, records);
  const criteria = (input as Criteria | undefined) ?? defaultCriteria(field);
  const lists = (want === "ids" ? associatedIds : associatedRecords)(execution, field, records, criteria);
  return field.many ? lists : andThen(lists, firstOfEach);
}

/** Nothing is computed or loaded for the records that do not show the field. */
function resolveConditional(
  execution: Execution,
  use: FieldUse,
  field: Field,
  records: Rows,
  input: unknown,
): Awaitable<Outcome[]> {
  if (field.merged) return resolveMerged(execution, use, field, records, input);
  const isFieldAllowed = isAllowed(execution, field);
  const shown = mapOutcomes(records, (record) =>
    isFieldAllowed && isShown(execution, field, record) ? record : HIDDEN,
  );
  const outcomes = resolveRecords(shown, (some) => resolveVisible(execution, use, field, some, input));
  return withOpaqueIds(execution, field, records, outcomes);
}

/** A merged field is a field of the record that an association leads to. */
function resolveMerged(
  execution: Execution,
  use: FieldUse,
  field: Field,
  records: Rows,
  input: unknown,
): Awaitable<Outcome[]> {
  const { via, field: original } = field.merged!;
  const picked = mapOutcomes(records, (record) => (isPicked(execution, field, record) ? record : HIDDEN));
  const associated = resolveRecords(picked, (some) => resolveField(execution, { field: via }, some));
  const outcomes = andThen(associated, (found) =>
    resolveRecords(found, (some) => resolveField(execution, { ...use, field: original }, some, input)),
  );
  return withOpaqueIds(execution, field, records, outcomes);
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

/** Resolves the outcomes that are records, and leaves the others as they are. */
function resolveRecords(
  outcomes: Outcome[],
  resolve: (records: Rows) => Awaitable<Outcome[]>,
): Awaitable<Outcome[]> {
  const records = outcomes.filter(holdsRecord);
  if (records.length === 0) return outcomes;
  return andThen(
    orFailAll(records.length, () => resolve(records)),
    (values) => {
      let next = 0;
      return outcomes.map((outcome) => (holdsRecord(outcome) ? values[next++] : outcome));
    },
  );
}

function holdsRecord(outcome: Outcome): outcome is object {
  return typeof outcome === "object" && outcome !== null && !(outcome instanceof Failure);
}
