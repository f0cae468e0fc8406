import { quote } from "../errors/describe.js";
import type { Place, Problems } from "../errors/problems.js";

/** A part of a path between slashes: fixed text, or a parameter with any fixed text around it. */
export interface Segment {
  readonly prefix: string;
  readonly parameter: string | undefined;
  readonly suffix: string;
}

/** A method and a path, as in `GET accounts/:id/statuses`. */
export interface RoutePattern {
  readonly method: string;
  /** Without its leading slash. */
  readonly path: string;
  readonly segments: readonly Segment[];
}

export const WRITE_METHODS: readonly string[] = ["POST", "PUT", "PATCH", "DELETE"];

const SEGMENT = /^([^:]*)(?::([a-z_]\w*)([^:]*))?$/i;

/** Reads a route, or reports why it cannot be read. */
export function parseRoute(
  text: unknown,
  methods: readonly string[],
  place: Place,
  problems: Problems,
): RoutePattern | undefined {
  const refuse = (reason: string, fix: string): undefined =>
    void problems.add(place, `The route ${quote(String(text))} ${reason}.`, fix);
  const [, given, target] = /^\s*([a-z]+)\s+(\S+)\s*$/i.exec(typeof text === "string" ? text : "") ?? [];
  if (given === undefined || target === undefined)
    return refuse("is not a method and a path", `Write it as "${methods[0]} posts/:id/comments".`);
  const method = given.toUpperCase();
  if (!methods.includes(method)) return refuse(`cannot have ${method}`, `Use ${methods.join(", ")}.`);
  // Every route takes ".json", and `rails routes` prints that as "(.:format)".
  const texts = target
    .replace(/(\(\.:format\)|\.json)$/, "")
    .split("/")
    .filter(Boolean);
  const parts = texts.map((each) => (/[*(){}?#]/.test(each) ? null : SEGMENT.exec(each)));
  if (parts.includes(null)) {
    const fix =
      "Write a parameter as `:name`, at most one between two slashes. List each optional form apart.";
    return refuse("has a part that is neither text nor a parameter", fix);
  }
  const segments = parts.map((part) => ({ prefix: part![1]!, parameter: part![2], suffix: part![3] ?? "" }));
  const pattern = { method, path: texts.join("/"), segments };
  const names = parametersOf(pattern);
  return new Set(names).size < names.length ? refuse("has a parameter twice", "Rename one.") : pattern;
}

/** A route in whose path every character stands for itself. */
export function fixedRoute(method: string, path: string): RoutePattern {
  const segments = path.split("/").map((prefix) => ({ prefix, parameter: undefined, suffix: "" }));
  return { method, path, segments };
}

export function parametersOf({ segments }: RoutePattern): string[] {
  return segments.flatMap(({ parameter }) => parameter ?? []);
}

/** The same for two routes that match the same requests. */
export function shapeOf({ method, segments }: RoutePattern): string {
  return JSON.stringify([method, segments.map((each) => [each.prefix, !each.parameter, each.suffix])]);
}

/** The values of the parameters, if the decoded segments of a path match. */
export function matchPath(
  { segments }: RoutePattern,
  path: readonly string[],
): Record<string, string> | undefined {
  if (path.length !== segments.length) return undefined;
  const values: [string, string][] = [];
  for (const [index, { prefix, parameter, suffix }] of segments.entries()) {
    const text = path[index]!;
    if (parameter === undefined) {
      if (text !== prefix) return undefined;
    } else if (
      text.length > prefix.length + suffix.length &&
      text.startsWith(prefix) &&
      text.endsWith(suffix)
    )
      values.push([parameter, text.slice(prefix.length, text.length - suffix.length)]);
    else return undefined;
  }
  return Object.fromEntries(values);
}
