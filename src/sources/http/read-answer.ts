import { kindOf } from "../../errors/describe.js";
import { isList, isObject, type Members, ownMember, toList } from "../../json/json-value.js";
import { type Answer, faultOf } from "./get-json.js";
import type { Settings } from "./options.js";

export const JSON_API = "application/vnd.api+json";

/** The records in a plain, rooted or JSON:API body. */
export function recordsIn(settings: Settings, answer: Answer): Members[] {
  const { body } = answer;
  if (body === undefined) return [];
  const roots = isJsonApi(settings, answer) ? ["data"] : toList(settings.root ?? []);
  const root = isObject(body) ? roots.find((key) => Object.hasOwn(body, key)) : undefined;
  if (root === undefined && roots.length > 0)
    throw faultOf(settings, `sent a body without ${roots.join(" or ")}.`);
  return toList((root === undefined ? body : (body as Members)[root]) ?? []).map((record) => {
    if (!isObject(record)) throw faultOf(settings, `sent ${kindOf(record)} in place of a record.`);
    return isJsonApi(settings, answer) ? flattened(record) : record;
  });
}

function isJsonApi({ jsonApi }: Settings, { headers }: Answer): boolean {
  return jsonApi ?? headers.get("content-type")?.toLowerCase().startsWith(JSON_API) ?? false;
}

/** Each relationship that has linkage becomes a column with its id or ids. */
function flattened({ id, type, attributes, relationships }: Members): Members {
  const idOf = (identifier: unknown): unknown => (isObject(identifier) ? identifier.id : null);
  const linked = Object.entries(isObject(relationships) ? relationships : {}).flatMap(
    ([name, relationship]) => {
      const data = isObject(relationship) ? relationship.data : undefined;
      return data === undefined ? [] : [[name, isList(data) ? data.map(idOf) : idOf(data)] as const];
    },
  );
  return { ...(isObject(attributes) && attributes), ...Object.fromEntries(linked), id, type };
}

export function firstPage({ paging }: Settings, url: URL): URL {
  return !paging || "cursor" in paging
    ? url
    : withParameter(url, paging.parameter, String(paging.firstPage ?? 1));
}

/** The URL of the page after this one, which had `count` records. */
export function nextPage(settings: Settings, answer: Answer, count: number): URL | undefined {
  const { paging } = settings;
  const { url, headers, body } = answer;
  const linked = isJsonApi(settings, answer)
    ? (valueAt(body, "links.next.href") ?? valueAt(body, "links.next"))
    : undefined;
  const link = nextLink(headers.get("link") ?? "") ?? (typeof linked === "string" ? linked : undefined);
  if (link !== undefined && !URL.canParse(link, url.href))
    throw faultOf(settings, "sent a next link that is no URL.");
  if (link !== undefined || !paging) return link === undefined ? undefined : new URL(link, url);
  if ("cursor" in paging) {
    const cursor = valueAt(body, paging.cursor);
    return typeof cursor === "number" || (typeof cursor === "string" && cursor !== "")
      ? withParameter(url, paging.parameter, String(cursor))
      : undefined;
  }
  const number = Number(url.searchParams.get(paging.parameter) ?? paging.firstPage ?? 1);
  return count < (paging.size ?? 1) ? undefined : withParameter(url, paging.parameter, String(number + 1));
}

/** https://www.rfc-editor.org/rfc/rfc8288#section-3 */
function nextLink(header: string): string | undefined {
  for (const [, target, parameters = ""] of header.matchAll(/<([^>]*)>((?:"[^"]*"|[^<"])*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]*))/i.exec(parameters) ?? [];
    if ((quoted ?? bare)?.toLowerCase().split(/\s+/).includes("next")) return target;
  }
  return undefined;
}

function valueAt(body: unknown, path: string): unknown {
  return path
    .split(".")
    .reduce((holder, key) => (isObject(holder) ? ownMember(holder, key) : undefined), body);
}

/** The other parameters stay as they are spelled, which `searchParams.set` would not let them. */
function withParameter(url: URL, name: string, value: string): URL {
  const next = new URL(url);
  const others = url.search
    .slice(1)
    .split("&")
    .filter((pair) => pair !== "" && !new URLSearchParams(pair).has(name));
  next.search = [...others, new URLSearchParams({ [name]: value }).toString()].join("&");
  return next;
}
