import { kindOfType } from "../../../types/type.js";
import { ALWAYS, type Condition, conjunctsOf, notDeleted } from "../../contract/condition.js";
import type { Column, Join, Order, Position, Relation, Source, TreeWalk } from "../../contract/source.js";
import { alwaysRefersTo, areInterchangeable, compareAlike, isUnique } from "./constraints.js";
import { eliminateJoin } from "./join-elimination.js";
import { exists, type JoinedTables, QueryScope } from "./query-scope.js";
import { inSortOrder, sortKey } from "./sort-key.js";
import type { SqlTable } from "./sql-table.js";
import { storedType } from "./stored-form.js";
import {
  and,
  columnRef,
  type ColumnRef,
  columnRefs,
  conjuncts,
  equal,
  type Expression,
  type From,
  type OrderKey,
  type Predicate,
  type TableJoin,
  type TableRef,
} from "./tree.js";
import { reachedBy } from "./walk-query.js";

/** Planning takes far longer with each further table. */
const MAX_JOINS = 6;

/** The declared types whose `eq` is the database's own equality. */
const EXACT_TYPES = ["id", "string", "integer", "bigint", "uuid"];

interface SortedJoin {
  readonly parent: TableRef;
  readonly join: Join;
  readonly target: TableRef;
  readonly isOuter: boolean;
}

/**
 * The tables of a statement's outermost `select`. A relation is joined where a constraint proves that no row
 * repeats by it, so that the database may start from either table. Any other is left to a subquery.
 */
export class FromClause {
  readonly tables: JoinedTables;
  readonly #scope: QueryScope;
  readonly #joins: TableJoin[];
  readonly #sortedJoins: SortedJoin[] = [];
  /** Columns of join tables, by the name of the target's column that each equals. */
  readonly #equivalents = new Map<string, ColumnRef>();

