/** @import { ActionOutline, InputOutline } from "../protocol.js" */
/** @import { Routes } from "./path.js" */
/** @import { Edit, Query, State } from "./state.js" */
import { checkedTypes } from "./fields.js";
import { graphqlDraft, paramLookup } from "./graphql-draft.js";
import { pageSizeOf } from "./list-arguments.js";
import { pagingNames } from "./paging.js";
import { withoutParameters } from "./path.js";
import { restBody, restPath } from "./rest-draft.js";
import { addEdit, editOf, editorKey, GRAPHQL, hasBody, isList, newQuery, takesId } from "./state.js";
import { inputValues, isStructured } from "./values.js";

/**
 * A request as the editor shows it: what the controls give, with the typed parts in their place.
 *
 * @typedef {object} Draft
 * @property {Edit} parts One with an `operation` is for GraphQL.
 * @property {readonly string[]} methods Those to offer.
 * @property {boolean} isWrite Unless it is known to be a read.
 * @property {string | undefined} blocker What has to be done before it can run.
 */

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

/**
 * @param {State} state
 * @param {Routes} routes
 * @returns {Draft}
 */
export function draftOf(state, routes) {
  return state.format === GRAPHQL ? graphqlEditor(state) : restEditor(state, routes);
}

/** @type {(state: State) => Draft} */
function graphqlEditor(state) {
  const { query } = state;
  const edit = editOf(state);
  const generated = query && graphqlDraft(query);
  const { operation = generated?.operation ?? "", variables = generated?.variables ?? "" } = edit;
  const draft = { parts: { operation, variables }, methods: [] };
  if (edit.operation !== undefined || !query) {
    // No document can hold a mutation without that word.
    const isWrite = /\bmutation\b/.test(operation);
    return { ...draft, isWrite, blocker: operation.trim() === "" ? "Write an operation" : undefined };
  }
  const blocker = generated
    ? (targetBlocker(query, GRAPHQL) ??
      argumentBlocker(query) ??
      (edit.variables === undefined ? inputBlocker(query) : undefined))
    : `${query.entry.name} is not in GraphQL`;
  return { ...draft, isWrite: query.action.method !== "GET", blocker };
}

/** @type {(state: State, routes: Routes) => Draft} */
function restEditor(state, routes) {
  const { query, format } = state;
  const edit = editOf(state);
  if (query && edit.path === undefined) {
    const { method } = query.action;
    const body = hasBody(query.action) ? (edit.body ?? restBody(query, format)) : undefined;
    return {
      parts: { method, path: restPath(query, format), body },
      methods: query.entry.actions.map((action) => action.method),
      isWrite: method !== "GET",
      blocker:
        routeBlocker(query, format) ??
        targetBlocker(query, format) ??
        argumentBlocker(query) ??
        inputBlocker(
          query,
          query.action.inputs.filter(({ isInPath }) => isInPath || edit.body === undefined),
        ),
    };
  }
  const { method = query?.action.method ?? "GET", path = "" } = edit;
  const body = method === "GET" ? undefined : (edit.body ?? sampleBody(state, routes, method, path));
  return {
    parts: { method, path, body },
    methods: METHODS,
    isWrite: method !== "GET",
    blocker: path.trim() === "" ? "Write a path" : undefined,
  };
}

/**
 * The body for whichever route a typed path names.
 *
 * @param {State} state
 * @param {Routes} routes
 * @param {string} method
 * @param {string} path
 */
function sampleBody(state, routes, method, path) {
  const match = routeOf(state, routes, method, path);
  const action = match?.entry.actions.find((each) => each.method === method);
  if (!match || !action || match.segments.length !== (action.name === "update" ? 1 : 0)) return "";
  const query = state.query?.action === action ? state.query : newQuery(match.api, match.entry);
  // Only JSON:API has a media type that decides the shape. Otherwise the path does, and not the tab.
  const named = new URL(routes.urlOf(state.api, path)).searchParams.get("adapter");
  const { bodies } = match.entry;
  const shape =
    bodies.find(({ adapter, resourceType }) => adapter === state.format && resourceType !== undefined) ??
    bodies.find(({ adapter, isDefault }) => (named === null ? isDefault : adapter === named));
  const id = match.entry.param ? query.id : (match.segments[0] ?? "");
  return restBody({ ...query, action, id }, shape?.adapter ?? state.format);
}

