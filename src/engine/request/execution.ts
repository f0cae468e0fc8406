import { LimitError } from "../../errors/errors.js";
import { responseTooLarge } from "../../json/json-writer.js";
import type { Model } from "../../model/model.js";
import type { Transaction } from "../../sources/contract/mutator.js";
import type { Column, SourceContext } from "../../sources/contract/source.js";
import { appended } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { CacheEpoch } from "../cache/cache.js";
import type { DeadlineEntry } from "./deadlines.js";
import { type BatchEvent, notify } from "./hooks.js";
import type { Limits } from "./limits.js";
import { RequestContext } from "./request-context.js";
import type { Caller, Runtime } from "./runtime.js";
import { inSpan, type Span } from "./tracing.js";

/** The columns that a plan reads of each model. One that is missing is read whole. */
export type ColumnsByModel = ReadonlyMap<Model, readonly Column[]>;

export type Call = Pick<BatchEvent, "target" | "source" | "keys">;

/** Gives a value in place of an error, or throws. */
export type Recover<T> = (error: unknown) => T;

/** One request: its caller, its loaders, and what it has spent of each limit. Nothing in it outlives the request. */
export class Execution implements DeadlineEntry {
  readonly context: RequestContext;
  readonly limits: Limits;
  readonly deadline: number;
  /** Tells the cache which invalidations came after this request may have read a record. */
  readonly cacheEpoch: CacheEpoch;
  watchedAt = -1;
  /** Set once a limit is crossed or the caller leaves. Nothing more is loaded after that. */
  stopped: { readonly reason: unknown } | undefined;
  /** Open during a write. Reads then go through it, and past the cache. */
  transaction: Transaction | undefined;
  /** A mutation of the user's is running, which may write between any two reads. */
  isMutating = false;
  /** A commit cannot be called back, so its outcome is waited for beyond the deadline. */
  isCommitting = false;
  /** Goes up with each write that stands. An error after that must not say that nothing was written. */
  commits = 0;
  #sourceCalls = 0;
  #shownRecords = 0;
  #fetchedRecords = 0;
  #leastBytes = 0;
  #memory: Map<object, unknown> | undefined;
  #controller: AbortController | undefined;
  /** How to fail each guard so far. */
  #waiting: ((reason: unknown) => void)[] | undefined;
  #guards = 0;

