import {
  type CompiledQuery,
  createQueryId,
  type DefaultQueryCompiler,
  type Expression,
  isOperationNodeSource,
  type Kysely,
  MysqlQueryCompiler,
  PostgresQueryCompiler,
  type RawBuilder,
  sql,
  SqliteQueryCompiler,
} from "kysely";
import type { Context, Untyped } from "../../../contract/context.js";
import type { SqlFilter, SqlFunction } from "../../../contract/row-filter.js";
import type { UserSql } from "../../query/sql-table.js";
import { createSqlFilter, MarkedSql, notSql, rowOf, VALUE_MARK } from "../user-sql.js";

/** Each column of a row, as an expression to put in `sql`. */
export type RowReferences<Row> = { readonly [Name in keyof Row]-?: RawBuilder<Row[Name]> };

/** A function that writes SQL for one row of a table. */
export type RowSql<Row, Value> = (row: RowReferences<Row>, context: Context) => Expression<Value>;

/**
 * Creates a filter from SQL of your own, for what the operators cannot say. It can stand wherever a filter over
 * columns can, in a serializer whose source is a `table()`. Values that you put in the `sql` tag are bound.
 *
 * @param build Receives the row's columns and the context, and returns a condition.
 *
 * @example
 * serializer("ShortPost", { extends: Post, rows: () => sqlFilter((row) => sql`length(${row.title}) < ${40}`) });
 */
export function sqlFilter<Row = Untyped>(build: RowSql<Row, unknown>): SqlFilter<Row> {
  return createSqlFilter(build);
}

/** Takes what users write with Kysely apart, so that it can go into one of our statements. */
export class UserSqlWriter {
  readonly #compiler: DefaultQueryCompiler;

  constructor(private readonly db: Kysely<Untyped>) {
    const sample = sql`${sql.id("a")} ${0}`.compile(db);
    const Compiler = [PostgresQueryCompiler, MysqlQueryCompiler, SqliteQueryCompiler].find(
      (Each) => compile(new Each(), sample).sql === sample.sql,
    ) as typeof DefaultQueryCompiler;
    this.#compiler = new (class extends Compiler {
      protected override getCurrentParameterPlaceholder(): string {
        return VALUE_MARK;
      }
    })();
  }

  write(build: SqlFunction, context: Context): UserSql {
    const marked = new MarkedSql();
    const expression = build(
      rowOf((name) => sql.raw(marked.mark(name))),
      context,
    );
    if (!isOperationNodeSource(expression)) throw notSql(expression);
    // Compiling with `db` first applies its plugins.
    const { sql: text, parameters } = compile(this.#compiler, sql`${expression}`.compile(this.db));
    return marked.split(text, parameters);
  }
}

function compile(compiler: DefaultQueryCompiler, { query }: CompiledQuery): CompiledQuery {
  return compiler.compileQuery(query, createQueryId());
}
