import { keyParts } from "../../../contract/key.js";
import { areInterchangeable } from "../../query/constraints.js";
import {
  and,
  type ColumnRef,
  conjuncts,
  type Expression,
  type Insert,
  type KeyIn,
  type OrderKey,
  type Predicate,
  type RowRange,
  type Select,
  type SqlQuery,
} from "../../query/tree.js";
import { bind, joinSql, raw, type Sql, sql } from "../sql.js";
import { Compiler, isPaged } from "../standard/compiler.js";
import { operandValue } from "../standard/operand.js";
import { withBytesAsText } from "./codec.js";
import { asColumnArrays } from "./column-arrays.js";
import { withUsualSettings } from "./settings.js";

export class PostgresCompiler extends Compiler {
  override statement(query: SqlQuery): Sql {
    const isUnusual = query.kind === "select" && query.from.table.table.facts?.hasUnusualSettings;
    return isUnusual ? withUsualSettings(super.statement(query)) : super.statement(query);
  }

  /** `for update` would wait for every transaction that has added a child row, and two of those would deadlock. */
  protected override lockClause(): Sql {
    return sql` for no key update`;
  }

  protected override insertedRows(query: Insert): Sql {
    return asColumnArrays(query) ?? super.insertedRows(query);
  }

  protected override select(query: Select): Sql {
    const { range, order = [] } = query;
    return range && !isPaged(range) && order.length > 0
      ? this.#limitThenSort(query, range)
      : super.select(query);
  }

  protected override selectBody(query: Select, more?: readonly Sql[]): Sql {
    const implied = impliedMatches(query);
    return super.selectBody(
      implied.length > 0 ? { ...query, where: and(...implied, query.where) } : query,
      more,
    );
  }

  /** The planner takes a recursive query for a large one, and would join it to the whole table. */
  protected override isAmong(columns: readonly Sql[], subquery: Sql): Sql {
    return columns.length > 1
      ? super.isAmong(columns, subquery)
      : sql`${columns[0]!} = any(array(${subquery}))`;
  }

  /** One lateral subquery serves any number of keys. */
  protected override pageOfEachKey(query: Select): Sql {
    const { columns, keys } = query.match!;
    const lists = columns.map((column, index) => {
      const values = keys.map((key) => keyParts(key, columns.length)[index]);
      const compared = this.keyColumn(column, values);
      const list = compared.bind(values.map((value) => withBytesAsText(operandValue(compared, value))));
      // The empty array gives the list the column's type, or for a domain its base type.
      const typed = sql`array(select coalesce(${compared.sql}, null) from ${this.tableRef(column.from)} limit 0)`;
      return sql`coalesce(${list}, ${typed})`;
    });
    const right = columns.map((_, index): Expression => ({ kind: "lateralKey", index }));
    const isKey: Predicate = { kind: "equal", left: columns, right };
    const page = this.page(
      { ...query, match: undefined, where: and(isKey, query.where) },
      query.range!.limit!,
      true,
    );
    const names = joinSql(columns.map((_, index) => raw(`k${index}`)));
    const pages = sql`unnest(${joinSql(lists)}) keys (${names}) cross join lateral (select ${page}) pages`;
    return sql`pages.* from ${pages}${this.orderByOutputs(query)}`;
  }

  /**
   * For a list that is wanted whole. A prepared statement takes a bound limit for a tenth of the rows. Given an
   * order as well, it may walk the whole table in that order, where an index would find the few rows that match.
   */
  #limitThenSort(query: Select, { maxRows }: RowRange): Sql {
    const keyOutputs: Sql[] = [];
    const outerKeys = this.orderKeys(query).map((key, index) => {
      if (this.#isOutput(query, query.order![index]!)) return key;
      const name = this.orderOutput(index);
      keyOutputs.push(sql`${key.sql} as ${name}`);
      return { ...key, sql: name };
    });
    const limited = sql`select ${this.selectBody(query, keyOutputs)} limit ${bind(maxRows)}`;
    return sql`* from (${limited}) ${raw(query.from.table.alias!)}${this.orderBy(outerKeys)}`;
  }

  /** Whether the key is a bare column that the subquery gives under its own name. */
  #isOutput({ outputs, from }: Select, { expression: column }: OrderKey): boolean {
    if (column.kind !== "column" || column.definition || column.from !== from.table) return false;
    return outputs.some(
      ({ expression: output, name }) =>
        output.kind === "allColumns" ||
        (output.kind === "column" && name === undefined && output.name === column.name),
    );
  }
}

/** The planner carries one value across a join, but not a list. So the keys are repeated for the joined column. */
function impliedMatches({ match, from }: Select): KeyIn[] {
  if (match?.columns.length !== 1 || match.keys.length < 2) return [];
  const matched = match.columns[0]!;
  return (from.joins ?? []).flatMap(({ on, outerTo }) => {
    const [link] = conjuncts(on);
    if (outerTo || link?.kind !== "equal" || link.left.length > 1) return [];
    const [joined, own] = [link.left[0], link.right[0]] as [ColumnRef, ColumnRef];
    const isMatched =
      own.from === matched.from && own.name === matched.name && areInterchangeable(own, joined);
    return isMatched ? { ...match, columns: [joined] } : [];
  });
}
