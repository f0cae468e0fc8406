import { SerigraphError } from "../../errors/errors.js";
import type { Association, Model } from "../../model/model.js";
import { endingInKey } from "../../model/order.js";
import { ALWAYS, type Condition } from "../../sources/contract/condition.js";
import type { Join, Relation } from "../../sources/contract/source.js";
import { memoize } from "../../util/memo.js";

/** A relation that knows what it stands for, so that the engine can follow it where no source can. */
export interface ModelRelation extends Relation {
  /** Names its calls in traces. */
  readonly name: string;
  readonly target: Model;
  /** Absent where it leads from a record to its own row. */
  readonly association: Association | undefined;
  /** The place of `target` among the association's targets. */
  readonly targetIndex: number;
}

export function relationTo(association: Association, targetIndex: number, where: Condition): ModelRelation {
  const { owner, name, finder, targets, isUnion, order, relationship } = association;
  const target = targets[targetIndex]!;
  let join: Join | undefined;
  if (finder.by === "ids") join = { ...finder.join, isByElements: true };
  // The type column of a join table is no part of a `Join`.
  else if (finder.by === "foreignKey" && !(isUnion && finder.joins[0]!.through))
    join = finder.joins[targetIndex];
  return {
    name: `${owner.name}.${name}`,
    association,
    target,
    targetIndex,
    parentKey: finder.by === "function" || finder.by === "load" ? [] : finder.key,
    join,
    where,
    order: endingInKey(order, target),
    takesFirst: relationship === "hasOne",
  };
}

/** Leads from a record to its row as stored, for what only its table can compute. */
export const relationToRow = memoize((model: Model): ModelRelation => {
  const { name, source, key } = model;
  if (key.length === 0)
    throw new SerigraphError(
      `${name} has no key, so SQL cannot be run for a record that did not come from its table.`,
    );
  return {
    name,
    association: undefined,
    target: model,
    targetIndex: 0,
    parentKey: key,
    join: { source: source!, columns: key },
    where: ALWAYS,
    order: [],
    takesFirst: false,
  };
});
