import { seeksEachKey } from "../../query/index-match.js";
import { indexRanges } from "../../query/index-ranges.js";
import { ROW_NUMBER } from "../../query/select-query.js";
import type { EqualTexts, Insert, RowRange, Select, SqlQuery, Update } from "../../query/tree.js";
import { bind, combine, countValues, EMPTY, joinSql, raw, type Sql, sql } from "../sql.js";
import { ExpressionCompiler } from "./expression-compiler.js";

/** Beyond these, parsing a subquery for each key takes too long, or SQLite refuses the statement. */
const MAX_SUBQUERIES = 1000;
const MAX_VALUES = 30_000;

/** Compiles one statement as standard SQL. A dialect overrides the shapes that its database needs otherwise. */
export class Compiler extends ExpressionCompiler {
  statement(query: SqlQuery): Sql {
    switch (query.kind) {
      case "select":
        return sql`${this.keyword(query)} ${this.select(query)}${query.locks ? this.lockClause() : EMPTY}`;
      case "insert":
        return this.#insert(query);
      case "update":
        return this.#update(query);
      case "delete":
        return sql`delete from ${this.table(query.table)} where ${this.predicate(query.where)}`;
      case "equalTexts":
        return this.#equalTexts(query);
    }
  }

  /** The start of a whole statement, where hints go. */
  protected keyword({ kind }: Select | Insert | Update): Sql {
    return raw(kind);
  }

  /** What follows that keyword. */
  protected select(query: Select): Sql {
    const { range, match } = query;
    if (!range) return this.#ordered(query);
    const limit = Math.min(range.limit ?? Infinity, range.maxRows);
    if (!isPaged(range)) return sql`${this.#ordered(query)} limit ${bind(limit)}`;
    if (!match || match.keys.length <= 1) return this.page(query, limit);
    const pages = seeksEachKey(query) ? this.pageOfEachKey(query) : undefined;
    return sql`${pages ?? this.#numberedPages(query, range)} limit ${bind(range.maxRows)}`;
  }

  /** The page of one list. With `showsKeys`, its order keys are among its outputs, to be sorted by again. */
  protected page(query: Select, limit: number, showsKeys = false): Sql {
    const { offset } = query.range!;
    const window = sql` limit ${bind(limit)}${offset > 0 ? sql` offset ${bind(offset)}` : EMPTY}`;
    const ranges = indexRanges(query);
    const keys = showsKeys || ranges.length > 1 ? this.#keyOutputs(query) : [];
    if (ranges.length === 1) return sql`${this.#ordered(ranges[0]!, keys)}${window}`;
    const parts = ranges.map((range) => sql`${this.#ordered(range, keys)} limit ${bind(offset + limit)}`);
    return sql`* from (${this.unionAll(parts)}) ranges${this.orderByOutputs(query)}${window}`;
  }

  /** The pages of all the keys of `match`. None if that would make the statement too large. */
  protected pageOfEachKey(query: Select): Sql | undefined {
    const match = query.match!;
    const pageOf = (key: unknown): Sql =>
      this.page({ ...query, match: { ...match, keys: [key] } }, query.range!.limit!, true);
    const { length } = match.keys;
    if (length > MAX_SUBQUERIES || length * countValues(pageOf(match.keys[0])) > MAX_VALUES) return undefined;
    return this.joinPages(query, match.keys.map(pageOf));
  }

  /** The rows of each page stay in their order. */
  protected joinPages(query: Select, pages: readonly Sql[]): Sql {
    return sql`* from (${this.unionAll(pages)}) pages${this.orderByOutputs(query)}`;
  }

  /** Each part is what follows `select`, and has an order and a limit of its own. */
  protected unionAll(parts: readonly Sql[]): Sql {
    return joinSql(
      parts.map((part) => sql`(select ${part})`),
      " union all ",
    );
  }

  protected orderOutput(index: number): Sql {
    return this.syntax.identifier(`sg:order${index}`);
  }

  protected lockClause(): Sql {
    return sql` for update`;
  }

  protected insertedRows({ rows }: Insert): Sql {
    return sql`values ${joinSql(rows.map((row) => sql`(${joinSql(row.map((value) => this.expression(value)))})`))}`;
  }

  protected defaultValues(): Sql {
    return sql`default values`;
  }

  #ordered(query: Select, more?: readonly Sql[]): Sql {
    return sql`${this.selectBody(query, more)}${this.orderBy(this.orderKeys(query))}`;
  }

  #keyOutputs(query: Select): Sql[] {
    return this.orderKeys(query).map((key, index) => sql`${key.sql} as ${this.orderOutput(index)}`);
  }

  protected orderByOutputs(query: Select): Sql {
    return this.orderBy(
      this.orderKeys(query).map((key, index) => ({ ...key, sql: this.orderOutput(index) })),
    );
  }

  /** It reads every row of every key, but in one pass, and needs no index. */
  #numberedPages(query: Select, { offset, limit }: RowRange): Sql {
    const row = this.syntax.identifier(ROW_NUMBER);
    const partition = joinSql(query.match!.columns.map((each) => this.expression(each)));
    const order = this.orderBy(this.orderKeys(query));
    const numbered = this.selectBody(query, [
      sql`row_number() over (partition by ${partition}${order}) as ${row}`,
    ]);
    const bounds = [sql`${row} > ${bind(offset)}`];
    if (limit !== undefined) bounds.push(sql`${row} <= ${bind(offset + limit)}`);
    return sql`* from (select ${numbered}) numbered where ${combine("and", bounds)} order by ${row}`;
  }

  #insert(query: Insert): Sql {
    const { into, columns, returning } = query;
    const content =
      columns.length === 0
        ? this.defaultValues()
        : sql`(${joinSql(columns.map(this.syntax.identifier))}) ${this.insertedRows(query)}`;
    const outputs =
      returning.length > 0 ? sql` returning ${joinSql(returning.map((each) => this.output(each)))}` : EMPTY;
    return sql`${this.keyword(query)} into ${this.table(into)} ${content}${outputs}`;
  }

  #update(query: Update): Sql {
    const { table, set, where } = query;
    const assignments = set.map(
      ({ column, value }) => sql`${this.syntax.identifier(column)} = ${this.expression(value)}`,
    );
    return sql`${this.keyword(query)} ${this.table(table)} set ${joinSql(assignments)} where ${this.predicate(where)}`;
  }

  #equalTexts({ column, texts }: EqualTexts): Sql {
    const bound = texts.map((text) => this.bindAs(column.type)(text));
    const numbered = this.syntax.collatedTexts(this.expression(column), this.tableRef(column.from), bound);
    return sql`select min(n) over (partition by v) as earliest from ${numbered} where n > 0 order by n`;
  }
}

/** Whether only a part of the matching rows is wanted. */
export function isPaged({ offset, limit }: RowRange): boolean {
  return limit !== undefined || offset > 0;
}
