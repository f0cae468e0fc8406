import { bracket, literal } from "../../project/code.js";
import { Names, wordsOf } from "../../project/words.js";
import type { ValueType } from "../schema.js";

/** The expression for a type, as in `t.array(t.optional(t.string))`. `enumCode` stands for an enum in it. */
export function typeCode(type: ValueType, isNullable: boolean, enumCode: string): string {
  const code = requiredCode(type, enumCode);
  return isNullable && type.kind !== "json" ? `t.optional(${code})` : code;
}

function requiredCode(type: ValueType, enumCode: string): string {
  switch (type.kind) {
    case "opaque":
      return "t.string";
    case "enum":
      return enumCode;
    case "array":
      // Nothing in SQL keeps null out of an array.
      return `t.array(${typeCode(type.element, true, enumCode)})`;
    case "mixed":
      return `t.any(${type.members.map((member) => `t.${member}`).join(", ")})`;
    default:
      return `t.${type.kind}`;
  }
}

/** `const name = t.enum(…)`, with GraphQL names for the values where they cannot go by their own. */
export function enumDeclaration(
  constant: string,
  values: readonly string[],
  name: string | undefined,
): string {
  const start = `const ${constant} = t.enum(`;
  const options = name === undefined ? "" : `, { name: ${literal(name)} }`;
  const own = values.map((value) => value.replace(/\W+/g, "_"));
  const needNames =
    new Set(own).size < own.length || values.some((value) => !/^[A-Za-z\d][ -~]*$/.test(value));
  if (!needNames) {
    const list = values.map(literal);
    return name === undefined ? bracket(start, list, ");") : bracket(`${start}[`, list, `]${options});`);
  }
  const names = new Names([]);
  const members = values.map((value, index) => {
    const wish = wordsOf(value, value === "" ? "empty" : `value_${index + 1}`).join("_");
    return `${names.claim([wish.toUpperCase().replace(/^(?=\d)/, "_")])}: ${literal(value)}`;
  });
  return bracket(`${start}{`, members, `}${options});`);
}
