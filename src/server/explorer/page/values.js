/** @import { InputOutline, ValueOutline } from "../protocol.js" */
/** @import { Query } from "./state.js" */

/** A number as it was typed, since parsing would round a long one. */
class Digits {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  toString() {
    return this.text;
  }
}

/** A value of an enum, which GraphQL knows by its name. */
export class EnumValue {
  /**
   * @param {string} name
   * @param {string | number} value
   */
  constructor(name, value) {
    this.name = name;
    this.value = value;
  }

  toString() {
    return String(this.value);
  }
}

/** Any other key is quoted, so that typed JSON cannot add anything to an operation. */
const NAME = /^\w+$/;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

/**
 * The value that a control's text stands for. Text that does not fit its type is left for the server to
 * refuse.
 *
 * @param {ValueOutline} type
 * @param {string} text
 * @returns {unknown}
 */
export function readValue(type, text) {
  const { kind, element } = type;
  if (text === "" && type.isNullable) return null;
  if (element && !text.trimStart().startsWith("[") && !isStructured(element))
    return text.split(",").flatMap((each) => (each.trim() === "" ? [] : [readValue(element, each.trim())]));
  if (isStructured(type) || kind === "any") {
    const parsed = parseJson(text);
    return parsed === undefined ? text : withEnums(type, parsed);
  }
  if (kind === "number" && NUMBER.test(text.trim())) return new Digits(text.trim());
  if (kind === "boolean" && (text === "true" || text === "false")) return text === "true";
  return withEnums(type, text);
}

/** @type {(type: ValueOutline) => boolean} */
export const isStructured = ({ kind }) => kind === "array" || kind === "object";

/**
 * The arguments or fields that are to be sent.
 *
 * @param {Query} query
 * @param {readonly InputOutline[]} inputs
 * @returns {{ input: InputOutline, value: unknown }[]}
 */
export function inputValues({ action, values }, inputs = action.inputs) {
  return inputs.flatMap((input) => {
    const text = values.get(input);
    return text === undefined ? [] : [{ input, value: readValue(input.type, text) }];
  });
}

/** @param {string} text */
function parseJson(text) {
  /** @type {(key: string, value: unknown, context?: { source?: string }) => unknown} */
  const keepDigits = (_, value, context) =>
    typeof value === "number" ? new Digits(context?.source ?? String(value)) : value;
  try {
    return /** @type {unknown} */ (JSON.parse(text, keepDigits));
  } catch {
    return undefined;
  }
}

/**
 * @param {ValueOutline | undefined} type
 * @param {unknown} value
 * @returns {unknown}
 */
function withEnums(type, value) {
  if (Array.isArray(value)) return value.map((each) => withEnums(type?.element, each));
  if (isGroup(value)) {
    const members = new Map(type?.members);
    return Object.fromEntries(
      Object.entries(value).map(([key, each]) => [key, withEnums(members.get(key), each)]),
    );
  }
  const choice = type?.choices?.find(([, each]) => value !== null && String(each) === String(value));
  return choice ? new EnumValue(...choice) : value;
}

/**
 * Whether a value is an array or an object, as opposed to a single value.
 *
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
export function isGroup(value) {
  return (
    typeof value === "object" && value !== null && !(value instanceof Digits || value instanceof EnumValue)
  );
}

/**
 * Writes a value as a REST body, as GraphQL variables, or as a literal in a GraphQL operation.
 *
 * @param {unknown} value
 * @param {"body" | "variables" | "literal"} syntax
 * @param {string} indent
 * @returns {string}
 */
export function writeValue(value, syntax, indent = "") {
  if (value instanceof Digits) return value.text;
  if (value instanceof EnumValue)
    return syntax === "literal" ? value.name : JSON.stringify(syntax === "body" ? value.value : value.name);
  if (!isGroup(value)) return JSON.stringify(value);
  const isArray = Array.isArray(value);
  const members = Object.entries(value).map(([key, each]) => {
    const written = writeValue(each, syntax, `${indent}  `);
    return isArray
      ? written
      : `${syntax === "literal" && NAME.test(key) ? key : JSON.stringify(key)}: ${written}`;
  });
  if (members.length === 0) return isArray ? "[]" : "{}";
  if (isArray && (syntax === "literal" || !value.some(isGroup))) return `[${members.join(", ")}]`;
  if (syntax === "literal") return `{ ${members.join(", ")} }`;
  const lines = `\n${indent}  ${members.join(`,\n${indent}  `)}\n${indent}`;
  return isArray ? `[${lines}]` : `{${lines}}`;
}
