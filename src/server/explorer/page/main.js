/** @import { Outline } from "../protocol.js" */
import { find, setText } from "./dom.js";
import { onEdit } from "./editor.js";
import { parseHeaders, toFetchRequest } from "./request.js";
import { Workbench } from "./workbench.js";

const SLOW_MILLISECONDS = 500;

// The page knows where the gateway is from its own address, so base paths, mounts and proxies need no setting.
const pageUrl = location.origin + location.pathname.replace(/\/$/, "");
const headers = find("textarea", "headers");
/** @type {Workbench | undefined} */
let workbench;
let loading = new AbortController();

async function load() {
  loading.abort();
  const { signal } = (loading = new AbortController());
  const notice = find("span", "notice-text");
  // A quick first load should not flash a notice.
  const slow = setTimeout(() => setText(notice, "Loading…"), notice.textContent ? 0 : SLOW_MILLISECONDS);
  try {
    open(await fetchOutline(signal));
  } catch (error) {
    if (!signal.aborted) setText(notice, /** @type {Error} */ (error).message);
  } finally {
    clearTimeout(slow);
  }
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Outline>}
 */
async function fetchOutline(signal) {
  const url = `${pageUrl}/?explorer=outline`;
  const request = toFetchRequest({ method: "GET", url, headers: parseHeaders(headers.value) });
  /** @type {(cause: unknown) => never} */
  const fail = (cause) => {
    throw new Error("The server did not answer. Is it still running?", { cause });
  };
  const response = await fetch(request, { signal }).catch(fail);
  if (response.ok) return response.json().catch(fail);
  const { detail = "" } = await response.json().catch(() => ({}));
  throw new Error(
    `The server answered ${response.status}. ${detail} Fill in any request headers that it needs.`,
  );
}

/** @param {Outline} outline */
function open(outline) {
  const opened = (workbench = new Workbench(outline, pageUrl));
  const versions = find("select", "version");
  versions.replaceChildren(...outline.apis.map(({ version }) => new Option(version)));
  versions.hidden = versions.value === "";
  versions.addEventListener("change", () => {
    const api = outline.apis[versions.selectedIndex];
    if (api) opened.chooseVersion(api);
  });
  const method = find("select", "method");
  method.addEventListener("change", () => opened.chooseMethod(method.value));
  onEdit((part, text) => opened.type(part, text));
  onPress("run", () => opened.run({ mayRepeat: false }));
  onPress("again", () => opened.run({ mayRepeat: true }));
  onPress("cancel", () => opened.cancel("shown"));
  onPress("cancel-write", () => opened.cancel("write"));
  onPress("copy", () => void opened.copy());
  onPress("reset", () => {
    opened.discardEdit();
    find("button", "run").focus();
  });
  for (const direction of /** @type {const} */ (["previous", "next"]))
    find("button", direction).addEventListener("click", () => opened.turnPage(direction));
  addEventListener("popstate", () => opened.restore());
  // Leaving would lose the outcome of the write.
  addEventListener("beforeunload", (event) => opened.isWriting && event.preventDefault());
  if (document.activeElement === find("button", "retry")) headers.focus();
  find("button", "retry").hidden = true;
  find("div", "panel").hidden = false;
  opened.restore();
}

/**
 * A double click, or a key that is held down, counts as one press.
 *
 * @param {string} id
 * @param {() => void} listener
 */
function onPress(id, listener) {
  const button = find("button", id);
  button.addEventListener("click", (event) => event.detail <= 1 && listener());
  button.addEventListener(
    "keydown",
    (event) => event.repeat && event.key === "Enter" && event.preventDefault(),
  );
}

headers.addEventListener("input", () => workbench?.changeHeaders(true));
headers.addEventListener("change", () => workbench?.changeHeaders(false));
onPress("retry", () => void load());
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  if (event.repeat) return;
  if (workbench) workbench.run({ mayRepeat: false });
  else void load();
});
await load();
