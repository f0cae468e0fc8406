import {
  type Column,
  columnOf,
  type CountRequest,
  type Join,
  type ReadRequest,
  type Source,
} from "../../contract/source.js";
import { FromClause } from "./from-clause.js";
import { Outputs } from "./outputs.js";
import { type JoinedTables, QueryScope } from "./query-scope.js";
import { sortKey } from "./sort-key.js";
import { HAS_UNUSUAL_SETTINGS, type ShadowColumn, type SqlTable } from "./sql-table.js";
import {
  and,
  columnRef,
  type EqualTexts,
  keyIn,
  keyset,
  type OrderKey,
  type Select,
  type TableRef,
} from "./tree.js";

/** A query, and what it takes to read its rows. */
export interface ReadQuery {
  readonly query: Select;
  readonly shadows: readonly ShadowColumn[];
  /** Reads, from a row, the parent's key that it matched. */
  readonly parentKey: readonly Column[];
  /** Present where its rows are records of this table. */
  readonly records?: Pick<ReadRequest, "isEngineOnly">;
}

export const COUNT = "sg:count";
export const ROW_NUMBER = "sg:row";
export const positionName = (index: number): string => `sg:position${index}`;

export function selectQuery(table: SqlTable, source: Source, request: ReadRequest): ReadQuery {
  const { match, after, before, offset = 0, limit, maxRecords, locks, walk } = request;
  const clause = new FromClause(table, match?.join ?? { source, columns: [] }, locks);
  const { tables } = clause;
  const { target, keyTable } = tables;
  const hasJoinTable = keyTable !== target;

  const outputs = new Outputs();
  outputs.addColumns(target, [...request.columns, ...(hasJoinTable ? [] : tables.parentKey)], request);
  if (outputs.all.length === 0) outputs.addNamed(ROW_NUMBER, { kind: "one" });
  if (target.table.checksSettings) outputs.addNamed(HAS_UNUSUAL_SETTINGS, { kind: "hasUnusualSettings" });
  const parentKey = hasJoinTable
    ? addParentKey(outputs, tables, match!.join.through!.source)
    : tables.parentKey;

  const matches = walk ? clause.walk(source, walk, request.where) : clause.where(request.where);
  const cursors = [after, before].filter((position) => position !== undefined);
  const order =
    request.order.length === 0 && hasJoinTable
      ? joinTableOrder(tables)
      : clause.orderKeys(request.order, cursors);
  if (request.positions)
    order.forEach((key, index) => outputs.addNamed(positionName(index), { kind: "position", of: key }));

  const query: Select = {
    kind: "select",
    outputs: outputs.all,
    from: clause.from,
    match: match && keyIn(keyTable, tables.parentKey, match.keys),
    where: before ? and(matches, keyset(target, order, "before", before)) : matches,
    after,
    order,
    range: { offset, limit, maxRows: maxRecords },
    locks,
  };
  return { query, shadows: outputs.shadows, parentKey, records: request };
}

/** Gives `COUNT` in one row, or with `match`, in one for each key that has any records. */
export function countQuery(table: SqlTable, source: Source, request: CountRequest): ReadQuery {
  const join = request.match?.join ?? { source, columns: [] };
  const clause = new FromClause(table, join);
  const { tables } = clause;
  const outputs = new Outputs();
  const parentKey = addParentKey(outputs, tables, (join.through ?? join).source);
  const groupBy = [...outputs.all];
  outputs.addNamed(COUNT, { kind: "count" });
  const match = request.match && keyIn(tables.keyTable, tables.parentKey, request.match.keys);
  const where = clause.where(request.where);
  return {
    query: { kind: "select", outputs: outputs.all, from: clause.from, match, where, groupBy },
    shadows: outputs.shadows,
    parentKey,
  };
}

/** Asks which texts are equal in one of the columns that hold a join's key. */
export function equalTextsQuery(
  table: SqlTable,
  { source, columns, through }: Join,
  index: number,
  texts: readonly string[],
): EqualTexts {
  const from = new QueryScope(table).alias(through?.source ?? source);
  return { kind: "equalTexts", column: columnRef(from, (through?.parentKey ?? columns)[index]!), texts };
}

/** Selects the parent's key under names of our own, and gives the columns that read it back. */
function addParentKey(outputs: Outputs, { keyTable, parentKey }: JoinedTables, source: Source): Column[] {
  return parentKey.map((column, index) =>
    outputs.addReadable(`sgKey${index}`, columnRef(keyTable, column), source, column.name),
  );
}

/** Without an order of its own, a list follows its join table's key, and then its own. */
function joinTableOrder({ keyTable, parentKey, target }: JoinedTables): OrderKey[] {
  const varying = keyTable.table.key.filter((name) => !parentKey.some((column) => column.name === name));
  const keysOf = (at: TableRef, names: readonly string[]): OrderKey[] =>
    names.map((name) => sortKey(columnRef(at, columnOf(undefined, name)), false));
  return [...keysOf(keyTable, varying), ...keysOf(target, target.table.key)];
}
