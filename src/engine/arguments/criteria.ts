import type { TieBreak } from "../../declare/serializer.js";
import { quote } from "../../errors/describe.js";
import { LimitError, RequestError } from "../../errors/errors.js";
import { type Association, attributesOf, type Model } from "../../model/model.js";
import type { Operation } from "../../model/operations.js";
import { endingInKey } from "../../model/order.js";
import { ALWAYS, type Condition, leavesOf, relationIn } from "../../sources/contract/condition.js";
import type { Order, Window } from "../../sources/contract/source.js";
import { isComparable } from "../../types/type.js";
import { withBigints } from "../../util/objects.js";
import { attributeColumn } from "../authorize/attribute-column.js";
import type { Execution } from "../request/execution.js";
import { resolvePath } from "./field-path.js";
import { FilterReader } from "./filter.js";

export interface SortKey {
  readonly path: readonly string[];
  readonly descending: boolean;
}

export type ArgumentName = "filter" | "sort" | "limit" | "offset" | "first" | "after" | "last" | "before";

/** A page of the records whose ids lie between two others, with the highest id first. */
export interface IdRange {
  readonly below: IdBound | undefined;
  readonly above: IdBound | undefined;
  /** The page has the lowest ids of the range, and not the highest. */
  readonly takesLowest: boolean;
}

export interface IdBound {
  readonly id: string;
  readonly parameter: string;
}

/** What a client asks of a list, in the same form from GraphQL and REST. */
export interface ListArguments {
  readonly filter?: unknown;
  readonly sort?: readonly SortKey[] | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  readonly first?: number | undefined;
  readonly after?: string | undefined;
  readonly last?: number | undefined;
  readonly before?: string | undefined;
  /** With `limit`, and in place of cursors and a sort. */
  readonly idRange?: IdRange | undefined;
  /** Set by REST, whose values are text: the parameter that each argument came from. */
  readonly parameters?: Readonly<Partial<Record<ArgumentName, string>>> | undefined;
}

/** Checked and authorized arguments. Row rules are added where records are fetched. */
export interface Criteria extends Window {
  readonly where: Condition;
  /** A function of the user's has had a part in `where`. */
  readonly dependsOnCaller?: boolean;
  /** Requests with the same signature share a batch. */
  readonly signature: string;
  /** The last record of each answer only shows that there are more. */
  readonly overfetches?: boolean;
  /** The records serve the engine or a function of the user's, not the response, so they come whole. */
  readonly whole?: boolean;
  readonly locks?: boolean;
  /** A lookup by key or id may be served from the serializer's cache. */
  readonly usesCache?: boolean;
}

const UNFILTERED = { where: ALWAYS, order: [] };

/** Every record, with the columns that the plan reads. */
export const ALL_RECORDS: Criteria = { ...UNFILTERED, signature: "", usesCache: true };
/** Every record, with all its columns. */
export const WHOLE_RECORDS: Criteria = { ...UNFILTERED, signature: "whole", whole: true, usesCache: true };
/** The same, but never from the cache. */
export const STORED_RECORDS: Criteria = { ...UNFILTERED, signature: "stored", whole: true };
/** The same, locked until the transaction ends. */
export const LOCKED_RECORDS: Criteria = { ...STORED_RECORDS, signature: "locked", locks: true };

/** Whether the criteria leave a list as it is. */
export function selectsAll({ where, order, offset, limit }: Criteria): boolean {
  return where === ALWAYS && order.length === 0 && !offset && limit === undefined;
}

/** Whether the criteria mean the same for every caller, and read nothing but the listed records. */
export function isSelfContained({ where, order, dependsOnCaller }: Criteria): boolean {
  return (
    !dependsOnCaller &&
    !leavesOf(where).some(relationIn) &&
    order.every(({ path, column }) => path.length === 0 && !column.aggregate)
  );
}

/** A list is a whole model, the records of a to-many association, or those that a query's `rows` chooses. */
export type ListSource = Model | Association | Operation;

export function isAssociation(listed: ListSource): listed is Association {
  return "targets" in listed;
}

/** The model that a list is filtered and sorted by. A list of several types has none. */
export function listedModel(listed: ListSource): Model | undefined {
  if (!isAssociation(listed)) return "model" in listed ? listed.model : listed;
  return listed.isUnion ? undefined : listed.targets[0];
}

