import { SerigraphError } from "../errors/errors.js";
import type { JsonWriter } from "../json/json-writer.js";
import type { RenameKey } from "../naming/case.js";
import { copyJson } from "../types/json.js";
import { Mismatch } from "../types/type.js";
import { isObject, type Members } from "../util/objects.js";
import type { LoadedDocument } from "./layout.js";

/** https://jsonapi.org/format/1.1/#document-links */
const LINK_MEMBERS = new Set([
  ...["self", "related", "describedby", "first", "last", "prev", "next"],
  ...["href", "rel", "title", "type", "hreflang", "meta"],
]);

/**
 * The key transform inside `meta` or `links`. Link members that JSON:API defines keep their names, since
 * clients look for them.
 */
export function renameWithin(part: string, rename: RenameKey): RenameKey {
  return part === "links" ? (key) => (LINK_MEMBERS.has(key) ? key : rename(key)) : rename;
}

/** A document's `meta` or `links`, checked and with its keys transformed. An empty one is `undefined`. */
export function documentPart(
  document: LoadedDocument,
  name: "meta" | "links",
  rename?: RenameKey,
  extra?: object,
): Members | undefined {
  const { options, summary, execution } = document;
  const declared = options[name];
  if (declared === undefined && extra === undefined) return undefined;
  const given: unknown = typeof declared === "function" ? declared(summary, execution.context) : declared;
  const part = copyJson(given ?? {}, rename && renameWithin(name, rename));
  if (part instanceof Mismatch || !isObject(part)) {
    throw new SerigraphError(
      `The document's \`${name}\` must be a JSON object, or a function that gives one at once.`,
    );
  }
  const members = { ...extra, ...part };
  return Object.keys(members).length > 0 ? members : undefined;
}

/** The document's meta, with what the route tells of its page. */
export function documentMeta(document: LoadedDocument, rename?: RenameKey): Members | undefined {
  const ofPage = document.routes?.meta;
  return documentPart(document, "meta", rename, ofPage && (copyJson(ofPage, rename) as object));
}

/** Starts a member of an object whose keys are not known in advance. */
export function writeKey(out: JsonWriter, key: string): void {
  out.comma();
  out.string(key);
  out.byte(0x3a);
}

export function writeMember(out: JsonWriter, key: string, value: unknown): void {
  if (value === undefined) return;
  writeKey(out, key);
  out.value(value);
}
