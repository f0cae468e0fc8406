import type { OrderKey, RowRange, Select } from "../../query/tree.js";
import { bind, textWithoutValues, raw, type Sql, sql } from "../sql.js";
import { Compiler, isPaged } from "../standard/compiler.js";
import type { CompiledKey } from "../standard/keyset.js";

export class PostgresCompiler extends Compiler {
  protected override select(query: Select): Sql {
    const { range, order = [] } = query;
    return range && !isPaged(range) && order.length > 0
      ? this.#limitThenSort(query, range)
      : super.select(query);
  }

  /**
   * For a list that is wanted whole. A prepared statement takes a bound limit for a tenth of the rows. Given an
   * order as well, it may walk the whole table in that order, where an index would find the few rows that match.
   */
  #limitThenSort(query: Select, { maxRows }: RowRange): Sql {
    const keyOutputs: Sql[] = [];
    const outerKeys = this.orderKeys(query).map((key, index) => {
      if (this.#isOutput(query, query.order![index]!, key)) return key;
      const name = this.syntax.identifier(`sg:order${index}`);
      keyOutputs.push(sql`${key.sql} as ${name}`);
      return { ...key, sql: name };
    });
    const limited = sql`select ${this.selectBody(query, keyOutputs)} limit ${bind(maxRows)}`;
    return sql`* from (${limited}) ${raw(query.from.table.alias!)}${this.orderBy(outerKeys)}`;
  }

  /** Whether the key is a bare column that the subquery gives under its own name. */
  #isOutput({ outputs, from }: Select, { expression }: OrderKey, key: CompiledKey): boolean {
    const column = expression.kind === "comparable" ? expression.of : expression;
    if (column.kind !== "column" || column.from !== from.table) return false;
    const isSelected = outputs.some(
      ({ expression: output, name }) =>
        output.kind === "allColumns" ||
        (output.kind === "column" && name === undefined && output.name === column.name),
    );
    return isSelected && textWithoutValues(key.sql) === textWithoutValues(this.expression(column));
  }
}
