import type {
  Association,
  Attribute,
  BatchLoaded,
  ByForeignKey,
  ByTree,
  Field,
  Model,
} from "../../model/model.js";
import type { Condition } from "../../sources/contract/condition.js";
import type { Transaction } from "../../sources/contract/mutator.js";
import type { Column, Join, Relation, Rows } from "../../sources/contract/source.js";
import { Memo, PairMemo } from "../../util/memo.js";
import type { Awaitable } from "../../util/promises.js";
import { Semaphore } from "../../util/semaphore.js";
import type { Steps } from "../../util/steps.js";
import { Budget } from "./budget.js";
import type { CacheEpoch } from "./cache-contract.js";
import { Cancellation } from "./cancellation.js";
import type { Limits } from "./limits.js";
import type { Loader } from "./loader.js";
import type { Outcome } from "./outcome.js";
import type { ModelRelation } from "./relation.js";
import { RequestContext } from "./request-context.js";
import { RequestMemory } from "./request-memory.js";
import type { Caller, Runtime } from "./runtime.js";
import { Sessions } from "./sessions.js";

export interface PlannedColumns {
  readonly columns: readonly Column[];
  /** No function of the user's is given the records. */
  readonly isEngineOnly: boolean;
}

/** The columns that a plan reads of each model. One that is missing is read whole. */
export type ColumnsByModel = ReadonlyMap<Model, PlannedColumns>;

/** What is known in advance of a request's reads. A plan has both. */
export interface ReadSettings {
  readonly columns: ColumnsByModel;
  /**
   * When a loader sends its batch. A plan asks for all the keys of a level at once, so a `"microtask"` is
   * enough. Where users' code or graphql-js asks for them one by one, it waits for the end of the `"tick"`.
   */
  readonly batchDispatch: "microtask" | "tick";
}

const UNPLANNED: ReadSettings = { columns: new Map(), batchDispatch: "tick" };

/** Statements that run together each know only the budget left before them, so their number bounds the memory. */
const MAX_CONCURRENT_READS = 16;

export interface MutationState {
  /** Open during a mutation. Reads then go through it, and bypass the cache. */
  transaction: Transaction | undefined;
  /** A mutation of the user's is running, which may change data between any two reads. */
  isInUserMutation: boolean;
  /** How many changes are permanent. An error after the first must not say that nothing was changed. */
  commits: number;
  /** A mutation of the user's has thrown, so whatever it has committed, it did not get to its end. */
  hasFailed: boolean;
  /** How many calls of the user's on a `tx` are running. */
  userCalls: number;
}

/** Reads with the same owner apply the same row rule, and so can share a batch. */
export type BatchOwner = Model | Join | Relation;

/** What a request has loaded or worked out so far, and uses again. */
class RequestMemos {
  readonly recordLoaders = new PairMemo<BatchOwner, string, Loader<Rows>>();
  readonly countLoaders = new PairMemo<BatchOwner, string, Loader<number>>();
  readonly measureLoaders = new Memo<Relation, Loader<Outcome[]>>();
  readonly joinRowLoaders = new Memo<ByForeignKey, Loader<Rows>>();
  readonly treeLoaders = new PairMemo<ByTree, Condition, Loader<Rows>>();
  /** By the arguments of the field, if it has any. */
  readonly userLoaders = new PairMemo<BatchLoaded, unknown, Loader<unknown>>();
  readonly cacheLoaders = new PairMemo<Field, string | undefined, Loader<unknown>>();
  readonly authorizers = new PairMemo<Model, Condition, Loader<Outcome<boolean>[]>>();
  readonly rowRules = new PairMemo<Model, Association | undefined, Condition>();
  readonly associationRules = new PairMemo<Model, Association, Condition>();
  readonly visibleRelations = new Memo<Association, ModelRelation>();
  readonly ruleRelations = new PairMemo<Association, number, ModelRelation>();
  readonly aggregateColumns = new Memo<Attribute, Column>();
  readonly pickedFields = new PairMemo<Model, object, readonly string[]>();
}

/** The state of one request. Every layer of the engine is given it, and nothing in it outlives the request. */
export class Execution {
  readonly limits: Limits;
  /** What users' functions get. */
  readonly context: RequestContext;
  readonly cancellation: Cancellation;
  readonly budget: Budget;
  readonly memory: RequestMemory;
  readonly sessions: Sessions;
  readonly readSlots = new Semaphore(MAX_CONCURRENT_READS);
  readonly mutations: MutationState = {
    transaction: undefined,
    isInUserMutation: false,
    commits: 0,
    hasFailed: false,
    userCalls: 0,
  };
  /** Tells the cache which invalidations came after this request may have read a record. */
  readonly cacheEpoch: CacheEpoch;
  #memos: RequestMemos | undefined;
  #pause: Promise<void> | undefined;

  constructor(
    readonly runtime: Runtime,
    readonly caller: Caller,
    readonly reads: ReadSettings = UNPLANNED,
  ) {
    this.limits = runtime.limits;
    this.context = new RequestContext(this);
    this.cancellation = new Cancellation(runtime.deadlines, runtime.limits.timeout, caller.signal);
    this.sessions = caller.sessions ?? new Sessions(runtime, caller.scope);
    this.memory = new RequestMemory(runtime, this);
    this.budget = new Budget(runtime.limits, this.cancellation, this.memory);
    this.cacheEpoch = runtime.cache.epoch;
  }

  get memos(): RequestMemos {
    return (this.#memos ??= new RequestMemos());
  }

  /** Runs `work` under the cancellation's guard, and counts the request's memory for the gateway meanwhile. */
  async run<T>(work: () => Awaitable<T>): Promise<T> {
    this.memory.retain();
    try {
      return await this.cancellation.guard(work);
    } finally {
      this.memory.release();
    }
  }

  /**
   * Lets other requests run, and rejects if this one has been stopped meanwhile. All that pause together go on
   * together, so that what they load next is still one batch.
   */
  pause(): Promise<void> {
    return (this.#pause ??= this.runtime.scheduler.turn().then(() => {
      this.#pause = undefined;
      this.cancellation.checkpoint();
    }));
  }

  /** Runs long work between the work of other requests, until it is done or this one is stopped. */
  runInSlices<Result>(steps: Steps<Result>): Promise<Result> {
    return this.runtime.scheduler.run(steps, () => this.cancellation.checkpoint());
  }

  /** Call it before reading what the cache will keep. A replica may still have what was invalidated. */
  leaveReplica(): void {
    const { sessions } = this;
    if (sessions.hasReadReplica && !sessions.fillsCache) this.clearMemos();
    sessions.fillsCache = true;
  }

  /** Call it after data has changed, so that later reads and rules see the change. */
  clearMemos(): void {
    this.#memos = undefined;
  }
}
