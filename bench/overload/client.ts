import { type Agent, type IncomingMessage, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

export interface Call {
  readonly path: string;
  readonly method?: string;
  readonly body?: unknown;
  readonly signal?: AbortSignal;
  readonly agent?: Agent;
}

/** Gives the response with its body unread. */
export function open(origin: string, { body, ...call }: Call): Promise<IncomingMessage> {
  const headers = body === undefined ? {} : { "content-type": "application/json" };
  return new Promise((resolve, reject) => {
    request(origin, { agent: false, headers, ...call }, resolve)
      .on("error", reject)
      .end(JSON.stringify(body));
  });
}

/** The status, with the limit that an error names. The body is read and thrown away. */
export async function outcomeOf(origin: string, call: Call): Promise<string> {
  try {
    const response = await open(origin, call);
    let first: Buffer | undefined;
    for await (const chunk of response) first ??= chunk;
    if (response.statusCode === 503)
      return response.headers["retry-after"] ? "503" : "503 without Retry-After";
    const limit = /"limit":"(\w+)"/.exec(String(first?.subarray(0, 1000)))?.[1];
    return limit ? `${response.statusCode} ${limit}` : String(response.statusCode);
  } catch {
    return "no answer";
  }
}

export function atOnce(origin: string, count: number, call: Call): Promise<string[]> {
  return Promise.all(Array.from({ length: count }, () => outcomeOf(origin, call)));
}

export function tally(outcomes: readonly string[]): string {
  const count = (outcome: string) => outcomes.filter((each) => each === outcome).length;
  return [...new Set(outcomes)]
    .sort()
    .map((outcome) => `${count(outcome)} × ${outcome}`)
    .join(", ");
}

export const ONE_ROW: Call = { path: "/tags/1" };

/** Asks for one row every 10 ms until `load` settles. */
export async function probe(origin: string, load: Promise<unknown>) {
  let isOver = false;
  void load.finally(() => (isOver = true));
  const outcomes: string[] = [];
  const waits: number[] = [];
  do {
    const startedAt = performance.now();
    outcomes.push(await outcomeOf(origin, ONE_ROW));
    waits.push(Math.round(performance.now() - startedAt));
    await sleep(10);
  } while (!isOver);
  waits.sort((a, b) => a - b);
  const percentile = (share: number): number => waits[Math.ceil(waits.length * share) - 1]!;
  return { outcomes, median: percentile(0.5), p95: percentile(0.95), longest: percentile(1) };
}

/** The milliseconds until one row is served again, or `Infinity` after a minute. */
export async function timeToRecover(origin: string): Promise<number> {
  const startedAt = performance.now();
  while ((await outcomeOf(origin, ONE_ROW)) !== "200")
    if (performance.now() - startedAt > 60_000) return Infinity;
  return Math.round(performance.now() - startedAt);
}
