import { LimitError } from "../../errors/errors.js";
import { responseTooLarge } from "../../json/json-writer.js";
import type { Cancellation } from "./cancellation.js";
import { DEFAULT_LIMITS, type Limits } from "./limits.js";
import type { RequestMemory } from "./request-memory.js";

/** How many calls of resolvers one record may cost, on average. */
const RESOLVER_CALLS_PER_RECORD = 10;

/** A resolver that may wait holds promises too, and counts as this many calls. */
export const ASYNC_RESOLVER_WEIGHT = 10;

/** Roughly, what a call of a resolver keeps in memory: its path, its arguments and its result. */
const BYTES_PER_RESOLVER_CALL = 64;

/** What one request has used of each limit. Crossing one stops the request. */
export class Budget {
  /** The most records that one read or one field has given, and the field or its name. */
  largest: { readonly records: number; readonly from: object | string } | undefined;
  #sourceCalls = 0;
  #shownRecords = 0;
  #fetchedRecords = 0;
  #minBytes = 0;
  #resolverCalls = 0;

  constructor(
    private readonly limits: Limits,
    private readonly cancellation: Cancellation,
    private readonly memory: RequestMemory,
  ) {}

  /** How many more records a statement may usefully fetch. */
  get remainingRecords(): number {
    return Math.max(0, this.limits.records - Math.max(this.#shownRecords, this.#fetchedRecords));
  }

  get shownRecords(): number {
    return this.#shownRecords;
  }

  countSourceCall(): void {
    const { sourceCalls } = this.limits;
    if (++this.#sourceCalls <= sourceCalls) return;
    this.cancellation.refuse(
      new LimitError("sourceCalls", `The request needs more than ${sourceCalls} source calls`),
    );
  }

  /** Counts records that the response will hold, and the bytes that they will take at least. */
  countShown(records: number, minBytes = 0): void {
    const { responseBytes } = this.limits;
    this.checkRecords((this.#shownRecords += records));
    if ((this.#minBytes += minBytes) > responseBytes)
      this.cancellation.refuse(responseTooLarge(responseBytes));
  }

  /** Counts records as they arrive, so that sibling statements cannot each use the whole budget. */
  countFetched(records: number): void {
    this.checkRecords((this.#fetchedRecords += records));
  }

  /** A resolver takes far more time and memory than the bytes that it adds, so the limit on those is not enough. */
  countResolverCalls(calls: number): void {
    const max = RESOLVER_CALLS_PER_RECORD * Math.max(this.limits.records, DEFAULT_LIMITS.records);
    if ((this.#resolverCalls += calls) <= max) return this.memory.count(calls * BYTES_PER_RESOLVER_CALL);
    this.cancellation.refuse(
      new LimitError("records", "The request's records have too many fields between them"),
    );
  }

  /** Notes where records come from, so that a refusal can name its cause. */
  noteRecords(records: number, from: object | string): void {
    if (records > (this.largest?.records ?? 0)) this.largest = { records, from };
  }

  checkRecords(count: number): void {
    const { records } = this.limits;
    if (count > records)
      this.cancellation.refuse(new LimitError("records", `The request needs more than ${records} records`));
  }

  /** Under `**` the data decides the depth, and only the limit on nesting bounds it. */
  checkNesting(depth: number): void {
    const { nesting } = this.limits;
    if (depth > nesting)
      this.cancellation.refuse(new LimitError("nesting", `The records nest deeper than ${nesting}`));
  }
}
