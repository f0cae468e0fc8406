/** @import { TracedCall } from "../protocol.js" */
/** @import { Result } from "./request.js" */
import { element, find } from "./dom.js";
import { jsonView } from "./json-view.js";

/**
 * Shows a response's body, headers and source calls, or clears them.
 *
 * @param {Result | undefined} result
 */
export function showResult(result) {
  const { headers = {}, body = "", calls, milliseconds = 0 } = result ?? {};
  find("pre", "document").replaceChildren(
    /json\b/.test(headers["content-type"] ?? "") ? jsonView(body) : body,
  );
  find("pre", "response-headers").textContent = Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}`)
    .join("\n");
  find("details", "response-details").hidden = !result;
  const noCalls = result ? "The gateway was not reached" : "";
  find("span", "count").textContent = calls ? pluralize(calls.length, "call") : noCalls;
  find("ol", "calls").replaceChildren(...(calls ?? []).map((call) => callItem(call, milliseconds)));
}

/**
 * @param {TracedCall} call
 * @param {number} whole How long the request took.
 */
function callItem({ target, source, keys, statements, start, milliseconds, hasFailed }, whole) {
  const span = element("span");
  span.style.marginLeft = `${(100 * start) / whole}%`;
  span.style.width = `${(100 * milliseconds) / whole}%`;
  return element(
    "li",
    {},
    element(
      "div",
      { className: "call" },
      element("strong", {}, target),
      element("span", { className: "note" }, keys > 0 ? `${source}, ${pluralize(keys, "key")}` : source),
      hasFailed ? element("b", { className: "bad" }, "failed") : "",
      element("span", { className: "timeline", title: `Began at ${time(start)}` }, span),
      element("span", { className: "note" }, time(milliseconds)),
    ),
    ...statements.map(statementView),
  );
}

/**
 * A statement takes one line until it is opened, so that all the calls are in sight together.
 *
 * @param {string} statement
 */
function statementView(statement) {
  return element("details", {}, element("summary", {}, element("code", {}, statement)));
}

/** @param {number} milliseconds */
export const time = (milliseconds) => `${milliseconds.toFixed(1)} ms`;

/** @type {(count: number, noun: string) => string} */
export const pluralize = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
