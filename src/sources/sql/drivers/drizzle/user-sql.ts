import {
  aliasedTableColumn,
  Column,
  is,
  isSQLWrapper,
  type SQL,
  sql,
  type SQLWrapper,
  type Table,
  type View,
} from "drizzle-orm";
import type { Context, Untyped } from "../../../contract/context.js";
import type { SqlFilter, SqlFunction } from "../../../contract/row-filter.js";
import type { UserSql } from "../../query/sql-table.js";
import { createSqlFilter, MarkedSql, notSql, rowOf, VALUE_MARK } from "../user-sql.js";
import type { DrizzleInstance } from "./instance.js";
import { fieldsOf } from "./tables.js";

/** Where the row has no type, a column must not be `undefined` to the compiler, or no operator would take it. */
type RowReferences<Row> = unknown extends Row ? Untyped : { readonly [Name in keyof Row]-?: SQL<Row[Name]> };

/** A function that writes SQL for one row of a table. `and()` and `or()` may give `undefined`, which is an error. */
export type RowSql<Row> = (row: RowReferences<Row>, context: Context) => SQLWrapper | undefined;

/**
 * Creates a filter from SQL of your own, written with Drizzle's `sql` or its operators. It can stand wherever a
 * filter over columns can.
 *
 * @param build Receives the row's columns and the context, and returns a condition.
 *
 * @example
 * import { sql } from "drizzle-orm";
 * const isShort = sqlFilter((row) => sql`length(${row.title}) < ${40}`);
 */
export function sqlFilter<Row = Untyped>(build: RowSql<Row>): SqlFilter<Row> {
  return createSqlFilter(build);
}

const ROW_ALIAS = "serigraph row";

/** Takes what users write with Drizzle apart, so that it can go into one of our statements. */
export function writeUserSql(
  { dialect }: DrizzleInstance,
  table: Table | View,
  build: SqlFunction,
  context: Context,
): UserSql {
  const { casing, escapeName, escapeString } = dialect;
  const render = (piece: SQLWrapper): { sql: string; params: unknown[] } =>
    sql`${piece}`.toQuery({
      casing: casing as never,
      escapeName,
      escapeString,
      escapeParam: () => VALUE_MARK,
    });
  const marked = new MarkedSql();
  const fields = fieldsOf(table);
  const references = new Map<string, string>();
  // A real column lets Drizzle's operators convert the values that it is compared with.
  const reference = (property: string): SQLWrapper => {
    const field = fields.get(property);
    if (!is(field, Column)) return sql.raw(marked.mark(property));
    const column = aliasedTableColumn(field, ROW_ALIAS);
    references.set(render(column).sql, property);
    return column;
  };
  const expression = build(rowOf(reference), context);
  if (!isSQLWrapper(expression)) throw notSql(expression);
  const { sql: text, params } = render(expression);
  // The table's own columns stand for the row's too, unless a subquery reads that table again without an alias.
  const afterOwnName = text.split(render(table).sql).slice(1);
  if (afterOwnName.every((rest) => /^(\.| ["`])/.test(rest)))
    for (const [property, field] of fields)
      if (is(field, Column)) references.set(render(field).sql, property);
  let result = text;
  for (const [written, property] of references)
    result = result.replaceAll(written, () => marked.mark(property));
  return marked.split(result, params);
}
