import { THROUGH_OPTIONS } from "../declare/field-options.js";
import type { AttributeDeclaration } from "../declare/fields.js";
import type { AnyType } from "../types/type.js";
import {
  checkFunctions,
  type FieldContext,
  hasRecordRule,
  isConditional,
  neededColumns,
} from "./field-common.js";
import { mergedField } from "./merge-fields.js";
import type { Association, Attribute, Field, Model } from "./model.js";
import { allConditions, findAssociation, guardOf, isSameInSubtypes } from "./related-attributes.js";
import { checkQueryable, resolveAttribute } from "./resolve-attribute.js";

/** Finds a declared field of any model, and resolves it first if need be. */
export type FieldOf = (model: Model, name: string) => Field | undefined;

/** Resolves `through`, as a field that is merged in from the last record of its path. */
export function resolveThrough(
  fieldContext: FieldContext,
  { type, options }: AttributeDeclaration,
  fieldOf: FieldOf,
): Attribute | undefined {
  const { owner, name, place, problems } = fieldContext;
  problems.checkOptions(place, options, THROUGH_OPTIONS);
  checkFunctions(place, options, ["if", "allow"], problems);
  const { from = name } = options;
  if (typeof from !== "string") {
    problems.add(place, "With `through`, `from` must name a field or column.", 'Write `from: "name"`.');
    return undefined;
  }
  const path: Association[] = [];
  for (const step of String(options.through).split(".")) {
    const association = findAssociation(fieldContext, path.at(-1)?.targets[0] ?? owner, step);
    if (!association) return undefined;
    if (association.many) {
      problems.add(place, `"${step}" has many records.`, "Use `f.aggregate`, or a `hasOne` with an `order`.");
      return undefined;
    }
    path.push(association);
  }
  const shown = targetAttribute(fieldContext, path.at(-1)!.targets[0]!, from, type, fieldOf);
  if (!shown) return undefined;
  // The attribute's own conditions decide together with those of its first association.
  const conditions = allConditions([options, path[0]!.options]);
  path[0] = {
    ...path[0]!,
    name,
    options: { ...path[0]!.options, ...conditions, internal: options.internal },
    isConditional: isConditional(fieldContext, { ...conditions, internal: options.internal }),
    needs: neededColumns(fieldContext, options, path[0]!.needs),
  };
  const attribute: Attribute = {
    ...path.reduceRight((field, via) => mergedField(via, field), shown),
    name,
    options,
    filterable: options.filter === true,
    sortable: options.sort === true,
  };
  const guarded = path.find((each) => hasRecordRule(each.owner, each.options));
  checkQueryable(fieldContext, attribute, {
    ...shown,
    ...(guarded && { owner: guarded.owner, options: guarded.options }),
  });
  return attribute;
}

/** The target's field of that name, or else an attribute that shows the column of that name. */
function targetAttribute(
  fieldContext: FieldContext,
  target: Model,
  name: string,
  type: AnyType,
  fieldOf: FieldOf,
): Attribute | undefined {
  const { place, problems, draftOf } = fieldContext;
  const owner = draftOf(target.serializer);
  if (!owner.declarations.has(name)) {
    const { allow, if: condition } = guardOf(target, name)?.options ?? {};
    const options = { from: name, allow, if: condition, internal: true };
    return resolveAttribute({ ...fieldContext, owner, name }, { kind: "attribute", type, options });
  }
  if (!isSameInSubtypes(fieldContext, owner, name)) return undefined;
  const field = fieldOf(target, name);
  if (field?.kind === "attribute" && field.type.definition.name === type.definition.name) return field;
  if (field?.kind === "attribute")
    problems.add(place, `${target.name}.${name} is ${field.type.definition.name}.`, "Declare the same type.");
  else if (field)
    problems.add(place, `${target.name}.${name} is an association.`, "Add it to the path in `through`.");
  return undefined;
}
