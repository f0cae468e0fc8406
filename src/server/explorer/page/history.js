/** @import { Edit, State } from "./state.js" */
import { encodeAddress, mayBeKept } from "./address.js";

const RETRY_MILLISECONDS = 1000;

/** Keeps the address, and the browser's history, in step with the state. */
export class AddressBar {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #retry;

  /**
   * The address holds only the request that is showing. What was typed in other tabs goes into the history
   * entry, where it survives a reload but is not part of a link.
   *
   * @param {State} state
   * @param {boolean} isNewEntry
   */
  save(state, isNewEntry) {
    this.stop();
    const { fragment } = encodeAddress(state);
    const edits = [...state.edits].filter(([, edit]) => Object.entries(edit).every(mayBeKept));
    try {
      history[isNewEntry && fragment !== location.hash ? "pushState" : "replaceState"](
        { edits },
        "",
        fragment,
      );
    } catch {
      // Browsers limit how often a page may do this. Some throw, and some ignore the call.
    }
    if (location.hash !== fragment)
      this.#retry = setTimeout(() => this.save(state, false), RETRY_MILLISECONDS);
  }

  /** Gives up on a save that the browser has refused, since the user has gone to another address. */
  stop() {
    clearTimeout(this.#retry);
  }

  /** @returns {Map<string, Edit>} */
  savedEdits() {
    return new Map(history.state?.edits);
  }
}
