import type { MemberTypes } from "../types/object.js";
import type { t } from "../types/t.js";
import type { ValueOf } from "../types/type.js";
import { Serializer } from "./serializer.js";

type PartsOf<Parts extends MemberTypes> = ValueOf<ReturnType<typeof t.object<Parts>>>;

/**
 * Several named records, lists and values in one checked document. It has no root key and no identity,
 * so under `json_api` its parts are the document's `meta`.
 *
 * @example composite("Home", { me: t.optional(t.nested(() => User)), posts: t.array(t.nested(() => Post)) })
 */
export function composite<Parts extends MemberTypes>(
  name: string,
  parts: Parts,
): Serializer<PartsOf<Parts>, Parts, never> {
  return new Serializer(name, { root: false, fields: () => parts }, true);
}
