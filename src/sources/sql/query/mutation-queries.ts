import { t } from "../../../types/t.js";
import type { Assignment, KeyMatch } from "../../contract/mutator.js";
import type { Column } from "../../contract/source.js";
import { positionName } from "./select-query.js";
import { type SqlTable, SqlValue } from "./sql-table.js";
import {
  and,
  columnRef,
  type ColumnRef,
  type Delete,
  type Expression,
  type Insert,
  keyIn,
  type Output,
  type Predicate,
  type Select,
  type TableRef,
  type Update,
} from "./tree.js";

/** A column and its value, encoded for the driver. */
export type EncodedRow = readonly Assignment[];

const DEFAULT: Expression = { kind: "default" };

/** `returning` are the key columns to give back, as positions. */
export function insertQuery(
  table: SqlTable,
  rows: readonly EncodedRow[],
  returning: readonly Column[] = [],
): Insert {
  const places = new Map<string, number>();
  for (const row of rows)
    for (const { column } of row) if (!places.has(column.name)) places.set(column.name, places.size);
  const valuesOf = (row: EncodedRow): Expression[] => {
    const values = new Array<Expression>(places.size).fill(DEFAULT);
    for (const assignment of row) values[places.get(assignment.column.name)!] = valueIn(table, assignment);
    return values;
  };
  return {
    kind: "insert",
    into: table,
    columns: [...places.keys()].map((name) => table.columnName(name)),
    rows: rows.map(valuesOf),
    returning: keyPositions({ table }, returning),
  };
}

/** There is a row for each key, and every row assigns the same columns. */
export function updateQuery(
  table: SqlTable,
  { columns, keys, unlessSet }: KeyMatch,
  rows: readonly EncodedRow[],
): Update {
  const from = { table, isQualified: true };
  const valueAt = (first: Assignment, at: number): Expression => {
    if (rows.every((row) => row[at]!.value === first.value)) return valueIn(table, first);
    const cases = rows.map(
      (row, index) => [keyIn(from, columns, [keys[index]]), valueIn(table, row[at]!)] as const,
    );
    return { kind: "choice", of: columnRef(from, first.column), cases };
  };
  const set = rows[0]!.map((each, at) => ({
    column: table.columnName(each.column.name),
    value: valueAt(each, at),
  }));
  const isKeyed = keyIn(from, columns, keys);
  const where = unlessSet
    ? and(isKeyed, { kind: "not", predicate: { kind: "notNull", of: columnRef(from, unlessSet) } })
    : isKeyed;
  return { kind: "update", table, set, where };
}

export function deleteQuery(table: SqlTable, { columns, keys }: KeyMatch): Delete {
  return { kind: "delete", table, where: keyIn({ table, isQualified: true }, columns, keys) };
}

/** Stands in for `returning`: the key of the row that has these values. */
export function keyByValuesQuery(table: SqlTable, key: readonly Column[], row: EncodedRow): Select {
  const left = row.map(({ column }) => columnRef({ table }, column));
  return keyQuery(table, key, { kind: "equal", left, right: row.map((each) => valueIn(table, each)) });
}

/** The same for the row whose auto-increment column, named as in the database, has that value. */
export function keyByCounterQuery(
  table: SqlTable,
  key: readonly Column[],
  counter: string,
  id: bigint,
): Select {
  const column: ColumnRef = { kind: "column", from: { table }, name: counter, type: t.bigint };
  return keyQuery(table, key, { kind: "keyIn", columns: [column], keys: [id] });
}

function keyQuery(table: SqlTable, key: readonly Column[], where: Predicate): Select {
  return { kind: "select", outputs: keyPositions({ table }, key), from: { table: { table } }, where };
}

function keyPositions(from: TableRef, key: readonly Column[]): Output[] {
  return key.map((column, index) => {
    const of = {
      expression: columnRef(from, column),
      type: column.type,
      descending: false,
      isNullable: false,
    };
    return { name: positionName(index), expression: { kind: "position", of } };
  });
}

function valueIn(table: SqlTable, { value }: Assignment): Expression {
  return value instanceof SqlValue
    ? { kind: "userSql", from: { table }, build: value.build }
    : { kind: "value", value };
}
