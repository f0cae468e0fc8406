import type { Measure } from "../../contract/aggregate.js";
import { type Condition, notDeleted } from "../../contract/condition.js";
import { type Column, columnOf, type Join, type Relation, type Source } from "../../contract/source.js";
import { eliminateJoin } from "./join-elimination.js";
import { sortKey } from "./sort-key.js";
import type { SqlTable } from "./sql-table.js";
import { storedComparison } from "./stored-form.js";
import type { ColumnFacts } from "./table-facts.js";
import {
  and,
  columnRef,
  type ColumnRef,
  columnRefs,
  equal,
  type Expression,
  type From,
  type Predicate,
  type TableRef,
} from "./tree.js";
import { leadsTo } from "./walk-query.js";

/** The `from` clause for the records of a join. */
export interface JoinedTables {
  readonly from: From;
  readonly target: TableRef;
  /** The table that holds the parent's key: the join table if there is one, or else the target. */
  readonly keyTable: TableRef;
  readonly parentKey: readonly Column[];
}

/** Gives each table of a statement an alias, and follows relations by subqueries, which is right for any table. */
export class QueryScope {
  #aliases = 0;

  /** `home` is any table of the statement's tenant. */
  constructor(private readonly home: SqlTable) {}

  alias(source: Source): TableRef {
    return { table: this.home.tableOf(source), alias: `t${this.#aliases++}` };
  }

  join({ source, columns, through }: Join): JoinedTables {
    const target = this.alias(source);
    if (!through) return { from: { table: target }, target, keyTable: target, parentKey: columns };
    const keyTable = this.alias(through.source);
    const link = equal(columnRefs(keyTable, through.targetKey), columnRefs(target, columns));
    const on = through.softDelete
      ? and(link, this.predicate(keyTable, notDeleted(through.softDelete)))
      : link;
    return {
      from: { table: target, joins: [{ table: keyTable, on }] },
      target,
      keyTable,
      parentKey: through.parentKey,
    };
  }

  predicate(at: TableRef, condition: Condition): Predicate {
    switch (condition.kind) {
      case "compare": {
        const form = condition.column.aggregate ? undefined : at.table.storedForm(condition.column.name);
        const comparison = form ? storedComparison(form, condition) : condition;
        const kind = comparison.ruleOf === undefined ? "filter" : "rule";
        return { kind, column: this.column(at, comparison.column), comparison };
      }
      case "sql":
        return { kind: "isTrue", of: { kind: "userSql", from: at, build: condition.filter.build } };
      case "not":
        return { kind: "not", predicate: this.predicate(at, condition.condition) };
      case "some": {
        if (condition.relation.tree) return leadsTo(this, at, condition.relation, condition.condition);
        const shorter = eliminateJoin(at.table, condition.relation, condition.condition);
        return shorter
          ? this.predicate(at, shorter)
          : this.#exists(at, condition.relation, condition.condition);
      }
      default:
        return {
          kind: condition.kind,
          predicates: condition.conditions.map((part) => this.predicate(at, part)),
        };
    }
  }

  /** A column of a row. One that sums up related records is a correlated subquery. */
  column(at: TableRef, column: Column): ColumnRef {
    const { name, type, aggregate } = column;
    if (!aggregate) return columnRef(at, column);
    const { relation, measure, fallback } = aggregate;
    if (measure.function === "exists") {
      const definition = { kind: "truth", of: this.#exists(at, relation, measure.where) } as const;
      return { kind: "column", from: at, name, type, definition };
    }
    const { from, target, where } = this.#correlate(at, relation);
    const of = measure.column && measuredColumn(target, measure.column);
    const expression: Expression = of
      ? { kind: "aggregate", function: measure.function, of, type: measure.type }
      : { kind: "count" };
    const counted = and(where, this.predicate(target, measure.where));
    const result: ColumnRef = {
      kind: "column",
      from: target,
      name,
      type,
      facts: of && factsOfResult(measure, of),
      definition: {
        kind: "scalar",
        select: { kind: "select", outputs: [{ expression }], from, where: counted },
      },
    };
    return fallback === undefined
      ? result
      : { ...result, definition: { kind: "coalesce", of: result, fallback } };
  }

  /** A column of the record, or through correlated subqueries, of the first record along a path. */
  valueAt(at: TableRef, [relation, ...rest]: readonly Relation[], column: Column): Expression {
    if (!relation) {
      const of = this.column(at, column);
      return { kind: "comparable", of, type: of.type };
    }
    const { from, target, where } = this.#correlate(at, relation);
    const order = relation.order.map((key) => sortKey(columnRef(target, key.column), key.descending));
    const outputs = [{ expression: this.valueAt(target, rest, column) }];
    return { kind: "first", select: { kind: "select", outputs, from, where, order } };
  }

  #exists(at: TableRef, relation: Relation, condition: Condition): Predicate {
    const { from, target, where } = this.#correlate(at, relation);
    const isFirst = (relation.takesFirst ? target.table.key : []).map((name): Predicate => {
      const column = columnOf(undefined, name);
      return equal([columnRef(target, column)], [this.valueAt(at, [relation], column)]);
    });
    return exists(from, and(where, this.predicate(target, condition), ...isFirst));
  }

  /** The related records of the row at `parent`, within their row rules. */
  #correlate(parent: TableRef, relation: Relation): JoinedTables & { readonly where: Predicate } {
    const joined = this.join(relation.join!);
    const [own, parents] = [
      columnRefs(joined.keyTable, joined.parentKey),
      columnRefs(parent, relation.parentKey),
    ];
    const link: Predicate = relation.join!.isByElements
      ? { kind: "element", key: own[0]!, of: parents[0]! }
      : equal(own, parents);
    return { ...joined, where: and(link, this.predicate(joined.target, relation.where)) };
  }
}

/** The least or greatest value of a column is of that column's type. */
function factsOfResult({ function: name }: Measure, { facts }: ColumnRef): ColumnFacts | undefined {
  return facts && (name === "min" || name === "max") ? { ...facts, isNullable: true } : undefined;
}

/** Of the columns that an ORM converts, only a time is summed up here. Date functions can read it as it is stored. */
export function measuredColumn(at: TableRef, column: Column): ColumnRef {
  return { ...columnRef(at, column), type: column.type };
}

export function exists(from: From, where: Predicate): Predicate {
  return {
    kind: "exists",
    select: { kind: "select", outputs: [{ expression: { kind: "one" } }], from, where },
  };
}
