import type { ColumnRef } from "./tree.js";

// What a table's constraints prove about a join. Columns that are listed together are of one table.

const nameOf = ({ facts }: ColumnRef): string | undefined => facts?.name;

export function isUnique(columns: readonly ColumnRef[]): boolean {
  const names = columns.map(nameOf);
  return (
    columns[0]!.from.table.facts?.uniqueKeys.some((key) => key.every((name) => names.includes(name))) ?? false
  );
}

/** Otherwise the database converts one side, and values that differ in a unique column may both match. */
export function compareAlike(left: readonly ColumnRef[], right: readonly ColumnRef[]): boolean {
  return left.every(({ facts }, index) => {
    const other = right[index]!.facts;
    return facts !== undefined && facts.kind === other?.kind && facts.collation === other.collation;
  });
}

/** Whether two columns that are equal also have the same order and the same positions. */
export function areInterchangeable(left: ColumnRef, right: ColumnRef): boolean {
  const isExact = ({ facts }: ColumnRef): boolean =>
    /^((tiny|small|medium|big)?int(eger)?|uuid)\b/i.test(facts!.type);
  return compareAlike([left], [right]) && isExact(left) && isExact(right);
}

/** Whether every row has a row of `target` that these columns refer to. */
export function alwaysRefersTo(columns: readonly ColumnRef[], target: readonly ColumnRef[]): boolean {
  const isPair = (own: string, other: string): boolean =>
    columns.some((column, index) => nameOf(column) === own && nameOf(target[index]!) === other);
  const foreignKeys = columns[0]!.from.table.facts?.foreignKeys ?? [];
  return (
    columns.every(({ facts }) => facts?.isNullable === false) &&
    foreignKeys.some(
      (key) =>
        key.target === target[0]!.from.table.facts?.id &&
        key.columns.length === columns.length &&
        key.columns.every((name, index) => isPair(name, key.targetColumns[index]!)),
    )
  );
}
