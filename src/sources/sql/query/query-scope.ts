import type { Comparison, Condition } from "../../contract/condition.js";
import {
  type Column,
  columnOf,
  type Join,
  type Order,
  type Relation,
  type Source,
} from "../../contract/source.js";
import { tableOf } from "./sql-table.js";
import {
  and,
  columnRef,
  type Expression,
  type From,
  type OrderKey,
  type Predicate,
  type TableRef,
} from "./tree.js";

/** The `from` clause for the records of a join. */
export interface JoinedTables {
  readonly from: From;
  readonly target: TableRef;
  /** The table that holds the parent's key: the join table if there is one, or else the target. */
  readonly keyTable: TableRef;
  readonly parentKey: readonly Column[];
}

/** Turns the conditions and orders of one request into parts of a query, and gives each table in it an alias. */
export class QueryScope {
  #aliases = 0;

  alias(source: Source): TableRef {
    return { table: tableOf(source), alias: `t${this.#aliases++}` };
  }

  join({ source, columns, through }: Join): JoinedTables {
    const target = this.alias(source);
    if (!through) return { from: { table: target }, target, keyTable: target, parentKey: columns };
    const keyTable = this.alias(through.source);
    const on = equalColumns(keyTable, through.targetKey, target, columns);
    return {
      from: { table: target, join: { table: keyTable, on } },
      target,
      keyTable,
      parentKey: through.parentKey,
    };
  }

  predicate(at: TableRef, condition: Condition): Predicate {
    switch (condition.kind) {
      case "compare":
        return comparisonPredicate(at, condition);
      case "not":
        return { kind: "not", predicate: this.predicate(at, condition.condition) };
      case "some":
        return this.#exists(at, condition.relation, condition.condition);
      default:
        return {
          kind: condition.kind,
          predicates: condition.conditions.map((part) => this.predicate(at, part)),
        };
    }
  }

  orderKeys(at: TableRef, order: readonly Order[]): OrderKey[] {
    return order.map(({ path, column, descending }) => ({
      expression: this.#valueAt(at, path, column),
      type: column.type,
      descending,
      isNullable: path.length > 0 || !at.table.key.includes(column.name),
    }));
  }

  /** A column of the record, or through correlated subqueries, of the first record along a path. */
  #valueAt(at: TableRef, [relation, ...rest]: readonly Relation[], column: Column): Expression {
    if (!relation) return { kind: "comparable", of: columnRef(at, column), type: column.type };
    const { from, target, where } = this.#correlate(at, relation);
    const order = this.orderKeys(target, relation.order);
    const outputs = [{ expression: this.#valueAt(target, rest, column) }];
    return { kind: "first", select: { kind: "select", outputs, from, where, order } };
  }

  #exists(at: TableRef, relation: Relation, condition: Condition): Predicate {
    const { from, target, where } = this.#correlate(at, relation);
    const isFirst = (relation.takesFirst ? target.table.key : []).map((name): Predicate => {
      const column = columnOf(undefined, name);
      return {
        kind: "equal",
        left: [columnRef(target, column)],
        right: [this.#valueAt(at, [relation], column)],
      };
    });
    const all = and(where, this.predicate(target, condition), ...isFirst);
    return {
      kind: "exists",
      select: { kind: "select", outputs: [{ expression: { kind: "one" } }], from, where: all },
    };
  }

  /** The related records of the row at `parent`, within their row rules. */
  #correlate(parent: TableRef, relation: Relation): JoinedTables & { readonly where: Predicate } {
    const joined = this.join(relation.join!);
    const link = equalColumns(joined.keyTable, joined.parentKey, parent, relation.parentKey);
    return { ...joined, where: and(link, this.predicate(joined.target, relation.where)) };
  }
}

function comparisonPredicate(at: TableRef, comparison: Comparison): Predicate {
  const { column, ruleOf } = comparison;
  const left = { expression: columnRef(at, column), type: column.type, zone: at.table.zone };
  return ruleOf === undefined
    ? { kind: "filter", left, comparison }
    : { kind: "rule", left, comparison, columnKind: at.table.columnKind(column.name) };
}

function equalColumns(
  left: TableRef,
  leftKey: readonly Column[],
  right: TableRef,
  rightKey: readonly Column[],
): Predicate {
  return {
    kind: "equal",
    left: leftKey.map((column) => columnRef(left, column)),
    right: rightKey.map((column) => columnRef(right, column)),
  };
}
