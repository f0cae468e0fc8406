import { ROW_NUMBER } from "../../query/select-query.js";
import type { EqualTexts, Insert, RowRange, Select, SqlQuery, Update } from "../../query/tree.js";
import { bind, combine, EMPTY, joinSql, type Sql, sql } from "../sql.js";
import { ExpressionCompiler } from "./expression-compiler.js";

/** Compiles one statement as standard SQL. A dialect overrides the shapes that its database needs otherwise. */
export class Compiler extends ExpressionCompiler {
  statement(query: SqlQuery): Sql {
    switch (query.kind) {
      case "select":
        return sql`${this.selectKeyword(query)} ${this.select(query)}${query.locks ? this.lockClause() : EMPTY}`;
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

  /** The start of a whole `select` statement, where hints go. */
  protected selectKeyword(_query: Select): Sql {
    return sql`select`;
  }

  /** What follows that keyword. */
  protected select(query: Select): Sql {
    const { range } = query;
    const order = this.orderBy(this.orderKeys(query));
    if (!range) return sql`${this.selectBody(query)}${order}`;
    if (range.partitionBy.length > 0 && isPaged(range)) return this.#selectPerPartition(query, range, order);
    const { offset, limit = Infinity, maxRows } = range;
    const skip = offset > 0 ? sql` offset ${bind(offset)}` : EMPTY;
    return sql`${this.selectBody(query)}${order} limit ${bind(Math.min(limit, maxRows))}${skip}`;
  }

  protected lockClause(): Sql {
    return sql` for update`;
  }

  protected defaultValues(): Sql {
    return sql`default values`;
  }

  #selectPerPartition(query: Select, { partitionBy, offset, limit, maxRows }: RowRange, order: Sql): Sql {
    const row = this.syntax.identifier(ROW_NUMBER);
    const partition = joinSql(partitionBy.map((each) => this.expression(each)));
    const numbered = this.selectBody(query, [
      sql`row_number() over (partition by ${partition}${order}) as ${row}`,
    ]);
    const bounds = [sql`${row} > ${bind(offset)}`];
    if (limit !== undefined) bounds.push(sql`${row} <= ${bind(offset + limit)}`);
    return sql`* from (select ${numbered}) numbered where ${combine("and", bounds)} order by ${row} limit ${bind(maxRows)}`;
  }

  #insert({ into, columns, rows, returning }: Insert): Sql {
    const tuples = rows.map((row) => sql`(${joinSql(row.map((value) => this.expression(value)))})`);
    const content =
      columns.length === 0
        ? this.defaultValues()
        : sql`(${joinSql(columns.map(this.syntax.identifier))}) values ${joinSql(tuples)}`;
    const outputs =
      returning.length > 0 ? sql` returning ${joinSql(returning.map((each) => this.output(each)))}` : EMPTY;
    return sql`insert into ${this.table(into)} ${content}${outputs}`;
  }

  #update({ table, set, where }: Update): Sql {
    const assignments = set.map(
      ({ column, value }) => sql`${this.syntax.identifier(column)} = ${this.expression(value)}`,
    );
    return sql`update ${this.table(table)} set ${joinSql(assignments)} where ${this.predicate(where)}`;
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
