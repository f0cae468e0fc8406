/** @import { EntryOutline } from "../protocol.js" */
/** @import { Query, State } from "./state.js" */
import { element, find, labelled, menu, redraw } from "./dom.js";
import { setId } from "./draft.js";
import { fieldTree } from "./field-tree.js";
import { inputControls } from "./input-controls.js";
import { listControls } from "./list-controls.js";
import { takesFilters, takesId } from "./state.js";

/**
 * Reports that the state has been changed. `isNewPlace` makes it a step that Back can undo.
 *
 * @typedef {(change: { isTyping?: boolean, isNewPlace?: boolean }) => void} OnChange
 */

const GROUPS = { resource: "Resources", aggregate: "Aggregates", query: "Queries", mutation: "Mutations" };
const ACTIONS = { read: "Read", create: "Create", update: "Update", delete: "Delete", mutate: "Run" };

/**
 * Draws the controls that choose what to ask for. They write to the state, and then report.
 *
 * @param {State} state
 * @param {(entry: EntryOutline) => void} onEntry
 * @param {OnChange} onChange
 */
export function showControls(state, onEntry, onChange) {
  const { query } = state;
  const container = find("div", "controls");
  if (!query) return container.replaceChildren();
  const { entry, action } = query;
  const list = takesFilters({ ...query, id: "", param: "" }) ? listControls(query, onChange) : undefined;
  const showList = () => list?.toggleAttribute("hidden", !takesFilters(query));
  showList();
  const ids = idControls(state, query, (change) => {
    showList();
    onChange(change);
  });
  const actions = actionControl(query, (change) => {
    showControls(state, onEntry, onChange);
    onChange(change);
  });
  redraw(
    container,
    entryControl(query, onEntry),
    entry.description ? element("p", { className: "note" }, entry.description) : "",
    actions || ids.length > 0 ? element("div", { className: "pair" }, actions, ...ids) : "",
    list ?? "",
    inputControls(query, onChange),
    ...(action.name === "delete" || entry.value ? [] : fieldControls(query, onChange)),
  );
}

/**
 * Where REST cannot choose fields, they are still GraphQL's to choose.
 *
 * @param {Query} query
 * @param {OnChange} onChange
 */
function fieldControls(query, onChange) {
  const missing = ["fields", "include"].filter((name) => query.entry.missing.includes(name));
  if (missing.length === 2 && query.action.graphqlField === undefined) return [];
  const note = `In REST, this route has no parameter ${missing.join(" or ")}.`;
  return [missing.length > 0 ? element("p", { className: "note" }, note) : "", fieldTree(query, onChange)];
}

/**
 * @param {Query} query
 * @param {(entry: EntryOutline) => void} onEntry
 */
function entryControl({ api, entry }, onEntry) {
  const groups = Object.entries(GROUPS).map(([kind, label]) => {
    const entries = api.entries.filter((each) => each.kind === kind);
    return element("optgroup", { label }, ...entries.map(({ name }) => new Option(name)));
  });
  const select = element("select", { id: "entry" }, ...groups.filter((group) => group.hasChildNodes()));
  select.value = entry.name;
  select.addEventListener("change", () =>
    onEntry(api.entries.find(({ name }) => name === select.value) ?? entry),
  );
  return labelled("Resource", select);
}

/**
 * @param {Query} query
 * @param {OnChange} onChange
 */
function actionControl(query, onChange) {
  const { actions } = query.entry;
  if (actions.length === 1) return "";
  const options = actions.map(({ name }) => /** @type {const} */ ([name, ACTIONS[name]]));
  const select = menu({ id: "action" }, options, query.action.name, (value) => {
    query.action = actions.find(({ name }) => name === value) ?? query.action;
    onChange({ isNewPlace: true });
  });
  return labelled("Action", select);
}

/**
 * A resource with a `param` needs both: REST paths take that, and GraphQL and JSON:API bodies the id.
 *
 * @param {State} state
 * @param {Query} query
 * @param {OnChange} onChange
 */
function idControls(state, query, onChange) {
  if (!takesId(query)) return [];
  const { param } = query.entry;
  const isOptional = takesFilters({ ...query, id: "", param: "" });
  /** @type {(label: string, id: "id" | "param", onText: (text: string) => void) => Node} */
  const control = (label, id, onText) => {
    const input = element("input", {
      id,
      value: query[id],
      placeholder: isOptional ? "all" : param ? "" : "required",
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: false,
    });
    input.addEventListener("input", () => {
      onText(input.value);
      onChange({ isTyping: true });
    });
    return labelled(label, input);
  };
  return [
    control("Id", "id", (text) => setId(state, query, text)),
    ...(param ? [control(`By ${param.name}`, "param", (text) => (query.param = text))] : []),
  ];
}
