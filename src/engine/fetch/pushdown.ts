import type { Measure } from "../../sources/contract/aggregate.js";
import {
  allOf,
  ALWAYS,
  type Condition,
  conjunctsOf,
  type Leaf,
  leavesOf,
} from "../../sources/contract/condition.js";
import type { Column, Join, Order, Relation, Source } from "../../sources/contract/source.js";

// Whether a filter or sort can be pushed down: whether one source can run it by itself.
// What it cannot, the engine does in memory.

export function canJoin(source: Source, join: Join | undefined): boolean {
  if (!join || !source.joins?.(join.source)) return false;
  return !join.through || source.joins(join.through.source);
}

export function canFilter(source: Source, where: Condition): boolean {
  const canRun = (leaf: Leaf): boolean => {
    if (leaf.kind === "some")
      return (
        (canFollow(source, leaf.relation) || canWalk(source, leaf.relation)) &&
        canFilter(source, leaf.condition)
      );
    return leaf.kind === "sql" || canCompute(source, leaf.column);
  };
  return where === ALWAYS || leavesOf(where).every(canRun);
}

export function canOrder(source: Source, keys: readonly Pick<Order, "path" | "column">[]): boolean {
  return keys.every(
    ({ path, column }) => path.every((relation) => canFollow(source, relation)) && canCompute(source, column),
  );
}

export function canMeasure({ column }: Measure): boolean {
  return !column?.isConverted;
}

/** The parts of a condition that a source can run, and the rest. */
export function splitCondition(source: Source, where: Condition): { pushed: Condition; rest: Condition } {
  const parts = conjunctsOf(where);
  return {
    pushed: allOf(parts.filter((part) => canFilter(source, part))),
    rest: allOf(parts.filter((part) => !canFilter(source, part))),
  };
}

function canFollow(source: Source, { join, where }: Relation): boolean {
  return canJoin(source, join) && canFilter(source, where);
}

/** A filter can go through a tree in the statement. A count cannot, since MariaDB has no correlated recursion. */
function canWalk(source: Source, { tree, where }: Relation): boolean {
  return tree !== undefined && source.joins?.(tree.source) === true && canFilter(source, where);
}

function canCompute(source: Source, { aggregate }: Column): boolean {
  if (!aggregate) return true;
  const { relation, measure } = aggregate;
  // A key that an array has twice counts twice, and a subquery would find its record once.
  const missesRepeats = relation.join?.isByElements && measure.function !== "exists";
  return (
    !missesRepeats && canMeasure(measure) && canFollow(source, relation) && canFilter(source, measure.where)
  );
}

/** Whether one read of the target's source finds the records for a parent's key. */
export function isOneRead(join: Join | undefined): join is Join {
  return join !== undefined && !join.isByElements && (!join.through || canJoin(join.source, join));
}
