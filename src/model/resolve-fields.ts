import type { AssociationDeclaration, FieldDeclaration } from "../declare/fields.js";
import type { Problems } from "../errors/problems.js";
import { asAttribute, type DraftModel, readsAssociation } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";
import type { Field } from "./model.js";
import { resolveAssociation } from "./resolve-association.js";
import { resolveAnnotation, resolveAttribute, resolveIdentity, resolveVersion } from "./resolve-attribute.js";
import { resolveHierarchy } from "./resolve-subtypes.js";
import { resolveSummary } from "./resolve-summary.js";
import { type FieldOf, resolveThrough } from "./resolve-through.js";

type DraftOf = FieldContext["draftOf"];

/** Resolves all of a model's fields that do not depend on those of another. */
export function resolveFields(owner: DraftModel, problems: Problems, draftOf: DraftOf): void {
  const at = (name: string): FieldContext => contextOf(owner, name, problems, draftOf);
  for (const [name, declaration] of owner.declarations) {
    const field = resolveOwnField(at(name), declaration);
    if (field) owner.declaredFields.set(name, field);
  }
  owner.publishFields();
  owner.hierarchy = resolveHierarchy(owner, problems, draftOf);
  const id = asAttribute(owner.declarations.get("id"));
  if (id && readsAssociation(id))
    problems.add(at("id").place, "An id cannot come from related records.", "Give this field another name.");
  if (id?.options.args)
    problems.add(at("id").place, "An id cannot take arguments.", "Give this field another name.");
  owner.identity = resolveIdentity(at("id"), id);
  owner.links = resolveAnnotation(at("links"), "links", owner.options.links);
  owner.meta = resolveAnnotation(at("meta"), "meta", owner.options.meta);
  owner.version = resolveVersion(at("_version"));
}

/** Resolves the rest, once every model has its associations. */
export function resolveRelatedAttributes(
  drafts: readonly DraftModel[],
  problems: Problems,
  draftOf: DraftOf,
): void {
  const open = new Set<string>();
  const fieldOf: FieldOf = (model, name) => {
    const owner = draftOf(model.serializer);
    const declaration = asAttribute(owner.declarations.get(name));
    if (owner.declaredFields.has(name) || !declaration || !readsAssociation(declaration))
      return owner.declaredFields.get(name);
    const fieldContext = contextOf(owner, name, problems, draftOf);
    const label = `${owner.name}.${name}`;
    if (open.has(label)) {
      problems.add(
        fieldContext.place,
        "Its `through` leads back to itself.",
        "Name another field in `from`.",
      );
      return undefined;
    }
    open.add(label);
    const field = declaration.summary
      ? resolveSummary(fieldContext, declaration)
      : resolveThrough(fieldContext, declaration, fieldOf);
    open.delete(label);
    if (field) owner.declaredFields.set(name, field);
    return field;
  };
  for (const draft of drafts) for (const name of draft.declarations.keys()) fieldOf(draft, name);
  for (const draft of drafts) draft.publishFields();
}

function contextOf(owner: DraftModel, name: string, problems: Problems, draftOf: DraftOf): FieldContext {
  return { owner, name, place: { serializer: owner.name, field: name }, problems, draftOf };
}

function resolveOwnField(
  fieldContext: FieldContext,
  declaration: FieldDeclaration | undefined,
): Field | undefined {
  const attribute = asAttribute(declaration);
  if (attribute) return readsAssociation(attribute) ? undefined : resolveAttribute(fieldContext, attribute);
  const { kind } = (declaration ?? {}) as { kind?: string };
  if (kind === "belongsTo" || kind === "hasOne" || kind === "hasMany")
    return resolveAssociation(fieldContext, declaration as AssociationDeclaration);
  const fix = "Use a type such as `t.string`, `f.attribute(t.string, …)`, or an association.";
  fieldContext.problems.add(
    fieldContext.place,
    "It is neither an attribute with a type nor an association.",
    fix,
  );
  return undefined;
}
