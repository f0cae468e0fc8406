import { keyParts } from "../../../contract/key.js";
import type { ColumnRef, KeyIn, TableRef } from "../../query/tree.js";
import { combine, FALSE, joinSql, type Sql, sql } from "../sql.js";
import { boundOperand, operandValue } from "./operand.js";
import type { ComparedColumn } from "./syntax.js";

/** Without an index, each row is tried against every alternative in turn. */
const MAX_ALTERNATIVES = 16;

export interface KeyParts {
  readonly keyColumn: (column: ColumnRef, values: readonly unknown[]) => ComparedColumn;
  readonly table: (table: TableRef) => Sql;
}

/** Whether the columns hold one of the keys. */
export function keyMatch({ columns, keys }: KeyIn, compile: KeyParts): Sql {
  const isIn = (column: ColumnRef, values: readonly unknown[]): Sql => {
    if (values.length === 0) return FALSE;
    const compared = compile.keyColumn(column, values);
    const operands = values.map((value) => operandValue(compared, value));
    return compared.syntax.isIn(compared.sql, operands, compared.type, compared.bind);
  };
  if (columns.length === 1) return isIn(columns[0]!, keys);
  const rows = keys.map((key) => keyParts(key, columns.length));
  if (rows.length > MAX_ALTERNATIVES) return isInRows(columns, rows, compile);
  const isKey = (parts: readonly unknown[]): Sql =>
    combine(
      "and",
      parts.map((part, index) => isIn(columns[index]!, [part])),
    );
  return combine("or", rows.map(isKey));
}

function isInRows(
  columns: readonly ColumnRef[],
  keys: readonly (readonly unknown[])[],
  compile: KeyParts,
): Sql {
  const row = (parts: readonly Sql[]): Sql => sql`(${joinSql(parts)})`;
  const compared = columns.map((column, index) =>
    compile.keyColumn(
      column,
      keys.map((parts) => parts[index]),
    ),
  );
  const rows = keys.map((parts) => row(parts.map((part, index) => boundOperand(compared[index]!, part))));
  const typed = compared.map(
    (column) => sql`(select ${column.sql} from ${compile.table(columns[0]!.from)} limit 0)`,
  );
  return sql`${row(compared.map((column) => column.sql))} in (${compared[0]!.syntax.rowList(joinSql(rows), row(typed))})`;
}
