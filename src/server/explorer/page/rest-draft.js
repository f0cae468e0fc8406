/** @import { TypeOutline } from "../protocol.js" */
/** @import { Choice } from "./choice.js" */

/**
 * The path and query that ask for a choice under an adapter, one parameter to a line.
 *
 * @param {Choice} choice
 * @param {string} adapter
 */
export function restDraft(choice, adapter) {
  const { entry, id, size, values } = choice;
  const { paths, fieldsets } = collectPaths(choice);
  const ends = paths.filter((path) => !paths.some((other) => other.startsWith(`${path}.`)));
  const parameters = [
    `adapter=${escaped(adapter)}`,
    ...values.flatMap(({ argument, value }) => flattened(escaped(argument.name), value)),
    ...(entry.canList && id === "" ? [`page[size]=${size}`] : []),
    `include=${listed(ends)}`,
    ...[...fieldsets].map(([type, names]) => `fields[${escaped(type)}]=${listed(names)}`),
  ];
  // An id that ends in ".json" must not read as the format.
  const record = id === "" ? "" : `/${escaped(id).replace(/\.json$/, "%2Ejson")}`;
  return `/${entry.path.split("/").map(escaped).join("/")}${record}\n?${parameters.join("\n&")}`;
}

/** @param {Choice} choice */
function collectPaths(choice) {
  /** @type {string[]} */
  const paths = [];
  /** @type {Map<string, string[]>} */
  const fieldsets = new Map();
  /** @type {(type: TypeOutline, path: string) => void} */
  const visit = (type, path) => {
    const fields = choice.checkedFields(type, path);
    fieldsets.set(type.fieldset, [
      ...(fieldsets.get(type.fieldset) ?? []),
      ...fields.map(({ name }) => name),
    ]);
    for (const field of fields) {
      for (const target of choice.targetsOf(field)) {
        paths.push(path + field.name);
        visit(target, `${path}${field.name}.`);
      }
    }
  };
  visit(choice.root, "");
  return { paths, fieldsets };
}

/**
 * An argument as parameters: `range[from]=1`.
 *
 * @param {string} name
 * @param {unknown} value
 * @returns {string[]}
 */
function flattened(name, value) {
  if (value === null) return [];
  if (typeof value !== "object") return [`${name}=${escaped(String(value))}`];
  if (Array.isArray(value) && value.length === 0) return [`${name}=`];
  return Object.entries(value).flatMap(([key, member]) => flattened(`${name}[${escaped(key)}]`, member));
}

/** @param {string[]} names */
const listed = (names) => [...new Set(names)].map(escaped).join(",");

const escaped = encodeURIComponent;
