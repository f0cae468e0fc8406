import { TIE_BREAKS } from "../../declare/serializer.js";
import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { keyFromId } from "../../model/identity.js";
import type { Model } from "../../model/model.js";
import { allOf, ALWAYS, type Condition, type Operator } from "../../sources/contract/condition.js";
import type { Position } from "../../sources/contract/source.js";
import { kindOfType } from "../../types/type.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import type { Execution } from "../request/execution.js";
import {
  type Criteria,
  type IdBound,
  type IdRange,
  isAssociation,
  type ListArguments,
  listedModel,
  type ListSource,
  naturalOrder,
  pageSize,
  parameterOf,
  readCriteria,
  readOrder,
  reversedOrder,
} from "./criteria.js";
import { type Anchor, type CursorStyle, cursorStyle, readCursor } from "./cursor-style.js";
import { decodeCursor, describePosition, fingerprintOf, isPosition } from "./cursor.js";

/** How one page is to be fetched and cut. */
export interface Paging {
  /** Fetches one record more than the page holds, to learn whether there are more. */
  readonly criteria: Criteria;
  /** Counts the whole list. */
  readonly counting: Criteria;
  readonly size: number;
  /** `"forward"` keeps the first records, `"reversed"` too but turns them round, and `"tail"` keeps the last. */
  readonly cut: "forward" | "reversed" | "tail";
  readonly style: CursorStyle;
  readonly startsAfterFirst: boolean;
  readonly endsBeforeLast: boolean;
}

/** A page whose cursors name records. Where those are in the list must be looked up first. */
export interface AnchoredPaging extends Pick<Paging, "counting"> {
  /** The whole list, in its order. */
  readonly list: Criteria;
  readonly after: Position | Anchor | undefined;
  readonly before: Position | Anchor | undefined;
  /** With this, `between` takes indexes in place of positions. */
  readonly byOffset: boolean;
  readonly between: (after: Position | undefined, before: Position | undefined) => Paging;
}

export type PageRequest = Paging | AnchoredPaging;

/**
 * A page by `limit` and `offset`, or by `first`, `after`, `last` and `before`.
 * Cursors that never leave the server may hold what the caller cannot see.
 */
export function readPaging(
  execution: Execution,
  listed: ListSource,
  args: ListArguments,
  { cursorsAreShown = true } = {},
): PageRequest {
  if (args.first !== undefined && args.last !== undefined) {
    throw new RequestError("Give first or last, not both.", { parameter: "last" });
  }
  const base = readCriteria(execution, listed, args);
  const asked = pageSize(execution, args, "first") ?? pageSize(execution, args, "last") ?? base.limit;
  const size = asked ?? execution.limits.defaultPageSize;
  if (args.idRange) return pagingById(execution, listed, base, args.idRange, size);
  const isBackward = args.last !== undefined || (args.first === undefined && !!args.before && !args.after);

  const model = listedModel(listed);
  // A list that the user's code supplies keeps its own order, which no key describes.
  const keepsOwnOrder = base.order.length === 0 && isAssociation(listed) && listed.finder.by !== "foreignKey";
  // An array of ids may have a record twice, and no key tells those places apart.
  const mayRepeat = isAssociation(listed) && listed.finder.by === "ids";
  const keyed =
    model?.key.length && !keepsOwnOrder && !mayRepeat && args.offset === undefined ? model : undefined;
  const order = keyed ? keysetOrder(execution, listed, keyed, args, base.order) : base.order;
  const style = cursorStyle(execution, keyed, order, cursorsAreShown);
  const byOffset = style.holds === "offset";

  const [after, before] = (["after", "before"] as const).map((name) =>
    args[name] ? readCursor(args[name], parameterOf(args, name), style) : undefined,
  );
  const { where, dependsOnCaller } = base;
  const counting = countingOf(base);
  const cursors = [args.after, args.before];
  const between = (
    after: Position | undefined,
    before: Position | undefined,
    named: readonly unknown[],
  ): Paging => {
    const bounds = { after, before, size, isBackward };
    const { cut, ...window } = byOffset
      ? offsetWindow(bounds, base.offset ?? 0)
      : keysetWindow(bounds, order);
    const signature = JSON.stringify([base.signature, size, isBackward, ...named]);
    return {
      criteria: { ...base, order, signature, overfetches: cut !== "tail", ...window },
      counting,
      size,
      cut,
      style,
      startsAfterFirst: after !== undefined || Boolean(window.offset),
      endsBeforeLast: before !== undefined,
    };
  };
  if ((!after || isPosition(after)) && (!before || isPosition(before)))
    return between(after, before, cursors);
  return {
    list: { where, dependsOnCaller, order, signature: base.signature + style.fingerprint },
    counting,
    after,
    before,
    byOffset,
    between: (...places) =>
      between(...places, [...places.map((place) => place && describePosition(place)), byOffset]),
  };
}

