/** @import { FieldOutline, InputOutline } from "../protocol.js" */
/** @import { OnChange } from "./controls.js" */
/** @import { Query } from "./state.js" */
import { element } from "./dom.js";
import { valueControl } from "./value-control.js";

/**
 * The arguments of a query or mutation, or the fields of a create or an update.
 *
 * @param {Query} query
 * @param {OnChange} onChange
 */
export function inputControls(query, onChange) {
  const { entry, action } = query;
  if (action.inputs.length === 0) return "";
  const hint = "Tick the fields to change. The others keep their values.";
  return element(
    "fieldset",
    { className: "group" },
    element("legend", {}, entry.kind === "resource" ? "Values" : "Arguments"),
    action.name === "update" ? element("p", { className: "note" }, hint) : "",
    ...action.inputs.map((input) => inputRow(query, input, input.name, action.method === "GET", onChange)),
  );
}

/**
 * The arguments of a ticked attribute.
 *
 * @param {Query} query
 * @param {FieldOutline} field
 * @param {string} path The field's name, after the associations that lead to it.
 * @param {OnChange} onChange
 */
export function argumentControls(query, { args }, path, onChange) {
  if (args.length === 0) return "";
  const rows = args.map((input) => inputRow(query, input, `${path}.${input.name}`, true, onChange));
  return element("fieldset", { ariaLabel: `Arguments of ${path}` }, ...rows);
}

/**
 * In a read, an empty control is an argument that is left out. A write has to tell that from null and from
 * empty text, so each of its optional inputs has a checkbox.
 *
 * @param {Query} query
 * @param {InputOutline} input
 * @param {string} fullName Tells it from the page's other inputs.
 * @param {boolean} isRead
 * @param {OnChange} onChange
 */
function inputRow({ values }, input, fullName, isRead, onChange) {
  const { name, type, isRequired } = input;
  const id = `input ${fullName}`;
  const box =
    isRead || isRequired
      ? undefined
      : element("input", {
          type: "checkbox",
          id: `send ${name}`,
          ariaLabel: `Send ${name}`,
          checked: values.has(input),
        });
  const blank = isRead ? "" : type.isNullable ? "null" : undefined;
  const text = values.get(input) ?? "";
  const control = valueControl(
    type,
    { id, ariaLabel: `Value of ${fullName}`, text, blank },
    (typed, isTyping) => {
      if (isRead && typed === "") values.delete(input);
      else values.set(input, typed);
      if (box) box.checked = true;
      onChange({ isTyping });
    },
  );
  control.ariaRequired = String(isRequired);
  /** The text to send if the box is ticked again. */
  let unsent = "";
  box?.addEventListener("change", () => {
    if (box.checked) {
      const isMultiple = control instanceof HTMLSelectElement && control.multiple;
      if (unsent === "" && !type.isNullable && !isMultiple) unsent = control.value = type.sample;
      values.set(input, unsent);
    } else {
      unsent = values.get(input) ?? "";
      values.delete(input);
    }
    onChange({});
  });
  const label = element(
    "label",
    { htmlFor: box?.id ?? id, className: "field" },
    box ?? "",
    element("span", { className: "name" }, name),
    element(
      "span",
      { className: "note" },
      `${type.kind === "enum" ? "enum" : type.element?.kind === "enum" ? "choose any" : type.name}${isRequired ? ", required" : ""}`,
    ),
  );
  return element("div", { className: "input" }, label, control);
}
