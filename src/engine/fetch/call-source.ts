import type { Awaitable } from "../../sources/context.js";
import type { CountRequest, ReadRequest, Rows, Source } from "../../sources/source.js";
import type { Execution } from "../execution.js";

/** Statements that run together each know only the budget left before them, so their number bounds the memory. */
const MOST_AT_ONCE = 16;

/** Lets a request's source calls run a few at a time. */
class Turnstile {
  #running = 0;
  readonly #queue: (() => void)[] = [];

  async pass<T>(work: () => Awaitable<T>): Promise<T> {
    if (this.#running < MOST_AT_ONCE) this.#running++;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.#queue.shift();
      if (next) next();
      else this.#running--;
    }
  }
}

const turnstileOf = (execution: Execution): Turnstile => execution.once(Turnstile, () => new Turnstile());

export interface Reading extends Omit<ReadRequest, "most"> {
  /** Names the call in traces. */
  readonly target: string;
  /** The last record of a full answer will not be shown. */
  readonly probes?: boolean | undefined;
  /** The records will not all be shown, so they do not use up the budget. No more than the limit are read. */
  readonly isAuxiliary?: boolean | undefined;
}

/** Reads a source within the record budget. */
export function readSource(execution: Execution, source: Source, reading: Reading): Promise<readonly Rows[]> {
  const keys = reading.match?.keys.length ?? 0;
  return turnstileOf(execution).pass(async () => {
    const budget = reading.isAuxiliary ? execution.limits.records : execution.remainingRecords;
    const most = budget + 1 + (reading.probes ? Math.max(keys, 1) : 0);
    const call = { target: reading.target, source: source.name, keys };
    const groups = await execution.call(call, (context) =>
      source.read(Object.assign(reading, { most }), context),
    );
    let records = 0;
    for (const { length } of groups)
      records += reading.probes && length === reading.limit ? length - 1 : length;
    if (!reading.isAuxiliary) execution.fetched(records);
    // An answer that used up the budget may have been cut short, and must never pass as whole.
    execution.checkRecords(records > budget ? Infinity : records);
    return groups;
  });
}

export function countSource(
  execution: Execution,
  source: Source,
  target: string,
  request: CountRequest,
): Promise<readonly number[]> {
  const call = { target, source: source.name, keys: request.match?.keys.length ?? 0 };
  return turnstileOf(execution).pass(() => execution.call(call, (context) => source.count(request, context)));
}