  /** Without `columns`, graphql-js drives the request field by field, and nothing is known of it in advance. */
  constructor(
    readonly runtime: Runtime,
    readonly caller: Caller,
    readonly columns?: ColumnsByModel,
  ) {
    this.limits = runtime.limits;
    this.deadline = Date.now() + runtime.limits.timeout;
    this.cacheEpoch = runtime.cache.epoch;
    this.context = new RequestContext(caller, this);
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.stopped) this.#controller.abort(this.stopped.reason);
    return this.#controller.signal;
  }

  /** How many more records a statement may usefully fetch. */
  get remainingRecords(): number {
    return Math.max(0, this.limits.records - Math.max(this.#shownRecords, this.#fetchedRecords));
  }

  /** Makes something once for this request: a loader, a row rule's verdict. */
  once<Key extends object, Value>(key: Key, make: (key: Key, execution: Execution) => Value): Value {
    const memory = (this.#memory ??= new Map());
    let value = memory.get(key) as Value | undefined;
    if (value === undefined) memory.set(key, (value = make(key, this)));
    return value;
  }

  /** Drops everything that was loaded, so that later reads see what was written since. */
  forgetLoaded(): void {
    this.#memory = undefined;
  }

  /** Runs a mutation of the user's. Even one that fails may have written. */
  async mutate<T>(work: () => Awaitable<T>): Promise<T> {
    this.isMutating = true;
    this.forgetLoaded();
    try {
      const result = await work();
      this.commits++;
      return result;
    } finally {
      this.isMutating = false;
      this.forgetLoaded();
    }
  }

  /** Runs a transaction's work. Nothing that was loaded outside it serves inside, nor the other way round. */
  async within<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
    this.transaction = transaction;
    this.forgetLoaded();
    try {
      return await this.guard(work);
    } finally {
      this.transaction = undefined;
      this.forgetLoaded();
    }
  }

  /**
   * Settles like `work`, or as soon as the request is stopped, even if a source never answers.
   * `recover` stands in for a `catch`, which would take a turn even where all goes well.
   */
  guard<T>(work: () => Awaitable<T>, recover?: Recover<T>): Promise<T> {
    return this.guardCallbacks((succeed, fail) => void Promise.resolve(work()).then(succeed, fail), recover);
  }

  /** The same for work that calls back, which spares it a promise of its own. */
  guardCallbacks<T>(
    work: (succeed: (value: T) => void, fail: (error: unknown) => void) => void,
    recover: Recover<T> = rethrow,
  ): Promise<T> {
    return new Promise((resolve) => {
      let isOver = false;
      const end = (result: T | Promise<T>): void => {
        isOver = true;
        if (--this.#guards === 0) this.runtime.deadlines.forget(this);
        resolve(result);
      };
      const fail = (error: unknown): void => {
        if (!isOver) end(new Promise((recovered) => recovered(recover(error))));
      };
      const succeed = (value: T): void => {
        this.#noticeGivingUp();
        if (!isOver) end(value);
      };
      if (this.#guards++ === 0) this.runtime.deadlines.watch(this);
      this.#waiting = appended(this.#waiting, fail);
      try {
        this.#noticeGivingUp();
        if (this.stopped) throw this.stopped.reason;
        work(succeed, fail);
      } catch (error) {
        fail(error);
      }
    });
  }

  /** Every call to a source or a batch function goes through here. */
  call<T>(call: Call, work: (context: SourceContext) => Awaitable<T>): Awaitable<T> {
    // Reading the clock is not free, and by the first call the time has only just begun.
    if (this.stopped ?? (this.#sourceCalls > 0 || this.caller.signal?.aborted)) this.checkpoint();
    if (++this.#sourceCalls > this.limits.sourceCalls) {
      this.refuse(
        new LimitError("sourceCalls", `The request needs more than ${this.limits.sourceCalls} source calls`),
      );
    }
    const { hooks, tracer } = this.runtime;
    const isObserved = (this.caller.trace ?? hooks.onBatch ?? tracer) !== undefined;
    if (!isObserved && this.columns) return work(this.context);
    // Under graphql-js no guard stands around the whole request, so each call has its own.
    if (!isObserved) return this.guard(() => work(this.context));
    return this.guard(() => inSpan(tracer, call.target, (span) => this.#observe(call, work, span)));
  }

  /** Counts records that will be written, and the bytes that they will take at least. */
  show(records: number, leastBytes = 0): void {
    this.#shownRecords += records;
    this.#leastBytes += leastBytes;
    this.checkRecords(this.#shownRecords);
    if (this.#leastBytes > this.limits.responseBytes)
      this.refuse(responseTooLarge(this.limits.responseBytes));
  }

  /** Counts records as they arrive, so that sibling statements cannot each use the whole budget. */
  fetched(records: number): void {
    this.checkRecords((this.#fetchedRecords += records));
  }

  checkRecords(count: number): void {
    if (count <= this.limits.records) return;
    this.refuse(new LimitError("records", `The request needs more than ${this.limits.records} records`));
  }

  /** Throws if the request is over. Work that never waits gives the timer no turn, so this reads the clock too. */
  checkpoint(): void {
    this.look(Date.now());
    if (this.stopped) throw this.stopped.reason;
  }

  look(now: number): void {
    this.#noticeGivingUp();
    const { timeout } = this.limits;
    if (now <= this.deadline + (this.isCommitting ? timeout : 0)) return;
    const message = this.isCommitting
      ? `The write may have been made, but its commit was not confirmed within ${2 * timeout} ms`
      : `The request took longer than ${timeout} ms`;
    this.stop(new LimitError("timeout", message, { status: 504 }));
  }

  refuse(error: LimitError): never {
    this.stop(error);
    throw error;
  }

  stop(reason: unknown): void {
    if (this.stopped) return;
    this.stopped = { reason };
    for (const fail of this.#waiting ?? []) fail(reason);
    this.#controller?.abort(reason);
  }

  #noticeGivingUp(): void {
    const { signal } = this.caller;
    if (signal?.aborted) this.stop(signal.reason);
  }

  async #observe<T>(call: Call, work: (context: SourceContext) => Awaitable<T>, span?: Span): Promise<T> {
    const statements: string[] = [];
    const startedAt = preciseNow();
    let failure: { error: unknown } | undefined;
    try {
      return await work(new RequestContext(this.caller, this, (statement) => statements.push(statement)));
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      const event = { ...call, statements, startedAt, milliseconds: preciseNow() - startedAt, ...failure };
      span?.setAttributes({
        "serigraph.source": call.source,
        "serigraph.keys": call.keys,
        "serigraph.statements": statements,
      });
      this.caller.trace?.calls.push(event);
      notify(this.runtime.hooks.onBatch, event);
    }
  }
}

function rethrow(error: unknown): never {
  throw error;
}

export function preciseNow(): number {
  return performance.timeOrigin + performance.now();
}