  /** A statement that `locks` joins no relation, since it would lock those rows too. */
  constructor(
    private readonly home: SqlTable,
    join: Join,
    private readonly locks = false,
  ) {
    this.#scope = new QueryScope(home);
    const { from, keyTable, target } = (this.tables = this.#scope.join(join));
    this.#joins = [...(from.joins ?? [])];
    if (join.through)
      this.#noteEqual(columnRefs(keyTable, join.through.targetKey), columnRefs(target, join.columns));
  }

  /** Read it last, since conditions and orders add to it. */
  get from(): From {
    return { table: this.tables.target, joins: this.#joins };
  }

  where(condition: Condition, at = this.tables.target): Predicate {
    const parts = conjunctsOf(condition).map((part) => {
      const joined =
        part.kind === "some" && part.relation.join && !this.locks
          ? this.#joinFilter(at, part.relation, part.condition)
          : undefined;
      return joined ?? this.#scope.predicate(at, part);
    });
    return and(...parts);
  }

  walk(source: Source, walk: TreeWalk, condition: Condition): Predicate {
    return reachedBy(this.#scope, this.tables.target, source, walk, condition);
  }

  /** Like `where`, for a condition that not every row has to pass. */
  test(condition: Condition): Predicate {
    return this.#scope.predicate(this.tables.target, condition);
  }

  /** A column of the record, or of the first record along a path. */
  valueAt({ path, column }: Pick<Order, "path" | "column">): ColumnRef {
    const end = this.#joinPath(path, column);
    if (end) return this.#scope.column(end.target, column);
    const definition = this.#scope.valueAt(this.tables.target, path, column);
    return { ...columnRef({ table: this.home.tableOf(path.at(-1)!.join!.source) }, column), definition };
  }

  orderKeys(order: readonly Order[], cursors: readonly Position[]): OrderKey[] {
    const { target } = this.tables;
    return order.map(({ path, column, descending }, index): OrderKey => {
      const end = this.#joinPath(path, column);
      if (!end) {
        const type = storedType(this.home.tableOf(path.at(-1)!.join!.source), column);
        const expression = inSortOrder(this.#scope.valueAt(target, path, column), type);
        return { expression, type, descending, isNullable: true };
      }
      const key = sortKey(
        this.#scope.column(end.target, column),
        descending,
        cursors.map((position) => position[index]),
      );
      // The join table's index has these rows in order, which MySQL and SQLite see only by its own column.
      const isOwn = index === 0 && end.target === target && key.expression.kind === "column";
      const equivalent = isOwn ? this.#equivalents.get(key.expression.name) : undefined;
      return { ...key, expression: equivalent ?? key.expression, isNullable: key.isNullable || end.isOuter };
    });
  }

  #joinFilter(at: TableRef, relation: Relation, condition: Condition): Predicate | undefined {
    const shorter = eliminateJoin(at.table, relation, condition);
    if (shorter) return this.where(shorter, at);
    if (relation.join!.through) return this.#linkedToOne(at, relation, condition);
    if (!this.#canJoin(at, relation)) return undefined;
    const { target, on } = this.#link(at, relation);
    this.#joins.push({ table: target, on });
    return this.where(condition, target);
  }

  /** Where a condition names one record by a unique column, that is found first, and then its rows of the join table. */
  #linkedToOne(
    at: TableRef,
    { join, parentKey, where }: Relation,
    condition: Condition,
  ): Predicate | undefined {
    const { source, columns, through } = join!;
    const namesOne = (part: Condition): boolean =>
      part.kind === "compare" &&
      part.operator === "eq" &&
      part.ruleOf === undefined &&
      part.column.type !== undefined &&
      EXACT_TYPES.includes(kindOfType(part.column.type)) &&
      isUnique([columnRef({ table: this.home.tableOf(source) }, part.column)]);
    if (columns.length > 1 || !conjunctsOf(condition).some(namesOne)) return undefined;

    const [target, links] = [this.#scope.alias(source), this.#scope.alias(through!.source)];
    const [own, toOwn] = [columnRefs(at, parentKey), columnRefs(links, through!.parentKey)];
    const [other, toOther] = [columnRefs(target, columns), columnRefs(links, through!.targetKey)];
    const found: Expression = {
      kind: "first",
      select: {
        kind: "select",
        outputs: [{ expression: other[0]! }],
        from: { table: target },
        where: and(this.#scope.predicate(target, where), this.#scope.predicate(target, condition)),
      },
    };
    const isOnce =
      isUnique([...toOwn, ...toOther]) && compareAlike([...toOwn, ...toOther], [...own, ...other]);
    const isLinked = and(
      equal(toOther, [found]),
      this.#scope.predicate(links, notDeleted(through!.softDelete)),
    );
    if (!isOnce || this.#joins.length >= MAX_JOINS)
      return exists({ table: links }, and(equal(toOwn, own), ...conjuncts(isLinked)));
    this.#joins.push({ table: links, on: equal(toOwn, own) });
    if (at === this.tables.target) this.#noteEqual(toOwn, own);
    return isLinked;
  }

  #joinPath(path: readonly Relation[], column: Column): Pick<SortedJoin, "target" | "isOuter"> | undefined {
    // Where an outer join finds no record, a count would be 0 and not null.
    if (path.length > 0 && column.aggregate) return undefined;
    const { target } = this.tables;
    const parents = [target, ...path.map(({ join }) => ({ table: this.home.tableOf(join!.source) }))];
    if (!path.every((relation, index) => this.#canJoin(parents[index]!, relation))) return undefined;
    let end = { target, isOuter: false };
    for (const relation of path) {
      const parent = end.target;
      end =
        this.#sortedJoins.find((each) => each.parent === parent && each.join === relation.join) ??
        this.#joinSorted(parent, end.isOuter, relation);
    }
    return end;
  }

  #joinSorted(parent: TableRef, isParentOuter: boolean, relation: Relation): SortedJoin {
    const { target, on } = this.#link(parent, relation);
    const join = relation.join!;
    const isOuter =
      isParentOuter ||
      relation.where !== ALWAYS ||
      !alwaysRefersTo(columnRefs(parent, relation.parentKey), columnRefs(target, join.columns));
    const sorted = { parent, join, target, isOuter };
    this.#joins.push({ table: target, on, outerTo: isOuter ? parent : undefined });
    this.#sortedJoins.push(sorted);
    return sorted;
  }

  #canJoin(parent: TableRef, { join, parentKey }: Relation): boolean {
    if (join!.through || join!.isByElements || this.#joins.length >= MAX_JOINS) return false;
    const columns = columnRefs({ table: this.home.tableOf(join!.source) }, join!.columns);
    return isUnique(columns) && compareAlike(columns, columnRefs(parent, parentKey));
  }

  #link(parent: TableRef, { join, parentKey, where }: Relation): { target: TableRef; on: Predicate } {
    const target = this.#scope.alias(join!.source);
    const link = equal(columnRefs(target, join!.columns), columnRefs(parent, parentKey));
    return { target, on: and(link, this.#scope.predicate(target, where)) };
  }

  #noteEqual(links: readonly ColumnRef[], own: readonly ColumnRef[]): void {
    own.forEach((column, index) => {
      if (areInterchangeable(links[index]!, column) && !this.#equivalents.has(column.name))
        this.#equivalents.set(column.name, links[index]!);
    });
  }
}
