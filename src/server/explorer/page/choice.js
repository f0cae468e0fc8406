/** @import { ApiOutline, ArgumentOutline, EntryOutline, FieldOutline, TypeOutline } from "../protocol.js" */

const DEFAULT_ATTRIBUTE_COUNT = 8;
const DEFAULT_PAGE_SIZE = 3;

/**
 * The user's selection, independent of format. As in REST, attributes are chosen by type and associations by
 * path.
 */
export class Choice {
  id = "";
  /** What was typed for each argument of a query. @type {Map<ArgumentOutline, string>} */
  args = new Map();
  /** @type {Map<FieldOutline, boolean>} */
  #attributes = new Map();
  /** @type {Set<string>} */
  #paths = new Set();

  /**
   * @param {ApiOutline} api
   * @param {EntryOutline} entry
   */
  constructor(api, entry) {
    this.api = api;
    this.entry = entry;
    this.root = this.#typeAt(entry.type);
    this.size = Math.min(DEFAULT_PAGE_SIZE, api.maxPageSize);
  }

  /** The label of an input that has to be filled before anything can be asked. */
  get missing() {
    const { kind, canList, args } = this.entry;
    if (kind === "resource") return canList || this.id !== "" ? undefined : "id";
    return args.find((each) => each.isRequired && !this.args.get(each))?.name;
  }

  /** The arguments that were filled in. Text that should be JSON and is not is left for the server to reject. */
  get values() {
    return this.entry.args.flatMap((argument) => {
      const text = this.args.get(argument);
      return text ? [{ argument, value: argument.isJson ? tryParseJson(text) : text }] : [];
    });
  }

  /** @param {FieldOutline} field */
  targetsOf(field) {
    return field.targets.map((index) => this.#typeAt(index));
  }

  /**
   * @param {TypeOutline} type
   * @param {string} path The associations that lead to the type, each followed by a dot.
   */
  checkedFields(type, path) {
    return type.fields.filter((field, index) =>
      field.targets.length > 0
        ? this.#paths.has(path + field.name)
        : (this.#attributes.get(field) ?? index < DEFAULT_ATTRIBUTE_COUNT),
    );
  }

  /**
   * @param {FieldOutline} field
   * @param {string} path
   * @param {boolean} isChecked
   */
  setChecked(field, path, isChecked) {
    if (field.targets.length === 0) this.#attributes.set(field, isChecked);
    else if (isChecked) this.#paths.add(path + field.name);
    else this.#paths.delete(path + field.name);
  }

  /** @param {number} index */
  #typeAt(index) {
    return /** @type {TypeOutline} */ (this.api.types[index]);
  }
}

/**
 * @param {string} text
 * @returns {unknown}
 */
function tryParseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
