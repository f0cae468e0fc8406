/** @import { Outline } from "../protocol.js" */
import { find } from "./dom.js";
import { onEdit } from "./editor.js";
import { showPicker } from "./picker.js";
import { fetchChecked } from "./request.js";
import { showProblem, typedHeaders, Workbench } from "./workbench.js";

// The page knows where the gateway is from its own address, so base paths, mounts and proxies need no setting.
const here = location.origin + location.pathname.replace(/\/$/, "");
const workbench = new Workbench();

async function load() {
  try {
    const response = await fetchChecked(
      { method: "GET", url: `${here}/?explorer=outline`, headers: typedHeaders() },
      null,
    );
    if (!response.ok) throw new Error(await errorMessageOf(response));
    const outline = await response.json();
    if (!workbench.isOpen) showVersions(outline);
  } catch (error) {
    showProblem(error);
  }
}

/** @param {Response} response */
async function errorMessageOf(response) {
  const { detail = "" } = await response.json().catch(() => ({}));
  return `The server answered ${response.status}. ${detail} Fill in any request headers that it needs, and press Ctrl+Enter.`;
}

/** @param {Outline} outline */
function showVersions({ apis, first, isVersionInPath, hasGraphiQL }) {
  const root = isVersionInPath ? here.slice(0, here.lastIndexOf("/")) : here;
  const select = find("select", "version");
  select.replaceChildren(...apis.map(({ version }) => new Option(version)));
  select.selectedIndex = first;
  select.hidden = select.value === "";
  const open = () => {
    const api = apis[select.selectedIndex];
    if (!api) return;
    const base = api.version === undefined ? root : `${root}/${api.version}`;
    Object.assign(find("a", "graphiql"), {
      href: `${base}/graphql`,
      hidden: !hasGraphiQL || !api.hasGraphQL,
    });
    workbench.open(api, base);
    showPicker(api, (choice) => workbench.choose(choice));
  };
  select.onchange = open;
  open();
}

onEdit((change) => workbench.edit(change));
find("button", "run").addEventListener("click", () => void workbench.run());
find("button", "copy").addEventListener("click", () => void workbench.copy());
find("textarea", "headers").addEventListener("change", () =>
  workbench.isOpen ? workbench.refresh() : void load(),
);
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.repeat) return;
  event.preventDefault();
  // A control fires `change` only on blur, so blur it to commit what is being typed.
  if (event.target instanceof HTMLElement) {
    event.target.blur();
    event.target.focus();
  }
  if (!workbench.isOpen) return void load();
  void workbench.run();
});
await load();
