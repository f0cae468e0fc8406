import type { Limits } from "../engine/request/limits.js";
import { quote } from "../errors/describe.js";
import { LimitError, RequestError } from "../errors/errors.js";
import { isObject, isPlainObject, type Members, ownMember, setMember, toList } from "../util/objects.js";
import { toUtf8 } from "../util/utf8.js";
import { bodyText } from "./body.js";
import { parseMediaType } from "./media-type.js";
import type { HttpRequest } from "./message.js";
import { parseMultipart } from "./multipart.js";
import { parseQuery } from "./query.js";

/** A form's field: text, or the content of a file. */
export type FormPair = readonly [name: string, value: unknown];

const URL_ENCODED = "application/x-www-form-urlencoded";

export function sendsForm(request: HttpRequest): boolean {
  const { type } = parseMediaType(request.header("content-type") ?? "");
  return type === URL_ENCODED || type === "multipart/form-data";
}

/** The fields of a form, in their order. `body` is what `readRawBody` gave. */
export function formPairs(request: HttpRequest, body: string | Uint8Array): FormPair[] {
  const parsed = request.parsedBody?.()?.value;
  const { type, parameters } = parseMediaType(request.header("content-type")!);
  if (!isObject(parsed) && type !== URL_ENCODED)
    return parseMultipart(typeof body === "string" ? toUtf8(body) : body, parameters.get("boundary"));
  const pairs = isObject(parsed)
    ? Object.entries(parsed)
    : [...parseQuery(bodyText(body, parameters.get("charset")).trimEnd(), "the form")];
  // curl labels a body as a form unless it is told otherwise, and all of it would be one unknown key.
  if (!/^\s*(\{|\[\s*["{])/.test(pairs[0]?.[0] ?? "")) return pairs;
  const message = "The body is JSON, but is labelled as a form. Send it as application/json.";
  throw new RequestError(message, { status: 415, header: "Content-Type" });
}

/**
 * Reads bracketed names as Rack does. The last value of a name wins, `tags[]` adds to a list, and
 * `lines[][price]` adds to the list's last object, unless that has a price already.
 */
export function nestPairs(pairs: Iterable<FormPair>, { nesting }: Limits): Members {
  const root: Members = {};
  for (const [name, value] of pairs) {
    const keys = (name.match(/\[\]|[^[\]]+/g) ?? []).map((key) => (key === "[]" ? "" : key));
    const [head] = keys;
    if (!head) continue;
    if (keys.length > nesting + 1)
      throw new LimitError("nesting", `A parameter nests deeper than ${nesting}`, { parameter: head });
    if (!put(root, keys, value))
      throw new RequestError(`${quote(name)} clashes with another parameter.`, { parameter: name });
  }
  return root;
}

/** Says whether the value has found a place. An empty key stands for `[]`. */
function put(parent: Members, [key = "", ...rest]: readonly string[], value: unknown): boolean {
  if (rest.length === 0) {
    setMember(parent, key, value);
    return true;
  }
  const child = ownMember(parent, key) ?? (rest[0] === "" ? [] : {});
  setMember(parent, key, child);
  if (rest[0] !== "") return isPlainObject(child) && put(child, rest, value);
  if (!Array.isArray(child)) return false;
  const within = rest.slice(1);
  if (within.length === 0) {
    // A framework's parser has gathered the values already.
    for (const each of toList(value)) child.push(each);
    return true;
  }
  if (within[0] === "") return child.push([value]) > 0;
  const last: unknown = child.at(-1);
  if (!isPlainObject(last) || hasPath(last, within)) child.push({});
  return put(child.at(-1) as Members, within, value);
}

function hasPath(value: unknown, [key, ...rest]: readonly string[]): boolean {
  return (
    key === undefined || (isPlainObject(value) && Object.hasOwn(value, key) && hasPath(value[key], rest))
  );
}
