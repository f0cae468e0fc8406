import type { Association } from "../../model/model.js";
import type { Rows } from "../../sources/contract/source.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import {
  type Criteria,
  defaultCriteria,
  passesThroughAssociations,
  WHOLE_RECORDS,
} from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import { cachedLists, isCached } from "../cache/cached-fields.js";
import type { Execution } from "../request/execution.js";
import { Failure, mapOutcomes, type Outcome } from "../request/outcome.js";
import { applyInMemory, type LoadRelated } from "./apply-in-memory.js";
import { ForeignKeyAssociation } from "./foreign-key-association.js";
import { suppliedRecords } from "./supplied.js";

// An association's records, for all the parents of a level at once and within the row rules.
// Where it has several targets, each record comes as a `TypedRecord`.

/** Each parent's records. A to-one association gives a list too. */
export function associatedRecords(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const { finder } = association;
  const loadRelated = relatedLoader(execution);
  const load = (some: Rows, wanted: Criteria): Awaitable<Outcome<Rows>[]> =>
    finder.by === "foreignKey"
      ? new ForeignKeyAssociation(execution, association, finder, loadRelated).records(some, wanted)
      : andThen(suppliedRecords(execution, association, finder, some), (lists) =>
          applyInMemory(lists, wanted, loadRelated),
        );
  // No stamp covers the further tables that a filter or sort may pass through.
  if (!isCached(execution, association) || passesThroughAssociations(criteria))
    return load(parents, criteria);
  const target = association.targets[0]!;
  const ties = target.options.tieBreak === "followSort" ? "followSort" : "";
  const signature = `cached${Number(criteria.order.length > 0)}${ties}${criteria.signature}`;
  const rule = rowRule(execution, target, association);
  return cachedLists(execution, { subject: association, rule, signature }, parents, (some) =>
    load(some, { ...criteria, signature, whole: true, usesCache: false }),
  );
}

/** As `associatedRecords`, but the records need hold nothing besides their ids. */
export function associatedIds(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const known = byForeignKey(execution, association)?.idsWithoutLoading(parents);
  return known ?? associatedRecords(execution, association, parents, criteria);
}

export async function countAssociated(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Promise<Outcome<number>[]> {
  const keyed = byForeignKey(execution, association);
  if (keyed?.isDirect) return keyed.counts(parents, criteria);
  return mapOutcomes(
    await associatedRecords(execution, association, parents, criteria),
    (rows) => rows.length,
  );
}

export function firstOfEach(lists: readonly Outcome<Rows>[]): Outcome<object | null>[] {
  return lists.map((rows) => (rows instanceof Failure ? rows : (rows[0] ?? null)));
}

/** Loads what a filter or sort needs where it is applied in memory. */
export function relatedLoader(execution: Execution): LoadRelated {
  return (association, parents) => {
    const criteria = { ...WHOLE_RECORDS, usesCache: false, order: defaultCriteria(association).order };
    return associatedRecords(execution, association, parents, criteria);
  };
}

function byForeignKey(execution: Execution, association: Association): ForeignKeyAssociation | undefined {
  const { finder } = association;
  return finder.by === "foreignKey"
    ? new ForeignKeyAssociation(execution, association, finder, relatedLoader(execution))
    : undefined;
}
