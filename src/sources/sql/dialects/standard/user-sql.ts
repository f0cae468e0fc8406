import { SerigraphError } from "../../../../errors/errors.js";
import { PairMemo } from "../../../../util/memo.js";
import { isList } from "../../../../util/objects.js";
import type { Context } from "../../../contract/context.js";
import type { SqlFunction } from "../../../contract/row-filter.js";
import type { SqlTable, UserSql } from "../../query/sql-table.js";
import { type ColumnRef, columnRef, type Expression } from "../../query/tree.js";
import { bind, EMPTY, joinSql, raw, type Sql, sql } from "../sql.js";
import type { Syntax } from "./syntax.js";

type UserExpression = Extract<Expression, { kind: "userSql" }>;

/** Compiles the computed columns and SQL filters of one statement. */
export class UserSqlCompiler {
  /** Each function runs once, so that a column is the same in a statement's outputs, order and conditions. */
  readonly #written = new PairMemo<SqlTable, SqlFunction, UserSql>();

  constructor(
    private readonly syntax: Syntax,
    private readonly context: Context,
    private readonly compileColumn: (column: ColumnRef) => Sql,
  ) {}

  /** `within` are the computed columns that lead to this one. */
  compile({ from, build, name }: UserExpression, within: readonly string[] = []): Sql {
    const { table } = from;
    const trail = name === undefined ? within : [...within, name];
    if (name !== undefined && within.includes(name))
      throw new SerigraphError(
        `The computed columns of "${table.name.name}" form a cycle: ${trail.join(" → ")}.`,
      );
    const { text, parts } = this.#written.get(table, build, () => table.userSql(build, this.context));
    const pieces = text.flatMap((piece, index) => {
      const part = parts[index];
      const verbatim = this.syntax.verbatim?.(piece) ?? raw(piece);
      if (!part) return verbatim;
      if (endsInQuotes(piece)) {
        throw new SerigraphError(
          `SQL for "${table.name.name}" has a value or column inside quotes or a comment. Write \${\`%\${text}%\`}, and not '%\${text}%'.`,
        );
      }
      if ("value" in part) return [verbatim, this.#bind(part.value, table)];
      const column = columnRef(from, { name: part.column, type: undefined });
      const { definition } = column;
      return [
        verbatim,
        definition?.kind === "userSql" ? this.compile(definition, trail) : this.compileColumn(column),
      ];
    });
    // A comment at the end would swallow the rest of the statement.
    const end = text.some((piece) => /--|#/.test(piece)) ? raw("\n") : EMPTY;
    return sql`(${joinSql(pieces, "")}${end})`;
  }

  #bind(value: unknown, { name, zone }: SqlTable): Sql {
    // A part of the scope that is missing must not turn into a null, which a condition might let through.
    if (value === undefined)
      throw new SerigraphError(
        `SQL for "${name.name}" was given undefined as a value. Give null if you mean that.`,
      );
    const { codec, arrays } = this.syntax;
    return bind(isList(value) && arrays.bindsLists ? value : codec.encode(value, undefined, zone));
  }
}

const OPENING = /['"`]|\/\*|--/;

/** Complete texts, names and comments, where a backslash is an escape and where it is not. */
const CLOSED = [/'(?:[^'\\]|\\.)*'/, /'[^']*'/].map(
  ({ source }) =>
    new RegExp(String.raw`${source}|"[^"]*"|\x60[^\x60]*\x60|--[^\n]*\n|/\*.*?\*/|\$(\w*)\$.*?\$\1\$`, "gs"),
);

/** A driver that writes values into the statement would let such a value end the quotes, or would shift the others. */
function endsInQuotes(text: string): boolean {
  return OPENING.test(text) && CLOSED.every((closed) => OPENING.test(text.replace(closed, " ")));
}
