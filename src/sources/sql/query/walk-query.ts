import { allOf, type Condition } from "../../contract/condition.js";
import { type Column, columnOf, type Relation, type Source, type TreeWalk } from "../../contract/source.js";
import {
  and,
  columnRefs,
  equal,
  type Expression,
  keyIn,
  type Predicate,
  type Select,
  type TableRef,
  type Walk,
} from "./tree.js";

/** The part of a `QueryScope` that a walk needs. */
interface Scope {
  alias(source: Source): TableRef;
  predicate(at: TableRef, condition: Condition): Predicate;
}

/** The row at `at` is reached by a walk that passes only through rows for which the condition holds. */
export function reachedBy(
  scope: Scope,
  at: TableRef,
  source: Source,
  walk: TreeWalk,
  condition: Condition,
): Walk {
  const { keys, from, to, maxDepth } = walk;
  const key = keyOf(source);
  const part = (link: (table: TableRef) => Predicate): Select => {
    const table = scope.alias(source);
    return select(
      table,
      columnRefs(table, [...key, ...from]),
      link(table),
      scope.predicate(table, condition),
    );
  };
  return {
    kind: "walk",
    key: columnRefs(at, key),
    start: part((table) => keyIn(table, to, keys)),
    step: part((table) => equal(columnRefs(table, to), walked("next", to))),
    maxDepth,
  };
}

/**
 * The row at `at` has an ancestor, or a descendant, for which the condition holds. The walk runs the other way,
 * from all such rows at once. It keeps the key that it began at, since no row on a cycle is related to itself.
 */
export function leadsTo(scope: Scope, at: TableRef, { tree, where }: Relation, condition: Condition): Walk {
  const { source, from, to, passing, maxDepth } = tree!;
  const key = keyOf(source);
  const [start, step, end] = [scope.alias(source), scope.alias(source), scope.alias(source)];
  const leadsOn = (table: TableRef): Predicate => equal(columnRefs(table, from), walked("next", from));
  const isOther: Predicate = { kind: "not", predicate: equal(columnRefs(end, key), walked("key", key)) };
  return {
    kind: "walk",
    key: columnRefs(at, key),
    start: select(
      start,
      columnRefs(start, [...key, ...to]),
      scope.predicate(start, allOf([where, condition])),
    ),
    step: select(
      step,
      [...walked("key", key), ...columnRefs(step, to)],
      leadsOn(step),
      scope.predicate(step, passing),
    ),
    end: select(end, columnRefs(end, key), leadsOn(end), isOther),
    maxDepth,
  };
}

function keyOf(source: Source): Column[] {
  return source.key.map((name) => columnOf(undefined, name));
}

function walked(part: "key" | "next", columns: readonly Column[]): Expression[] {
  return columns.map((_, index) => ({ kind: "walked", part, index }));
}

function select(
  table: TableRef,
  outputs: readonly Expression[],
  ...conditions: readonly Predicate[]
): Select {
  return {
    kind: "select",
    outputs: outputs.map((expression) => ({ expression })),
    from: { table },
    where: and(...conditions),
  };
}
