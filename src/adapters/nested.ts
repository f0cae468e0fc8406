import {
  listShape,
  objectShape,
  property,
  type SelectedField,
  type Selection,
  selectWithSubtypes,
  SELF,
  type Shape,
  VALUE,
} from "../engine/plan/selection.js";
import { type Association, type Attribute, type Model, valueAttributeOf } from "../model/model.js";
import type { RenameKey } from "../naming/case.js";
import { type AnyType, kindOfType, typesWithin } from "../types/type.js";
import type { DocumentPosition, Selector } from "./selector.js";

/** A record with its included associations inside it, as `attributes` and `json` show it. */
export function selectNested(
  model: Model,
  selector: Selector,
  position: DocumentPosition = selector.root,
  isShared = false,
): Selection {
  return selectWithSubtypes(model, (each) => selectRecord(each, selector, position, isShared));
}

function selectRecord(
  model: Model,
  selector: Selector,
  position: DocumentPosition,
  isShared: boolean,
): Selection {
  const rename = selector.rename(model);
  const fill = (at: DocumentPosition): SelectedField[] =>
    selector.fieldsAt(model, at).flatMap((field) => {
      if (field.kind === "attribute")
        return selector.isInFieldset(model, field) ? selectAttribute(field, selector, at) : [];
      const below = selector.below(at, field);
      if (!below) return [];
      const options = field.targets.map((target) =>
        wrapPolymorphic(field, selectNested(target, selector, below), rename),
      );
      return selector.association(field, rename(field.name), options, below);
    });
  return selector.selection(isShared ? "attribute" : "nested", model, position, fill, isShared);
}

/** With `polymorphic: true`, Rails writes `{ "type": "image", "image": { … } }`. */
export function wrapPolymorphic(
  association: Association,
  selection: Selection,
  rename: RenameKey,
): Selection {
  if (!association.options.polymorphic) return selection;
  const { modelName } = selection.model!;
  return {
    fields: [
      { ...typeConstant(modelName), key: rename("type") },
      { key: rename(modelName), field: SELF, shape: objectShape([selection]) },
    ],
  };
}

export function typeConstant(value: string): SelectedField {
  return { key: "type", field: { kind: "constant", value }, shape: VALUE };
}

/** With `reachesInside`, the key transform also applies to the keys within the value. */
export function selectAttribute(
  attribute: Attribute,
  selector: Selector,
  position: DocumentPosition,
  reachesInside = true,
): SelectedField {
  const rename = selector.rename(attribute.owner);
  const renameKey = reachesInside ? rename : undefined;
  const renameJsonKey = selector.option("transformJson", attribute.owner) ? renameKey : undefined;
  if (attribute.nested.size === 0)
    return selector.value(attribute, rename(attribute.name), { renameKey, renameJsonKey });

  // A nested record is a small document of its own, unless `include` reaches into it.
  const named = position.including.into(attribute);
  const selectHeld = (model: Model): Selection =>
    named && !named.isUniform
      ? selectNested(model, selector, { including: named, path: undefined })
      : selectNested(model, selector, selector.positionFor([model], model.options.include, "*"), true);
  const shapeOf = (type: AnyType): Shape => {
    const { structure } = type.definition;
    if (structure.kind === "nested")
      return objectShape([selectHeld(attribute.nested.get(structure.target)!)]);
    if (structure.kind === "array")
      return holdsStructure(type) ? listShape(shapeOf(structure.element)) : VALUE;
    if (structure.kind !== "object") return VALUE;
    const members = Object.entries(structure.members);
    return objectShape([
      {
        fields: members.map(([name, member]) => ({
          key: renameKey?.(name) ?? name,
          field: property(name),
          shape: shapeOf(member),
        })),
      },
    ]);
  };
  return {
    ...selector.value(attribute, rename(attribute.name), { renameJsonKey }),
    shape: shapeOf(attribute.type),
  };
}

function holdsStructure(type: AnyType): boolean {
  return typesWithin(type).some((within) => ["nested", "object"].includes(kindOfType(within)));
}

/** A plain value is written as it is, without the record that holds it. */
export function unwrapValue(selection: Selection): Selection {
  return valueAttributeOf(selection.model!) ? { ...selection, isBare: true } : selection;
}
