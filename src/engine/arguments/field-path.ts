import { quote } from "../../errors/describe.js";
import { LimitError, RequestError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import type { Association, Field, Model } from "../../model/model.js";
import { isAllowed } from "../authorize/field-rules.js";
import { visibleRelation } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import type { ModelRelation } from "../request/relation.js";

/** A field that a filter or sort names, and the associations that lead to it. */
export interface ResolvedPath {
  readonly relations: readonly ModelRelation[];
  readonly field: Field;
}

export interface PathContext {
  readonly use: "filter" | "sort";
  /** The parameter that errors name. */
  readonly parameter: string;
  /** How many associations were followed to get here. */
  readonly depth: number;
}

/**
 * Follows names such as `track.album.title` from a model, and refuses each field on the way that does
 * not opt in or that the caller may not see. A path that ends in an association ends in its relation.
 */
export function resolvePath(
  execution: Execution,
  start: Model,
  names: readonly string[],
  context: PathContext,
): ResolvedPath {
  const relations: ModelRelation[] = [];
  let model = start;
  let field: Field | undefined;
  for (const name of names) {
    if (field?.kind === "attribute") {
      throw new RequestError(`${quote(field.name)} is no association, so it has no ${quote(name)}.`, context);
    }
    field = usableField(model, name, context);
    for (; field.merged; field = field.merged.field)
      relations.push(relationOf(execution, field.merged.via, context));
    if (field.kind === "attribute") checkAllowed(execution, field, context);
    else {
      relations.push(relationOf(execution, field, context));
      model = field.targets[0]!;
    }
    if (context.depth + relations.length > execution.limits.depth)
      throw tooDeep(execution.limits.depth, context.parameter);
  }
  return { relations, field: field! };
}

export function tooDeep(depth: number, parameter?: string): LimitError {
  return new LimitError("depth", `A path follows more than ${depth} associations`, { parameter });
}

function usableField(model: Model, name: string, context: PathContext): Field {
  const isUsable = (field: Field): boolean => (context.use === "filter" ? field.filterable : field.sortable);
  const field = model.field(name);
  if (field && isUsable(field)) return field;
  const usable = [...model.fields.values()].filter(isUsable).map((each) => each.name);
  if (context.use === "filter") usable.push(...Object.keys(model.options.filters ?? {}));
  const message = field
    ? `${model.name} cannot be ${context.use}ed on ${quote(name)}.`
    : `${model.name} has no field ${quote(name)} to ${context.use} on.${didYouMean(name, usable)}`;
  throw new RequestError(message, context);
}

export function checkAllowed(
  execution: Execution,
  field: Field,
  { use, parameter }: Omit<PathContext, "depth">,
): void {
  if (isAllowed(execution, field)) return;
  throw new RequestError(`You may not ${use} on ${field.owner.name}.${field.name}.`, {
    status: 403,
    parameter,
  });
}

function relationOf(execution: Execution, association: Association, context: PathContext): ModelRelation {
  checkAllowed(execution, association, context);
  return visibleRelation(execution, association);
}