export function reversedOrder(order: Criteria["order"]): Criteria["order"] {
  return order.map((key) => ({ ...key, descending: !key.descending }));
}

export function parameterOf(args: ListArguments, name: ArgumentName): string {
  return args.parameters?.[name] ?? name;
}

export function readCriteria(execution: Execution, listed: ListSource, args: ListArguments): Criteria {
  const model = listedModel(listed);
  const { filter, sort = [], offset } = args;
  if (!model && (filter !== undefined || sort.length > 0)) {
    const parameter = parameterOf(args, filter === undefined ? "sort" : "filter");
    throw new RequestError(`${quote(listed.name)} holds several types, so it cannot be filtered or sorted.`, {
      parameter,
    });
  }
  if (offset !== undefined && !(Number.isSafeInteger(offset) && offset >= 0)) {
    const parameter = parameterOf(args, "offset");
    throw new RequestError(`${parameter} is out of range.`, { parameter });
  }
  const reader = new FilterReader(execution, args.parameters !== undefined);
  const limit =
    pageSize(execution, args, "limit") ??
    (isAssociation(listed) ? undefined : execution.limits.defaultPageSize);
  const isPlain = filter === undefined && sort.length === 0 && limit === undefined && !offset;
  const where =
    model && filter !== undefined ? reader.read(model, filter, parameterOf(args, "filter")) : ALWAYS;

  return {
    where,
    dependsOnCaller: reader.hasNamedFilters,
    order: model ? readOrder(execution, listed, model, args) : [],
    offset,
    limit,
    signature: isPlain ? "" : JSON.stringify([filter, sort, offset, limit], withBigints),
  };
}

/** The criteria of an association that was given no arguments. */
export function defaultCriteria(association: Association): Criteria {
  const { finder, order, targets, relationship } = association;
  const takesFirst = relationship === "hasOne" && finder.by === "foreignKey";
  if (order.length === 0 && !takesFirst) return ALL_RECORDS;
  const full = order.length > 0 ? endingInKey(order, targets[0]!) : [];
  return { where: ALWAYS, order: full, signature: "", ...(takesFirst && { limit: 1, signature: "first" }) };
}

export function pageSize(
  execution: Execution,
  args: ListArguments,
  name: "limit" | "first" | "last",
): number | undefined {
  const size = args[name];
  const { maxPageSize } = execution.limits;
  const parameter = parameterOf(args, name);
  if (size === undefined) return undefined;
  if (size < 0) throw new RequestError(`${parameter} cannot be negative.`, { parameter });
  if (size > maxPageSize)
    throw new LimitError("maxPageSize", `${parameter} can be at most ${maxPageSize}`, { parameter });
  return size;
}

/** With no order at all, records come as their source or their parent has them. */
export function readOrder(
  execution: Execution,
  listed: ListSource,
  model: Model,
  args: ListArguments,
  tieBreak?: TieBreak,
): Order[] {
  const walk = { use: "sort", parameter: parameterOf(args, "sort"), depth: 0 } as const;
  const { nesting } = execution.limits;
  if ((args.sort?.length ?? 0) > nesting)
    throw new LimitError("nesting", `The sort has more than ${nesting} keys`, walk);
  const asked = args.sort?.map(({ path, descending }): Order => {
    const { relations, field } = resolvePath(execution, model, path, walk);
    if (field.kind === "attribute")
      return { path: relations, column: attributeColumn(execution, field), descending };
    throw new RequestError(`${quote(field.name)} is an association. Sort on one of its fields.`, walk);
  });
  const order = asked?.length ? asked : "order" in listed ? listed.order : [];
  return order.length === 0 ? [] : [...endingInKey(order, model, tieBreak), ...tieBreakers(model)];
}

/** The order in which a model's source gives records when none is asked for. */
export function naturalOrder(model: Model): Order[] {
  return [...endingInKey([], model), ...tieBreakers(model)];
}

/** A view without a key is ordered by all that it shows, so that its pages do not overlap. */
function tieBreakers(model: Model): Order[] {
  if (model.key.length > 0 || !model.source) return [];
  return attributesOf(model).flatMap(({ value, type, isConditional }) => {
    const isUsable = value.by === "column" && !isConditional && isComparable(type);
    return isUsable ? [{ path: [], column: value.column, descending: false }] : [];
  });
}
