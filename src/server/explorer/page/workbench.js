/** @import { ApiOutline } from "../protocol.js" */
/** @import { Choice } from "./choice.js" */
/** @import { Draft } from "./editor.js" */
/** @import { Result } from "./result.js" */
import { find } from "./dom.js";
import { showDraft, toRequestSpec } from "./editor.js";
import { graphqlDraft } from "./graphql-draft.js";
import { asCurl, parseHeaders, send } from "./request.js";
import { restDraft } from "./rest-draft.js";
import { showNoResult, showResult } from "./result.js";
import { showTabs } from "./tabs.js";

/**
 * GraphQL or an adapter. An edited draft may be a mutation, so it runs only on request.
 *
 * @typedef {object} Format
 * @property {string} [adapter]
 * @property {string} mediaType That of the bodies that it sends.
 * @property {Draft} draft
 * @property {boolean} [isEdited]
 * @property {string | undefined} [blockedReason] Why the draft is not worth running as it is.
 * @property {AbortSignal} [latestRun] Identifies its latest run.
 * @property {Result | undefined} [result]
 */

/** @param {unknown} [error] */
export function showProblem(error) {
  find("p", "problem").textContent = error instanceof Error ? error.message : "";
}

export const typedHeaders = () => parseHeaders(find("textarea", "headers").value);

/** The tabs, each with its request and its result. */
export class Workbench {
  /** @type {Format[]} */
  #formats = [];
  #activeIndex = 0;
  #base = "";
  #running = new AbortController();

  get isOpen() {
    return this.#formats.length > 0;
  }

  /**
   * @param {ApiOutline} api
   * @param {string} base The URL that the API's paths follow.
   */
  open(api, base) {
    const kept = this.#formats[this.#activeIndex]?.adapter;
    this.#base = base;
    this.#formats = [
      ...(api.hasGraphQL ? [{ mediaType: "application/json", draft: {} }] : []),
      ...api.adapters.map(({ name, mediaType }) => ({
        adapter: name,
        mediaType: name === "json_api" ? mediaType : "application/json",
        draft: {},
      })),
    ];
    this.#activeIndex = Math.max(
      0,
      this.#formats.findIndex(({ adapter }) => adapter === kept),
    );
    showTabs(
      this.#formats.map(({ adapter }) => adapter ?? "GraphQL"),
      this.#activeIndex,
      (index) => {
        this.#activeIndex = index;
        this.refresh();
      },
    );
    find("div", "panel").hidden = false;
  }

  /**
   * Rewrites every draft.
   *
   * @param {Choice | undefined} choice
   */
  choose(choice) {
    const missing = choice ? choice.missing && `Fill in ${choice.missing}` : "Write a request";
    this.#formats = this.#formats.map(({ adapter, mediaType }) => {
      if (adapter !== undefined) {
        const draft = { method: "GET", path: choice ? restDraft(choice, adapter) : "/" };
        return { adapter, mediaType, draft, blockedReason: missing };
      }
      const draft = choice && graphqlDraft(choice);
      const blockedReason = choice && !draft ? `${choice.entry.path} is not in GraphQL` : missing;
      return { mediaType, draft: draft ?? { operation: "" }, blockedReason };
    });
    this.refresh();
  }

  /** @param {Draft} change */
  edit(change) {
    Object.assign(this.#format, { draft: { ...this.#format.draft, ...change }, isEdited: true });
    this.#showCommand();
  }

  /** Shows the chosen tab, and runs its request if that is known to be a read. */
  refresh() {
    const { draft, isEdited, blockedReason, result } = this.#format;
    showDraft(draft);
    this.#showCommand();
    if (!isEdited && !blockedReason) return void this.run();
    this.#begin(false);
    if (result) showResult(result);
    else showNoResult(isEdited || !blockedReason ? "Press Run" : blockedReason);
  }

  async run() {
    const format = this.#format;
    const signal = (format.latestRun = this.#begin(true));
    format.result = undefined;
    try {
      // A mutation must not be aborted just because the user switches tabs.
      const result = await send(this.#requestSpec(), format.isEdited ? null : signal);
      if (format.latestRun !== signal) return;
      format.result = result;
      if (format === this.#format) showResult(result);
    } catch (error) {
      if (signal.aborted) return;
      showNoResult("No response");
      showProblem(error);
    } finally {
      if (!signal.aborted) find("div", "panel").ariaBusy = "false";
    }
  }

  #showCommand() {
    find("span", "copied").textContent = "";
    try {
      find("pre", "curl").textContent = asCurl(this.#requestSpec());
    } catch {
      // Half-typed headers or variables are reported only when the request runs.
      find("pre", "curl").textContent = "";
    }
  }

  async copy() {
    try {
      const command = asCurl(this.#requestSpec());
      showProblem();
      find("span", "copied").textContent = await toClipboard(command);
    } catch (error) {
      showProblem(error);
    }
  }

  get #format() {
    return /** @type {Format} */ (this.#formats[this.#activeIndex]);
  }

  #requestSpec() {
    const { draft, mediaType } = this.#format;
    return toRequestSpec(draft, this.#base, typedHeaders(), mediaType);
  }

  /**
   * Aborts the previous request.
   *
   * @param {boolean} isBusy
   */
  #begin(isBusy) {
    this.#running.abort();
    this.#running = new AbortController();
    showProblem();
    find("div", "panel").ariaBusy = String(isBusy);
    return this.#running.signal;
  }
}

/** @param {string} command */
async function toClipboard(command) {
  try {
    await navigator.clipboard.writeText(command);
    return "Copied";
  } catch {
    // A page that came by plain HTTP from another machine has no clipboard.
    find("details", "command").open = true;
    getSelection()?.selectAllChildren(find("pre", "curl"));
    return "Press Ctrl+C";
  }
}
