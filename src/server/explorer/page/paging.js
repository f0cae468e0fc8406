/** @import { Outcome } from "./outcome.js" */
/** @import { Page, Query, State } from "./state.js" */
import { escapeText, withoutParameters } from "./path.js";
import { addEdit, editOf, GRAPHQL, isList } from "./state.js";

/**
 * @typedef {object} PageInfo
 * @property {boolean} hasPreviousPage
 * @property {boolean} hasNextPage
 * @property {string | null} startCursor
 * @property {string | null} endCursor
 */

/** @typedef {{ previous?: Page | undefined, next?: Page | undefined }} Neighbours */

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
  if (path !== undefined) return outcome ? linkedPages(outcome) : {};
  if (operation !== undefined || !query || !isList(query)) return undefined;
  if (!outcome) return {};
  return format === GRAPHQL ? graphqlPages(outcome, query) : linkedPages(outcome);
}

/**
 * @param {State} state
 * @param {Page} page
 */
export function turnPage(state, page) {
  const { path } = editOf(state);
  if (path !== undefined) {
    const kept = withoutParameters(path, /^page\[(after|before|number)\]$/).trimEnd();
    addEdit(state, {
      path: `${kept}\n${kept.includes("?") ? "&" : "?"}page[${page.by}]=${escapeText(page.value)}`,
    });
  } else if (state.query) state.query.page = page;
}

/**
 * The pages beside a REST response. Every adapter sends them in the `Link` header.
 *
 * @param {Outcome} outcome
 * @returns {Neighbours}
 */
function linkedPages({ result }) {
  /** @type {(relation: string) => Page | undefined} */
  const pageOf = (relation) => {
    const query = new RegExp(`\\?([^>]*)>; rel="${relation}"`).exec(result.headers.link ?? "")?.[1];
    const parameters = new URLSearchParams(query);
    const by = /** @type {const} */ (["after", "before", "number"]).find((name) =>
      parameters.has(`page[${name}]`),
    );
    return by && { by, value: parameters.get(`page[${by}]`) ?? "" };
  };
  return { previous: pageOf("prev"), next: pageOf("next") };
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
  if (Array.isArray(list)) {
    const number = Number(page.value);
    // A plain list does not say whether there is more, so any full page has a next one.
    return {
      previous: number > 1 ? { by: "number", value: String(number - 1) } : undefined,
      next: list.length === Number(size) ? { by: "number", value: String(number + 1) } : undefined,
    };
  }
  const info = /** @type {{ pageInfo?: PageInfo } | null | undefined} */ (list)?.pageInfo;
  return {
    previous: info?.hasPreviousPage ? { by: "before", value: info.startCursor ?? "" } : undefined,
    next: info?.hasNextPage ? { by: "after", value: info.endCursor ?? "" } : undefined,
  };
}
