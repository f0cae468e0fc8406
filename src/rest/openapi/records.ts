import { needsArguments } from "../../adapters/field-arguments.js";
import { attributes } from "../../adapters/plain.js";
import { optionsIn, type SelectedField, type Selection, type Shape } from "../../engine/plan/selection.js";
import { type Association, type Field, hasRowRule, hasThrough, targetsOf } from "../../model/model.js";
import { reachableFrom } from "../../model/reachable.js";
import type { AnyType } from "../../types/type.js";
import type { AdapterView } from "./adapter-view.js";
import { isLazySelection, type LazySelection } from "./schema-selector.js";
import {
  annotations,
  ANY_OBJECT,
  anyOf,
  arrayOf,
  type Member,
  objectOf,
  orNull,
  requiredMember,
  type Schema,
} from "./schema.js";
import { typeSchema } from "./type-schema.js";

/** A record as `attributes`, `json` or `embed` writes it. */
export function recordSchema(view: AdapterView, selection: LazySelection, isPrimary = false): Schema {
  const { model, kind, maxFields, minFields, subtypes, isBare } = selection;
  if (subtypes) {
    const each = [{ ...selection, subtypes: undefined }, ...subtypes] as LazySelection[];
    return anyOf(each.map((one) => recordSchema(view, one, isPrimary)));
  }
  if (isBare) return membersOf(view, maxFields(), minFields(), "always")[0]!.schema;
  const naming = kind === "embed" ? { suffix: "Embed" } : { suffix: "", defaultLayout: attributes };
  return view.ref(model, { ...naming, isPrimary }, () => ({
    ...annotations(model.options),
    // Nothing is known of what `rewrite` returns.
    ...(model.options.rewrite
      ? ANY_OBJECT
      : objectOf(
          membersOf(view, maxFields(isPrimary), minFields(isPrimary).filter(isKeptInCycle), "unless sparse"),
        )),
  }));
}

/** A record that is its own ancestor is written without the records that it holds, the `t.nested` ones too. */
function isKeptInCycle({ field }: SelectedField): boolean {
  if (field.kind !== "attribute" || field.nested.size === 0) return true;
  const { owner } = field;
  return !reachableFrom([...owner.fields.values()].flatMap(targetsOf)).includes(owner);
}

/**
 * A member for each of `maxFields`. Those that are also in `minFields`, and that no rule can hide, get
 * `presence`.
 */
export function membersOf(
  view: AdapterView,
  maxFields: readonly SelectedField[],
  minFields: readonly SelectedField[],
  presence: Member["presence"],
): Member[] {
  return maxFields
    .filter(({ isInternal }) => !isInternal)
    .map((selected) => {
      const { key, field } = selected;
      const guaranteed = minFields.find((each) => each.key === key && !each.isInternal);
      const isDeclared = field.kind === "attribute" || field.kind === "association";
      return {
        key,
        schema: { ...fieldSchema(view, selected, guaranteed), ...(isDeclared && annotations(field.options)) },
        presence: guaranteed && !(isDeclared && mayBeAbsent(field)) ? presence : undefined,
      };
    });
}

function mayBeAbsent(field: Field): boolean {
  if (needsArguments(field)) return true;
  if (!hasThrough(field)) return field.isConditional;
  // A missing record makes it null, and only a condition on its way hides it.
  let shown = field;
  for (; shown.merged; shown = shown.merged.field) if (shown.merged.via.isConditional) return true;
  return shown.isConditional;
}

/** The value of an association, given the schema of one of its records. */
export function associationSchema({ many, merged }: Association, one: Schema): Schema {
  if (!many) return orNull(one);
  return merged ? orNull(arrayOf(one)) : arrayOf(one);
}

export function selectionSchema(
  view: AdapterView,
  selection: Selection,
  minFields = selection.fields,
): Schema {
  if (isLazySelection(selection)) return recordSchema(view, selection);
  const members = membersOf(view, selection.fields, minFields, "always");
  if (!selection.isBare) return objectOf(members);
  const { schema, presence } = members[0]!;
  return presence ? schema : orNull(schema);
}

function fieldSchema(
  view: AdapterView,
  selected: SelectedField,
  guaranteed: SelectedField | undefined,
): Schema {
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
      return associationSchema(field, anyOf(optionsIn(shape).map((option) => selectionSchema(view, option))));
    default:
      // It groups members of the record itself.
      return selectionSchema(
        view,
        optionsIn(shape)[0]!,
        guaranteed ? optionsIn(guaranteed.shape)[0]!.fields : [],
      );
  }
}

/** The shape follows the type down to each `t.nested`, and has the keys as they are written. */
function valueSchema(
  view: AdapterView,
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
        requiredMember(key, valueSchema(view, types[index]!, shape, encoding)),
      ),
    );
  } else schema = selectionSchema(view, selection!);
  // A row rule removes a record from a list, but turns a single record into null.
  const mayBeHidden = structure.kind === "nested" && !isElement && hasRowRule(selection!.model!);
  return nullable || mayBeHidden ? orNull(schema) : schema;
}
