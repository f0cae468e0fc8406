import type { JsonValue } from "../../json/json-value.js";
import type { OpenApiDocument } from "../../rest/openapi/objects.js";
import type { Schema } from "../../rest/openapi/schema.js";
import { ownMember } from "../../util/objects.js";
import { nameIn, presentKeys } from "./read-openapi.js";

/** One alternative that a schema allows: a constant, a single type, or any value if it has no type. */
export interface Alternative extends Schema {
  readonly type?: string;
  /** The component that it was found in. */
  readonly name?: string | undefined;
}

/** Flattens references, unions and enums into a list of alternatives. */
export function alternativesIn(document: OpenApiDocument, schema: Schema, name?: string): Alternative[] {
  if (schema.$ref !== undefined) {
    const component = nameIn(schema.$ref, "schemas") ?? "";
    return alternativesIn(document, ownMember(document.components.schemas, component) ?? {}, component);
  }
  const union = schema.anyOf ?? schema.oneOf;
  if (union) return union.flatMap((each) => alternativesIn(document, each, name));
  if (schema.allOf && schema.type === "object") {
    const parts = schema.allOf.flatMap((part) => alternativesIn(document, part));
    const properties = Object.fromEntries(parts.flatMap((part) => Object.entries(part.properties ?? {})));
    return [{ type: "object", name, properties, required: parts.flatMap(presentKeys) }];
  }
  const values = schema.const === undefined ? schema.enum : [schema.const];
  if (values) return values.map((value) => ({ type: typeOfValue(value), const: value, name }));
  const { type: types, ...rest } = schema;
  return types === undefined ? [{ ...rest, name }] : [types].flat().map((type) => ({ ...rest, type, name }));
}

function typeOfValue(value: JsonValue): string {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : Number.isInteger(value) ? "integer" : typeof value;
}

/** Whether every value of `inner` is valid for `outer`, ignoring the contents of objects and arrays. */
export function covers(outer: Alternative, inner: Alternative): boolean {
  if (outer.type === undefined) return true;
  if (outer.type !== inner.type && !(outer.type === "number" && inner.type === "integer")) return false;
  if (outer.const !== undefined) return JSON.stringify(outer.const) === JSON.stringify(inner.const);
  if (inner.type === "null") return true;
  if (typeof inner.const === "string" && outer.pattern !== undefined)
    return new RegExp(outer.pattern, "u").test(inner.const);
  const number = typeof inner.const === "number" ? inner.const : undefined;
  return (
    (["format", "pattern", "contentEncoding"] as const).every(
      (key) => (outer[key] ?? inner[key]) === inner[key],
    ) &&
    (outer.minimum ?? -Infinity) <= (number ?? inner.minimum ?? -Infinity) &&
    (outer.maximum ?? Infinity) >= (number ?? inner.maximum ?? Infinity)
  );
}

export function describe(alternative: Alternative): string {
  const { type, format, pattern, contentEncoding, minimum, maximum } = alternative;
  if (alternative.const !== undefined) return JSON.stringify(alternative.const);
  if (type === undefined) return "any value";
  if (type === "null") return type;
  const details = [
    format ?? contentEncoding ?? (pattern && `matching ${pattern}`),
    minimum === undefined ? undefined : `from ${minimum}`,
    maximum === undefined ? undefined : `up to ${maximum}`,
  ].filter(Boolean);
  return `${/^[aeiou]/.test(type) ? "an" : "a"} ${type}${details.length > 0 ? ` (${details.join(" ")})` : ""}`;
}
