/** @import { TraceResult, TraceHeader } from "../protocol.js" */

/**
 * @typedef {object} RequestSpec
 * @property {string} method
 * @property {string} url
 * @property {[name: string, value: string][]} headers
 * @property {string} [body]
 */

/** @type {TraceHeader} */
const TRACE_HEADER = "serigraph-trace";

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
 * Sends a request to its own route, as any client would, and asks for its source calls too.
 *
 * @param {RequestSpec} spec
 * @param {AbortSignal | null} signal
 * @returns {Promise<Omit<TraceResult, "calls"> & Partial<TraceResult>>}
 */
export async function send(spec, signal) {
  const startedAt = performance.now();
  const response = await fetchChecked({ ...spec, headers: [...spec.headers, [TRACE_HEADER, "1"]] }, signal);
  if (response.headers.has(TRACE_HEADER)) return response.json();
  // Something in front of the gateway has answered.
  const { status, headers } = response;
  const body = await response.text();
  return {
    status,
    headers: Object.fromEntries(headers),
    body,
    isCut: false,
    milliseconds: performance.now() - startedAt,
  };
}

/**
 * @param {RequestSpec} spec
 * @param {AbortSignal | null} signal
 */
export async function fetchChecked({ url, ...rest }, signal) {
  const request = new Request(url, { ...rest, signal, cache: "no-store" });
  // A browser silently drops forbidden headers.
  const dropped = rest.headers.find(([name]) => !request.headers.has(name));
  if (dropped)
    throw new Error(
      `A browser does not let a page set ${dropped[0]}. Copy the request, and run it in a shell.`,
    );
  try {
    return await fetch(request);
  } catch (error) {
    throw new Error("The server did not answer. Is it still running?", { cause: error });
  }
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
