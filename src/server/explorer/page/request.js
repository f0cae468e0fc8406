/** @import { DeclaredOnly, TraceHeader, TraceResult, WriteIdHeader } from "../protocol.js" */
/** @import { Routes } from "./path.js" */
/** @import { Edit, State } from "./state.js" */

/**
 * @typedef {object} RequestSpec
 * @property {string} method
 * @property {string} url
 * @property {[name: string, value: string][]} headers
 * @property {string} [body]
 */

/** @typedef {Omit<TraceResult, "calls"> & Partial<TraceResult>} Result It has no calls if the gateway was not reached. */

/** @type {TraceHeader} */
const TRACE_HEADER = "serigraph-trace";
/** @type {DeclaredOnly} */
const DECLARED_ONLY = "declared";
/** @type {WriteIdHeader} */
const WRITE_ID_HEADER = "serigraph-write-id";

/**
 * Throws if the path, the variables or the headers have a mistake.
 *
 * @param {Edit} parts
 * @param {State} state
 * @param {Routes} routes
 * @param {string} headerText
 * @returns {RequestSpec}
 */
export function toRequestSpec(parts, { api, format, query }, routes, headerText) {
  const { operation, variables = "", method = "POST", path = "" } = parts;
  const headers = parseHeaders(headerText);
  const url = operation === undefined ? routes.urlOf(api, path) : `${routes.baseOf(api)}/graphql`;
  const body = operation === undefined ? parts.body : graphqlBody(operation, variables.trim());
  const { mediaType, bodyType = "application/json" } = api.adapters.find(({ name }) => name === format) ?? {};
  /** @type {(name: string, value: string | false | undefined) => RequestSpec["headers"]} */
  const unlessTyped = (name, value) =>
    !value || headers.some(([typed]) => typed.toLowerCase() === name.toLowerCase()) ? [] : [[name, value]];
  const own = [
    ...unlessTyped("Accept", query?.entry.missing.includes("adapter") && mediaType),
    ...unlessTyped("Content-Type", body && bodyType),
  ];
  return { method, url, ...(body && { body }), headers: [...own, ...headers] };
}

/**
 * @param {string} operation
 * @param {string} variables They go as they were typed, since parsing would round a large number.
 */
function graphqlBody(operation, variables) {
  const query = `"query":${JSON.stringify(operation)}`;
  if (variables === "") return `{${query}}`;
  try {
    JSON.parse(variables);
  } catch (error) {
    throw new Error(`The variables are not JSON. ${/** @type {Error} */ (error).message}`, { cause: error });
  }
  return `{${query},"variables":${variables}}`;
}

/**
 * Reads lines of `Name: value`.
 *
 * @param {string} text
 * @returns {RequestSpec["headers"]}
 */
export function parseHeaders(text) {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "")
    .map((line) => {
      const [, name, value = ""] = /^([\w!#$%&'*+.^`|~-]+)\s*:\s*([\t -~\xa0-\xff]*)$/.exec(line) ?? [];
      if (name === undefined)
        throw new Error(`"${line}" is not a header. Write Name: value, in Latin letters.`);
      return [name, value];
    });
}

/**
 * Throws if a browser cannot send the request as it stands. Nothing has been sent by then.
 *
 * @param {RequestSpec} spec
 */
export function toFetchRequest({ url, ...rest }) {
  const request = new Request(url, { ...rest, cache: "no-store", mode: "same-origin" });
  // A browser silently drops forbidden headers.
  const dropped = rest.headers.find(([name]) => !request.headers.has(name));
  if (dropped)
    throw new Error(
      `A browser does not let a page set ${dropped[0]}. Copy the request, and run it in a shell.`,
    );
  return request;
}

/**
 * Sends a request to its own route, as any client would, and asks for its source calls too. Rejects unless the
 * whole response arrives.
 *
 * @param {Request} request
 * @param {{ isWrite: boolean, mayForward: boolean }} options
 * @param {AbortSignal} signal
 * @returns {Promise<Result>}
 */
export async function send(request, { isWrite, mayForward }, signal) {
  const startedAt = performance.now();
  request.headers.set(TRACE_HEADER, mayForward ? "1" : DECLARED_ONLY);
  // Unlike `randomUUID`, this also exists on a page that came by plain HTTP.
  if (isWrite) request.headers.set(WRITE_ID_HEADER, crypto.getRandomValues(new Uint32Array(4)).join("-"));
  const response = await fetch(request, { signal });
  const { status, headers } = response;
  if (headers.has(WRITE_ID_HEADER))
    throw new Error("The browser sent the write again after losing its response.");
  if (headers.has(TRACE_HEADER)) return response.json();
  // Something in front of the gateway has answered.
  const body = await response.text();
  const milliseconds = performance.now() - startedAt;
  return { status, headers: Object.fromEntries(headers), body, isCut: false, milliseconds };
}

/**
 * The request as a command for a POSIX shell. `-g` stops curl from reading brackets as ranges.
 *
 * @param {RequestSpec} spec
 */
export function asCurl({ method, url, headers, body }) {
  return [
    `curl -g${method === "GET" ? "" : ` -X ${method}`} ${quoted(url)}`,
    ...headers.map(([name, value]) => `-H ${quoted(value === "" ? `${name};` : `${name}: ${value}`)}`),
    ...(body === undefined ? [] : [`--data-raw ${quoted(body)}`]),
  ].join(" \\\n  ");
}

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
