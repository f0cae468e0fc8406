/** @import { ActionOutline, ApiOutline, EntryOutline, InputOutline } from "../protocol.js" */

/**
 * Everything that the user has chosen or typed, apart from the headers. Requests and the address are both
 * derived from it.
 *
 * @typedef {object} State
 * @property {ApiOutline} api
 * @property {string} format `GRAPHQL`, or the name of an adapter.
 * @property {Query | undefined} query An API with only resolvers of its own has none.
 * @property {Map<string, Edit>} edits By `editorKey`, so that each outlives a visit to another tab or resource.
 */

/**
 * What the controls say of one resource, query or mutation, in any format.
 *
 * @typedef {object} Query
 * @property {ApiOutline} api
 * @property {EntryOutline} entry
 * @property {ActionOutline} action
 * @property {string} id
 * @property {string} param What REST takes in place of the id, if the resource has a `param`.
 * @property {string} size
 * @property {Page} page
 * @property {Filter[]} filters
 * @property {Sort[]} sorts
 * @property {Map<string, string[]>} attributes The ticked ones, by the name of each type that has been changed.
 * @property {Set<string>} includes The dotted paths of the ticked associations.
 * @property {Map<InputOutline, string>} values The text of each input or field argument that is to be sent.
 */

/** @typedef {{ by: "after" | "before" | "number" | "max_id" | "min_id", value: string }} Page */
/** @typedef {{ path: string[], operator: string, text: string }} Filter */
/** @typedef {{ path: string[], descending: boolean }} Sort */
/** @typedef {(typeof PARTS)[number]} Part */

/**
 * The parts of a request that were typed by hand. Each takes the place of the part that the controls give.
 * `readPath` is the path as it was before a change of method took its list parameters away.
 *
 * @typedef {Partial<Record<Part | "readPath", string>>} Edit
 */

export const GRAPHQL = "GraphQL";
export const PARTS = /** @type {const} */ (["operation", "variables", "method", "path", "body"]);

const DEFAULT_PAGE_SIZE = 3;

/** @type {(api: ApiOutline) => string[]} */
export const formatsOf = (api) => [
  ...(api.hasGraphQL ? [GRAPHQL] : []),
  ...api.adapters.map(({ name }) => name),
];

/**
 * @param {ApiOutline} api
 * @returns {State}
 */
export function newState(api) {
  const [entry] = api.entries;
  return {
    api,
    format: formatsOf(api)[0] ?? GRAPHQL,
    query: entry && newQuery(api, entry),
    edits: new Map(),
  };
}

/**
 * @param {ApiOutline} api
 * @param {EntryOutline} entry
 * @returns {Query}
 */
export function newQuery(api, entry) {
  // An update requires nothing, so it starts empty and overwrites nothing. The id that a mutation acts on is
  // not guessed either.
  const prefilled = entry.actions
    .filter(({ name }) => name === "create" || name === "mutate")
    .flatMap(({ inputs }) => inputs.filter(({ isRequired }) => isRequired));
  /** @type {(input: InputOutline) => string} */
  const sampleOf = ({ type, isInPath }) =>
    isInPath || (entry.kind === "mutation" && (type.element ?? type).kind === "id") ? "" : type.sample;
  return {
    api,
    entry,
    action: entry.actions[0],
    id: "",
    param: "",
    size: String(Math.min(DEFAULT_PAGE_SIZE, entry.paging.maxSize)),
    page: firstPage(isAlwaysNumbered(entry)),
    filters: [],
    sorts: [],
    attributes: new Map(),
    includes: new Set(),
    values: new Map(prefilled.map((input) => [input, sampleOf(input)])),
  };
}

/** @type {(isNumbered: boolean) => Page} */
export const firstPage = (isNumbered) =>
  isNumbered ? { by: "number", value: "1" } : { by: "after", value: "" };

/** Whether REST has no cursors to offer beside page numbers. @type {(entry: EntryOutline) => boolean} */
export const isAlwaysNumbered = ({ paging }) => paging.style === "page" || paging.style === "offset";

/** @type {(query: Query) => boolean} */
export const takesId = ({ entry, action: { name } }) =>
  name === "read" ? entry.canLookUp : name === "update" || name === "delete";

/** @type {(action: ActionOutline) => boolean} */
export const hasBody = ({ name, method, inputs }) =>
  name === "create" ||
  name === "update" ||
  (name === "mutate" &&
    (inputs.some(({ isInPath }) => !isInPath) || (method === "POST" && inputs.length === 0)));

/** @type {(query: Query) => boolean} */
export const isList = ({ entry, action, id, param }) =>
  entry.canList && action.name === "read" && (!entry.canLookUp || id + param === "");

/** @type {(query: Query) => boolean} */
export const takesFilters = (query) => isList(query) || query.entry.kind === "aggregate";

/** @type {(entry: EntryOutline, use: "filterable" | "sortable") => boolean} */
export const canChoose = ({ missing, paging }, use) =>
  use === "filterable" ? !missing.includes("filter") : !missing.includes("sort") && paging.style !== "id";

/** What names the record in a REST path. @type {(query: Query) => string} */
export const pathIdOf = ({ entry, id, param }) => (entry.param ? param : id);

/**
 * Names the request editor that is showing. Each action of each resource has one in every format.
 *
 * @param {State} state
 */
export function editorKey({ api, query, format }) {
  return JSON.stringify([api.version, query?.entry.name, query?.action.name, format]);
}

/** @type {(state: State) => Edit} */
export const editOf = (state) => state.edits.get(editorKey(state)) ?? {};

/** @type {(state: State) => boolean} */
export const isEdited = (state) => Object.keys(editOf(state)).length > 0;

/**
 * @param {State} state
 * @param {Edit} change
 */
export function addEdit(state, change) {
  state.edits.set(editorKey(state), { ...editOf(state), ...change });
}
