import type { Column } from "../../sources/contract/source.js";
import { enumColumn, storedColumn } from "../../sources/sql/query/index-match.js";
import { sortKey } from "../../sources/sql/query/sort-key.js";
import type { ColumnFacts, IndexFacts, TableFacts } from "../../sources/sql/query/table-facts.js";
import { columnRef } from "../../sources/sql/query/tree.js";
import { type AnyType, kindOfType } from "../../types/type.js";
import type { IndexColumn } from "./dialects/dialect.js";
import type { IndexUse } from "./uses.js";

// Which index a use needs, and how well those of a table serve it. No I/O.

export interface IndexNeed {
  readonly use: IndexUse;
  /** Those of `match`, then those of `order`, then those of `ties`. */
  readonly columns: readonly IndexColumn[];
  readonly matched: number;
  /** An index that has this many of the first columns is usable. */
  readonly essential: number;
  /** How many of the first columns have a direction that was declared. */
  readonly directed: number;
}

/** `partly`: it is usable, or may be, but another would be better. */
export type Service = "fully" | "partly" | "not";

const kindOf = (type: AnyType | undefined): string | undefined => type && kindOfType(type);

export function isTime({ type }: Column): boolean {
  return kindOf(type) === "timestamp" || kindOf(type) === "date";
}

/** Absent where a column is missing, or no index is worth having. */
export function needOf(use: IndexUse): IndexNeed | undefined {
  const { source, match, order = [], ties = [] } = use;
  // Half of a table is read as fast without an index, and an ordinary one cannot search arrays.
  const own = [...match, ...order.map(({ column }) => column)];
  if (own.every(({ type }) => kindOf(type) === "boolean" || kindOf(type) === "array")) return undefined;

  const columns: IndexColumn[] = [];
  const add = ({ name }: Column, descending = false): boolean => {
    const facts = source.table.columnFacts(name);
    if (facts && !columns.some((each) => each.facts.name === facts.name)) columns.push({ facts, descending });
    return facts !== undefined;
  };
  if (!match.every((column) => add(column))) return undefined;
  const matched = columns.length;
  const isUnique = (): boolean =>
    source.table.facts!.uniqueKeys.some((key) =>
      key.every((name) => columns.some(({ facts }) => facts.name === name)),
    );
  if (isUnique()) return { use, columns, matched, essential: matched, directed: matched };

  // An index is read backwards as well, so only the differences between directions count.
  const isReversed = (at: number): boolean => order.at(at)?.descending !== order[0]?.descending;
  if (!order.every(({ column }, at) => add(column, isReversed(at)))) return undefined;
  const directed = columns.length;
  if (!isUnique()) for (const column of ties) add(column, isReversed(-1));
  return { use, columns, matched, essential: Math.min(matched + 1, directed), directed };
}

/** The column of a use whose values are compared in another form than an index has them in. */
export function unindexable({
  source: { table },
  match,
  order = [],
  isFilter,
}: IndexUse): Column | undefined {
  const sorted = order.slice(0, 1).map(({ column }) => column);
  // Only SQLite converts a column to filter on it, and it does so just where it does to sort.
  const compared = isFilter && table.planner.lacksTimeTypes ? match : sorted;
  return compared.find((column) => {
    const key = sortKey(columnRef({ table }, column), false);
    return !storedColumn(key) && !enumColumn(key);
  });
}

export function serviceOf(need: IndexNeed, { indexes = [], uniqueKeys }: TableFacts): Service {
  const { use, columns, matched } = need;
  const names = columns.slice(0, matched).map(({ facts }) => facts.name);
  if (uniqueKeys.some((key) => key.every((name) => names.includes(name)))) return "fully";
  const services = indexes.map((index) => serviceBy(index, need));
  if (services.includes("fully")) return "fully";
  if (services.includes("partly")) return "partly";
  return use.isFilter && hasStartIndexed(columns[0]!.facts, indexes) ? "fully" : "not";
}

/** MySQL can index the start of a long text. That serves filters, but is in no order that the facts list. */
function hasStartIndexed({ name, kind, textIndexes }: ColumnFacts, indexes: readonly IndexFacts[]): boolean {
  const isWhole = indexes.some(({ columns }) => columns.some((column) => column.name === name));
  return (
    kind === "text" && !isWhole && textIndexes.some((each) => each === "prefix" || each === "caselessPrefix")
  );
}

export function serviceBy({ columns, isPartial }: IndexFacts, need: IndexNeed): Service {
  const { use, matched, essential } = need;
  const length = columnsServed(columns, need);
  if (length === need.columns.length && !isPartial) return "fully";
  if (length >= essential || (length > 0 && matched === essential)) return "partly";
  const afterRule = (_: unknown, start: number): boolean =>
    columnsServed(columns.slice(start), need) >= essential;
  return use.hasRule && columns.some(afterRule) ? "partly" : "not";
}

/** The matched columns may come in any order. */
function columnsServed(index: IndexFacts["columns"], { columns, matched, directed }: IndexNeed): number {
  const isBackward = (at: number): boolean => index[at]!.descending !== columns[at]!.descending;
  const end = columns.findIndex(({ facts }, at) => {
    if (at < matched) return !columns.slice(0, matched).some((each) => each.facts.name === index[at]?.name);
    return index[at]?.name !== facts.name || (at < directed && isBackward(at) !== isBackward(matched));
  });
  return end < 0 ? columns.length : end;
}
