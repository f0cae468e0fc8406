import { readResource } from "../../adapters/input/read-body.js";
import { referenceIn, type ResourceReader } from "../../adapters/input/resource-object.js";
import type { Change, Target } from "../../engine/mutate/change.js";
import { RawInput } from "../../engine/mutate/raw-input.js";
import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { InputError, type InputPath, invalid, malformed } from "../../errors/input-error.js";
import { offers } from "../../model/actions.js";
import type { Association } from "../../model/model.js";
import type { Resource } from "../../model/resources.js";
import { isNested } from "../../model/writable.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import { isObject, type Members } from "../../util/objects.js";
import type { Route } from "../route.js";
import { readRelationshipInput } from "./read-change.js";

// https://jsonapi.org/ext/atomic/#operation-objects

/** The lookups that resolve an operation's target. */
export interface ResourceLookup {
  readonly resources: readonly Resource[];
  readonly readerOf: (resource: Resource) => ResourceReader;
  readonly routeAt: (href: string) => Route;
}

export interface AtomicOperation {
  readonly resource: Resource;
  readonly change: Change;
  readonly returnsRecord: boolean;
}

interface OperationTarget {
  readonly resource: Resource;
  readonly target?: Target | undefined;
  readonly association?: Association | undefined;
}

const ACTIONS: ReadonlyMap<unknown, WriteAction> = new Map(
  Object.entries({ add: "create", update: "update", remove: "delete" } as const),
);

export function readOperation(operation: unknown, path: InputPath, lookup: ResourceLookup): AtomicOperation {
  const named = isObject(operation) ? ACTIONS.get(operation.op) : undefined;
  if (!isObject(operation) || !named)
    throw malformedError(path, 'An operation must have an op of "add", "update" or "remove".');
  // Resources of one type may each serve other actions.
  const needed = isObject(operation.ref) && operation.ref.relationship !== undefined ? "update" : named;
  const resources = [...lookup.resources.filter((each) => offers(each, needed)), ...lookup.resources];
  const { resource, target, association } = targetOf(operation, path, { ...lookup, resources });
  const { model, options } = resource;
  const action = association ? "update" : named;
  if (!offers(resource, action) || (association && !offers(resource, "related")) || options.scope) {
    const message = options.scope
      ? `${model.name} has a scope of its own, and is written at its own routes.`
      : `There is no way to ${action} a ${model.name}.`;
    throw new InputError([invalid(path, message, "FORBIDDEN", 403)]);
  }
  const reader = lookup.readerOf(resource);
  if (association || action === "delete") {
    if (!target) throw malformedError(path, "This operation needs a ref or an href that names one record.");
    if (association && isNested(association))
      throw new InputError([
        invalid(path, `${model.name}.${association.name} cannot be changed by its ids.`, "FORBIDDEN", 403),
      ]);
    if (association && !association.many && named !== "update")
      throw malformedError([...path, "op"], 'A to-one relationship takes only "update".');
    const mode = named === "update" ? undefined : (operation.op as "add" | "remove");
    const input = association
      ? readRelationshipInput(reader, model, association, operation, path, mode)
      : RawInput.empty(model, path);
    return { resource, change: { action, model, target, input }, returnsRecord: false };
  }
  if (action === "create" && target)
    throw malformedError(path, "An operation that adds a resource can aim only at a collection.");
  const body = readResource(model, reader, operation.data, [...path, "data"], action);
  if (target?.by) {
    const change = {
      action,
      model,
      input: body.input,
      target: { ...target, claimed: body.target, subtype: body.target?.subtype },
    };
    return { resource, change, returnsRecord: true };
  }
  if (
    action === "update" &&
    target &&
    (target.id !== body.target!.id || !target.isLocal !== !body.target!.isLocal)
  ) {
    throw new InputError([
      invalid(
        body.target!.path,
        "data is another record than the one that the operation aims at.",
        "CONFLICT",
        409,
      ),
    ]);
  }
  return { resource, change: { action, model, ...body }, returnsRecord: true };
}

function targetOf({ ref, href, data }: Members, path: InputPath, lookup: ResourceLookup): OperationTarget {
  if (ref !== undefined && href !== undefined)
    throw malformedError(path, "An operation has a ref or an href, not both.");
  if (href !== undefined) return targetOfHref(href, [...path, "href"], lookup);
  const [identifier, at] = ref === undefined ? [data, [...path, "data"]] : [ref, [...path, "ref"]];
  if (!isObject(identifier) || typeof identifier.type !== "string")
    throw malformedError(at, `${at.at(-1)} must be an object with a type.`);
  const resource =
    lookup.resources.find((each) => lookup.readerOf(each).isTypeOf(each.model, identifier.type)) ??
    lookup.resources.find((each) => lookup.readerOf(each).subtypeNamed(each.model, identifier.type));
  if (!resource)
    throw new InputError([
      invalid([...at, "type"], `There is no type ${quote(identifier.type)}.`, "NOT_FOUND", 404),
    ]);
  if (ref === undefined) return { resource };
  const { relationship } = identifier;
  const association = typeof relationship === "string" ? resource.model.field(relationship) : undefined;
  if (relationship !== undefined && association?.kind !== "association") {
    throw new InputError([
      invalid([...at, "relationship"], `${resource.model.name} has no such relationship.`, "NOT_FOUND", 404),
    ]);
  }
  const target = referenceIn(identifier, at);
  return {
    resource,
    target: target && {
      ...target,
      subtype: lookup.readerOf(resource).subtypeNamed(resource.model, identifier.type),
    },
    association: association as Association | undefined,
  };
}

function targetOfHref(href: unknown, path: InputPath, lookup: ResourceLookup): OperationTarget {
  let route: Route | undefined;
  try {
    route = typeof href === "string" ? lookup.routeAt(href) : undefined;
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    throw new InputError([invalid(path, error.message, error.code, error.status)]);
  }
  if (!route || route.kind === "query" || route.kind === "aggregate" || route.kind === "related")
    throw malformedError(path, "href must be the path of a collection, a record or a relationship.");
  const target = route.kind === "list" ? undefined : { id: route.id, by: route.entry.param, path };
  return {
    resource: route.entry,
    target,
    association: route.kind === "relationship" ? route.association : undefined,
  };
}

function malformedError(path: InputPath, message: string): InputError {
  return new InputError([malformed(path, message)]);
}
