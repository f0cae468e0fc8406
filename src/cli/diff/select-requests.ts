import { createHash } from "node:crypto";
import { InvalidArgumentError } from "commander";
import { wildcardSource } from "./compare/json-path.js";
import type { Input } from "./input/open-input.js";
import { isWrite, pathOf, percentDecode, type ReplayRequest } from "./request.js";
import { increment, type Results } from "./results.js";

/** Whether to leave a request out. */
export type Skip = (request: ReplayRequest) => boolean;

export interface Selection {
  readonly sendsWrites: boolean;
  readonly skips: readonly Skip[];
}

/** Reads `/admin/*`, `POST /posts/:id` or `/posts?limit=0`. A request may have more parameters than those named. */
export function parseSkip(text: string): Skip {
  const [, method, path, query] = /^(?:([a-z]+)\s+)?([/*][^?\s]*)(\?\S+)?$/i.exec(text.trim()) ?? [];
  if (path === undefined)
    throw new InvalidArgumentError("Give a path, such as '/admin/*', 'GET /posts/:id' or '/posts?limit=0'.");
  const source = wildcardSource(percentDecode(path).replace(/\/$/, "")).replace(/:[a-z_]\w*/gi, "[^/]+");
  const line = new RegExp(`^${method?.toUpperCase() ?? "\\S+"} ${source}(?:\\.json)?/?$`, "s");
  const wanted = parametersOf(query ?? "").map((each) => new RegExp(`^${wildcardSource(each)}$`, "s"));
  return ({ method, target }) =>
    line.test(`${method} ${percentDecode(pathOf(target))}`) &&
    wanted.every((pattern) => parametersOf(target).some((each) => pattern.test(each)));
}

/** Each as `name=value`, decoded. */
function parametersOf(target: string): string[] {
  return Array.from(new URLSearchParams(target.slice(pathOf(target).length)), (pair) => pair.join("="));
}

/** Yields the requests to send, and counts the others. */
export async function* selectRequests(
  inputs: readonly Input[],
  selection: Selection,
  results: Results,
): AsyncGenerator<ReplayRequest> {
  const seen = new Set<string>();
  for (const input of inputs)
    for await (const request of input.requests) {
      const reason =
        reasonToSkip(request, selection) ??
        (isRepeat(request, seen) ? "repeating an earlier one" : undefined);
      if (reason === undefined) yield request;
      else increment(results.skipped, reason);
    }
}

function reasonToSkip(request: ReplayRequest, { sendsWrites, skips }: Selection): string | undefined {
  if (skips.some((skip) => skip(request))) return "matching --skip";
  return request.skipped ?? (isWrite(request) && !sendsWrites ? "to write (see --writes)" : undefined);
}

function isRepeat(request: ReplayRequest, seen: Set<string>): boolean {
  if (isWrite(request)) {
    // The same read may now give another response.
    seen.clear();
    return false;
  }
  const { method, target, headers } = request;
  const key = createHash("sha256")
    .update(JSON.stringify([method, target, ...headers]))
    .digest()
    .toString("latin1", 0, 12);
  return seen.size === seen.add(key).size;
}
