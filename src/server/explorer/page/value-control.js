/** @import { ValueOutline } from "../protocol.js" */
import { element, menu } from "./dom.js";
import { isStructured, readValue } from "./values.js";

/**
 * The values to choose from, if a type has only a few.
 *
 * @param {ValueOutline | undefined} type
 */
export function choicesOf(type) {
  return type?.kind === "boolean" ? ["true", "false"] : type?.choices?.map(([, value]) => String(value));
}

/**
 * A control for one value of a type. It reports each keystroke, so that nothing is left to happen on blur.
 *
 * @param {ValueOutline} type
 * @param {{ id: string, ariaLabel: string, text: string, blank?: string | undefined }} options `blank` names
 *   the empty choice, if there is to be one.
 * @param {(text: string, isTyping: boolean) => void} onText
 * @returns {HTMLSelectElement | HTMLInputElement | HTMLTextAreaElement}
 */
export function valueControl(type, { text, blank, ...naming }, onText) {
  const choices = choicesOf(type);
  if (choices) {
    /** @type {[string, string][]} */
    const empty = blank === undefined ? [] : [["", blank]];
    // An old address may hold a value that the type has lost, and the menu must show what would be sent.
    const unknown = text === "" || choices.includes(text) ? [] : [text];
    return menu(naming, [...empty, ...choices, ...unknown], text, (value) => onText(value, false));
  }
  if (type.element && choicesOf(type.element))
    return multipleChoice(type, type.element, naming, text, (value) => onText(value, false));
  const common = { ...naming, value: text, spellcheck: false, autocapitalize: "off" };
  const placeholder = blank || placeholderOf(type);
  const isLong = type.kind === "any" || isStructured(type.element ?? type) || text.includes("\n");
  const control = isLong
    ? element("textarea", { ...common, placeholder, rows: 2 })
    : element("input", { ...common, placeholder, autocomplete: "off" });
  control.addEventListener("input", () => onText(control.value, true));
  return control;
}

/** @param {ValueOutline} type */
function placeholderOf({ name, sample, element: inner }) {
  if (inner && !isStructured(inner)) return "Values, with commas between";
  return ["string", "id", "integer", "float", "number"].includes(name) ? name : sample;
}

/**
 * @param {ValueOutline} type
 * @param {ValueOutline} elementType
 * @param {{ id: string, ariaLabel: string }} naming
 * @param {string} text
 * @param {(text: string) => void} onText
 */
function multipleChoice(type, elementType, naming, text, onText) {
  const given = readValue(type, text);
  const chosen = Array.isArray(given) ? given.map(String) : [];
  const choices = [...new Set([...(choicesOf(elementType) ?? []), ...chosen])];
  const options = choices.map((value) => new Option(value, value, false, chosen.includes(value)));
  const select = element(
    "select",
    { ...naming, multiple: true, size: Math.min(choices.length, 4) },
    ...options,
  );
  select.addEventListener("change", () => {
    const values = [...select.selectedOptions].map(({ value }) =>
      elementType.kind === "boolean" ? value === "true" : value,
    );
    onText(values.length > 0 ? JSON.stringify(values) : "");
  });
  return select;
}
