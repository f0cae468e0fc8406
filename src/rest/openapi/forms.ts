import type { MemberTypes } from "../../types/object.js";
import { t } from "../../types/t.js";
import { type AnyType, elementTypeOf, kindOfType } from "../../types/type.js";
import type { Content } from "./objects.js";
import { BRACKETS } from "./parameters.js";
import type { Schema } from "./schema.js";
import { typeSchema } from "./type-schema.js";

const FORM_TYPES = ["application/x-www-form-urlencoded", "multipart/form-data"];

/** A body under each of the forms' media types. `bracketed` names the members that are sent as `post[title]`. */
export function formsOf(schema: Schema, bracketed: readonly string[]): Content {
  const encoding =
    bracketed.length > 0 ? Object.fromEntries(bracketed.map((key) => [key, BRACKETS])) : undefined;
  return Object.fromEntries(FORM_TYPES.map((mediaType) => [mediaType, { schema, encoding }]));
}

/** A form repeats the name of a list, and only its last value counts unless that name ends in `[]`. */
export function argumentForms(args: MemberTypes): Content {
  const isFlatList = (type: AnyType): boolean =>
    kindOfType(type) === "array" && !hasParts(elementTypeOf(type)!);
  const members = Object.entries(args).map(
    ([name, type]) => [isFlatList(type) ? `${name}[]` : name, type] as const,
  );
  return formsOf(
    typeSchema(t.object(Object.fromEntries(members)), { isInput: true, isLenient: true }),
    members.filter(([, type]) => hasParts(type) && !isFlatList(type)).map(([name]) => name),
  );
}

function hasParts(type: AnyType): boolean {
  return ["array", "object", "json"].includes(kindOfType(type));
}
