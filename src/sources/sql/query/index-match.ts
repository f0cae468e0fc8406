import { keyParts } from "../../contract/key.js";
import { isUnique } from "./constraints.js";
import { areDistinctRows } from "./distinct-values.js";
import type { IndexFacts } from "./table-facts.js";
import {
  type ColumnRef,
  conjuncts,
  type OrderKey,
  type Predicate,
  type Select,
  type TableRef,
} from "./tree.js";

// Whether an index has a query's rows in its order. A statement is split up only then, since without one each
// part would read the whole table.

/** With more values, reading a page of each costs more than it saves. */
const MAX_LABELS = 32;

/** How far the best index follows an order. */
export interface IndexMatch {
  /** How many of the order's first keys it has. */
  readonly keys: number;
  /** How many of those it has in their directions, read forwards or backwards. */
  readonly keysInOrder: number;
  /** Absent where it is only assumed, as for a view. */
  readonly index?: IndexFacts;
}

const NO_MATCH: IndexMatch = { keys: 0, keysInOrder: 0 };

export function matchIndex({ order = [], match, where }: Select): IndexMatch {
  const [first] = order;
  const lead = first && (storedColumn(first) ?? enumColumn(first));
  const facts = lead?.from.table.facts;
  if (!lead || !facts || lead.definition || (match && match.columns[0]!.from !== lead.from)) return NO_MATCH;
  // MySQL's ENUM has an order of its own, which it loses in a union.
  if (order.some((key) => storedColumn(key)?.facts?.kind === "enum")) return NO_MATCH;
  if (!facts.indexes) return { keys: 1, keysInOrder: order.length };

  const names = [lead, ...order.slice(1).map(storedColumn)].map((column) => nameAt(lead.from, column));
  const required = (match?.columns ?? []).map((column) => nameAt(lead.from, column));
  const fixed = [
    ...required,
    ...conjuncts(where)
      .flatMap(fixedColumns)
      .map((column) => nameAt(lead.from, column)),
  ];
  let best = NO_MATCH;
  for (const index of facts.indexes) {
    const start = index.columns.findIndex(({ name }) => name === names[0]);
    const skipped = index.columns.slice(0, start).map(({ name }) => name);
    const isUsable =
      skipped.every((name) => fixed.includes(name)) && required.every((name) => skipped.includes(name!));
    if (start < 0 || !isUsable) continue;
    const columns = index.columns.slice(start);
    const isBackward = (at: number): boolean => columns[at]!.descending !== order[at]!.descending;
    const keys = countWhile(columns.length, (at) => columns[at]!.name === names[at]);
    const keysInOrder = countWhile(keys, (at) => isBackward(at) === isBackward(0));
    if (keysInOrder + keys > best.keysInOrder + best.keys) best = { keys, keysInOrder, index };
  }
  return best;
}

/** Whether it is both right and worthwhile to read the page of each parent's key with a subquery of its own. */
export function seeksEachKey(query: Select): boolean {
  const { columns, keys } = query.match!;
  const { planner } = columns[0]!.from.table;
  return (
    query.range!.limit !== undefined &&
    matchIndex(query).index?.isPartial === false &&
    !isUnique(columns) &&
    columns.every((column) =>
      planner.sortsAsStored({ ...column, facts: column.facts, isKey: true, hasTimeFormat: false }),
    ) &&
    // Two keys that are equal would each bring the same rows.
    areDistinctRows(keys.map((key) => keyParts(key, columns.length)))
  );
}

export function storedColumn({ expression }: OrderKey): ColumnRef | undefined {
  return expression.kind === "column" ? expression : undefined;
}

/** An enum column that is sorted as text, or by rank. Its index has the rows of each value together. */
export function enumColumn({ expression, type }: OrderKey): ColumnRef | undefined {
  if ((expression.kind !== "comparable" && expression.kind !== "rank") || expression.of.kind !== "column")
    return undefined;
  const labels = expression.of.facts?.labels;
  const structure = type?.definition.structure;
  if (!labels || labels.length > MAX_LABELS || structure?.kind !== "enum") return undefined;
  // A declared value that the catalog lacks may be about to be added.
  return structure.values.every(([, value]) => labels.includes(value as string)) ? expression.of : undefined;
}

/** The columns that have one value in every row for which the predicate holds. */
function fixedColumns(predicate: Predicate): readonly ColumnRef[] {
  if (predicate.kind === "equal") return predicate.left.filter((each) => each.kind === "column");
  if (predicate.kind !== "filter" && predicate.kind !== "rule") return [];
  const { operator, operand } = predicate.comparison;
  const isOneValue =
    operator === "eq" ||
    (operator === "isNull" && operand) ||
    (operator === "in" && (operand as unknown[]).length === 1);
  return isOneValue ? [predicate.column] : [];
}

function nameAt(table: TableRef, column: ColumnRef | undefined): string | undefined {
  return column?.from === table ? column.facts?.name : undefined;
}

function countWhile(length: number, holds: (index: number) => boolean): number {
  let count = 0;
  while (count < length && holds(count)) count++;
  return count;
}
