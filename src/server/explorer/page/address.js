/** @import { ApiOutline, Outline } from "../protocol.js" */
/** @import { Edit, Query, State } from "./state.js" */
import { checkedTypes, fieldAt, operandType, rootType, subtypesOf, targetsOf } from "./fields.js";
import { escapeText } from "./path.js";
import {
  addEdit,
  canChoose,
  editOf,
  formatsOf,
  GRAPHQL,
  isAlwaysNumbered,
  isList,
  newQuery,
  newState,
  PARTS,
  takesFilters,
  takesId,
} from "./state.js";

/** @typedef {[name: string, value: string]} Pair */

/** It comes last, so an address that was cut short lacks it. Raise it if a parameter changes its meaning. */
const END = "&v=1";

/** Longer text would make an address that mail and chat programs cut short. */
const MAX_TEXT_LENGTH = 8000;

const SECRET_NAME = /(passw(or)?d\w*|passphrase|secret|token|api[_-]?key)["\]]*(\[\w*\])*\s*(:\s*"|=)/i;

/**
 * An address goes into the browser's history and to other people, so it holds no value that is named like a secret.
 *
 * @param {Pair} pair
 */
export const mayBeKept = ([name, value]) =>
  value.length <= MAX_TEXT_LENGTH &&
  (value === "" || name.startsWith("fields[") || !SECRET_NAME.test(`${name}=${value}`));

/**
 * The fragment for the request that is showing, and the names of what had to be left out.
 *
 * @param {State} state
 */
export function encodeAddress(state) {
  const { api, query, format } = state;
  const edit = editOf(state);
  const pairs = [
    ...defined("version", api.version),
    ...(query ? [pair("resource", query.entry.name), pair("action", query.action.name)] : []),
    pair("format", format),
    ...(query ? queryPairs(query) : []),
    ...PARTS.flatMap((part) => defined(part, edit[part])),
  ];
  // What is left out stays as an empty value, so that no sample takes its place unnoticed.
  const written = pairs.flatMap((each) =>
    mayBeKept(each) ? [each] : [pair(each[0], ""), pair("omitted", each[0])],
  );
  const fragment = written.map((each) => each.map(escapeReadably).join("=")).join("&");
  return {
    fragment: `#${fragment}${END}`,
    omitted: pairs.filter((each) => !mayBeKept(each)).map(([name]) => name),
  };
}

/** @type {(name: string, value: string) => Pair} */
const pair = (name, value) => [name, value];

/** @type {(name: string, value: string | undefined) => Pair[]} */
const defined = (name, value) => (value === undefined ? [] : [[name, value]]);

/** @param {string} text */
const escapeReadably = (text) => escapeText(text).replace(/%(5B|5D|2C|2F|3A)/g, decodeURIComponent);

/** @param {Query} query */
function queryPairs(query) {
  const { id, param, size, page, filters, sorts, attributes, includes, values, action } = query;
  const filtered = filters
    .filter(({ path }) => path.length > 0)
    .map(({ path, operator, text }) => pair(`filter[${path.join(".")}][${operator}]`, text));
  const args = checkedTypes(query).flatMap(({ type, fields }) =>
    fields.flatMap((field) =>
      field.args.flatMap((input) =>
        defined(`fieldArgs[${type.name}.${field.name}][${input.name}]`, values.get(input)),
      ),
    ),
  );
  const list = [
    ...sorts
      .filter(({ path }) => path.length > 0)
      .map(({ path, descending }) => pair("sort", (descending ? "-" : "") + path.join("."))),
    pair("size", size),
    ...(page.by === "after" && page.value === "" ? [] : [pair(`page[${page.by}]`, page.value)]),
  ];
  return [
    ...(takesId(query) && id !== "" ? [pair("id", id)] : []),
    ...(takesId(query) && param !== "" ? [pair("param", param)] : []),
    ...(takesFilters(query) ? filtered : []),
    ...(isList(query) ? list : []),
    ...[...includes].map((path) => pair("include", path)),
    ...[...attributes].map(([type, names]) => pair(`fields[${type}]`, names.join(","))),
    ...new Map(args),
    ...action.inputs.flatMap((input) => defined(`input[${input.name}]`, values.get(input))),
  ];
}

/**
 * Anyone can write an address, so every name in it is checked against the outline.
 *
 * @param {string} fragment
 * @param {Outline} outline
 * @returns {{ state: State, problem?: string }}
 */
export function decodeAddress(fragment, { apis, first }) {
  const fallback = /** @type {ApiOutline} */ (apis[first]);
  /** @type {(reason: string) => { state: State, problem: string }} */
  const refuse = (reason) => ({
    state: newState(fallback),
    problem: `${reason} The default request is shown.`,
  });
  if (fragment.length <= 1) return { state: newState(fallback) };
  const pairs = parsePairs(fragment);
  if (!pairs) return refuse("This address is damaged or was cut short.");

  const { version, resource, action: actionName, format } = Object.fromEntries(pairs);
  const api = version === undefined ? fallback : apis.find((each) => each.version === version);
  if (!api) return refuse(`This address names the version "${version}", which the gateway does not have.`);
  const state = newState(api);
  const entry = api.entries.find(({ name }) => name === resource);
  const action = entry?.actions.find(({ name }) => name === actionName);
  if (entry && action) state.query = { ...newQuery(api, entry), action };
  else if (resource !== undefined) {
    const what = entry ? `the action "${actionName}" of ${resource}` : `"${resource}"`;
    return refuse(`This address names ${what}, which the gateway does not have.`);
  }
  if (format === undefined || !formatsOf(api).includes(format))
    return refuse(`This address names the format "${format}", which the gateway does not have.`);
  state.format = format;

  const unknown = pairs.filter((each) => !applyPair(state, each)).map(([name, value]) => `${name}=${value}`);
  // Without a typed path, the method is that of the action.
  if (editOf(state).path === undefined) delete editOf(state).method;
  const omitted = pairs.filter(([name]) => name === "omitted").map(([, name]) => name);
  const problems = [
    unknown.length > 0 &&
      `Parts of this address do not fit the gateway, and were ignored: ${unknown.join(", ")}.`,
    omitted.length > 0 && `This address was made without ${omitted.join(" and ")}. Fill that in again.`,
  ];
  return { state, problem: problems.filter(Boolean).join(" ") || undefined };
}

