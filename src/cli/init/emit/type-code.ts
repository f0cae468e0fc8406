import { bracket, literal } from "../../project/code.js";
import { NameAllocator, wordsOf } from "../../project/words.js";
import { enumValuesIn, type ValueType } from "../schema.js";

/**
 * Emits a type expression such as `t.array(t.optional(t.string))`. `enumCode` is the expression for any enum
 * in it.
 */
export function emitType(type: ValueType, isNullable: boolean, enumCode: string): string {
  const code = emitNonNullType(type, enumCode);
  return isNullable && type.kind !== "json" ? `t.optional(${code})` : code;
}

function emitNonNullType(type: ValueType, enumCode: string): string {
  switch (type.kind) {
    case "opaque":
      return "t.string";
    case "enum":
      return enumCode;
    case "array":
      // Nothing in SQL keeps null out of an array.
      return `t.array(${emitType(type.element, !type.refusesNulls, enumCode)})`;
    case "mixed":
      return `t.any(${type.members.map((member) => `t.${member}`).join(", ")})`;
    default:
      return `t.${type.kind}`;
  }
}

/**
 * Emits `const name = t.enum(…)` for the enum in a type, with explicit GraphQL names if its values are not usable
 * as names.
 */
export function emitEnum(constant: string, type: ValueType, name: string | undefined): string {
  const values = enumValuesIn(type)!;
  const start = `const ${constant} = t.enum(`;
  // A database sorts its enums in the order of their definition.
  const end = type.kind === "enum" && !type.isText ? ").ordered();" : ");";
  const options = name === undefined ? "" : `, { name: ${literal(name)} }`;
  const own = values.map((value) => value.replace(/\W+/g, "_"));
  const needNames =
    new Set(own).size < own.length || values.some((value) => !/^[A-Za-z\d][ -~]*$/.test(value));
  if (!needNames) {
    const list = values.map(literal);
    return name === undefined ? bracket(start, list, end) : bracket(`${start}[`, list, `]${options}${end}`);
  }
  const names = new NameAllocator([]);
  const members = values.map((value, index) => {
    const candidate = wordsOf(value, value === "" ? "empty" : `value_${index + 1}`).join("_");
    return `${names.allocate([candidate.toUpperCase().replace(/^(?=\d)/, "_")])}: ${literal(value)}`;
  });
  return bracket(`${start}{`, members, `}${options}${end}`);
}
