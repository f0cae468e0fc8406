import { any, array, custom, nested, optional } from "./combinators.js";
import { enumeration } from "./enum.js";
import { json } from "./json.js";
import { object } from "./object.js";
import * as scalars from "./scalars.js";

/**
 * The types that you declare attributes and arguments with. A type checks the values in your records,
 * converts them to JSON, parses what clients send, and names the GraphQL type. Only `t.json` accepts null,
 * unless you wrap the type in `t.optional`.
 *
 * @example
 * const Order = serializer("Order", {
 *   fields: () => ({ total: t.decimal, placedAt: t.timestamp, note: t.optional(t.string) }),
 * });
 * console.log(await gateway.serialize(Order, { total: "19.90", placedAt: new Date(0) }));
 * // => { "total": "19.90", "placedAt": "1970-01-01T00:00:00.000Z", "note": null }
 */
export const t = Object.freeze({
  ...scalars,
  /** Any JSON value, including null. In GraphQL it is `JSON`. */
  json,
  optional,
  array,
  enum: enumeration,
  any,
  object,
  nested,
  custom,
});
