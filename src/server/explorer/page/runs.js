/** @import { Outcome } from "./outcome.js" */
/** @import { RequestSpec } from "./request.js" */
import { outcomeOf } from "./outcome.js";
import { send, toFetchRequest } from "./request.js";

/**
 * A request that is ready to be sent.
 *
 * @typedef {object} Prepared
 * @property {string} editor The `editorKey` of where it comes from.
 * @property {RequestSpec} spec
 * @property {string} label
 * @property {string | undefined} change What it writes, leaving out headers and selected fields. A read has none.
 * @property {boolean} [mayForward] The user has asked for it, so it may go to the gateway's fallback.
 */

/**
 * One sending of a request, and what became of it.
 *
 * @typedef {Prepared & { status: "running" | "answered" | "failed" | "cancelled", outcome?: Outcome }} Run
 */

/** @type {(first: Prepared, second: Prepared | undefined) => boolean} */
export const isSameRequest = (first, second) =>
  first.editor === second?.editor && JSON.stringify(first.spec) === JSON.stringify(second.spec);

/** Sends requests, and keeps the last run of each editor. */
export class Runs {
  /** @type {Map<string, Run>} */
  #latest = new Map();
  /** The last change from each editor that may have been made. @type {Map<string, string | undefined>} */
  #changes = new Map();
  /** @type {Map<Run, AbortController>} */
  #running = new Map();
  #onEnd;
  /** @type {Run | undefined} */
  lastWrite;

  /** @param {(run: Run) => void} onEnd */
  constructor(onEnd) {
    this.#onEnd = onEnd;
  }

  get isWriting() {
    return this.lastWrite?.status === "running";
  }

  /** @param {string} editor */
  latest(editor) {
    return this.#latest.get(editor);
  }

  /**
   * The run to show beside a request that has been changed since. The outcome of a write is never dropped. A
   * response to a read is, if it may be another caller's.
   *
   * @param {string} editor
   * @param {Prepared | undefined} prepared
   * @param {boolean} isEdited While you correct a request by hand, it helps to see its last response.
   */
  outdated(editor, prepared, isEdited) {
    const run = this.#latest.get(editor);
    if (run?.change !== undefined) return run;
    const hasSameHeaders = JSON.stringify(run?.spec.headers) === JSON.stringify(prepared?.spec.headers);
    return isEdited && hasSameHeaders && prepared?.change === undefined && run?.outcome ? run : undefined;
  }

  /**
   * Whether sending a request could make the same change a second time.
   *
   * @param {Prepared} prepared
   */
  isRepeat({ editor, change }) {
    return change !== undefined && this.#changes.get(editor) === change;
  }

  /**
   * Throws if the browser cannot send the request.
   *
   * @param {Prepared} prepared
   * @param {number} delay Milliseconds to wait for more typing.
   */
  start(prepared, delay = 0) {
    const request = toFetchRequest(prepared.spec);
    this.dropReads();
    /** @type {Run} */
    const run = { ...prepared, status: "running" };
    const controller = new AbortController();
    this.#running.set(run, controller);
    this.#latest.set(run.editor, run);
    if (run.change !== undefined) this.lastWrite = run;
    void this.#send(run, request, delay, controller.signal);
  }

  /** @param {Run} run */
  cancel(run) {
    this.#end(run, "cancelled");
  }

  /**
   * Stops the reads that nobody is waiting for any more. A write always runs to its end.
   *
   * @param {Prepared} [wanted]
   */
  dropReads(wanted) {
    for (const [run, controller] of this.#running) {
      if (run.change !== undefined || isSameRequest(run, wanted)) continue;
      controller.abort();
      this.#running.delete(run);
      this.#latest.delete(run.editor);
    }
  }

  /**
   * @param {Run} run
   * @param {Request} request
   * @param {number} delay
   * @param {AbortSignal} signal
   */
  async #send(run, request, delay, signal) {
    if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
    const options = { isWrite: run.change !== undefined, mayForward: run.mayForward ?? false };
    const result = await send(request, options, signal).catch(() => undefined);
    if (signal.aborted) return;
    if (result) run.outcome = outcomeOf(run.spec, result);
    this.#end(run, result ? "answered" : "failed");
  }

  /**
   * @param {Run} run
   * @param {Run["status"]} status
   */
  #end(run, status) {
    this.#running.get(run)?.abort();
    if (!this.#running.delete(run)) return;
    run.status = status;
    if (run.change !== undefined && !run.outcome?.isRefusal) this.#changes.set(run.editor, run.change);
    this.#onEnd(run);
  }
}
