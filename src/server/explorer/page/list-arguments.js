/** @import { Query, Sort } from "./state.js" */
import { fieldAt, isAttribute, operandType } from "./fields.js";
import { isGroup, readValue } from "./values.js";

/**
 * The filters as one nested object, which means the same in GraphQL and REST. A row without a value is left out.
 *
 * @param {Query} query
 * @returns {Record<string, unknown> | undefined}
 */
export function filterOf(query) {
  /** @type {Record<string, unknown>} */
  const filter = Object.create(null);
  const repeated = [];
  for (const row of query.filters) {
    const type = operandType(query, row);
    const value = type && row.text !== "" ? readValue(type, row.text) : [];
    if (Array.isArray(value) && value.length === 0) continue;
    // A named filter has no operator.
    const path = row.operator === "" ? row.path.slice(0, -1) : row.path;
    const key = row.operator || String(row.path.at(-1));
    let operators = filter;
    for (const name of path) {
      const next = operators[name];
      operators = operators[name] = isGroup(next) ? next : Object.create(null);
    }
    // An object has room for each operator once.
    if (key in operators) repeated.push(nest([...path, key], value));
    else operators[key] = value;
  }
  if (repeated.length > 0) filter.and = repeated;
  return Object.keys(filter).length > 0 ? filter : undefined;
}

/**
 * The sort keys that end in an attribute.
 *
 * @param {Query} query
 * @returns {Sort[]}
 */
export function sortOf(query) {
  return query.sorts.filter(({ path }) => {
    const field = fieldAt(query, "sortable", path);
    return field !== undefined && isAttribute(field);
  });
}

/** @type {(path: readonly string[], value: unknown) => unknown} */
export const nest = (path, value) => path.reduceRight((inner, name) => ({ [name]: inner }), value);

/**
 * The page size, unless its text is not one that the gateway takes.
 *
 * @param {Query} query
 */
export function pageSizeOf({ size, entry }) {
  const number = Number(size);
  return Number.isInteger(number) && number >= 1 && number <= entry.paging.maxSize ? number : undefined;
}