/**
 * @param {State} state
 * @param {Routes} routes
 * @param {string} method
 * @param {string} path
 */
export function routeOf({ api }, routes, method, path) {
  try {
    return routes.match(routes.urlOf(api, path), method);
  } catch {
    return undefined;
  }
}

/**
 * @param {Query} query
 * @param {string} format
 */
function routeBlocker(query, format) {
  const { entry, action } = query;
  if (entry.replaced?.includes(isList(query) ? "list" : action.name))
    return "Another route or the fallback serves this in REST";
  return entry.adapters.includes(format)
    ? undefined
    : `This route serves only ${entry.adapters.join(" and ")}`;
}

/**
 * @param {Query} query
 * @param {string} format
 */
function targetBlocker(query, format) {
  const { entry, action } = query;
  if (isList(query)) {
    const isWhole = entry.paging.style === "none" && format !== GRAPHQL;
    return isWhole || pageSizeOf(query) ? undefined : `Give a page size from 1 to ${entry.paging.maxSize}`;
  }
  if (!takesId(query) || (format === GRAPHQL && paramLookup(query))) return undefined;
  if (entry.param && format !== GRAPHQL) {
    if (query.param === "") return `Fill in the ${entry.param.name}`;
    const isJsonApi = entry.bodies.some(({ adapter, resourceType }) => adapter === format && resourceType);
    if (!isJsonApi || action.name !== "update") return undefined;
  }
  return query.id === "" ? "Fill in the id" : undefined;
}

/** @param {Query} query */
function argumentBlocker(query) {
  return checkedTypes(query)
    .flatMap(({ fields }) => fields.map(({ name, args }) => inputBlocker(query, args, `${name}.`)))
    .find(Boolean);
}

/**
 * @param {Query} query
 * @param {readonly InputOutline[]} inputs
 */
function inputBlocker(query, inputs = query.action.inputs, prefix = "") {
  const missing = inputs.find((input) => {
    const text = query.values.get(input);
    const mayBeEmpty = !input.isInPath && (input.type.kind === "text" || input.type.isNullable);
    return text === undefined ? input.isRequired : text === "" && input.isRequired && !mayBeEmpty;
  });
  if (missing) return `Fill in ${prefix}${missing.name}`;
  const broken = inputValues(query, inputs).find(
    ({ input, value }) => isStructured(input.type) && typeof value === "string",
  );
  return broken && `Write ${prefix}${broken.input.name} as JSON`;
}

/**
 * Picks the action that has this method. A typed path stays, without the parameters that only a list takes.
 *
 * @param {State} state
 * @param {string} method
 */
export function setMethod(state, method) {
  const { query } = state;
  const { path, readPath, method: before = query?.action.method ?? "GET" } = editOf(state);
  const ofLists = ["filter", "sort", "page", ...(query ? pagingNames(query.entry) : [])];
  /** @type {(text: string) => string} */
  const forWrite = (text) => withoutParameters(text, (name) => ofLists.includes(name.replace(/\[.*/s, "")));
  if (query && path === undefined)
    query.action = /** @type {ActionOutline} */ (query.entry.actions.find((each) => each.method === method));
  else if (before === "GET") addEdit(state, { method, path: forWrite(path ?? ""), readPath: path ?? "" });
  else if (method === "GET" && readPath !== undefined && forWrite(readPath) === path)
    addEdit(state, { method, path: readPath });
  else addEdit(state, { method });
}

/**
 * A JSON:API update repeats the id in its body, so a typed body has to follow the control.
 *
 * @param {State} state
 * @param {Query} query
 * @param {string} id
 */
export function setId(state, query, id) {
  const action = query.entry.actions.find(({ name }) => name === "update");
  for (const { adapter, resourceType } of query.entry.bodies) {
    const edit =
      action && state.edits.get(editorKey({ ...state, format: adapter, query: { ...query, action } }));
    if (resourceType === undefined || edit?.body === undefined || edit.path !== undefined) continue;
    edit.body = edit.body.replace(
      /(?<=^\s*\{\s*"data":\s*\{\s*"type":\s*"[^"]*",\s*"id":\s*)"(?:[^"\\]|\\.)*"/,
      (typed) => (typed === JSON.stringify(query.id) ? JSON.stringify(id) : typed),
    );
  }
  query.id = id;
}
