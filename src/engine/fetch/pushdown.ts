import { ALWAYS, type Condition, relationsIn } from "../../sources/contract/condition.js";
import type { Join, Order, Relation, Source } from "../../sources/contract/source.js";

// Whether a filter or sort can be pushed down: whether one source can run it by itself.
// What it cannot, the engine does in memory.

export function canJoin(source: Source, join: Join | undefined): boolean {
  if (!join || !source.joins?.(join.source)) return false;
  return !join.through || source.joins(join.through.source);
}

export function canFilter(source: Source, where: Condition): boolean {
  return (
    where === ALWAYS ||
    relationsIn(where).every(
      ({ relation, condition }) => canJoin(source, relation.join) && canFilter(source, condition),
    )
  );
}

export function canOrder(source: Source, order: readonly Order[]): boolean {
  return order.every(({ path }) => path.every((relation: Relation) => canJoin(source, relation.join)));
}
