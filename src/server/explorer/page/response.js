/** @import { Neighbours } from "./paging.js" */
/** @import { Result } from "./request.js" */
/** @import { Run } from "./runs.js" */
import { element, find, setEnabled, setText } from "./dom.js";
import { pluralize, showResult, time } from "./result.js";

/**
 * @typedef {object} ResponseView
 * @property {Run | undefined} run
 * @property {boolean} isOutdated The request has been changed since the run.
 * @property {string} idleStatus What to say if there is no run.
 * @property {string} problem A mistake in the request.
 * @property {boolean} isRepeat The request would make the same change again.
 * @property {Run | undefined} otherWrite The last write, if it is not `run`.
 * @property {Neighbours | undefined} pages
 */

/** The response pane. All that a run changes is in here, so that no control moves under the pointer. */
export class ResponsePane {
  /** @type {Result | undefined} */
  #result;

  /** @param {ResponseView} view */
  show({ run, isOutdated, idleStatus, problem, isRepeat, otherWrite, pages }) {
    const focused = document.activeElement;
    const result = run?.outcome?.result;
    if (result !== this.#result) showResult((this.#result = result));
    find("div", "panel").ariaBusy = String(run?.status === "running");
    find("section", "response").classList.toggle("outdated", isOutdated);
    const hasStatus = run && (!isOutdated || run.change !== undefined);
    showStatus(find("span", "status"), hasStatus ? statusOf(run, isOutdated) : [idleStatus]);
    setText(find("p", "problem"), problem || (run ? problemOf(run) : ""));

    const notes = [
      isOutdated && `Out of date: this is for your earlier ${run?.label}.`,
      isRepeat && "Sent. Run is off until you change this write.",
    ].filter(Boolean);
    setText(find("span", "run-note"), notes.join(" "));
    find("div", "run-notes").hidden = notes.length === 0;
    find("button", "again").hidden = !isRepeat;
    find("button", "cancel").hidden = run?.status !== "running";

    showStatus(
      find("span", "write-status"),
      otherWrite ? [`${otherWrite.label}: `, ...statusOf(otherWrite, false)] : [],
    );
    find("div", "last-write").hidden = !otherWrite;
    find("button", "cancel-write").hidden = otherWrite?.status !== "running";

    find("div", "pager").hidden = !pages;
    setEnabled(find("button", "previous"), pages?.previous !== undefined);
    setEnabled(find("button", "next"), pages?.next !== undefined);
    if (focused?.closest("#response [hidden]")) find("div", "answer").focus({ preventScroll: true });
  }
}

/**
 * @param {Element} target
 * @param {(Node | string)[]} parts
 */
function showStatus(target, parts) {
  const next = element("span", {}, ...parts);
  if (!target.firstChild?.isEqualNode(next)) target.replaceChildren(next);
}

/**
 * @param {Run} run
 * @param {boolean} isOutdated
 * @returns {(Node | string)[]}
 */
function statusOf({ status, outcome, change }, isOutdated) {
  if (status === "running") return ["Running…"];
  if (!outcome) {
    if (change !== undefined) return [element("b", { className: "bad" }, "Outcome unknown")];
    return [status === "cancelled" ? "Cancelled" : "No response"];
  }
  const { result, errorCount } = outcome;
  const hasFailed = result.status >= 400 || Boolean(errorCount);
  const tone = hasFailed ? "bad" : isOutdated || errorCount === undefined ? "neutral" : "good";
  const bytes = new Blob([result.body]).size;
  const size = bytes < 1024 ? `${bytes} B` : `${(bytes / 1024).toFixed(1)} KiB`;
  const errors = errorCount ? ` · ${pluralize(errorCount, "error")}` : "";
  return [
    element("b", { className: tone }, `${result.status}${errors}`),
    result.isCut ? ` only the first ${size} ` : " ",
    element("span", { className: "measures" }, time(result.milliseconds), result.isCut ? "" : ` · ${size}`),
  ];
}

/** @param {Run} run */
function problemOf({ status, outcome, change }) {
  const advice = "so the write may or may not have been made. Read the data before you send it again.";
  if (change === undefined)
    return status === "failed"
      ? "The connection failed before the whole response came. Is the server still running?"
      : "";
  if (status === "cancelled") return `You cancelled before the response came, ${advice}`;
  if (status === "failed") return `The connection failed before the whole response came, ${advice}`;
  return (outcome?.result.status ?? 0) >= 500 ? `The server failed, ${advice}` : "";
}
