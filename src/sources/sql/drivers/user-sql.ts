import { kindOf } from "../../../errors/describe.js";
import { SerigraphError } from "../../../errors/errors.js";
import { SqlFilter, type SqlFunction } from "../../contract/row-filter.js";
import type { UserSql } from "../query/sql-table.js";

// What the database layers share in taking users' SQL apart.

/** No SQL can hold a NUL, so it marks the place of a value (two in a row) or of a column (its number between two). */
const MARK = "\0";
const MARKS = /\0(\d*)\0/;

export const VALUE_MARK = MARK + MARK;

export function createSqlFilter<Row>(build: SqlFunction): SqlFilter<Row> {
  if (typeof build !== "function")
    throw new SerigraphError("sqlFilter takes a function, as in sqlFilter((row) => sql`…`).");
  return new SqlFilter(build);
}

/** Plain text could hold a client's input, so it is never taken for SQL. */
export function notSql(given: unknown): SerigraphError {
  return new SerigraphError(
    `A computed column or sqlFilter must return sql\`…\`, but gave ${kindOf(given)}.`,
  );
}

/** The `row` that a function of the user's gets. */
export function rowOf(reference: (property: string) => unknown): never {
  return new Proxy(
    {},
    { get: (_, name) => (typeof name === "string" ? reference(name) : undefined) },
  ) as never;
}

/** Marks the columns in the text of one piece of SQL, and splits that text again. */
export class MarkedSql {
  readonly #columns: string[] = [];

  mark(property: string): string {
    return MARK + (this.#columns.push(property) - 1) + MARK;
  }

  split(text: string, parameters: readonly unknown[]): UserSql {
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
        mark === "" ? { value: values.shift() } : { column: this.#columns[Number(mark)]! },
      ),
    };
  }
}
