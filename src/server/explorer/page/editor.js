/** @import { Draft } from "./draft.js" */
/** @import { RequestSpec } from "./request.js" */
/** @import { Edit, Part } from "./state.js" */
import { find, setText } from "./dom.js";
import { asCurl } from "./request.js";

const TEXT_PARTS = /** @type {const} */ (["operation", "variables", "path", "body"]);

/**
 * @param {Draft} draft
 * @param {RequestSpec | undefined} spec
 */
export function showDraft({ parts, methods }, spec) {
  for (const part of TEXT_PARTS) {
    const area = find("textarea", part);
    // Setting even the same text would move the caret.
    if (area.value !== (parts[part] ?? "")) area.value = parts[part] ?? "";
    area.hidden = parts[part] === undefined;
  }
  const select = find("select", "method");
  if ([...select.options].map(({ value }) => value).join() !== methods.join())
    select.replaceChildren(...methods.map((method) => new Option(method)));
  select.value = parts.method ?? "";
  find("div", "route").hidden = parts.path === undefined;
  setText(find("pre", "curl"), spec ? asCurl(spec) : "");
}

/**
 * Says which parts no longer follow the controls, and which of them the address lacks.
 *
 * @param {Edit} edit
 * @param {string[]} omitted
 */
export function showEdits(edit, omitted) {
  const typed = TEXT_PARTS.filter((part) => edit[part] !== undefined).join(" and the ");
  const notes = [
    typed && `The controls do not change what you typed in the ${typed}.`,
    omitted.length > 0 && `Left out of the address, as secret or too long: ${omitted.join(", ")}.`,
  ].filter(Boolean);
  setText(find("span", "edits-note"), notes.join(" "));
  find("div", "edits").hidden = notes.length === 0;
  find("button", "reset").hidden = typed === "";
}

/** @param {(part: Part, text: string) => void} listener */
export function onEdit(listener) {
  for (const part of TEXT_PARTS) {
    const area = find("textarea", part);
    area.addEventListener("input", () => listener(part, area.value));
  }
}

/** @param {RequestSpec} spec */
export async function copyAsCurl(spec) {
  const note = find("span", "copied");
  try {
    await navigator.clipboard.writeText(asCurl(spec));
    note.textContent = "Copied";
  } catch {
    // A page that came by plain HTTP from another machine has no clipboard.
    find("details", "command").open = true;
    getSelection()?.selectAllChildren(find("pre", "curl"));
    note.textContent = "Press Ctrl+C";
  }
}
