import type { Position } from "../../contract/source.js";
import { enumColumn, type IndexMatch, matchIndex, storedColumn } from "./index-match.js";
import { inSortOrder } from "./sort-key.js";
import {
  and,
  type ColumnRef,
  type From,
  keyset,
  type OrderKey,
  type Predicate,
  type Select,
  type Shortcuts,
  type TableRef,
} from "./tree.js";

/** Some of a query's rows, and the order keys that differ among them. */
interface Range {
  readonly where: readonly Predicate[];
  readonly order: readonly OrderKey[];
  /** The first key of the whole order is null in all of them. */
  readonly isNull?: boolean;
}

/**
 * Splits the query for one page into queries that each read one stretch of an index. No row is in two of them,
 * and the page is among their first rows. After the cursor (5, 70) in the order (score, id), they are:
 *
 *     score = 5 and id > 70        score > 5        score is null
 */
export function indexRanges(query: Select): Select[] {
  const { order = [], after, match } = query;
  const indexed = matchIndex(query);
  if (indexed.keys === 0) return [query];
  const { lastValues, ...shortcuts } = query.range!.shortcuts ?? {};
  const lastValue = lastValues?.get(match?.keys[0]);
  const splitter = new Splitter(query.from.table, indexed, order.length);
  const ranges = splitter.split(order, after, { ...shortcuts, lastValue });
  if (ranges.length === 0) return [query];
  const lead = storedColumn(order[0]!)?.from;
  return ranges.map((range) => ({
    ...query,
    from: lead && range.isNull === false ? joinedTo(query.from, lead) : query.from,
    where: and(query.where, ...range.where),
    after: undefined,
    order: range.order,
  }));
}

/** The shortcuts that would spare a page from reading far more rows than it has. */
export function usefulShortcuts(query: Select): Pick<Shortcuts, "skipsNulls" | "ignoresTies"> {
  const { order = [], match, from, range, after } = query;
  const first = order[0];
  const lead = first && storedColumn(first);
  if (!lead || order.length === 1 || range?.limit === undefined) return {};
  const { keys, keysInOrder, index } = matchIndex(query);
  if (!index) return {};
  const isOneList = !match || match.keys.length === 1;
  // No index finds the rows that have nothing to join, and in this direction they come last.
  const isOuter = from.joins?.some(({ table, outerTo }) => table === lead.from && outerTo) ?? false;
  const skipsNulls = isOuter && !first.descending && after?.[0] !== null;
  // An incremental sort reads all the rows of a tie, where the index could give them the other way round.
  const sortsTooMuch = lead.from.table.planner.sortsIncrementally
    ? isOneList && keysInOrder === 1 && keys > 1
    : keysInOrder < order.length;
  // Values such as intervals can be equal in ways that their texts do not show.
  return { skipsNulls, ignoresTies: sortsTooMuch && !["other", "structured"].includes(lead.facts!.kind) };
}

type SplitOptions = Omit<Shortcuts, "lastValues"> & { readonly lastValue?: unknown };

class Splitter {
  constructor(
    private readonly at: TableRef,
    private readonly indexed: IndexMatch,
    private readonly keyCount: number,
  ) {}

  /** `order` and `after` are what is left of the whole, once its first keys each have one value. */
  split(order: readonly OrderKey[], after: Position | undefined, options: SplitOptions = {}): Range[] {
    const [key, ...rest] = order;
    if (!key) return after ? [] : [{ where: [], order }];
    if (this.keyCount - order.length >= this.indexed.keys || this.#needsNoSplit(key, after, options))
      return [{ where: after ? [keyset(this.at, order, "after", after)] : [], order }];

    const isAtNull = after?.[0] === null;
    const hasValues = !isAtNull || key.descending;
    const hasNulls = key.isNullable && !options.skipsNulls && (!after || isAtNull || !key.descending);
    const values = hasValues ? this.#values(key, rest, isAtNull ? undefined : after, options) : [];
    const nulls = hasNulls ? this.#tied(key, null, rest, isAtNull ? after.slice(1) : undefined) : [];
    return [
      ...values.map((range) => ({ ...range, isNull: false })),
      ...nulls.map((range) => ({ ...range, isNull: true })),
    ];
  }

  /** From its start, an index that has the whole order has the nulls in their place too. */
  #needsNoSplit(key: OrderKey, after: Position | undefined, { skipsNulls }: SplitOptions): boolean {
    const isWhole = this.indexed.keysInOrder >= this.keyCount && storedColumn(key)?.from === this.at;
    return !after && !skipsNulls && isWhole && this.at.table.planner.readsNullsLast;
  }

