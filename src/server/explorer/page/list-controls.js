/** @import { OnChange } from "./controls.js" */
/** @import { Use } from "./fields.js" */
/** @import { Filter, Query, Sort } from "./state.js" */
import { element, labelled, menu, redraw } from "./dom.js";
import { fieldAt, fieldsAfter, isAttribute, operandType } from "./fields.js";
import { canChoose, firstPage } from "./state.js";
import { choicesOf, valueControl } from "./value-control.js";

/**
 * The page size, filters and sort of a list. An aggregate has only the filters.
 *
 * @param {Query} query
 * @param {OnChange} onChange
 */
export function listControls(query, onChange) {
  const container = element("div", { id: "list" });
  // A cursor or a page number belongs to one list.
  /** @type {OnChange} */
  const changeList = (change) => {
    query.page = firstPage(query.page.by === "number");
    onChange(change);
  };
  const restructure = () => {
    changeList({});
    draw();
  };
  const draw = () => {
    const filters = rowGroup(query, "filterable", query.filters, restructure, {
      create: (path) => withOperator(query, { path, operator: "", text: "" }),
      controls: (row, name) => filterControls(query, row, name, restructure, changeList),
    });
    const sorts = rowGroup(query, "sortable", query.sorts, restructure, {
      create: (path) => ({ path, descending: false }),
      controls: (row, name) => sortControls(query, row, name, restructure),
    });
    if (query.entry.canList) redraw(container, pageControls(query, changeList), filters, sorts);
    else redraw(container, filters);
  };
  draw();
  return container;
}

/**
 * @param {Query} query
 * @param {OnChange} changeList
 */
function pageControls(query, changeList) {
  const max = String(query.entry.paging.maxSize);
  const size = element("input", { id: "size", type: "number", min: "1", max, value: query.size });
  size.addEventListener("input", () => {
    query.size = size.value;
    changeList({ isTyping: true });
  });
  const chosen = query.page.by === "number" ? "by number" : "by cursor";
  const paging = menu({ id: "paging" }, ["by cursor", "by number"], chosen, (value) => {
    query.page = firstPage(value === "by number");
    changeList({});
  });
  const { style } = query.entry.paging;
  const sized = labelled(style === "none" ? "Page size in GraphQL" : "Page size", size);
  if (style === "none" && query.entry.graphqlList === undefined) return "";
  return element("div", { className: "pair" }, sized, style === "cursor" ? labelled("Pages", paging) : "");
}

/**
 * Rows that can be added and removed. A list with no field for them gets none.
 *
 * @template Row
 * @param {Query} query
 * @param {Use} use
 * @param {Row[]} rows
 * @param {() => void} restructure
 * @param {{ create: (path: string[]) => Row, controls: (row: Row, name: string) => Node[] }} kind
 */
function rowGroup(query, use, rows, restructure, { create, controls }) {
  if (!canChoose(query.entry, use) || fieldsAfter(query, use, []).length === 0) return "";
  const noun = use === "filterable" ? "Filter" : "Sort";
  const add = element(
    "button",
    { type: "button", id: `add ${noun}`, className: "add" },
    `Add ${noun.toLowerCase()}`,
  );
  add.addEventListener("click", () => {
    rows.push(create(toAttribute(query, use, [])));
    restructure();
    document.getElementById(`${noun} ${rows.length} field`)?.focus();
  });
  const views = rows.map((row, index) => {
    const name = `${noun} ${index + 1}`;
    const ariaLabel = `Remove ${name.toLowerCase()}`;
    const remove = element(
      "button",
      { type: "button", className: "remove", ariaLabel, title: ariaLabel },
      "×",
    );
    remove.addEventListener("click", () => {
      rows.splice(index, 1);
      add.focus();
      restructure();
    });
    return element("div", { className: "row" }, element("div", {}, ...controls(row, name)), remove);
  });
  return element("div", { className: "group", role: "group", ariaLabel: `${noun}s` }, ...views, add);
}

/**
 * A path that ends in an association goes on to the first attribute there, if there is one.
 *
 * @param {Query} query
 * @param {Use} use
 * @param {string[]} path
 */
function toAttribute(query, use, path) {
  const first = fieldsAfter(query, use, path).find(isAttribute);
  return first ? [...path, first.name] : path;
}

/**
 * One menu for each step of a path.
 *
 * @param {Query} query
 * @param {Use} use
 * @param {string[]} path
 * @param {string} name
 * @param {(path: string[]) => void} onPath
 */
function pathMenus(query, use, path, name, onPath) {
  return [...path, ""].flatMap((chosen, depth) => {
    const before = path.slice(0, depth);
    /** @type {[string, string][]} */
    const options = fieldsAfter(query, use, before).map((field) => [
      field.name,
      isAttribute(field) ? field.name : `${field.name} ›`,
    ]);
    if (options.length === 0) return [];
    if (chosen === "") options.unshift(["", "Choose a field"]);
    const id = depth === 0 ? `${name} field` : `${name} field of ${before.join(".")}`;
    return menu({ id, ariaLabel: id }, options, chosen, (value) =>
      onPath(toAttribute(query, use, [...before, value])),
    );
  });
}

/**
 * Gives a filter an operator that its field has, and a value that suits that operator.
 *
 * @param {Query} query
 * @param {Filter} filter
 * @param {boolean} hadChoices Its text was chosen from a menu, and is not the user's typing.
 */
function withOperator(query, filter, hadChoices = false) {
  const names = fieldAt(query, "filterable", filter.path)?.operators?.map(({ name }) => name) ?? [];
  if (!names.includes(filter.operator)) filter.operator = names[0] ?? "";
  const type = operandType(query, filter);
  const choices = choicesOf(type?.element ?? type);
  if (choices ? !choices.includes(filter.text) : hadChoices) filter.text = choices?.[0] ?? "";
  return filter;
}

/**
 * @param {Query} query
 * @param {Filter} filter
 * @param {string} name
 * @param {() => void} restructure
 * @param {OnChange} changeList
 */
function filterControls(query, filter, name, restructure, changeList) {
  const type = operandType(query, filter);
  /** @param {Partial<Filter>} change */
  const update = (change) => {
    withOperator(query, Object.assign(filter, change), choicesOf(type?.element ?? type) !== undefined);
    restructure();
  };
  const fields = pathMenus(query, "filterable", filter.path, name, (path) => update({ path }));
  if (!type) return fields;
  /** @param {string} part */
  const naming = (part) => ({ id: `${name} ${part}`, ariaLabel: `${name} ${part}` });
  const operators = fieldAt(query, "filterable", filter.path)?.operators?.map((each) => each.name) ?? [];
  const value = valueControl(type, { ...naming("value"), text: filter.text }, (text, isTyping) => {
    filter.text = text;
    changeList({ isTyping });
  });
  if (filter.operator === "") return [...fields, value];
  return [
    ...fields,
    menu(naming("operator"), operators, filter.operator, (operator) => update({ operator })),
    value,
  ];
}

/**
 * @param {Query} query
 * @param {Sort} sort
 * @param {string} name
 * @param {() => void} restructure
 */
function sortControls(query, sort, name, restructure) {
  /** @param {Partial<Sort>} change */
  const update = (change) => {
    Object.assign(sort, change);
    restructure();
  };
  const id = `${name} direction`;
  const chosen = sort.descending ? "descending" : "ascending";
  return [
    ...pathMenus(query, "sortable", sort.path, name, (path) => update({ path })),
    menu({ id, ariaLabel: id }, ["ascending", "descending"], chosen, (value) =>
      update({ descending: value === "descending" }),
    ),
  ];
}
