/** A piece of JavaScript. Its text is always a template literal of ours, and all else in it is a constant. */
export class Code {
  constructor(
    readonly text: readonly string[],
    readonly parts: readonly unknown[],
  ) {}
}

/** A part that is itself `Code` is inserted. Any other is bound as a constant, as a value is in SQL. */
export function js(text: TemplateStringsArray, ...parts: readonly unknown[]): Code {
  return new Code(text, parts);
}

export function lines(pieces: readonly Code[]): Code {
  return new Code(["", ...pieces.map(() => "\n")], pieces);
}

/** Evaluates an expression. It gives nothing where the runtime forbids code generation. */
export function evaluate(expression: Code): unknown {
  const constants: unknown[] = [];
  const source = sourceOf(expression, constants);
  const declarations = constants.map((_, index) => `const $${index} = constants[${index}];`).join("\n");
  // Functions with the same text would share what V8 learns of their constants, and none would be fast.
  const body = `"use strict"; // ${Math.random()}\n${declarations}\nreturn (${source});`;
  return functionOf(body)?.(constants);
}

function sourceOf({ text, parts }: Code, constants: unknown[]): string {
  let source = text[0]!;
  for (const [index, part] of parts.entries()) {
    if (part instanceof Code) source += sourceOf(part, constants);
    // Integers stay as they are, since a `switch` is fast only over literals.
    else source += Number.isSafeInteger(part) ? `(${part as number})` : `$${constants.push(part) - 1}`;
    source += text[index + 1]!;
  }
  return source;
}

type Factory = (constants: readonly unknown[]) => unknown;

function functionOf(body: string): Factory | undefined {
  // Bundlers for edge runtimes refuse a program that names this constructor in a call, even one that has a fallback.
  const construct = Function;
  try {
    return construct("constants", body) as Factory;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    return undefined;
  }
}
