import { AssertionError } from "node:assert";
import { SerigraphError } from "../errors/errors.js";
import type { Awaitable } from "../util/promises.js";
import { failuresIn } from "./failures.js";
import { type TestRequest, type Traceable, traceRequest } from "./trace-request.js";

/**
 * The options of `assertConstantCalls()`.
 *
 * @example
 * const options: ConstantCallsOptions = { sizes: [1, 4, 8] };
 * await assertConstantCalls(gateway, (size) => `/posts?page[size]=${size}`, options);
 */
export interface ConstantCallsOptions {
  /** Two or more numbers of records to try, in rising order. Defaults to `[2, 10]`. */
  readonly sizes?: readonly number[];
  /**
   * An array to which your database's logger adds each statement. Pass it to also catch an N+1 in the queries
   * that your own functions send.
   */
  readonly log?: readonly string[];
}

interface Run {
  readonly size: number;
  readonly values: number;
  /** A name for each call to a source, and for each further statement of that call. */
  readonly calls: readonly string[];
  readonly logged: readonly string[];
}

const MAX_LISTED = 5;

/**
 * Throws an `AssertionError` if a request makes more source calls when it returns more records, which is an
 * N+1. It also throws if the request fails, or if its response does not grow with the size.
 *
 * @param arrange Called with each size. It creates that many records if it needs to, and returns the request.
 *
 * @example await assertConstantCalls(gateway, (size) => `/posts?include=author&page[size]=${size}`);
 */
export async function assertConstantCalls(
  gateway: Traceable,
  arrange: (size: number) => Awaitable<TestRequest>,
  { sizes = [2, 10], log = [] }: ConstantCallsOptions = {},
): Promise<void> {
  if (typeof arrange !== "function")
    throw new SerigraphError("assertConstantCalls takes a function from a size to a request.");
  if (sizes.length < 2 || !sizes.every((size, at) => Number.isInteger(size) && size > (sizes[at - 1] ?? 0)))
    throw new SerigraphError("`sizes` must be two or more rising whole numbers above 0, such as [2, 10].");
  let previous: Run | undefined;
  for (const size of sizes) {
    const run = await measure(gateway, await arrange(size), size, log);
    if (previous) compare(previous, run);
    previous = run;
  }
}

async function measure(
  gateway: Traceable,
  request: TestRequest,
  size: number,
  log: readonly string[],
): Promise<Run> {
  if (request === undefined || request === null)
    throw new SerigraphError(`The function gave no request for the size ${size}.`);
  const start = log.length;
  const response = await traceRequest(gateway, request);
  const failures = failuresIn(response, request);
  if (failures.length > 0) fail(`The request failed at the size ${size}: ${failures.join(" ")}`);
  const calls = response.calls.flatMap(({ target, source, statements }) =>
    Array<string>(Math.max(1, statements.length)).fill(`${target} (${source})`),
  );
  return {
    size,
    values: countValues(response.body),
    calls,
    logged: log.slice(start).map(normalizeStatement),
  };
}

function compare(small: Run, large: Run): void {
  for (const [what, kind] of [
    ["Source calls", "calls"],
    ["Logged statements", "logged"],
  ] as const) {
    const [before, after] = [small[kind], large[kind]];
    if (after.length <= before.length) continue;
    const counts = `${before.length} at the size ${small.size}, ${after.length} at ${large.size}`;
    fail([`${what} grow with the records: ${counts}.`, ...describeGrowth(before, after)].join("\n"));
  }
  if (large.values <= small.values) {
    fail(
      `The response at the size ${large.size} holds no more than at ${small.size}, so it proves nothing. ` +
        "Add the records, and check that the page and the caller's rules let them through.",
    );
  }
}

function describeGrowth(before: readonly string[], after: readonly string[]): string[] {
  const counts = new Map<string, [number, number]>();
  for (const [index, names] of [before, after].entries()) {
    for (const name of names) (counts.get(name) ?? counts.set(name, [0, 0]).get(name)!)[index]!++;
  }
  return [...counts]
    .filter(([, [few, many]]) => many > few)
    .sort(([, first], [, second]) => second[1] - first[1])
    .slice(0, MAX_LISTED)
    .map(([name, [few, many]]) => `  ${few} → ${many}  ${name}`);
}

/** Normalizes statements that differ only in their numbers, or in how many placeholders they list. */
function normalizeStatement(statement: string): string {
  return String(statement)
    .replace(/\$?\b\d+\b/g, "?")
    .replace(/\?(?:\s*,\s*\?)+/g, "?");
}

/** Counts only array elements, since links and meta vary independently of the number of records. */
function countValues(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const within = Object.values(value).reduce<number>((sum, member) => sum + countValues(member), 0);
  return within + (Array.isArray(value) ? value.length : 0);
}

function fail(message: string): never {
  throw new AssertionError({ message });
}
