import { element, find, redraw } from "./dom.js";

/**
 * Shows one tab for each name, and reports the one that is selected.
 * https://www.w3.org/WAI/ARIA/apg/patterns/tabs/
 *
 * @param {string[]} names
 * @param {string} first
 * @param {(name: string) => void} report
 */
export function showTabs(names, first, report) {
  /** @param {number} chosen */
  const mark = (chosen) => {
    tabs.forEach((tab, index) => {
      tab.ariaSelected = String(index === chosen);
      tab.tabIndex = index === chosen ? 0 : -1;
    });
    find("div", "panel").setAttribute("aria-labelledby", `tab-${chosen}`);
  };
  const tabs = names.map((name, index) => {
    const tab = element("button", { type: "button", role: "tab", id: `tab-${index}` }, name);
    tab.setAttribute("aria-controls", "panel");
    tab.addEventListener("click", () => {
      mark(index);
      report(name);
    });
    tab.addEventListener("keydown", (event) => {
      const to = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (to === undefined || event.altKey || event.metaKey) return;
      event.preventDefault();
      const next = tabs.at(to % tabs.length);
      next?.focus();
      next?.click();
    });
    return tab;
  });
  redraw(find("div", "tabs"), ...tabs);
  mark(names.indexOf(first));
}
