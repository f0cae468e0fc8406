import type { FieldOptions } from "../declare/field-options.js";
import { didYouMean } from "../errors/suggest.js";
import type { Untyped } from "../sources/contract/context.js";
import { isPromiseLike } from "../util/promises.js";
import type { DraftModel } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";
import {
  type Association,
  type Attribute,
  attributesOf,
  declaredAssociationsOf,
  type Model,
  storedColumnOf,
} from "./model.js";
import { subtypesOf, withSubtypes } from "./subtypes.js";

// Shared by the attributes that take their values from related records. They are resolved after all other fields, whose
// rules they take on: none may show what the association or the target's own field hides.

type Conditions = Pick<FieldOptions<Untyped>, "allow" | "if">;

export function findAssociation(
  { place, problems }: FieldContext,
  model: Model,
  name: string,
): Association | undefined {
  const associations = declaredAssociationsOf(model);
  const found = associations.find((each) => each.name === name);
  if (found && !found.isUnion) return found;
  if (found) problems.add(place, `"${name}" has several targets.`, "Declare an association to one of them.");
  else {
    const hint = didYouMean(
      String(name),
      associations.map((each) => each.name),
    ).trim();
    const fix = hint || "Declare it, with `internal: true` if clients must not see it.";
    problems.add(place, `${model.name} has no association "${name}".`, fix);
  }
  return undefined;
}

/** The attribute whose rules hide a column, unless another shows that to everyone. */
export function guardOf(model: Model, column: string): Attribute | undefined {
  const showing = withSubtypes([model])
    .flatMap(attributesOf)
    .filter((attribute) => storedColumnOf(attribute)?.name === column);
  const isShownToAll = showing.some(({ owner, isConditional }) => owner === model && !isConditional);
  return isShownToAll ? undefined : showing.find(({ isConditional }) => isConditional);
}

export function allConditions(parts: readonly Conditions[]): Conditions {
  return { allow: allOfRules(parts.map(({ allow }) => allow)), if: allOfRules(parts.map((part) => part.if)) };
}

function allOfRules<Args extends unknown[]>(
  rules: readonly (((...args: Args) => unknown) | undefined)[],
): ((...args: Args) => unknown) | undefined {
  const [first, ...rest] = rules.filter((rule) => rule !== undefined);
  if (rest.length === 0) return first;
  const others = allOfRules(rest)!;
  return (...args) => {
    const answer = first!(...args);
    // A promise is passed on, to be refused.
    return answer && !isPromiseLike(answer) ? others(...args) : answer;
  };
}

/** Whether every subtype shows a field as the target does. Reports it if not. */
export function isSameInSubtypes(
  { place, problems }: FieldContext,
  target: DraftModel,
  name: string,
): boolean {
  const declaration = target.declarations.get(name);
  const other = (subtypesOf(target) as DraftModel[]).find(
    (each) => each.declarations.get(name) !== declaration,
  );
  if (!declaration || !other) return true;
  problems.add(
    place,
    `${other.name} has its own "${name}", which this would bypass.`,
    "Name a field that all subtypes share.",
  );
  return false;
}
