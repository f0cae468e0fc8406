import { InvalidArgumentError } from "commander";

/** Stands for any index of an array. */
export const ITEM = Symbol("item");

/** The way from the top of a body to a value. */
export type JsonPath = readonly (string | typeof ITEM)[];

const ANY_DEPTH = Symbol("any depth");

export type PathPattern = readonly (RegExp | typeof ITEM | typeof ANY_DEPTH)[];

const STEP = /^(?:(\[\*?\])|\[("(?:[^"\\]|\\.)*")\]|(\.\.|\.?\*\*)|\.?([^.[\],\s]+))/;

/** Reads paths with commas between them, such as `updated_at,posts[].meta,$.links.*`. */
export function parsePatterns(text: string): PathPattern[] {
  return (text.match(/(?:"(?:[^"\\]|\\.)*"|[^,])+/g) ?? [""]).map((each) => parsePattern(each.trim()));
}

function parsePattern(text: string): PathPattern {
  const isFromTop = /^\$(?:$|[.[])/.test(text);
  const steps: PathPattern[number][] = isFromTop ? [] : [ANY_DEPTH];
  if (text === "") throw invalidPath();
  for (let rest = isFromTop ? text.slice(1) : text; rest !== "";) {
    const [whole, item, quoted, anyDepth, name] = STEP.exec(rest) ?? [];
    if (whole === undefined) throw invalidPath();
    if (item) steps.push(ITEM);
    else if (anyDepth) steps.push(ANY_DEPTH);
    else steps.push(new RegExp(`^${quoted ? escapeRegExp(unquote(quoted)) : wildcardSource(name!)}$`, "s"));
    rest = rest.slice(whole.length);
  }
  return steps;
}

function unquote(quoted: string): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    throw invalidPath();
  }
}

function invalidPath(): InvalidArgumentError {
  return new InvalidArgumentError(
    "Give a path such as updated_at, posts[].meta or $.links.*, with [] for any index.",
  );
}

function escapeRegExp(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}

/** The source of a regular expression for text in which `*` stands for any characters. */
export function wildcardSource(text: string): string {
  return text.split(/\*+/).map(escapeRegExp).join(".*");
}

export function matchesAny(patterns: readonly PathPattern[], path: JsonPath): boolean {
  return patterns.some((pattern) => matches(pattern, pattern.length, path, path.length));
}

/** Compares from the end, where nearly every path fails at once. */
function matches(pattern: PathPattern, steps: number, path: JsonPath, depth: number): boolean {
  const [step, key] = [pattern[steps - 1], path[depth - 1]];
  if (step === undefined) return depth === 0;
  if (step === ANY_DEPTH)
    return (
      matches(pattern, steps - 1, path, depth) || (depth > 0 && matches(pattern, steps, path, depth - 1))
    );
  const isSame = step instanceof RegExp ? typeof key === "string" && step.test(key) : key === ITEM;
  return isSame && matches(pattern, steps - 1, path, depth - 1);
}

/** Writes a path as `--ignore` takes it. Keys that are data, such as ids, become `*`. */
export function formatPath(path: JsonPath, isData: (key: string) => boolean): string {
  const steps = path.map((key) => {
    if (key === ITEM) return "[]";
    if (isData(key)) return ".*";
    return /^[\p{L}\p{N}_@:-]+$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return `$${steps.join("")}`;
}
