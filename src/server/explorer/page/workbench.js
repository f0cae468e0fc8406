/** @import { ApiOutline, EntryOutline, Outline } from "../protocol.js" */
/** @import { OnChange } from "./controls.js" */
/** @import { Neighbours } from "./paging.js" */
/** @import { Run } from "./runs.js" */
/** @import { Part, Query, State } from "./state.js" */
import { decodeAddress, encodeAddress } from "./address.js";
import { showControls } from "./controls.js";
import { find, setEnabled, setText } from "./dom.js";
import { routeOf, setMethod } from "./draft.js";
import { copyAsCurl, showDraft, showEdits } from "./editor.js";
import { AddressBar } from "./history.js";
import { pagesBeside, turnPage } from "./paging.js";
import { Routes } from "./path.js";
import { prepare } from "./prepare.js";
import { ResponsePane } from "./response.js";
import { isSameRequest, Runs } from "./runs.js";
import { addEdit, editOf, editorKey, formatsOf, isEdited, newQuery, newState } from "./state.js";
import { showTabs } from "./tabs.js";

const TYPING_MILLISECONDS = 250;

/** Holds the state, decides when a request runs, and redraws the page after each change. */
export class Workbench {
  #outline;
  #routes;
  #state;
  /** The controls of each resource stay as they were left. @type {Map<EntryOutline, Query>} */
  #queries = new Map();
  #addressBar = new AddressBar();
  #pane = new ResponsePane();
  #runs = new Runs((run) => (run.change !== undefined && this.#runsByItself ? this.#start() : this.#show()));
  /** A mistake in the request. It is reported when the request is to run, and not while it is half typed. */
  #problem = "";
  /** @type {Neighbours | undefined} */
  #pages;

  /**
   * @param {Outline} outline
   * @param {string} pageUrl
   */
  constructor(outline, pageUrl) {
    this.#outline = outline;
    this.#routes = new Routes(outline, pageUrl);
    this.#state = newState(/** @type {ApiOutline} */ (outline.apis[outline.first]));
    this.#state.edits = this.#addressBar.savedEdits();
  }

  get isWriting() {
    return this.#runs.isWriting;
  }

