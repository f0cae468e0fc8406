import { kindOf } from "../../errors/describe.js";
import { isList, isObject, type Members, ownMember, toList } from "../../util/objects.js";
import type { UpstreamResponse } from "./get-json.js";
import { upstreamError, type Settings } from "./options.js";

export const JSON_API = "application/vnd.api+json";

/** The records in a plain, rooted or JSON:API body. */
export function recordsIn(settings: Settings, response: UpstreamResponse): Members[] {
  const { body } = response;
  if (body === undefined) return [];
  const roots = isJsonApi(settings, response) ? ["data"] : toList(settings.root ?? []);
  const underRoot = (container: unknown): unknown => {
    if (roots.length === 0) return container;
    const root = isObject(container) ? roots.find((key) => Object.hasOwn(container, key)) : undefined;
    if (root === undefined) throw upstreamError(settings, `sent a body without ${roots.join(" or ")}.`);
    return (container as Members)[root];
  };
  // With `include_root_in_json`, Rails puts each record of a list under a root of its own.
  return toList((isList(body) ? body.map(underRoot) : underRoot(body)) ?? []).map((record) => {
    if (!isObject(record)) throw upstreamError(settings, `sent ${kindOf(record)} in place of a record.`);
    return isJsonApi(settings, response) ? flattenResource(record) : record;
  });
}

function isJsonApi({ jsonApi }: Settings, { headers }: UpstreamResponse): boolean {
  return jsonApi ?? headers.get("content-type")?.toLowerCase().startsWith(JSON_API) ?? false;
}

/** Each relationship that has linkage becomes a column with its id or ids. */
function flattenResource({ id, type, attributes, relationships }: Members): Members {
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
  return !paging || "link" in paging || "cursor" in paging
    ? url
    : withParameter(url, paging.parameter, String(paging.firstPage ?? 1));
}

/** The URL of the page after this one, which had `count` records. */
export function nextPage(settings: Settings, response: UpstreamResponse, count: number): URL | undefined {
  const { paging } = settings;
  const { url, headers, body } = response;
  const paths = [
    ...(paging && "link" in paging ? [paging.link] : []),
    ...(isJsonApi(settings, response) ? ["links.next.href", "links.next"] : []),
  ];
  const link = [nextLink(headers.get("link") ?? ""), ...paths.map((path) => valueAt(body, path))].find(
    isText,
  );
  if (link !== undefined) {
    if (!URL.canParse(link, url.href)) throw upstreamError(settings, "sent a next link that is no URL.");
    return new URL(link, url);
  }
  if (!paging || "link" in paging) return undefined;
  if ("cursor" in paging) {
    const cursor = valueAt(body, paging.cursor);
    return typeof cursor === "number" || isText(cursor)
      ? withParameter(url, paging.parameter, String(cursor))
      : undefined;
  }
  const number = Number(url.searchParams.get(paging.parameter) ?? paging.firstPage ?? 1);
  return count < (paging.size ?? 1) ? undefined : withParameter(url, paging.parameter, String(number + 1));
}

const TOTAL_HEADERS = [
  "x-total-count",
  "total-count",
  "total",
  "x-total",
  "x-wp-total",
  "x-pagination-total-count",
];

/** `0-19/40`, with or without a unit. Either side may be `*`. */
const CONTENT_RANGE = /^(?!bytes\b)(?:[\w-]+[ =]\s*)?(?:(\d+)-(\d+)|\*)\s*\/\s*(?:(\d+)|\*)$/i;

/**
 * Describes the records that the last page's headers say are missing, if any. The page has `count` records.
 * Only a first page is compared with the total, which may change while the pages are read.
 */
export function describeMissingRecords(
  { status, headers }: UpstreamResponse,
  count: number,
  isFirst: boolean,
): string | undefined {
  const [, first, last, length] = CONTENT_RANGE.exec(headers.get("content-range") ?? "") ?? [];
  const stated = [length, ...TOTAL_HEADERS.map((name) => headers.get(name))];
  const total = Number(stated.find((text) => /^\d+$/.test(text ?? "")));
  if (isFirst && total > count) return `${count} of ${total} records`;
  if (Number(last) + 1 < Number(length)) return `records ${first} to ${last} of ${length}`;
  return isFirst && status === 206 && Number.isNaN(total) ? "a part of a list (206)" : undefined;
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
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
    .reduce((container, key) => (isObject(container) ? ownMember(container, key) : undefined), body);
}

/** Keeps the other parameters byte for byte, whereas `searchParams.set` would re-encode them. */
function withParameter(url: URL, name: string, value: string): URL {
  const next = new URL(url);
  const others = url.search
    .slice(1)
    .split("&")
    .filter((pair) => pair !== "" && !new URLSearchParams(pair).has(name));
  next.search = [...others, new URLSearchParams({ [name]: value }).toString()].join("&");
  return next;
}
