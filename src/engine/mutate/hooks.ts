import { InputError, throwIfFaults } from "../../errors/input-error.js";
import type { Model } from "../../model/model.js";
import { subtypesOf } from "../../model/subtypes.js";
import { isSameSource, type Source } from "../../sources/contract/source.js";
import { type Awaitable, ignore, isPromiseLike } from "../../util/promises.js";
import { forbiddenWrite, isWriteRuleMet, writingModels } from "../authorize/write-rules.js";
import { Failure, type Outcome, settle, valueOf } from "../request/outcome.js";
import { RequestContext } from "../request/request-context.js";
import { type Apply, CallQueue } from "./call-queue.js";
import { beforeValues } from "./before-values.js";
import type { Change } from "./change.js";
import { type TransactionAccess, UserTransaction } from "./user-transaction.js";
import { type Batch, forUser, lastOfEachColumn, type Write } from "./write.js";
import type { WriteTransaction } from "./write-transaction.js";

type HookName = "before" | "after" | "afterCommit";
type Hook = (context: object) => unknown;

/** Gives a function's context, with these members and a `tx` of its own. */
type ContextOf = (members: object) => object;

/** A rule has asked for `tx`, and may count on finding what earlier changes wrote. Nothing of the batch is written yet. */
export class RuleNeedsEarlierWrites extends Error {}

export function hasHook(model: Model, name: HookName): boolean {
  return [model, ...subtypesOf(model)].some(({ options }) => options.writes?.[name]);
}

/** Calls the functions in `writes` for the records of a batch. */
export class Hooks {
  /** `applyFor` gives the means of writing for the function that it names. */
  constructor(
    private readonly transaction: WriteTransaction,
    private readonly applyFor: (caller: string) => Apply,
  ) {}

