import { element, find } from "./dom.js";

/**
 * Shows one tab for each name, and reports the place of the one that is chosen.
 * https://www.w3.org/WAI/ARIA/apg/patterns/tabs/
 *
 * @param {string[]} names
 * @param {number} first
 * @param {(place: number) => void} report
 */
export function showTabs(names, first, report) {
  /** @param {number} chosen */
  const mark = (chosen) => {
    tabs.forEach((tab, place) => {
      tab.ariaSelected = String(place === chosen);
      tab.tabIndex = place === chosen ? 0 : -1;
    });
    find("div", "panel").setAttribute("aria-labelledby", `tab-${chosen}`);
  };
  const tabs = names.map((name, place) => {
    const tab = element("button", { type: "button", role: "tab", id: `tab-${place}` }, name);
    tab.setAttribute("aria-controls", "panel");
    tab.addEventListener("click", () => {
      mark(place);
      report(place);
    });
    tab.addEventListener("keydown", (event) => {
      const to = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 }[event.key];
      if (to === undefined || event.altKey || event.metaKey) return;
      event.preventDefault();
      const next = tabs.at(to % tabs.length);
      next?.focus();
      next?.click();
    });
    return tab;
  });
  find("div", "tabs").replaceChildren(...tabs);
  mark(first);
}
