/** `HTMLPreview` and `html-preview` both give `html_preview`, as in Rails. */
export function underscore(name: string): string {
  return name
    .replaceAll("::", "/")
    .replace(/(?<=[A-Z\d])(?=[A-Z][a-z])|(?<=[a-z\d])(?=[A-Z])|-/g, "_")
    .toLowerCase();
}

export function dash(name: string): string {
  return underscore(name).replaceAll("_", "-");
}

export function camel(name: string): string {
  return upperFirst(camelLower(name));
}

export function camelLower(name: string): string {
  return underscore(name).replace(/_([a-z\d]*)/g, (_, word: string) => upperFirst(word));
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export type RenameKey = (key: string) => string;

export const KEY_TRANSFORMS = {
  camel,
  camel_lower: camelLower,
  dash,
  underscore,
  unaltered: (key: string): string => key,
} as const;

/**
 * Names the case of a document's keys. The field `viewCount` becomes `ViewCount` with `"camel"`, `viewCount`
 * with `"camel_lower"`, `view-count` with `"dash"` and `view_count` with `"underscore"`.
 *
 * @example
 * const keyTransform: KeyTransform = "camel";
 * console.log(await gateway.serialize(Post, post, { keyTransform, only: ["title"] }));
 * // => { "Title": "One stencil, many prints" }
 */
export type KeyTransform = keyof typeof KEY_TRANSFORMS;

/** A name as each key transform shows it. */
export function caseVariantsOf(name: string): string[] {
  return Object.values(KEY_TRANSFORMS).map((transform) => transform(name));
}
