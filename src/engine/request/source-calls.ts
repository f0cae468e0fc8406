import type { AggregateRequest, Group } from "../../sources/contract/aggregate.js";
import {
  type CountRequest,
  NO_ROWS,
  type ReadRequest,
  type Rows,
  type Source,
  type SourceContext,
} from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import { estimateSize } from "./estimate-size.js";
import type { Execution } from "./execution.js";
import { type BatchEvent, notify, preciseNow } from "./hooks.js";
import { QueuedRead, ReadPostponed } from "./queued-read.js";
import { RequestContext } from "./request-context.js";
import { inSpan, type Span } from "./tracing.js";

export type SourceCall = Pick<BatchEvent, "target" | "source" | "keys">;

type Work<T> = (context: SourceContext) => Awaitable<T>;

/** So few records are not worth measuring, if their source has counted its bytes. */
const MAX_UNMEASURED_RECORDS = 200;

/**
 * Every call to a source, a batch function or a query of the user's is counted, timed and traced here.
 * `sizeOf` estimates the memory of its answer.
 */
export async function callSource<T>(
  execution: Execution,
  call: SourceCall,
  work: Work<T>,
  sizeOf: (answer: T) => number = estimateSize,
): Promise<T> {
  const { cancellation, caller, runtime, memory } = execution;
  cancellation.checkpoint();
  if (execution.mutations.userCalls === 0) execution.budget.countSourceCall();
  const isObserved = (caller.trace ?? runtime.hooks.onBatch ?? runtime.tracer) !== undefined;
  memory.retain();
  try {
    const answer = await cancellation.guard(() =>
      isObserved
        ? inSpan(runtime.tracer, call.target, (span) => observe(execution, call, work, span))
        : work(execution.context),
    );
    // A mutation that has returned is made, and nothing may refuse it before that has been noted.
    if (execution.mutations.isInUserMutation) return answer;
    memory.countRecords(sizeOf(answer));
    if (memory.isLarge) await execution.pause();
    return answer;
  } finally {
    memory.release();
  }
}

function sizeOfGroups(groups: readonly Rows[], isCounted: boolean): number {
  let records = 0;
  let longest = NO_ROWS;
  for (const rows of groups) {
    records += rows.length;
    if (rows.length > longest.length) longest = rows;
  }
  if (records === 0 || (isCounted && records <= MAX_UNMEASURED_RECORDS)) return 0;
  // Of many short lists, the first need not be typical.
  const sample =
    longest.length > 2
      ? longest
      : [longest[0], groups[groups.length >> 1]![0], groups.at(-1)![0]].filter(Boolean);
  return (estimateSize(sample) / sample.length) * records;
}

async function observe<T>(execution: Execution, call: SourceCall, work: Work<T>, span?: Span): Promise<T> {
  const statements: string[] = [];
  const startedAt = preciseNow();
  let failure: { error: unknown } | undefined;
  try {
    return await work(new RequestContext(execution, (statement) => statements.push(statement)));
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
    execution.caller.trace?.calls.push(event);
    notify(execution.runtime.hooks.onBatch, event);
  }
}

export interface SourceRead extends Omit<ReadRequest, "maxRecords"> {
  /** Names the call in traces. */
  readonly target: string;
  /** The last record of a full answer only shows that there are more. */
  readonly overfetches?: boolean | undefined;
  /** The records will not all be shown, so they do not use up the budget. No more than the limit are read. */
  readonly isExemptFromBudget?: boolean | undefined;
}

/** Reads a source within the record budget. */
export function readSource(execution: Execution, source: Source, read: SourceRead): Promise<readonly Rows[]> {
  const { budget, limits } = execution;
  return execution.readSlots.run(async () => {
    const keys = read.match?.keys.length ?? 0;
    const allowed = read.isExemptFromBudget ? limits.records : budget.remainingRecords;
    const request = { maxRecords: allowed + 1 + (read.overfetches ? Math.max(keys, 1) : 0), ...read };
    const call = { target: read.target, source: source.name, keys };
    const queued = new QueuedRead(execution, read.target, request);
    const groups = await callSource(
      execution,
      call,
      (context) => readInTurn(source, request, context, queued),
      (answer) => {
        const bytes = sizeOfGroups(answer, queued.received > 0);
        queued.noteSize(bytes);
        return bytes;
      },
    );
    let records = 0;
    for (const { length } of groups)
      records += read.overfetches && length === read.limit ? length - 1 : length;
    budget.noteRecords(records, read.target);
    if (!read.isExemptFromBudget) budget.countFetched(records);
    // An answer that used up the budget may have been cut short, and must never pass as whole.
    budget.checkRecords(records > allowed ? Infinity : records);
    return groups;
  });
}

async function readInTurn(
  source: Source,
  request: ReadRequest,
  context: SourceContext,
  queued: QueuedRead,
): Promise<readonly Rows[]> {
  // Users' functions may know a request by its context, so they always get the same one.
  const own = source.seesScope || source.remote ? context : queued.contextWith(context.report);
  for (;;) {
    if (queued.mustWait) await queued.wait();
    try {
      return await source.read(request, own);
    } catch (error) {
      if (!(error instanceof ReadPostponed)) throw error;
    }
  }
}

export function countSource(
  execution: Execution,
  source: Source,
  target: string,
  request: CountRequest,
): Promise<readonly number[]> {
  const call = { target, source: source.name, keys: request.match?.keys.length ?? 0 };
  return execution.readSlots.run(() =>
    callSource(execution, call, (context) => source.count(request, context)),
  );
}

/** Only for a source that has `aggregate`. */
export function aggregateSource(
  execution: Execution,
  source: Source,
  target: string,
  request: AggregateRequest,
): Promise<readonly (readonly Group[])[]> {
  const call = { target, source: source.name, keys: request.match?.keys.length ?? 0 };
  return execution.readSlots.run(() =>
    callSource(execution, call, (context) => source.aggregate!(request, context)),
  );
}
