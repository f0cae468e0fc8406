import { Decimal } from "@prisma/client/runtime/client";
import { isList, isObject } from "../../../../util/objects.js";
import type { Context, Untyped } from "../../../contract/context.js";
import type { SqlFilter, SqlFunction } from "../../../contract/row-filter.js";
import type { UserSql } from "../../query/sql-table.js";
import { createSqlFilter, notSql, rowOf } from "../user-sql.js";

/** What `Prisma.sql` returns. */
interface PrismaSql {
  readonly strings: readonly string[];
  readonly values: readonly unknown[];
}

/** One column of the row. `Prisma.sql` takes it for a value, and leaves it as it is. */
class ColumnReference {
  constructor(readonly column: string) {}
}

type RowReferences<Row> = { readonly [Name in keyof Row]-?: ColumnReference };

/** A function that writes SQL for one row of a table. */
export type RowSql<Row> = (row: RowReferences<Row>, context: Context) => PrismaSql;

/**
 * Creates a filter from SQL of your own, written with `Prisma.sql`. It can stand wherever a filter over columns can.
 *
 * @param build Receives the row's columns and the context, and returns a condition.
 *
 * @example
 * import { sqltag as sql } from "@prisma/client/runtime/client"; // the same as Prisma.sql
 * const isShort = sqlFilter((row) => sql`length(${row.title}) < ${40}`);
 */
export function sqlFilter<Row = Untyped>(build: RowSql<Row>): SqlFilter<Row> {
  return createSqlFilter(build);
}

export function writeUserSql(build: SqlFunction, context: Context): UserSql {
  const written = build(
    rowOf((name) => new ColumnReference(name)),
    context,
  );
  // JSON from a client could have the same members, but not the getters of Prisma's class.
  if (
    !isObject(written) ||
    !isList(written.strings) ||
    !isList(written.values) ||
    Object.hasOwn(written, "text") ||
    !("text" in written)
  )
    throw notSql(written);
  return {
    text: written.strings as string[],
    parts: written.values.map((value) => {
      if (value instanceof ColumnReference) return { column: value.column };
      return { value: Decimal.isDecimal(value) ? value.toFixed() : value };
    }),
  };
}
