import type { Association } from "../../model/model.js";
import type { Rows } from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import { type Criteria, isSelfContained } from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import { cachedLists, isCached } from "../cache/cached-fields.js";
import type { Execution } from "../request/execution.js";
import { Failure, mapOutcomes, type Outcome } from "../request/outcome.js";
import { AssociationRead } from "./association-read.js";
import { findAssociated } from "./find-associated.js";
import { ForeignKeyAssociation } from "./foreign-key-association.js";
import { relatedLoader } from "./relations.js";

// An association's records, for all the parents of a level at once and within the row rules.
// Where it has several targets, each record comes as a `TypedRecord`.

/** Each parent's records. A to-one association gives a list too. */
export function associatedRecords(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const read = new AssociationRead(relatedLoader(execution), association);
  // No stamp covers the further tables that a filter or sort may pass through.
  if (!isCached(execution, association) || !isSelfContained(criteria))
    return findAssociated(read, parents, criteria);
  const target = association.targets[0]!;
  const ties = target.options.tieBreak === "followSort" ? "followSort" : "";
  const signature = `cached${Number(criteria.order.length > 0)}${ties}${criteria.signature}`;
  const rule = rowRule(execution, target, association);
  return cachedLists(execution, { subject: association, rule, signature }, parents, (some) =>
    findAssociated(read, some, { ...criteria, signature, whole: true, usesCache: false }),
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

function byForeignKey(execution: Execution, association: Association): ForeignKeyAssociation | undefined {
  const { finder } = association;
  return finder.by === "foreignKey"
    ? new ForeignKeyAssociation(new AssociationRead(relatedLoader(execution), association), finder)
    : undefined;
}
