import type { Place } from "../../errors/problems.js";
import { type Field, hasThrough, type Model } from "../../model/model.js";
import { subtypesOf, supertypeOf } from "../../model/subtypes.js";
import { camel } from "../../naming/case.js";

/** `Admin::Account` and `Admin/Account` are `AdminAccount`. */
export function typeNameOf({ name }: Model): string {
  return name.replace(/::|\//g, "");
}

/** A model with subtypes is an interface, so those of its records that have none of them need another type. */
export function objectNameOf(model: Model): string {
  return subtypesOf(model).length > 0 ? `Base${typeNameOf(model)}` : typeNameOf(model);
}

/** The field of the interface that a subtype's field implements, or else the field itself. */
export function declaringField<Kind extends Field>(field: Kind): Kind {
  return (supertypeOf(field.owner)?.fields.get(field.name) as Kind | undefined) ?? field;
}

/** The name for a type that belongs to one field, as in `PostStatus`, and where it was declared. */
export function siteOf(field: Field): { readonly name: string; readonly place: Place } {
  field = declaringField(field);
  if (field.merged && !hasThrough(field)) return siteOf(field.merged.field);
  return {
    name: typeNameOf(field.owner) + camel(field.name),
    place: { serializer: field.owner.name, field: field.name },
  };
}
