import type { Place } from "../../errors/problems.js";
import type { Field, Model } from "../../model/model.js";
import { camel } from "../../naming/case.js";

/** `Admin::Account` and `Admin/Account` are `AdminAccount`. */
export function typeNameOf({ name }: Model): string {
  return name.replace(/::|\//g, "");
}

/** The name for a type that belongs to one field, as in `PostStatus`, and where it was declared. */
export function siteOf(field: Field): { readonly name: string; readonly place: Place } {
  if (field.merged) return siteOf(field.merged.field);
  return {
    name: typeNameOf(field.owner) + camel(field.name),
    place: { serializer: field.owner.name, field: field.name },
  };
}
