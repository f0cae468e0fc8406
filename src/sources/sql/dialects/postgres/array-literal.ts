/** The bounds that an array's text starts with, if they are not the usual ones. */
const BOUNDS = /^(\[-?\d+:-?\d+\])+=/;

export function isArrayLiteral(text: unknown): text is string {
  return typeof text === "string" && (text.startsWith("{") || BOUNDS.test(text));
}

/** https://www.postgresql.org/docs/current/arrays.html#ARRAYS-IO */
export function parseArrayLiteral(literal: string): unknown[] {
  const open: unknown[][] = [[]];
  for (const [token, quoted] of literal.replace(BOUNDS, "").matchAll(/"((?:[^"\\]|\\.)*)"|[{}]|[^{},"]+/gs)) {
    if (token === "{") open.push([]);
    else if (token === "}") open.at(-2)!.push(open.pop());
    else open.at(-1)!.push(quoted?.replace(/\\(.)/gs, "$1") ?? (token === "NULL" ? null : token));
  }
  return open[0]![0] as unknown[];
}
