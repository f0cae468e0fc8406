import { createHash } from "node:crypto";
import { InvalidArgumentError } from "commander";
import { wildcardSource } from "./compare/json-path.js";
import type { Input } from "./input/open-input.js";
import { isWrite, pathOf, percentDecode, type ReplayRequest } from "./request.js";
import { increment, type Results } from "./results.js";

export interface Selection {
  readonly sendsWrites: boolean;
  /** From `parseSkip`. */
  readonly skips: readonly RegExp[];
}

/** Reads `/admin/*` or `POST /posts/:id`, for matching against a method and a path. */
export function parseSkip(text: string): RegExp {
  const [, method, path] = /^(?:([a-z]+)\s+)?([/*][^?\s]*)$/i.exec(text.trim()) ?? [];
  if (path === undefined)
    throw new InvalidArgumentError("Give a path without a query, such as '/admin/*' or 'GET /posts/:id'.");
  const source = wildcardSource(percentDecode(path).replace(/\/$/, "")).replace(/:[a-z_]\w*/gi, "[^/]+");
  return new RegExp(`^${method?.toUpperCase() ?? "\\S+"} ${source}(?:\\.json)?/?$`, "s");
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
  const line = `${request.method} ${percentDecode(pathOf(request.target))}`;
  if (skips.some((skip) => skip.test(line))) return "matching --skip";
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
