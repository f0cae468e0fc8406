import { type Action, ACTIONS } from "../declare/route.js";
import type { Place, Problems } from "../errors/problems.js";
import type { WriteAction } from "../sources/contract/mutator.js";
import { isList } from "../util/objects.js";
import type { Model } from "./model.js";
import { canList, canLookUp } from "./routes.js";
import { supportsAction, supportsBulk, supportsUpsert } from "./writable.js";

/** What a resource serves, in REST and in GraphQL. */
interface Served {
  readonly model: Model;
  readonly actions: ReadonlySet<Action>;
}

/** The actions that a resource lists, or else all that its serializer can do. */
export function resolveActions(
  model: Model,
  listed: readonly Action[] | undefined,
  place: Place,
  problems: Problems,
): Set<Action> {
  const possible = ACTIONS.filter((action) => lacks(model, action) === undefined);
  if (listed === undefined) return new Set(possible);
  if (!isList(listed)) {
    problems.add(place, "`actions` must be a list.", 'Write `actions: ["index", "show"]`.');
    return new Set();
  }
  for (const action of listed) {
    problems.checkChoice(place, "actions", action, ACTIONS);
    const missing = ACTIONS.includes(action) && lacks(model, action);
    if (missing)
      problems.add(place, `The action "${action}" needs ${missing}.`, "Add that, or remove the action.");
  }
  return new Set(possible.filter((action) => listed.includes(action)));
}

function lacks(model: Model, action: Action): string | undefined {
  if (action === "index") return canList(model) ? undefined : "a source that can list records";
  if (action === "show" || action === "related")
    return canLookUp(model) ? undefined : "a source that can find a record by its id";
  const write = action === "destroy" ? "delete" : action;
  return supportsAction(model, write) ? undefined : `\`${write}\` in the serializer's \`writes\``;
}

export function offers({ actions }: Served, action: Action | WriteAction): boolean {
  return actions.has(action === "delete" ? "destroy" : action);
}

export function offersBulk(resource: Served, action: WriteAction): boolean {
  return offers(resource, action) && supportsBulk(resource.model, action);
}

export function offersUpsert(resource: Served): boolean {
  return supportsUpsert(resource.model) && offers(resource, "create") && offers(resource, "update");
}