  /** The rows in which `key` is not null. */
  #values(
    key: OrderKey,
    rest: readonly OrderKey[],
    after: Position | undefined,
    options: SplitOptions,
  ): Range[] {
    const labelled = enumColumn(key);
    if (labelled) return this.#byLabel(labelled, key, rest, after);
    const { ignoresTies, lastValue } = options;
    const present = { ...key, isNullable: false };
    const order = ignoresTies ? [present] : [present, ...rest];
    if (after && lastValue === undefined && this.#seeksAtOnce(key, rest, ignoresTies))
      return [{ where: [keyset(this.at, [present, ...rest], "after", after)], order }];

    const tied = after ? this.#tied(key, after[0], rest, after.slice(1)) : [];
    const beyond: Predicate[] = after ? [keyset(this.at, [present], "after", after)] : [];
    if (!after && key.isNullable) beyond.push({ kind: "notNull", of: key.expression });
    if (lastValue === undefined) return [...tied, { where: beyond, order }];
    return [
      ...tied,
      { where: [...beyond, keyset(this.at, [present], "before", [lastValue])], order },
      ...this.#tied(key, lastValue, rest).map((range) => ({ ...range, where: [...beyond, ...range.where] })),
    ];
  }

  #seeksAtOnce(key: OrderKey, rest: readonly OrderKey[], ignoresTies = false): boolean {
    const { seeksBy } = this.at.table.planner;
    const table = storedColumn(key)!.from;
    if (
      seeksBy === "singleRange" ||
      rest.some((each) => each.isNullable || storedColumn(each)?.from !== table)
    )
      return false;
    return (
      rest.every(({ descending }) => descending === key.descending) ||
      (seeksBy === "alternatives" && ignoresTies)
    );
  }

  /** The rows in which `key` has one value. */
  #tied(key: OrderKey, value: unknown, rest: readonly OrderKey[], after?: Position): Range[] {
    const isAt: Predicate = { kind: "atValue", key, value, zone: this.at.table.zone };
    return this.split(rest, after).map(({ where, order }) => ({
      where: [isAt, ...where],
      order: value === null ? this.#withNullKey(key, order) : order,
    }));
  }

  /** PostgreSQL does not take `is null` for one value, so it follows the index only if the order names the column. */
  #withNullKey(key: OrderKey, order: readonly OrderKey[]): readonly OrderKey[] {
    const column = storedColumn(key) ?? enumColumn(key)!;
    if (order.length === 0 || this.indexed.keys < 2) return order;
    const descending = this.indexed.keysInOrder > 1 ? key.descending : order[0]!.descending;
    return [{ ...key, expression: column, descending, isNullable: false }, ...order];
  }

  /** The database compares each label with the cursor as it plans, and then skips or seeks that label's rows. */
  #byLabel(
    column: ColumnRef,
    key: OrderKey,
    rest: readonly OrderKey[],
    after: Position | undefined,
  ): Range[] {
    const { zone } = this.at.table;
    return column.facts!.labels!.map((label) => {
      const constant: OrderKey = {
        ...key,
        expression: inSortOrder({ kind: "label", of: column, label }, key.type),
        isNullable: false,
      };
      const isLabel: Predicate = { kind: "atValue", key: { ...key, expression: column }, value: label, zone };
      return {
        where: after ? [isLabel, keyset(this.at, [constant, ...rest], "after", after)] : [isLabel],
        order: rest,
      };
    });
  }
}

/** Where a joined table's column is not null, the outer joins that lead to it may as well be inner ones. */
function joinedTo(from: From, table: TableRef): From {
  const parent = from.joins?.find((join) => join.table === table)?.outerTo;
  if (!parent) return from;
  const joins = from.joins.map((join) => (join.table === table ? { ...join, outerTo: undefined } : join));
  return joinedTo({ ...from, joins }, parent);
}
