import { element } from "./dom.js";

/** Colouring more than this would stall the page. */
const MAX_COLOURED = 100_000;

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?(?:\s*:)?|\{\s*\}|\[\s*\]|[{}[\],]|[^\s"{}[\],]+/g;

/**
 * Indents and colours JSON. It tokenizes instead of parsing, so that numbers and the order of keys stay
 * as they were sent, and a body that was cut short still shows.
 *
 * @param {string} json
 */
export function jsonView(json) {
  const view = new DocumentFragment();
  let plain = "";
  let depth = 0;
  const newLine = () => `\n${"  ".repeat(Math.max(depth, 0))}`;
  for (const { 0: token, index } of json.matchAll(TOKEN)) {
    if (depth === 0 && index > 0) plain += "\n";
    if (token === "{" || token === "[") {
      depth++;
      plain += token + newLine();
    } else if (token === "}" || token === "]") {
      depth--;
      plain += newLine() + token;
    } else if (token === ",") plain += token + newLine();
    else {
      const kind = token.endsWith(":") ? "key" : token.startsWith('"') ? "string" : "literal";
      if (index > MAX_COLOURED || /^[{[]/.test(token)) plain += token;
      else {
        view.append(plain, element("span", { className: kind }, token));
        plain = "";
      }
      if (kind === "key") plain += " ";
    }
  }
  view.append(plain);
  return view;
}