/** @type {(fragment: string) => Pair[] | undefined} */
function parsePairs(fragment) {
  if (!fragment.endsWith(END)) return undefined;
  try {
    // `URLSearchParams` would hide a broken escape.
    decodeURIComponent(fragment);
    return [...new URLSearchParams(fragment.slice(1, -END.length))];
  } catch {
    return undefined;
  }
}

/**
 * @param {State} state
 * @param {Pair} pair
 * @returns {boolean} Whether it was understood.
 */
function applyPair(state, [name, value]) {
  if (name === "omitted") {
    const input = state.query?.action.inputs.find((each) => value === `input[${each.name}]`);
    // An empty value would be sent, and would clear the stored one.
    if (input) state.query?.values.delete(input);
    return true;
  }
  if (["version", "resource", "action", "format"].includes(name)) return true;
  const parts = state.format === GRAPHQL ? ["operation", "variables"] : ["method", "path", "body"];
  if (!parts.includes(name)) return state.query !== undefined && applyToQuery(state.query, name, value);
  if (name === "method" && !/^(GET|POST|PUT|PATCH|DELETE)$/.test(value)) return false;
  addEdit(state, /** @type {Edit} */ ({ [name]: value }));
  return true;
}

/**
 * @param {Query} query
 * @param {string} name
 * @param {string} value
 */
function applyToQuery(query, name, value) {
  const [, group = name, key = "", operator = ""] = /^(\w+)\[(.*?)\](?:\[(\w*)\])?$/.exec(name) ?? [];
  const input = query.action.inputs.find((each) => each.name === key);
  const filter = { path: key.split("."), operator, text: value };
  const sort = { path: value.replace(/^-/, "").split("."), descending: value.startsWith("-") };
  if (group === "id" && takesId(query)) query.id = value;
  else if (group === "param" && takesId(query) && query.entry.param) query.param = value;
  else if (group === "size") query.size = value;
  else if (group === "page") return applyPage(query, key, value);
  else if (group === "input" && input) query.values.set(input, value);
  else if (group === "sort" && canChoose(query.entry, "sortable") && fieldAt(query, "sortable", sort.path))
    query.sorts.push(sort);
  else if (group === "filter" && canChoose(query.entry, "filterable") && isFilterRow(query, filter))
    query.filters.push(filter);
  else if (group === "include" && isIncludable(query, value.split("."))) query.includes.add(value);
  else if (group === "fields") return applyFields(query, key, value === "" ? [] : value.split(","));
  else if (group === "fieldArgs") return applyArgument(query, key, operator, value);
  else return false;
  return true;
}

/** @type {(query: Query, by: string, value: string) => boolean} */
function applyPage(query, by, value) {
  const { entry } = query;
  if ((by === "after" || by === "before") && !isAlwaysNumbered(entry)) query.page = { by, value };
  else if ((by === "max_id" || by === "min_id") && entry.paging.style === "id") query.page = { by, value };
  else if (by === "number" && /^[1-9]\d{0,8}$/.test(value)) query.page = { by, value };
  else return false;
  return true;
}

/** @type {(query: Query, filter: Query["filters"][number]) => boolean} */
function isFilterRow(query, filter) {
  // A row that has only got as far as an association has no operator yet.
  if (filter.operator === "" && fieldAt(query, "filterable", filter.path)?.targets.length) return true;
  return operandType(query, filter) !== undefined;
}

/** @type {(query: Query, path: string[]) => boolean} */
function isIncludable(query, path) {
  let types = [rootType(query)];
  for (const name of path) {
    const fields = types
      .flatMap((type) => [type, ...subtypesOf(query, type)])
      .flatMap((type) => type.fields.filter((field) => field.name === name));
    types = [...new Set(fields.flatMap((field) => targetsOf(query, field)))];
  }
  return types.length > 0;
}

/** @type {(query: Query, typeName: string, names: string[]) => boolean} */
function applyFields(query, typeName, names) {
  const fields = query.api.types.filter(({ name }) => name === typeName).flatMap((type) => type.fields);
  const known = names.filter((name) => fields.some((field) => field.name === name));
  if (fields.length > 0) query.attributes.set(typeName, known);
  return fields.length > 0 && known.length === names.length;
}

/** @type {(query: Query, field: string, name: string, text: string) => boolean} */
function applyArgument(query, field, name, text) {
  const inputs = query.api.types
    .flatMap((type) => type.fields.filter((each) => `${type.name}.${each.name}` === field))
    .flatMap(({ args }) => args.filter((input) => input.name === name));
  if (text !== "") for (const input of inputs) query.values.set(input, text);
  return inputs.length > 0;
}
