import { t } from "../../../types/t.js";
import { kindOfType } from "../../../types/type.js";
import type { Members } from "../../../util/objects.js";
import type { AggregateRequest, GroupKey, Measure } from "../../contract/aggregate.js";
import { ALWAYS } from "../../contract/condition.js";
import { canonicalKey } from "../../contract/key.js";
import { type Column, columnOf, type Join, type Source } from "../../contract/source.js";
import { FromClause } from "./from-clause.js";
import { Outputs } from "./outputs.js";
import { measuredColumn } from "./query-scope.js";
import type { ReadQuery } from "./select-query.js";
import { sortKey } from "./sort-key.js";
import type { SqlTable } from "./sql-table.js";
import {
  type Aggregate,
  and,
  columnRef,
  type ColumnRef,
  type Expression,
  keyIn,
  type OrderKey,
  type Output,
  type Select,
  type TableRef,
} from "./tree.js";

/** An aggregate query, and how its groups are read from its rows. */
export interface AggregateQuery extends ReadQuery {
  readonly groupKey: readonly Column["read"][];
  readonly measures: readonly MeasureOutputs[];
}

/** Where a row holds the parts of a measure. */
export interface MeasureOutputs {
  readonly count: string;
  /** A sum for `decodePosition`, a list for `decodeList`, or the least or greatest value. */
  readonly value?: { readonly form: "sum" | "list" | "value"; readonly read: Column["read"] };
}

/**
 * Groups the rows of a subquery, which computes each key and operand once. Databases disagree on when two
 * expressions are the same one, and never on when two columns are.
 */
export function aggregateQuery(table: SqlTable, source: Source, request: AggregateRequest): AggregateQuery {
  const { match, offset = 0, limit } = request;
  const join = match?.join ?? { source, columns: [] };
  const builder = new AggregateBuilder(table, join);
  const { clause, outputs } = builder;
  const { keyTable, parentKey: parentColumns } = clause.tables;
  const where = clause.where(request.where);
  const parentKey = parentColumns.map((column) =>
    builder.addKey(columnRef(keyTable, column), (join.through ?? join).source, column.name),
  );
  const groupKey = request.groupBy.map((key) => builder.addGroupKey(key));
  const groupBy = [...outputs.all];
  const measures = request.measures.map((measure, index) => builder.addMeasure(measure, index));
  const rows: Select = {
    kind: "select",
    outputs: builder.operands.length > 0 ? builder.operands : [{ name: "one", expression: { kind: "one" } }],
    from: clause.from,
    match: match && keyIn(keyTable, parentColumns, match.keys),
    where,
  };
  const query: Select = {
    kind: "select",
    outputs: outputs.all,
    from: { table: { table: keyTable.table, alias: ALIAS, rows } },
    where: and(),
    groupBy,
    ...(limit !== undefined && { order: builder.order, range: { offset, limit, maxRows: limit } }),
  };
  return { query, shadows: outputs.shadows, parentKey, groupKey, measures };
}

const ALIAS = "matching";

class AggregateBuilder {
  readonly clause: FromClause;
  /** What the subquery selects. */
  readonly operands: Output[] = [];
  readonly outputs = new Outputs();
  readonly order: OrderKey[] = [];

  constructor(
    table: SqlTable,
    private readonly join: Join,
  ) {
    this.clause = new FromClause(table, join);
  }

  /** `value` is the column `property` of `source`, or is derived from it. */
  addKey(value: ColumnRef, source: Source, property: string, expression: Expression = value): Column {
    const key = this.#operand(value, expression);
    this.order.push(sortKey(key, false));
    return this.outputs.addReadable(`sgKey${this.order.length - 1}`, key, source, property);
  }

  addGroupKey(key: GroupKey): Column["read"] {
    const { path, column, period } = key;
    const value = this.clause.valueAt(key);
    const { source } = path.at(-1)?.join ?? this.join;
    if (period) {
      const text = { ...value, type: t.date, facts: undefined };
      return this.addKey(text, source, "", { kind: "period", of: { ...value, type: column.type }, period })
        .read;
    }
    // Where one value has several spellings, it is grouped by the one that it is compared as.
    const { lacksTimeTypes } = value.from.table.planner;
    const compared: Expression = lacksTimeTypes ? { kind: "comparable", of: value, type: value.type } : value;
    const read = readAsShown(this.addKey(value, source, column.name, compared), value, column);
    const isIntegerId = kindOfType(column.type!) === "id" && value.facts?.kind === "number";
    return isIntegerId ? (row) => (read(row) === null ? null : canonicalKey(read(row))) : read;
  }

  addMeasure(measure: Measure, index: number): MeasureOutputs {
    const { function: name, column, type, where } = measure;
    const { clause, outputs } = this;
    const { target } = clause.tables;
    const [count, result] = [`sgCount${index}`, `sgValue${index}`];
    if (!column && where === ALWAYS) {
      outputs.addNamed(count, { kind: "count" });
      return { count };
    }
    const value = column ? measuredColumn(target, column) : constantOne(target);
    const of = this.#operand(
      value,
      where === ALWAYS ? value : { kind: "when", predicate: clause.test(where), of: value },
    );
    const aggregate = (name: Aggregate["function"]): Aggregate => ({
      kind: "aggregate",
      function: name,
      of,
      type,
    });
    outputs.addNamed(count, aggregate("count"));
    if (!column) return { count };
    const { read } = columnOf(undefined, result);
    if (target.table.planner.lacksDecimals && ["decimal", "bigint"].includes(kindOfType(column.type!))) {
      outputs.addNamed(result, aggregate("list"));
      return { count, value: { form: "list", read } };
    }
    if (name !== "min" && name !== "max") {
      outputs.addNamed(result, { kind: "exact", of: aggregate("sum") });
      // An ORM may drop the zeros that a decimal is stored with.
      const isDecimal = kindOfType(column.type!) === "decimal";
      return {
        count,
        value: {
          form: "sum",
          read: isDecimal ? readAsShown(columnOf(undefined, result), value, column) : read,
        },
      };
    }
    const extreme = outputs.addReadable(
      result,
      { ...of, definition: aggregate(name) },
      this.join.source,
      column.name,
    );
    const isStoredTime = target.table.storedForm(column.name) !== undefined;
    return {
      count,
      value: { form: "value", read: isStoredTime ? extreme.read : readAsShown(extreme, value, column) },
    };
  }

  /** Selects `expression` in the subquery, and gives a column like `value` that refers to it from outside. */
  #operand({ from, type, facts }: ColumnRef, expression: Expression): ColumnRef {
    const name = `v${this.operands.length}`;
    this.operands.push({ name, expression });
    const stored: ColumnRef = { kind: "column", from: { table: from.table, alias: ALIAS }, name, type };
    // No index or constraint of the table applies to it, which holds for any column with a definition.
    return { ...stored, facts: facts && { ...facts, isNullable: true }, definition: stored };
  }
}

/** `output` holds a value of `column`, which its ORM may convert. */
function readAsShown(output: Column, { from: { table } }: ColumnRef, column: Column): Column["read"] {
  const { name, read } = output;
  if (!table.schemaColumns || column.aggregate) return read;
  return (row) => read({ ...row, [name]: table.shownValue(column.name, (row as Members)[name]) });
}

function constantOne(from: TableRef): ColumnRef {
  return { kind: "column", from, name: "one", type: t.integer, definition: { kind: "one" } };
}