function countingOf({ where, dependsOnCaller, signature }: Criteria): Criteria {
  return { where, dependsOnCaller, order: [], signature: `count${signature}`, whole: true };
}

function pagingById(
  execution: Execution,
  listed: ListSource,
  base: Criteria,
  { below, above, takesLowest }: IdRange,
  size: number,
): Paging {
  const model = listedModel(listed);
  if (model?.idColumns.length !== 1) throw new RequestError(`${quote(listed.name)} cannot be paged by id.`);
  // The order, and the bounds that a client can try, would tell the ids.
  if (!showsEveryId(execution, model))
    throw new RequestError(`You may not see the ids that ${model.name} is paged by.`, { status: 403 });
  const column = model.idColumns[0]!;
  const limitTo = (operator: Operator, bound: IdBound | undefined): Condition => {
    if (!bound) return ALWAYS;
    const notAnId = (): Error =>
      new RequestError(`${bound.parameter} must be the id of a ${model.name}.`, bound);
    const key = keyFromId([column], bound.id);
    if (key === undefined) throw notAnId();
    if (kindOfType(column.type!) !== "id") return { kind: "compare", column, operator, operand: key };
    // A bare `t.id` does not say what its column holds, so this is compared as a row rule's operand is.
    return { kind: "compare", column, operator, operand: bound.id, ruleOf: model.name, notAnId };
  };
  const where = allOf([base.where, limitTo("lt", below), limitTo("gt", above)]);
  const order = [{ path: [], column, descending: true }];
  const bounds = { after: undefined, before: undefined, size, isBackward: takesLowest };
  const { cut, ...window } = keysetWindow(bounds, order);
  const signature = JSON.stringify([base.signature, "ids", below?.id, above?.id, takesLowest]);
  return {
    criteria: { ...base, where, order, signature, overfetches: true, ...window },
    counting: countingOf(base),
    size,
    cut,
    style: cursorStyle(execution, model, order, true),
    startsAfterFirst: below !== undefined,
    endsBeforeLast: above !== undefined,
  };
}

/** A walk that began before `tieBreak` was changed goes on in the order that its cursors were made for. */
function keysetOrder(
  execution: Execution,
  listed: ListSource,
  model: Model,
  args: ListArguments,
  order: Criteria["order"],
): Criteria["order"] {
  if (order.length === 0) return naturalOrder(model);
  const name = args.after ? "after" : "before";
  const madeFor = args[name] && decodeCursor(args[name], parameterOf(args, name)).madeFor;
  if (!madeFor || madeFor === fingerprintOf(order, false)) return order;
  const orders = TIE_BREAKS.map((tieBreak) => readOrder(execution, listed, model, args, tieBreak));
  return (
    orders.find((each) => [false, true].some((byOffset) => madeFor === fingerprintOf(each, byOffset))) ??
    order
  );
}

interface Bounds {
  readonly after: Position | undefined;
  readonly before: Position | undefined;
  readonly size: number;
  readonly isBackward: boolean;
}

type Cut = Partial<Criteria> & Pick<Paging, "cut">;

function keysetWindow({ after, before, size, isBackward }: Bounds, order: Criteria["order"]): Cut {
  const window = { limit: size + 1, positions: true };
  if (!isBackward) return { ...window, cut: "forward", after, before };
  return { ...window, cut: "reversed", order: reversedOrder(order), after: before, before: after };
}

/** Here a cursor holds its record's index in the list. */
function offsetWindow({ after, before, size, isBackward }: Bounds, skipped: number): Cut {
  const start = after ? (after[0] as number) + 1 : skipped;
  const end = before ? Math.max(start, before[0] as number) : Infinity;
  if (!isBackward) return { cut: "forward", offset: start, limit: Math.min(size + 1, end - start) };
  if (!before) return { cut: "tail", offset: start, limit: undefined, whole: true };
  const offset = Math.max(start, end - size);
  return { cut: "tail", offset, limit: end - offset };
}
