/** @import { TracedCall } from "../protocol.js" */
/** @typedef {Awaited<ReturnType<typeof import("./request.js").send>>} Result */
import { element, find } from "./dom.js";
import { jsonView } from "./json-view.js";

/** @param {Result} result */
export function showResult({ status, headers, body, isCut, milliseconds, calls }) {
  const bytes = new Blob([body]).size;
  const size = bytes < 1024 ? `${bytes} B` : `${(bytes / 1024).toFixed(1)} KiB`;
  find("span", "status").replaceChildren(
    element("b", { className: status < 400 ? "good" : "bad" }, String(status)),
    ` ${time(milliseconds)} · ${isCut ? `only the first ${size}` : size}`,
  );
  find("pre", "document").replaceChildren(
    /json\b/.test(headers["content-type"] ?? "") ? jsonView(body) : body,
  );
  find("pre", "response-headers").textContent = Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}`)
    .join("\n");
  find("span", "count").textContent = calls ? pluralize(calls.length, "call") : "The gateway was not reached";
  find("ol", "calls").replaceChildren(...(calls ?? []).map((call) => callItem(call, milliseconds)));
}

/** @param {string} note Says why there is no result. */
export function showNoResult(note) {
  find("span", "status").textContent = note;
  for (const id of ["document", "response-headers", "count", "calls"])
    document.getElementById(id)?.replaceChildren();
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
const time = (milliseconds) => `${milliseconds.toFixed(1)} ms`;

/** @type {(count: number, noun: string) => string} */
const pluralize = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
