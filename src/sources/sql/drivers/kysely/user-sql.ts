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
import { kindOf } from "../../../../errors/describe.js";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Context, Untyped } from "../../../contract/context.js";
import { SqlFilter, type SqlFunction } from "../../../contract/row-filter.js";
import type { UserSql } from "../../query/sql-table.js";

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
  if (typeof build !== "function")
    throw new SerigraphError("sqlFilter takes a function, as in sqlFilter((row) => sql`…`).");
  return new SqlFilter(build);
}

/** No SQL can hold a NUL, so it marks the place of a value (two in a row) or of a column (its number between two). */
const MARK = "\0";
const MARKS = /\0(\d*)\0/;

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
        return MARK + MARK;
      }
    })();
  }

  write(build: SqlFunction, context: Context): UserSql {
    const columns: string[] = [];
    const reference = (_: object, name: string | symbol): unknown =>
      typeof name === "string" ? sql.raw(MARK + (columns.push(name) - 1) + MARK) : undefined;
    const expression = build(new Proxy({}, { get: reference }) as never, context);
    // Plain text could hold a client's input, so it is never taken for SQL.
    if (!isOperationNodeSource(expression))
      throw new SerigraphError(
        `A computed column or sqlFilter must return sql\`…\`, but gave ${kindOf(expression)}.`,
      );
    // Compiling with `db` first applies its plugins.
    const { sql: text, parameters } = compile(this.#compiler, sql`${expression}`.compile(this.db));
    const pieces = text.split(MARKS);
    const values = [...parameters];
    const marks = pieces.filter((_, index) => index % 2 === 1);
    if (marks.filter((mark) => mark === "").length !== values.length || pieces.join("").includes(MARK))
      throw new SerigraphError(
        "SQL cannot hold a NUL character. Pass text as a value, and not with sql.lit.",
      );
    return {
      text: pieces.filter((_, index) => index % 2 === 0),
      parts: marks.map((mark) =>
        mark === "" ? { value: values.shift() } : { column: columns[Number(mark)]! },
      ),
    };
  }
}

function compile(compiler: DefaultQueryCompiler, { query }: CompiledQuery): CompiledQuery {
  return compiler.compileQuery(query, createQueryId());
}
