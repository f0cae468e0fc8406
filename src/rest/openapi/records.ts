import { attributes } from "../../adapters/plain.js";
import { optionsIn, type SelectedField, type Selection, type Shape } from "../../engine/plan/selection.js";
import { type Association, reachableFrom, targetsOf } from "../../model/model.js";
import type { AnyType } from "../../types/type.js";
import {
  always,
  annotations,
  ANY_OBJECT,
  anyOf,
  arrayOf,
  type Member,
  objectOf,
  orNull,
  type Schema,
} from "./schema.js";
import { isSurvey, type Survey } from "./schema-selector.js";
import { typeSchema } from "./type-schema.js";
import type { View } from "./view.js";

/** A record as `attributes`, `json` or `embed` writes it. */
export function recordSchema(view: View, survey: Survey, isPrimary = false): Schema {
  const { model, kind, most, least } = survey;
  const naming = kind === "embed" ? { suffix: "Embed" } : { suffix: "", home: attributes };
  return view.refer(model, { ...naming, isPrimary }, () => ({
    ...annotations(model.options),
    // Nothing is known of what `rewrite` gives.
    ...(model.options.rewrite
      ? ANY_OBJECT
      : objectOf(membersOf(view, most(isPrimary), least(isPrimary).filter(survivesRepeat), "unless sparse"))),
  }));
}

/** A record that is its own ancestor is written without the records that it holds, the `t.nested` ones too. */
function survivesRepeat({ field }: SelectedField): boolean {
  if (field.kind !== "attribute" || field.nested.size === 0) return true;
  const { owner } = field;
  return !reachableFrom([...owner.fields.values()].flatMap(targetsOf)).includes(owner);
}

/** A member for each of the `most` fields. Those that are among the `least` too, and that no rule hides, have `presence`. */
export function membersOf(
  view: View,
  most: readonly SelectedField[],
  least: readonly SelectedField[],
  presence: Member["presence"],
): Member[] {
  return most
    .filter(({ isInternal }) => !isInternal)
    .map((selected) => {
      const { key, field } = selected;
      const atLeast = least.find((each) => each.key === key && !each.isInternal);
      const isDeclared = field.kind === "attribute" || field.kind === "association";
      return {
        key,
        schema: { ...fieldSchema(view, selected, atLeast), ...(isDeclared && annotations(field.options)) },
        presence: atLeast && !(isDeclared && field.isConditional) ? presence : undefined,
      };
    });
}

/** The value of an association, given the schema of one of its records. */
export function associated({ many, merged }: Association, one: Schema): Schema {
  if (!many) return orNull(one);
  return merged ? orNull(arrayOf(one)) : arrayOf(one);
}

export function selectionSchema(view: View, selection: Selection, least = selection.fields): Schema {
  if (isSurvey(selection)) return recordSchema(view, selection);
  const members = membersOf(view, selection.fields, least, "always");
  if (!selection.isBare) return objectOf(members);
  const { schema, presence } = members[0]!;
  return presence ? schema : orNull(schema);
}

function fieldSchema(view: View, selected: SelectedField, atLeast: SelectedField | undefined): Schema {
  const { field, shape } = selected;
  switch (field.kind) {
    case "constant":
      return { type: "string", const: field.value };
    case "attribute": {
      const schema = valueSchema(view, field.type, shape, selected.encoding ?? {});
      // The record that it was merged from may be missing.
      return field.merged ? orNull(schema) : schema;
    }
    case "association":
      return associated(field, anyOf(optionsIn(shape).map((option) => selectionSchema(view, option))));
    default:
      // It groups members of the record itself.
      return selectionSchema(view, optionsIn(shape)[0]!, atLeast ? optionsIn(atLeast.shape)[0]!.fields : []);
  }
}

/** The shape follows the type down to each `t.nested`, and has the keys as they are written. */
function valueSchema(
  view: View,
  type: AnyType,
  shape: Shape,
  encoding: NonNullable<SelectedField["encoding"]>,
  isElement = false,
): Schema {
  const { structure, nullable } = type.definition;
  if (shape.kind === "value") return typeSchema(type, encoding);
  const [selection] = optionsIn(shape);
  let schema: Schema;
  if (structure.kind === "array" && shape.kind === "list") {
    schema = arrayOf(valueSchema(view, structure.element, shape.element, encoding, true));
  } else if (structure.kind === "object") {
    const types = Object.values(structure.members);
    schema = objectOf(
      selection!.fields.map(({ key, shape }, index) =>
        always(key, valueSchema(view, types[index]!, shape, encoding)),
      ),
    );
  } else schema = selectionSchema(view, selection!);
  // A row rule takes a record out of its list, but makes one that stands alone null.
  const mayBeHidden = structure.kind === "nested" && !isElement && selection!.model!.options.rows;
  return nullable || mayBeHidden ? orNull(schema) : schema;
}
