import { camel } from "../naming/case.js";
import type { MemberTypes } from "../types/object.js";
import type { t } from "../types/t.js";
import type { AnyType, ValueOf } from "../types/type.js";
import { Serializer } from "./serializer.js";

type PartsOf<Parts extends MemberTypes> = ValueOf<ReturnType<typeof t.object<Parts>>>;

/**
 * Declares a document that is made of several named records, lists and values. It has no root key and no id,
 * so the `json_api` adapter puts its parts in the document's `meta`.
 *
 * @param parts The type of each part, by name. Use `t.nested` for a record.
 *
 * @example
 * const Home = composite("Home", { me: t.nested(() => User), unread: t.integer });
 * console.log(await gateway.serialize(Home, { me: { id: 7, name: "Ada" }, unread: 2 }));
 * // => { "me": { "id": 7, "name": "Ada" }, "unread": 2 }
 */
export function composite<Parts extends MemberTypes>(
  name: string,
  parts: Parts,
): Serializer<PartsOf<Parts>, Parts, never> {
  return new Serializer(name, { root: false, fields: () => parts }, true);
}

/** Wraps a value that is no record, so that every adapter can render it as a document of one part. */
export class ValueSerializer extends Serializer {
  constructor(name: string, type: AnyType) {
    super(camel(name), { root: name, fields: () => ({ [name]: type }) }, true);
  }
}
