/** @import { RequestSpec } from "./request.js" */
import { find } from "./dom.js";

/**
 * A request as it stands in the editor. One with an `operation` is for GraphQL.
 *
 * @typedef {Partial<Record<keyof typeof controls, string>>} Draft
 */

const controls = {
  operation: find("textarea", "operation"),
  variables: find("textarea", "variables"),
  method: find("select", "method"),
  path: find("textarea", "path"),
  body: find("textarea", "body"),
};
const names = /** @type {(keyof typeof controls)[]} */ (Object.keys(controls));

/** @param {Draft} draft */
export function showDraft(draft) {
  for (const name of names) controls[name].value = draft[name] ?? "";
  find("div", "graphql-editor").hidden = draft.operation === undefined;
  find("div", "rest-editor").hidden = draft.operation !== undefined;
  controls.body.hidden = !hasBody(draft);
}

/** @param {(change: Draft) => void} listener */
export function onEdit(listener) {
  for (const name of names)
    controls[name].addEventListener("input", () => listener({ [name]: controls[name].value }));
  controls.method.addEventListener("input", () => {
    controls.body.hidden = !hasBody({ method: controls.method.value });
  });
}

/**
 * @param {Draft} draft
 * @param {string} base The URL that the API's paths follow.
 * @param {RequestSpec["headers"]} headers
 * @param {string} mediaType That of a body, unless the headers give one.
 * @returns {RequestSpec}
 */
export function toRequestSpec(draft, base, headers, mediaType) {
  const { operation, variables = "", method = "POST", path = "graphql" } = draft;
  const url = new URL(`${base}/${path.trim().replace(/^\/|\s*\n\s*/g, "")}`).href;
  const body =
    operation === undefined ? (hasBody(draft) ? draft.body : "") : graphqlBody(operation, variables.trim());
  if (!body) return { method, url, headers };
  const isTyped = headers.some(([name]) => name.toLowerCase() === "content-type");
  return { method, url, body, headers: isTyped ? headers : [["Content-Type", mediaType], ...headers] };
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

/** @param {Draft} draft */
const hasBody = ({ method }) => method !== "GET";
