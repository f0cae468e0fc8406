import type { CountRequest, ReadRequest, Rows, Source } from "../../sources/contract/source.js";
import type { Execution } from "./execution.js";

/** Statements that run together each know only the budget left before them, so their number bounds the memory. */
const MAX_CONCURRENT_CALLS = 16;

/** Lets a request's source calls run a few at a time. */
class Semaphore {
  #running = 0;
  readonly #queue: (() => void)[] = [];

  /** Gives a promise only if the caller has to wait. */
  enter(): Promise<void> | undefined {
    if (this.#running === MAX_CONCURRENT_CALLS) return new Promise((resolve) => this.#queue.push(resolve));
    this.#running++;
    return undefined;
  }

  leave(): void {
    if (this.#queue.length > 0) this.#queue.shift()!();
    else this.#running--;
  }
}

const newTurnstile = (): Semaphore => new Semaphore();

export interface SourceRead extends Omit<ReadRequest, "maxRecords"> {
  /** Names the call in traces. */
  readonly target: string;
  /** The last record of a full answer will not be shown. */
  readonly overfetches?: boolean | undefined;
  /** The records will not all be shown, so they do not use up the budget. No more than the limit are read. */
  readonly isAuxiliary?: boolean | undefined;
}

/** Reads a source within the record budget. */
export async function readSource(
  execution: Execution,
  source: Source,
  reading: SourceRead,
): Promise<readonly Rows[]> {
  const turnstile = execution.once(Semaphore, newTurnstile);
  const turn = turnstile.enter();
  if (turn) await turn;
  try {
    const keys = reading.match?.keys.length ?? 0;
    const budget = reading.isAuxiliary ? execution.limits.records : execution.remainingRecords;
    const request = reading as SourceRead & { maxRecords: number };
    request.maxRecords = budget + 1 + (reading.overfetches ? Math.max(keys, 1) : 0);
    const call = { target: reading.target, source: source.name, keys };
    const groups = await execution.call(call, (context) => source.read(request, context));
    let records = 0;
    for (const { length } of groups)
      records += reading.overfetches && length === reading.limit ? length - 1 : length;
    if (!reading.isAuxiliary) execution.fetched(records);
    // An answer that used up the budget may have been cut short, and must never pass as whole.
    execution.checkRecords(records > budget ? Infinity : records);
    return groups;
  } finally {
    turnstile.leave();
  }
}

export async function countSource(
  execution: Execution,
  source: Source,
  target: string,
  request: CountRequest,
): Promise<readonly number[]> {
  const turnstile = execution.once(Semaphore, newTurnstile);
  const turn = turnstile.enter();
  if (turn) await turn;
  try {
    const call = { target, source: source.name, keys: request.match?.keys.length ?? 0 };
    return await execution.call(call, (context) => source.count(request, context));
  } finally {
    turnstile.leave();
  }
}
