import { literal, propertyName } from "../../project/code.js";
import type { Scalar } from "../ruby/syntax.js";

/** A TypeScript expression over `row`, which is a record as the driver returns it. */
export interface Code {
  readonly text: string;
  readonly type: "string" | "integer" | "boolean" | "json";
  readonly isNullable?: boolean | undefined;
  /** The columns that it reads. */
  readonly needs: readonly string[];
  /** The outermost operator, if other operators need parentheses around it. */
  readonly operator?: "?:" | "??" | "||" | "&&" | "===";
  readonly constant?: { readonly value: Scalar };
  readonly negated?: string;
}

export function constant(value: Scalar): Code {
  const type =
    value === null
      ? "json"
      : typeof value === "number"
        ? "integer"
        : typeof value === "string"
          ? "string"
          : "boolean";
  return { text: scalarCode(value), type, isNullable: value === null, needs: [], constant: { value } };
}

export function scalarCode(value: Scalar): string {
  return typeof value === "string" ? literal(value) : String(value);
}

export function columnCode(name: string): string {
  return propertyName(name) === name ? `row.${name}` : `row[${literal(name)}]`;
}

export function needsOf(...parts: readonly Code[]): string[] {
  return [...new Set(parts.flatMap(({ needs }) => needs))];
}

/** Puts parentheses where Prettier does. */
export function operand({ text, operator }: Code, outer?: Code["operator"]): string {
  const isBare =
    !operator || (outer !== undefined && outer !== "===" && (operator === "===" || operator === outer));
  return isBare ? text : `(${text})`;
}

export function equals(left: Pick<Code, "text" | "needs" | "operator">, value: Scalar): Code {
  const text = operand({ ...left, type: "json" }, "===");
  const compare = (operator: string): string => `${text} ${operator} ${scalarCode(value)}`;
  return {
    text: compare("==="),
    negated: compare("!=="),
    type: "boolean",
    needs: left.needs,
    operator: "===",
  };
}

export function not(test: Code): Code {
  if (test.constant) return constant(!test.constant.value);
  if (test.negated !== undefined) return { ...test, text: test.negated, negated: test.text };
  return { text: `!${operand(test)}`, type: "boolean", needs: test.needs };
}

export function combine(operator: "&&" | "||", left: Code, right: Code): Code {
  const decides = operator === "||";
  for (const [one, other] of [
    [left, right],
    [right, left],
  ] as const)
    if (one.constant) return one.constant.value === decides ? one : other;
  const text = `${operand(left, operator)} ${operator} ${operand(right, operator)}`;
  return { text, type: "boolean", needs: needsOf(left, right), operator };
}

/** The type that holds both values, if there is one. */
export function commonType(left: Code, right: Code): Code["type"] | undefined {
  const types = new Set(
    [left, right].filter((each) => each.constant?.value !== null).map(({ type }) => type),
  );
  return types.size === 1 ? [...types][0] : undefined;
}

export function choose(test: Code, whenTrue: Code, whenFalse: Code): Code | undefined {
  const type = commonType(whenTrue, whenFalse);
  const parts = [test, whenTrue, whenFalse];
  if (!type || parts.some(({ operator }) => operator === "?:")) return undefined;
  const [first, second, third] = parts.map(({ text, operator }) => (operator === "??" ? `(${text})` : text));
  return {
    text: `${first} ? ${second} : ${third}`,
    type,
    isNullable: whenTrue.isNullable === true || whenFalse.isNullable,
    needs: needsOf(...parts),
    operator: "?:",
  };
}

export function orElse(left: Code, right: Code): Code | undefined {
  if (!left.isNullable) return left;
  const type = commonType(left, right);
  if (!type || left.constant) return left.constant && right;
  const text = `${operand(left, "??")} ?? ${operand(right, "??")}`;
  return { text, type, isNullable: right.isNullable, needs: needsOf(left, right), operator: "??" };
}

/** Ruby writes nil as an empty string. */
export function interpolate(parts: readonly Code[]): Code {
  const texts = parts.map((part) => {
    if (!part.constant) return `\${${part.isNullable ? `${operand(part, "??")} ?? ""` : part.text}}`;
    return literal(String(part.constant.value ?? ""))
      .slice(1, -1)
      .replace(/\\.|[`$]/g, (piece) => (piece === '\\"' ? '"' : piece.length === 1 ? `\\${piece}` : piece));
  });
  return { text: `\`${texts.join("")}\``, type: "string", needs: needsOf(...parts) };
}

/** Active Support's `present?` of a string that may be null. */
export function isPresent(text: Code): Code {
  const value = text.isNullable ? `${operand(text, "??")} ?? ""` : text.text;
  return { text: `/\\P{White_Space}/u.test(${value})`, type: "boolean", needs: text.needs };
}
