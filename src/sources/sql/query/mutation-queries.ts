import { t } from "../../../types/t.js";
import type { Assignment, KeyMatch } from "../../contract/mutator.js";
import type { Column } from "../../contract/source.js";
import { positionName } from "./select-query.js";
import type { SqlTable } from "./sql-table.js";
import {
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

/** Every row assigns the same columns. `returning` are the key columns to give back, as positions. */
export function insertQuery(
  table: SqlTable,
  rows: readonly EncodedRow[],
  returning: readonly Column[] = [],
): Insert {
  return {
    kind: "insert",
    into: table,
    columns: rows[0]!.map(({ column }) => table.columnName(column.name)),
    rows: rows.map((row) => row.map(valueOfAssignment)),
    returning: keyPositions({ table }, returning),
  };
}

export function updateQuery(table: SqlTable, { columns, keys }: KeyMatch, row: EncodedRow): Update {
  const set = row.map((each) => ({
    column: table.columnName(each.column.name),
    value: valueOfAssignment(each),
  }));
  return { kind: "update", table, set, where: keyIn({ table, isQualified: true }, columns, keys) };
}

export function deleteQuery(table: SqlTable, { columns, keys }: KeyMatch): Delete {
  return { kind: "delete", table, where: keyIn({ table, isQualified: true }, columns, keys) };
}

/** Stands in for `returning`: the key of the row that has these values. */
export function keyByValuesQuery(table: SqlTable, key: readonly Column[], row: EncodedRow): Select {
  const left = row.map(({ column }) => columnRef({ table }, column));
  return keyQuery(table, key, { kind: "equal", left, right: row.map(valueOfAssignment) });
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

function valueOfAssignment({ value }: Assignment): Expression {
  return { kind: "value", value };
}
