import { needsArguments } from "../../adapters/field-arguments.js";
import { type Attribute, attributesOf, type Model } from "../../model/model.js";
import type { AnyType } from "../../types/type.js";

/**
 * The full GraphQL selection set of a structured value. A serializer that is nested in itself is expanded
 * once.
 */
export function selectionOf(
  attribute: Attribute,
  { definition }: AnyType,
  above: readonly Model[],
): string | undefined {
  const { structure } = definition;
  if (structure.kind === "array") return selectionOf(attribute, structure.element, above);
  const braced = (parts: readonly (readonly [string, string | undefined])[]): string =>
    `{ ${parts.flat().filter(Boolean).join(" ") || "__typename"} }`;
  if (structure.kind === "object")
    return braced(
      Object.entries(structure.members).map(([name, type]) => [name, selectionOf(attribute, type, above)]),
    );
  if (structure.kind !== "nested") return undefined;
  const model = attribute.nested.get(structure.target)!;
  const attributes = above.includes(model) ? [] : attributesOf(model).filter((each) => !needsArguments(each));
  return braced(attributes.map((each) => [each.name, selectionOf(each, each.type, [...above, model])]));
}
