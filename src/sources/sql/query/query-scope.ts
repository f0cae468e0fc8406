import type { Condition } from "../../contract/condition.js";
import { type Column, columnOf, type Join, type Relation, type Source } from "../../contract/source.js";
import { tableOf } from "./sql-table.js";
import { sortKey } from "./sort-key.js";
import {
  and,
  columnRef,
  type ColumnRef,
  type Expression,
  type From,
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

/** Gives each table of a statement an alias, and follows relations by subqueries, which is right for any table. */
export class QueryScope {
  #aliases = 0;

  alias(source: Source): TableRef {
    return { table: tableOf(source), alias: `t${this.#aliases++}` };
  }

  join({ source, columns, through }: Join): JoinedTables {
    const target = this.alias(source);
    if (!through) return { from: { table: target }, target, keyTable: target, parentKey: columns };
    const keyTable = this.alias(through.source);
    const on = equal(columnRefs(keyTable, through.targetKey), columnRefs(target, columns));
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
        const kind = condition.ruleOf === undefined ? "filter" : "rule";
        return { kind, column: columnRef(at, condition.column), comparison: condition };
      }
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

  /** A column of the record, or through correlated subqueries, of the first record along a path. */
  valueAt(at: TableRef, [relation, ...rest]: readonly Relation[], column: Column): Expression {
    if (!relation) return { kind: "comparable", of: columnRef(at, column), type: column.type };
    const { from, target, where } = this.#correlate(at, relation);
    const order = relation.order.map((key) => sortKey(target, key.column, key.descending));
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
    const link = equal(columnRefs(joined.keyTable, joined.parentKey), columnRefs(parent, relation.parentKey));
    return { ...joined, where: and(link, this.predicate(joined.target, relation.where)) };
  }
}

export function columnRefs(at: TableRef, columns: readonly Column[]): ColumnRef[] {
  return columns.map((column) => columnRef(at, column));
}

export function equal(left: readonly Expression[], right: readonly Expression[]): Predicate {
  return { kind: "equal", left, right };
}

export function exists(from: From, where: Predicate): Predicate {
  return {
    kind: "exists",
    select: { kind: "select", outputs: [{ expression: { kind: "one" } }], from, where },
  };
}
