/**
 * Makes an element. Strings among its children become text, never markup.
 *
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return /** @type {HTMLElementTagNameMap[Tag]} */ (made);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} id
 */
export function find(tag, id) {
  return /** @type {HTMLElementTagNameMap[Tag]} */ (document.querySelector(`${tag}#${id}`));
}

/**
 * Leaves equal text alone, so that a screen reader does not announce it again.
 *
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Replaces an element's children, and moves the focus to the new control with the same id.
 *
 * @param {Element} parent
 * @param {(Node | string)[]} children
 */
export function redraw(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement?.id : undefined;
  parent.replaceChildren(...children);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/**
 * Makes a menu. An option is a value, or a value and its text.
 *
 * @param {Partial<HTMLSelectElement>} properties
 * @param {readonly (string | readonly [value: string, text: string])[]} options
 * @param {string} chosen
 * @param {(value: string) => void} onChoose
 */
export function menu(properties, options, chosen, onChoose) {
  const pairs = options.map((each) => (typeof each === "string" ? [each, each] : each));
  const select = element("select", properties, ...pairs.map(([value, text]) => new Option(text, value)));
  select.value = chosen;
  select.addEventListener("change", () => onChoose(select.value));
  return select;
}

/**
 * @param {string} text
 * @param {HTMLElement} control It must have an id.
 */
export function labelled(text, control) {
  return element("div", { className: "control" }, element("label", { htmlFor: control.id }, text), control);
}

/**
 * Unlike `disabled`, this does not take the focus away from a button that has just been used.
 *
 * @param {HTMLButtonElement} button
 * @param {boolean} isEnabled
 */
export function setEnabled(button, isEnabled) {
  button.ariaDisabled = String(!isEnabled);
}
