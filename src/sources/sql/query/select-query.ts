import {
  type Column,
  columnOf,
  type CountRequest,
  type Join,
  type ReadRequest,
  type Source,
} from "../../contract/source.js";
import { type JoinedTables, QueryScope } from "./query-scope.js";
import type { ShadowColumn } from "./sql-table.js";
import {
  and,
  columnRef,
  type EqualTexts,
  type Expression,
  keyIn,
  type Keyset,
  type OrderKey,
  type Output,
  type Predicate,
  type Select,
  type TableRef,
} from "./tree.js";

/** A query, and what it takes to read its rows. */
export interface ReadQuery {
  readonly query: Select;
  readonly shadows: readonly ShadowColumn[];
  /** Reads, from a row, the parent's key that it matched. */
  readonly parentKey: readonly Column[];
}

export const COUNT = "sg:count";
export const ROW_NUMBER = "sg:row";
export const positionName = (index: number): string => `sg:position${index}`;

export function selectQuery(source: Source, request: ReadRequest): ReadQuery {
  const { match, offset = 0, limit, maxRecords, locks } = request;
  const scope = new QueryScope();
  const joined = scope.join(match?.join ?? { source, columns: [] });
  const { from, target, keyTable } = joined;
  const hasJoinTable = keyTable !== target;

  const outputs = new Outputs();
  if (request.everyColumn) outputs.add("*", { expression: { kind: "allColumns", from: target } });
  for (const column of [...request.columns, ...(hasJoinTable ? [] : joined.parentKey)]) {
    if (!request.everyColumn) outputs.add(column.name, { expression: columnRef(target, column) });
    outputs.addShadow(target, column, column.type && target.table.shadowOf(column.name, column.type));
  }
  if (outputs.all.length === 0) outputs.addNamed(ROW_NUMBER, { kind: "one" });
  const parentKey = hasJoinTable
    ? addParentKey(outputs, joined, match!.join.through!.source)
    : joined.parentKey;

  const order =
    request.order.length === 0 && hasJoinTable
      ? joinTableOrder(joined)
      : scope.orderKeys(target, request.order);
  if (request.positions)
    order.forEach((key, index) => outputs.addNamed(positionName(index), { kind: "position", of: key }));
  const bounds = (["after", "before"] as const).flatMap((side): Keyset[] => {
    const position = request[side];
    return position ? [{ kind: "keyset", order, side, position, zone: target.table.zone }] : [];
  });

  const where = and(...matching(scope, joined, request), ...bounds);
  const partitionBy =
    match?.keys.length === 1 ? [] : joined.parentKey.map((column) => columnRef(keyTable, column));
  const range = { offset, limit, partitionBy, maxRows: maxRecords };
  return {
    query: { kind: "select", outputs: outputs.all, from, where, order, range, locks },
    shadows: outputs.shadows,
    parentKey,
  };
}

/** Gives `COUNT` in one row, or with `match`, in one for each key that has any records. */
export function countQuery(source: Source, request: CountRequest): ReadQuery {
  const join = request.match?.join ?? { source, columns: [] };
  const scope = new QueryScope();
  const joined = scope.join(join);
  const outputs = new Outputs();
  const parentKey = addParentKey(outputs, joined, (join.through ?? join).source);
  const groupBy = [...outputs.all];
  outputs.addNamed(COUNT, { kind: "count" });
  const where = and(...matching(scope, joined, request));
  return {
    query: { kind: "select", outputs: outputs.all, from: joined.from, where, groupBy },
    shadows: outputs.shadows,
    parentKey,
  };
}

/** Asks which texts are equal in one of the columns that hold a join's key. */
export function equalTextsQuery(
  { source, columns, through }: Join,
  index: number,
  texts: readonly string[],
): EqualTexts {
  const from = new QueryScope().alias(through?.source ?? source);
  return { kind: "equalTexts", column: columnRef(from, (through?.parentKey ?? columns)[index]!), texts };
}

function matching(scope: QueryScope, joined: JoinedTables, { match, where }: CountRequest): Predicate[] {
  const matchesKeys = match ? [keyIn(joined.keyTable, joined.parentKey, match.keys)] : [];
  return [...matchesKeys, scope.predicate(joined.target, where)];
}

/** Selects the parent's key under names of our own, and gives the columns that read it back. */
function addParentKey(outputs: Outputs, { keyTable, parentKey }: JoinedTables, source: Source): Column[] {
  return parentKey.map((column, index) => {
    const name = `sgKey${index}`;
    outputs.addNamed(name, columnRef(keyTable, column));
    const shadow = column.type && keyTable.table.shadowOf(name, column.type);
    // Matching goes by value, so it does not matter whether an integer arrives as text.
    if (shadow?.kind !== "wide") outputs.addShadow(keyTable, column, shadow);
    return columnOf(source, name, column.type);
  });
}

/** Without an order of its own, a list follows its join table's key, and then its own. */
function joinTableOrder({ keyTable, target }: JoinedTables): OrderKey[] {
  return [keyTable, target].flatMap((at) =>
    at.table.key.map((name) => ({
      expression: columnRef(at, { name, type: undefined }),
      type: undefined,
      descending: false,
      isNullable: false,
    })),
  );
}

/** A select list that has each property of a row once. */
class Outputs {
  readonly all: Output[] = [];
  readonly shadows: ShadowColumn[] = [];
  readonly #properties = new Set<string>();

  add(property: string, output: Output): void {
    if (!this.#properties.has(property)) this.all.push(output);
    this.#properties.add(property);
  }

  addNamed(name: string, expression: Expression): void {
    this.add(name, { name, expression });
  }

  addShadow(at: TableRef, column: Column, shadow: ShadowColumn | undefined): void {
    if (!shadow || this.#properties.has(shadow.name)) return;
    this.addNamed(shadow.name, { kind: "shadow", of: columnRef(at, column), type: column.type! });
    this.shadows.push(shadow);
  }
}
