/** @import { ApiOutline, ArgumentOutline, TypeOutline } from "../protocol.js" */
import { Choice } from "./choice.js";
import { element, find } from "./dom.js";

/**
 * Lists the resources and queries of an API, and reports each change of selection, starting with the first
 * entry.
 *
 * @param {ApiOutline} api
 * @param {(choice: Choice | undefined) => void} report
 */
export function showPicker(api, report) {
  const select = find("select", "entry");
  const before = select.value;
  const groups = Object.entries({ resource: "Resources", query: "Queries" }).map(([kind, label]) => {
    const entries = api.entries.filter((entry) => entry.kind === kind);
    return element(
      "optgroup",
      { label },
      ...entries.map(({ path }) => new Option(path, path, false, path === before)),
    );
  });
  select.replaceChildren(...groups.filter((group) => group.hasChildNodes()));
  find("div", "picker").hidden = api.entries.length === 0;

  const pick = () => {
    const entry = api.entries.find(({ path }) => path === select.value);
    if (!entry) return report(undefined);
    const choice = new Choice(api, entry);
    const changed = () => report(choice);
    find("div", "inputs").replaceChildren(...inputsOf(choice, changed));
    showFields(choice, changed);
    changed();
  };
  select.onchange = pick;
  pick();
}

/**
 * @param {Choice} choice
 * @param {() => void} changed
 */
function inputsOf(choice, changed) {
  const { canList, canLookUp, args } = choice.entry;
  /** @type {(label: string, control: HTMLInputElement | HTMLSelectElement, onValue: (text: string) => void) => Node} */
  const labelled = (label, control, onValue) => {
    control.addEventListener("change", () => {
      if (!control.reportValidity()) return;
      onValue(control.value);
      changed();
    });
    return element("label", { className: "control" }, label, control);
  };
  const id = element("input", { placeholder: canList ? "all" : "required" });
  const size = element("input", {
    type: "number",
    required: true,
    min: "1",
    max: String(choice.api.maxPageSize),
    value: String(choice.size),
  });
  return [
    ...(canLookUp ? [labelled("Id", id, (text) => (choice.id = text))] : []),
    ...(canList ? [labelled("Page size", size, (text) => (choice.size = Number(text)))] : []),
    ...args.map((each) => labelled(each.name, controlFor(each), (text) => choice.args.set(each, text))),
  ];
}

/** @param {ArgumentOutline} argument */
function controlFor({ type, choices }) {
  if (!choices) return element("input", { placeholder: type });
  return element("select", {}, new Option(), ...choices.map(([, value]) => new Option(String(value))));
}

/**
 * @param {Choice} choice
 * @param {() => void} changed
 */
function showFields(choice, changed) {
  const container = find("div", "fields");
  /** @type {(type: TypeOutline, path: string) => Node} */
  const group = (type, path) => {
    const checkedFields = choice.checkedFields(type, path);
    const rows = type.fields.flatMap((field) => {
      const { name, description = "", isConditional, targets } = field;
      const checked = checkedFields.includes(field);
      const box = element("input", {
        type: "checkbox",
        id: `${type.name} ${path}${name}`,
        ariaLabel: path + name,
        checked,
      });
      box.addEventListener("change", () => {
        choice.setChecked(field, path, box.checked);
        // The same type may appear elsewhere in the tree, so redraw all of it.
        draw();
        document.getElementById(box.id)?.focus();
        changed();
      });
      const row = element(
        "label",
        { className: targets.length > 0 ? "association" : "", title: description },
        box,
        element("span", { className: "name" }, name),
        isConditional
          ? element("span", { className: "rule", title: "A rule can hide this field" }, "rule")
          : "",
        element("span", { className: "note" }, field.type),
      );
      return [
        row,
        ...(checked ? choice.targetsOf(field) : []).map((target) => group(target, `${path}${name}.`)),
      ];
    });
    return element("fieldset", {}, element("legend", {}, type.name), ...rows);
  };
  const draw = () => container.replaceChildren(group(choice.root, ""));
  draw();
}