  /** The rules run side by side, so that their lookups share batches. */
  async checkRules(batch: Batch): Promise<void> {
    const { model, action, writes } = batch;
    if (model.options.writes?.[action] === true && subtypesOf(model).length === 0) return;
    let needsEarlier = false;
    const refuseTx = (): never => {
      needsEarlier = true;
      throw new RuleNeedsEarlierWrites();
    };
    const results = await this.#callEach(batch, action, undefined, (write, contextOf) =>
      isWriteRuleMet(model, action, write.stored, () => {
        const context = contextOf({ input: write.input, record: forUser(model, write.stored) });
        return batch.isUnasked && writes.length > 1
          ? Object.defineProperty(context, "tx", { get: refuseTx })
          : context;
      }),
    ).finally(() => needsEarlier && refuseTx());
    const refused = writes
      .filter((_, index) => !results[index])
      .map(({ change }) => change.input.format.path);
    throwIfFaults([...new Set(refused)].map((path) => forbiddenWrite(model, action, path)));
  }

  /**
   * Adds each hook's values to its write. A hook that looks at the table must find the records before its own, so
   * `storeUpTo` is then called with its index.
   */
  async runBefore(batch: Batch, storeUpTo: (index: number) => Promise<void>): Promise<void> {
    const { model, action } = batch;
    await this.#callEach(batch, "before", storeUpTo, async (write, contextOf) => {
      for (const hook of hooksOf(model, write.stored, "before")) {
        const given = await hook(
          contextOf({ action, input: write.input, record: forUser(model, write.stored) }),
        );
        write.values = lastOfEachColumn([...write.values, ...beforeValues(batch, given)]);
      }
    });
  }

  async runAfter(batch: Batch): Promise<void> {
    const { model, action } = batch;
    await this.#callEach(
      batch,
      "after",
      () => Promise.resolve(),
      async ({ input, record, stored }, contextOf) => {
        for (const hook of record ? hooksOf(model, record, "after") : [])
          await hook(
            contextOf({ action, input, record: forUser(model, record), previous: forUser(model, stored) }),
          );
      },
    );
  }

  scheduleAfterCommit({ model, action, writes }: Batch): void {
    const { transaction } = this;
    for (const write of writes) {
      for (const hook of write.record ? hooksOf(model, write.record, "afterCommit") : []) {
        transaction.afterCommit(() => {
          const members = {
            action,
            input: write.input,
            record: forUser(model, write.record),
            previous: forUser(model, write.stored),
          };
          return hook(Object.assign(new RequestContext(transaction.execution), members));
        });
      }
    }
  }

  /**
   * Starts a function for each write, and waits for all, so that none goes on after a failure. With `beforeTableUse`,
   * they take turns: one that reads or changes rows waits for the earlier ones, and cannot lose their updates.
   */
  async #callEach<T>(
    { model, writes }: Batch,
    name: string,
    beforeTableUse: ((index: number) => Promise<void>) | undefined,
    call: (write: Write, contextOf: ContextOf) => Awaitable<T>,
  ): Promise<T[]> {
    const { transaction } = this;
    const apply = this.applyFor(`${model.name}.${name}`);
    const errorsOfCalls = new Set<unknown>();
    const queue = new CallQueue((set) =>
      apply(set).catch((error: unknown) => {
        errorsOfCalls.add(error);
        throw error;
      }),
    );
    let earlier: Promise<unknown> = Promise.resolve();
    const outcomes = writes.map((write, index) => {
      const turn = earlier;
      const waitForTurn = async (source: Source | undefined): Promise<void> => {
        await turn;
        // The call that follows it in the queue learns of a failure from the transaction.
        if (!source || isSameSource(source, model.source))
          queue.run(() => beforeTableUse!(index)).catch(ignore);
      };
      const access = { transaction, queue, model, waitForTurn: beforeTableUse && waitForTurn };
      const outcome = this.#callOne(access, (contextOf) => call(write, contextOf));
      if (beforeTableUse) (earlier = turn.then(() => outcome).then(valueOf)).catch(ignore);
      return outcome;
    });
    const results = (await settle(outcomes as Outcome<Awaitable<T>>[])).map((outcome, index) => {
      if (!(outcome instanceof Failure)) return outcome;
      const { error } = outcome;
      if (!(error instanceof InputError) || transaction.hasFailedWith(error)) throw error;
      const isOfCall = errorsOfCalls.has(error);
      // A rule's own paths start at the body, and not at its record.
      throw isOfCall || beforeTableUse ? pointingAt(writes[index]!.change, error, isOfCall) : error;
    });
    transaction.throwIfFailed();
    return results;
  }

  #callOne<T>(
    access: TransactionAccess,
    call: (contextOf: ContextOf) => Awaitable<T>,
  ): Awaitable<Outcome<T>> {
    let tx: UserTransaction | undefined;
    let facade: object | undefined;
    let isOver = false;
    const getTx = (): object => {
      tx ??= new UserTransaction(access);
      if (isOver) void tx.close();
      return (facade ??= tx.facade);
    };
    const contextOf: ContextOf = (members) =>
      Object.defineProperty(Object.assign(new RequestContext(this.transaction.execution), members), "tx", {
        get: getTx,
        enumerable: true,
        configurable: true,
      });
    const end = (outcome: Outcome<T>): Awaitable<Outcome<T>> => {
      if (tx) return tx.close().then(() => outcome);
      isOver = true;
      return outcome;
    };
    const fail = (error: unknown): Awaitable<Outcome<T>> => end(new Failure(error));
    try {
      const result = call(contextOf);
      return isPromiseLike(result) ? result.then(end, fail) : end(result);
    } catch (error) {
      return fail(error);
    }
  }
}

/** A subtype often spreads its base's `writes` into its own, and that hook runs once. */
function hooksOf(model: Model, record: object | undefined, name: HookName): Iterable<Hook> {
  return new Set(
    writingModels(model, record).flatMap(({ options }) => (options.writes?.[name] as Hook | undefined) ?? []),
  );
}

/**
 * A hook names a field of its record, and does not know where the client has put that. A fault in another record,
 * which it has tried to write, points at its own as a whole.
 */
function pointingAt(
  { model, input: { format } }: Change,
  error: InputError,
  isOfOtherRecord: boolean,
): InputError {
  const faults = error.faults.map((fault) => {
    const [first, ...rest] = isOfOtherRecord ? [] : fault.path;
    if (first === undefined) return { ...fault, path: format.path };
    const field = model.field(String(first));
    return { ...fault, path: [...(field ? format.pathOf(field) : [...format.path, first]), ...rest] };
  });
  return new InputError(faults, { cause: error.cause });
}
