import type { Fieldsets, RenderOptions } from "../declare/render-options.js";
import type { ListArguments, SortKey } from "../engine/arguments/criteria.js";
import type { Limits } from "../engine/request/limits.js";
import { quote } from "../errors/describe.js";
import { LimitError, RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import { parseQuery } from "../http/query.js";
import { isList, toList } from "../util/objects.js";

/** A query string with its brackets read: `a[b]=1&c[]=2` is `{ a: { b: "1" }, c: ["2"] }`. No level has a prototype. */
export interface Parameters {
  [name: string]: string | string[] | Parameters | undefined;
}

type Value = Parameters[string];

export const NO_PARAMETERS: Parameters = Object.freeze(Object.create(null) as Parameters);

/** With `only`, the parameters of other names are skipped, however they are written. */
export function parseParameters(query: string, limits: Limits, only?: readonly string[]): Parameters {
  if (query === "") return NO_PARAMETERS;
  const root = Object.create(null) as Parameters;
  for (const pair of parseQuery(query)) {
    if (only && !only.includes(headOf(pair[0]))) continue;
    const [parameter, text] = [copyString(pair[0]), copyString(pair[1])];
    const [, head, brackets = ""] = /^([^[\]]+)((?:\[[^[\]]+\])*)(?:\[\])?$/.exec(parameter.trim()) ?? [];
    if (head === undefined)
      throw new RequestError(`${quote(parameter)} is not a well-formed parameter name.`, { parameter });
    const path = [head, ...(brackets.match(/[^[\]]+/g) ?? [])];
    if (path.length > limits.nesting + 1)
      throw new LimitError("nesting", `A parameter nests deeper than ${limits.nesting}`, { parameter: head });
    const conflictError = (): RequestError =>
      new RequestError(`${quote(parameter)} clashes with another parameter.`, { parameter });
    const last = path.pop()!;
    let parent = root;
    for (const name of path) {
      const next = (parent[name] ??= Object.create(null) as Parameters);
      if (!isGroup(next)) throw conflictError();
      parent = next;
    }
    const existing = parent[last];
    if (isGroup(existing)) throw conflictError();
    if (Array.isArray(existing)) existing.push(text);
    else parent[last] = existing !== undefined ? [existing, text] : parameter.endsWith("[]") ? [text] : text;
  }
  return root;
}

/** A parameter's name up to its first bracket. */
export function headOf(parameter: string): string {
  return parameter.split("[", 1)[0]!.trim();
}

/** In V8 a substring keeps its parent string alive, so a cached plan would otherwise retain its whole URL. */
function copyString(part: string): string {
  return ` ${part}`.slice(1);
}

export function isGroup(value: Value): value is Parameters {
  return typeof value === "object" && !isList(value);
}

export function checkKnown(given: Parameters, known: readonly string[], within?: string): void {
  for (const name of Object.keys(given)) {
    if (known.includes(name)) continue;
    const parameter = within === undefined ? name : `${within}[${name}]`;
    const hint = didYouMean(name, known) || ` Known here: ${known.join(", ")}.`;
    throw new RequestError(`There is no parameter ${quote(parameter)} here.${hint}`, { parameter });
  }
}

export function singleValue(value: Value, parameter: string): string | undefined {
  if (value === undefined || typeof value === "string") return value;
  throw new RequestError(`${parameter} takes one value.`, { parameter });
}

export function groupOf(value: Value, parameter: string, example: string): Parameters {
  if (value === undefined || isGroup(value)) return value ?? NO_PARAMETERS;
  throw new RequestError(`${parameter} needs a name in brackets, as in ${parameter}${example}.`, {
    parameter,
  });
}

/** Names with commas between them, in one parameter or in several. */
export function namesIn(value: Value, parameter: string): string[] {
  if (isGroup(value))
    throw new RequestError(`${parameter} takes names with commas between them.`, { parameter });
  return toList(value ?? [])
    .flatMap((text) => text.split(","))
    .map((name) => name.trim())
    .filter((name) => name !== "");
}

export function readInteger(value: Value, parameter: string, min: number): number | undefined {
  const text = singleValue(value, parameter)?.trim();
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min) return Number(text);
  throw new RequestError(`${parameter} must be a whole number from ${min}, not ${quote(text)}.`, {
    parameter,
  });
}

export function readInclude(value: Value): string | undefined {
  if (value === undefined) return undefined;
  const include = namesIn(value, "include").join(",");
  if (include === "*" || !include.includes("*")) return include;
  throw new RequestError("The only wildcard that a request may include is a lone *.", {
    parameter: "include",
    code: "LIMIT_EXCEEDED",
  });
}

export function readFields(value: Value): Fieldsets | undefined {
  if (value === undefined) return undefined;
  if (!isGroup(value)) return namesIn(value, "fields");
  return Object.fromEntries(
    Object.entries(value).map(([type, names]) => [type, namesIn(names, `fields[${type}]`)]),
  );
}

export function readFieldArguments(value: Value): RenderOptions["fieldArgs"] {
  // The selector checks each member.
  return value === undefined
    ? undefined
    : (groupOf(value, "fieldArgs", "[avatar][size]=64") as Record<string, Parameters>);
}

export function readSort(value: Value, parameter: string): SortKey[] {
  return namesIn(value, parameter).map((key) => ({
    path: key.replace(/^[+-]/, "").split("."),
    descending: key.startsWith("-"),
  }));
}

/** `includeLimit[tracks]=3` and its like, by the path of the list. */
export function readIncludeArguments({
  includeLimit,
  includeSort,
  includeFilter,
}: Parameters): Map<string, ListArguments> | undefined {
  if ((includeLimit ?? includeSort ?? includeFilter) === undefined) return undefined;
  const byPath = new Map<string, ListArguments>();
  const read = (
    name: string,
    group: Value,
    example: string,
    convert: (value: Value, parameter: string) => ListArguments,
  ): void => {
    for (const [path, value] of Object.entries(groupOf(group, name, example))) {
      const parameters = {
        limit: `includeLimit[${path}]`,
        sort: `includeSort[${path}]`,
        filter: `includeFilter[${path}]`,
      };
      byPath.set(path, { ...byPath.get(path), ...convert(value, `${name}[${path}]`), parameters });
    }
  };
  read("includeLimit", includeLimit, "[comments]=3", (value, parameter) => ({
    limit: readInteger(value, parameter, 0),
  }));
  read("includeSort", includeSort, "[comments]=-id", (value, parameter) => ({
    sort: readSort(value, parameter),
  }));
  read("includeFilter", includeFilter, "[comments][id]=1", (filter) => ({ filter }));
  return byPath;
}
