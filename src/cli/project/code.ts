// Pieces of generated TypeScript. Text from a database or a command line enters it only through `literal`.

export const WIDTH = 110;

/** A string literal that is also safe in a line comment. Invisible characters are escaped. */
export function literal(text: string): string {
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (character) =>
    character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

export function literals(texts: readonly string[]): string {
  return `[${texts.map(literal).join(", ")}]`;
}

export function propertyName(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name);
}

export function indent(lines: readonly string[]): string[] {
  return lines.flatMap((line) => line.split("\n")).map((line) => line && `  ${line}`);
}

/** Items between brackets: on one line if that fits at `depth` levels of indentation, or else one to a line. */
export function bracket(open: string, items: readonly string[], close: string, depth = 0): string {
  const space = open.endsWith("{") && items.length > 0 ? " " : "";
  const line = open + space + items.join(", ") + space + close;
  return depth * 2 + line.length <= WIDTH && !line.includes("\n")
    ? line
    : [open, ...indent(items.map((item) => `${item},`)), close].join("\n");
}

/** One line of a serializer's `fields`. */
export function fieldLine(name: string, call: string, first: string, options: readonly string[]): string {
  if (options.length > 0) return bracket(`${name}: f.${call}(${first}, {`, options, "}),", 2);
  return call === "attribute" ? `${name}: ${first},` : `${name}: f.${call}(${first}),`;
}

export function importLine(names: readonly string[], from: string): string {
  return bracket("import {", names, `} from ${literal(from)};`);
}

/** Paragraphs, with an empty line between them. */
export function fileText(...paragraphs: readonly (readonly string[])[]): string {
  const texts = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  return `${texts.join("\n\n")}\n`;
}
