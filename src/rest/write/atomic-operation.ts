import { readResource } from "../../adapters/input/read-body.js";
import { referenceIn, type ResourceReader } from "../../adapters/input/resource-object.js";
import type { Change } from "../../engine/mutate/change.js";
import { type Reference, RawInput } from "../../engine/mutate/raw-input.js";
import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { InputError, type InputPath, invalid, malformed } from "../../errors/input-error.js";
import type { Resource } from "../../model/catalog.js";
import type { Association } from "../../model/model.js";
import { offers } from "../../model/writable.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import { isObject, type Members } from "../../util/objects.js";
import type { Route } from "../router.js";
import { relinking } from "./read-change.js";

// https://jsonapi.org/ext/atomic/#operation-objects

/** How operations find what they aim at. */
export interface Directory {
  readonly resources: readonly Resource[];
  readonly readerOf: (resource: Resource) => ResourceReader;
  readonly routeAt: (href: string) => Route;
}

export interface AtomicOperation {
  readonly resource: Resource;
  readonly change: Change;
  readonly showsRecord: boolean;
}

interface Aim {
  readonly resource: Resource;
  readonly target?: Reference | undefined;
  readonly association?: Association | undefined;
}

const ACTIONS: ReadonlyMap<unknown, WriteAction> = new Map(
  Object.entries({ add: "create", update: "update", remove: "delete" } as const),
);

export function readOperation(operation: unknown, path: InputPath, directory: Directory): AtomicOperation {
  const named = isObject(operation) ? ACTIONS.get(operation.op) : undefined;
  if (!isObject(operation) || !named)
    throw refusal(path, 'An operation must have an op of "add", "update" or "remove".');
  const { resource, target, association } = aimOf(operation, path, directory);
  const { model, options } = resource;
  const action = association ? "update" : named;
  if (!offers(model, action) || options.scope) {
    const message = options.scope
      ? `${model.name} has a scope of its own, and is written at its own routes.`
      : `There is no way to ${action} a ${model.name}.`;
    throw new InputError([invalid(path, message, "FORBIDDEN", 403)]);
  }
  const reader = directory.readerOf(resource);
  if (association || action === "delete") {
    if (!target) throw refusal(path, "This operation needs a ref or an href that names one record.");
    if (association && !association.many && named !== "update")
      throw refusal([...path, "op"], 'A to-one relationship takes only "update".');
    const mode = named === "update" ? undefined : (operation.op as "add" | "remove");
    const input = association
      ? relinking(reader, model, association, operation, path, mode)
      : RawInput.empty(model, path);
    return { resource, change: { action, model, target, input }, showsRecord: false };
  }
  if (action === "create" && target)
    throw refusal(path, "An operation that adds a resource can aim only at a collection.");
  const body = readResource(model, reader, operation.data, [...path, "data"], action);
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
  return { resource, change: { action, model, ...body }, showsRecord: true };
}

function aimOf({ ref, href, data }: Members, path: InputPath, directory: Directory): Aim {
  if (ref !== undefined && href !== undefined)
    throw refusal(path, "An operation has a ref or an href, not both.");
  if (href !== undefined) return aimOfHref(href, [...path, "href"], directory);
  const [holder, at] = ref === undefined ? [data, [...path, "data"]] : [ref, [...path, "ref"]];
  if (!isObject(holder) || typeof holder.type !== "string")
    throw refusal(at, `${at.at(-1)} must be an object with a type.`);
  const resource = directory.resources.find((each) =>
    directory.readerOf(each).isTypeOf(each.model, holder.type),
  );
  if (!resource)
    throw new InputError([
      invalid([...at, "type"], `There is no type ${quote(holder.type)}.`, "NOT_FOUND", 404),
    ]);
  if (ref === undefined) return { resource };
  const { relationship } = holder;
  const association = typeof relationship === "string" ? resource.model.field(relationship) : undefined;
  if (relationship !== undefined && association?.kind !== "association") {
    throw new InputError([
      invalid([...at, "relationship"], `${resource.model.name} has no such relationship.`, "NOT_FOUND", 404),
    ]);
  }
  return { resource, target: referenceIn(holder, at), association: association as Association | undefined };
}

function aimOfHref(href: unknown, path: InputPath, directory: Directory): Aim {
  let route: Route | undefined;
  try {
    route = typeof href === "string" ? directory.routeAt(href) : undefined;
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    throw new InputError([invalid(path, error.message, error.code, error.status)]);
  }
  if (!route || route.kind === "query" || route.kind === "related")
    throw refusal(path, "href must be the path of a collection, a record or a relationship.");
  const target = route.kind === "list" ? undefined : { id: route.id, path };
  return {
    resource: route.entry,
    target,
    association: route.kind === "relationship" ? route.association : undefined,
  };
}

function refusal(path: InputPath, message: string): InputError {
  return new InputError([malformed(path, message)]);
}