  /** Opens the request in the address, and runs it if it is known to be a read. */
  restore() {
    this.#addressBar.stop();
    const { state, problem = "" } = decodeAddress(location.hash, this.#outline);
    // The address decides what its own editor holds.
    const others = [...this.#state.edits].filter(([key]) => key !== editorKey(state));
    this.#open({ ...state, edits: new Map([...others, ...state.edits]) });
    setText(find("span", "notice-text"), problem);
    const { path } = editOf(this.#state);
    // Under the gateway's path, the application may have routes of its own that are not safe to call.
    const isDeclared = path === undefined || routeOf(this.#state, this.#routes, "GET", path) !== undefined;
    if (isDeclared && !this.#prepare().draft.isWrite) this.#start();
    else this.#show();
  }

  /** @param {ApiOutline} api */
  chooseVersion(api) {
    const { query, format, edits } = this.#state;
    const fresh = newState(api);
    const entry = api.entries.find(({ name }) => name === query?.entry.name) ?? api.entries[0];
    const kept = formatsOf(api).includes(format) ? format : fresh.format;
    this.#open({ api, format: kept, query: entry && this.#queryOf(api, entry), edits });
    this.#changed({ isNewPlace: true });
  }

  /**
   * @param {Part} part
   * @param {string} text
   */
  type(part, text) {
    addEdit(this.#state, { [part]: text });
    this.#changed({ isTyping: true });
  }

  /** @param {string} method */
  chooseMethod(method) {
    setMethod(this.#state, method);
    this.#open(this.#state);
    this.#changed({});
  }

  discardEdit() {
    this.#state.edits.delete(editorKey(this.#state));
    this.#changed({});
  }

  /** @param {keyof Neighbours} direction */
  turnPage(direction) {
    const page = this.#pages?.[direction];
    if (!page) return;
    turnPage(this.#state, page);
    this.#addressBar.save(this.#state, true);
    this.#start({ mayForward: true });
  }

  /** @param {boolean} isTyping Half a token is not worth sending, so nothing runs until the typing is done. */
  changeHeaders(isTyping) {
    this.#problem = "";
    if (!isTyping && this.#runsByItself && !this.#matchingRun()) this.#start();
    else this.#show();
  }

  /**
   * The only way for a write to start.
   *
   * @param {{ mayRepeat: boolean }} options
   */
  run({ mayRepeat }) {
    const { draft, prepared } = this.#prepare();
    if (draft.isWrite && (this.isWriting || (prepared && !mayRepeat && this.#runs.isRepeat(prepared))))
      return;
    this.#start({ mayForward: true });
  }

  /** @param {"shown" | "write"} which */
  cancel(which) {
    const run = which === "write" ? this.#runs.lastWrite : this.#runs.latest(editorKey(this.#state));
    if (run) this.#runs.cancel(run);
  }

  async copy() {
    const { prepared, draft, mistake } = this.#prepare();
    if (prepared) return copyAsCurl(prepared.spec);
    this.#problem = mistake ?? `${draft.blocker}.`;
    this.#show();
  }

  /** Only a read that comes wholly from the controls does. */
  get #runsByItself() {
    const { draft } = this.#prepare();
    return !draft.isWrite && !isEdited(this.#state);
  }

  #prepare() {
    return prepare(this.#state, this.#routes, find("textarea", "headers").value);
  }

  /** @returns {Run | undefined} */
  #matchingRun(prepared = this.#prepare().prepared) {
    const run = this.#runs.latest(editorKey(this.#state));
    return run && isSameRequest(run, prepared) ? run : undefined;
  }

  /** @type {(api: ApiOutline, entry: EntryOutline) => Query} */
  #queryOf = (api, entry) => this.#queries.get(entry) ?? newQuery(api, entry);

  /** @param {State} state */
  #open(state) {
    const { api, query } = (this.#state = state);
    if (query) this.#queries.set(query.entry, query);
    this.#problem = "";
    find("select", "version").value = api.version ?? "";
    const hidden = !this.#outline.hasGraphiQL || !api.hasGraphQL;
    Object.assign(find("a", "graphiql"), { href: `${this.#routes.baseOf(api)}/graphql`, hidden });
    showTabs(formatsOf(api), state.format, (format) => {
      state.format = format;
      this.#changed({});
    });
    /** @param {EntryOutline} entry */
    const chooseEntry = (entry) => {
      this.#open({ ...state, query: this.#queryOf(api, entry) });
      this.#changed({ isNewPlace: true });
    };
    showControls(state, chooseEntry, this.#changed);
  }

  /** @type {OnChange} */
  #changed = ({ isTyping = false, isNewPlace = false }) => {
    this.#addressBar.save(this.#state, isNewPlace);
    this.#problem = "";
    for (const id of ["notice-text", "copied"]) setText(find("span", id), "");
    if (this.#runsByItself) this.#start({ delay: isTyping ? TYPING_MILLISECONDS : 0 });
    else this.#show();
  };

  #start({ delay = 0, mayForward = false } = {}) {
    const { prepared, mistake = "" } = this.#prepare();
    this.#problem = mistake;
    try {
      if (prepared) this.#runs.start({ ...prepared, mayForward }, delay);
    } catch (error) {
      this.#problem = /** @type {Error} */ (error).message;
    }
    this.#show();
  }

  #show() {
    const state = this.#state;
    const { draft, prepared } = this.#prepare();
    this.#runs.dropReads(prepared);
    const matching = this.#matchingRun(prepared);
    const run = matching ?? this.#runs.outdated(editorKey(state), prepared, isEdited(state));
    const { lastWrite } = this.#runs;
    const isRepeat = prepared !== undefined && !this.isWriting && this.#runs.isRepeat(prepared);
    this.#pages = draft.isWrite ? undefined : pagesBeside(state, matching?.outcome);

    showDraft(draft, prepared?.spec);
    showEdits(editOf(state), encodeAddress(state).omitted);
    setEnabled(find("button", "run"), !draft.blocker && !isRepeat && !(draft.isWrite && this.isWriting));
    this.#pane.show({
      run,
      isOutdated: run !== matching,
      idleStatus: draft.blocker ?? (draft.isWrite ? "Press Run to send this write" : "Press Run"),
      problem: this.#problem || (run && draft.blocker ? `${draft.blocker}.` : ""),
      isRepeat,
      otherWrite: lastWrite === run ? undefined : lastWrite,
      pages: this.#pages,
    });
  }
}
