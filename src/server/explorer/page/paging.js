/** @import { EntryOutline } from "../protocol.js" */
/** @import { Outcome } from "./outcome.js" */
/** @import { Page, Query, State } from "./state.js" */
import { pageSizeOf } from "./list-arguments.js";
import { escapeText, withoutParameters } from "./path.js";
import { addEdit, editOf, firstPage, GRAPHQL, isAlwaysNumbered, isList } from "./state.js";

/**
 * @typedef {object} PageInfo
 * @property {boolean} hasPreviousPage
 * @property {boolean} hasNextPage
 * @property {string | null} startCursor
 * @property {string | null} endCursor
 */

/** @typedef {Page | URLSearchParams} Turn A page of the controls, or for a typed path, the parameters of a link. */
/** @typedef {{ previous?: Turn | undefined, next?: Turn | undefined }} Neighbours */

const ID_BOUNDS = /** @type {const} */ (["max_id", "min_id"]);

/**
 * The parameters of a style that does not keep them all under `page[…]`.
 *
 * @param {EntryOutline} entry
 */
export function pagingNames({ paging: { style, parameters } }) {
  const { number, size, offset } = parameters;
  const names = { page: [number, size], offset: [size, offset], id: [size, "since_id", ...ID_BOUNDS] };
  return style === "cursor" || style === "none" ? [] : names[style];
}

/**
 * What asks REST for the controls' page. One that only GraphQL can name gives the first.
 *
 * @param {Query} query
 * @returns {string[]}
 */
export function pageParameters(query) {
  const { style, parameters: names } = query.entry.paging;
  const { by, value } = query.page;
  const size = pageSizeOf(query) ?? 1;
  const sized = `${names.size}=${size}`;
  switch (style) {
    case "none":
      return [];
    case "page":
      return [sized, `${names.number}=${value}`];
    case "offset":
      return [sized, `${names.offset}=${(Number(value) - 1) * size}`];
    case "id":
      return [sized, ...(by.endsWith("_id") ? [`${by}=${escapeText(value)}`] : [])];
    case "cursor":
      return [
        `page[size]=${size}`,
        ...(by === "after" && value === "" ? [] : [`page[${by}]=${escapeText(value)}`]),
      ];
  }
}

/**
 * Where Previous and Next lead. A request that is not for a list has neither button.
 *
 * @param {State} state
 * @param {Outcome | undefined} outcome That of the request as it stands.
 * @returns {Neighbours | undefined}
 */
export function pagesBeside(state, outcome) {
  const { query, format } = state;
  const { operation, path } = editOf(state);
  // The buttons stay while a typed path loads, so that they keep the focus.
  if (path !== undefined) return outcome ? linksOf(outcome) : {};
  if (operation !== undefined || !query || !isList(query)) return undefined;
  if (format !== GRAPHQL && query.entry.paging.style === "none") return undefined;
  if (!outcome) return {};
  return format === GRAPHQL ? graphqlPages(outcome, query) : restPages(outcome, query);
}

/**
 * @param {State} state
 * @param {Turn} turn
 */
export function turnPage(state, turn) {
  if (turn instanceof URLSearchParams) addEdit(state, { path: followLink(editOf(state).path ?? "", turn) });
  else if (state.query) state.query.page = turn;
}

/**
 * A typed path with the parameters that a link changes. The others stay as they were typed.
 *
 * @param {string} path
 * @param {URLSearchParams} link
 */
function followLink(path, link) {
  const typed = new URLSearchParams(
    /\?(.*)/s
      .exec(path)?.[1]
      ?.trim()
      .replace(/\s*\n\s*/g, ""),
  );
  /** @param {string} name */
  const isChanged = (name) => JSON.stringify(typed.getAll(name)) !== JSON.stringify(link.getAll(name));
  const kept = withoutParameters(path, isChanged).trimEnd();
  const added = [...link]
    .filter(([name]) => isChanged(name))
    .map(
      ([name, value]) => `${escapeText(name).replace(/%5[BD]/g, decodeURIComponent)}=${escapeText(value)}`,
    );
  return added.length === 0 ? kept : `${kept}\n${kept.includes("?") ? "&" : "?"}${added.join("\n&")}`;
}

/**
 * The parameters of the pages beside a REST response. Every adapter sends them in the `Link` header.
 *
 * @param {Outcome} outcome
 */
function linksOf({ result }) {
  /** @param {string} relation */
  const linkTo = (relation) => {
    const query = new RegExp(`\\?([^>]*)>; rel="${relation}"`).exec(result.headers.link ?? "")?.[1];
    return query === undefined ? undefined : new URLSearchParams(query);
  };
  return { previous: linkTo("prev"), next: linkTo("next") };
}

/**
 * @param {Outcome} outcome
 * @param {Query} query
 * @returns {Neighbours}
 */
function restPages(outcome, { entry, page }) {
  const { style, link } = entry.paging;
  const { previous, next } = linksOf(outcome);
  if (page.by === "number" && (isAlwaysNumbered(entry) || !link))
    // Without links, nothing tells where the list ends.
    return numberedPages(page, next !== undefined || (!link && outcome.result.status < 300));
  /** @type {(parameters: URLSearchParams | undefined) => Page | undefined} */
  const pageOf = (parameters) => {
    for (const by of style === "id" ? ID_BOUNDS : /** @type {const} */ (["after", "before", "number"])) {
      const value = parameters?.get(style === "id" ? by : `page[${by}]`);
      if (typeof value === "string") return { by, value };
    }
    return undefined;
  };
  if (style !== "id") return { previous: pageOf(previous), next: pageOf(next) };
  // The first page links to records that are still to come, and an empty page to nothing.
  if (page.by === "min_id") return { previous: pageOf(previous), next: pageOf(next) ?? firstPage(false) };
  return {
    previous: page.by === "max_id" ? (pageOf(previous) ?? firstPage(false)) : undefined,
    next: pageOf(next),
  };
}

/** @type {(page: Page, hasNext: boolean) => Neighbours} */
function numberedPages({ value }, hasNext) {
  const number = Number(value);
  return {
    previous: number > 1 ? { by: "number", value: String(number - 1) } : undefined,
    next: hasNext ? { by: "number", value: String(number + 1) } : undefined,
  };
}

/**
 * The pages beside the response to an operation that the page has written.
 *
 * @param {Outcome} outcome
 * @param {Query} query
 * @returns {Neighbours}
 */
function graphqlPages({ graphql }, { page, size }) {
  const [list] = Object.values(graphql?.data ?? {});
  // A plain list does not say whether there is more, so any full page has a next one.
  if (Array.isArray(list)) return numberedPages(page, list.length === Number(size));
  const info = /** @type {{ pageInfo?: PageInfo } | null | undefined} */ (list)?.pageInfo;
  return {
    previous: info?.hasPreviousPage ? { by: "before", value: info.startCursor ?? "" } : undefined,
    next: info?.hasNextPage ? { by: "after", value: info.endCursor ?? "" } : undefined,
  };
}
