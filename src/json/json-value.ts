/**
 * Any value that JSON can hold. `gateway.serialize()` returns this type when an `adapter` or `keyTransform`
 * option changes the shape of the document.
 *
 * @example
 * const document: JsonValue = await gateway.serialize(Post, post, { adapter: "json", only: ["id"] });
 * console.log(document);
 * // => { "post": { "id": 1 } }
 */
export type JsonValue = null | boolean | number | string | readonly JsonValue[] | JsonObject;

/**
 * An object whose values are each a `JsonValue` or `undefined`. A custom adapter receives attributes, links
 * and meta as this type.
 *
 * @example
 * const meta: JsonObject = { page: 1, tags: ["ink", "paper"] };
 */
export interface JsonObject {
  readonly [key: string]: JsonValue | undefined;
}
