import type { Serializer } from "../../declare/serializer.js";
import type { Transaction } from "../../declare/transaction.js";
import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import {
  InputError,
  type InputFault,
  type InputPath,
  invalid,
  throwIfFaults,
} from "../../errors/input-error.js";
import type { Model } from "../../model/model.js";
import { canLookUp } from "../../model/routes.js";
import { supportsAction, supportsUpsert } from "../../model/writable.js";
import type { Mutator } from "../../sources/contract/mutator.js";
import type { Source, SourceContext } from "../../sources/contract/source.js";
import { isList, isObject } from "../../util/objects.js";
import { ignore } from "../../util/promises.js";
import { STORED_RECORDS } from "../arguments/criteria.js";
import { stampsOfName, UNTRACKED_WRITE_STAMP } from "../cache/stamps.js";
import { findRecord } from "../fetch/records.js";
import { callSource } from "../request/source-calls.js";
import type { CallQueue } from "./call-queue.js";
import type { Change, ChangeAction, Target } from "./change.js";
import { RawInput } from "./raw-input.js";
import { readLocked } from "./read-locked.js";
import { BY_NAME, readId, readMembers } from "./read-members.js";
import { expectingVersion } from "./version.js";
import { forUser } from "./write.js";
import type { WriteTransaction } from "./write-transaction.js";

export interface TransactionAccess {
  readonly transaction: WriteTransaction;
  readonly queue: CallQueue;
  /** The model whose rule or hook has it. */
  readonly model?: Model | undefined;
  /** Settles when it may read or change existing rows: those of one source, or with `tx.db`, any. */
  readonly waitForTurn?: ((source: Source | undefined) => Promise<void>) | undefined;
}

type Id = string | number | bigint;
type Versioned = { readonly ifVersion?: number | undefined };

/** The `tx` of one rule, hook or callback. */
export class UserTransaction {
  readonly #access: TransactionAccess;
  readonly #pending = new Set<Promise<unknown>>();
  #isOpen = true;
  #hasWaited = false;
  #db: unknown;

  constructor(access: TransactionAccess) {
    this.#access = access;
  }

  /** What users get. Its members need no `this`, so that they can be destructured. */
  get facade(): Transaction {
    const client = (): unknown => (this.#db ??= this.#client());
    const calls: Record<
      Exclude<keyof Transaction, "db">,
      (serializer: Serializer, ...args: never[]) => Promise<unknown>
    > = {
      find: (serializer, id: Id | undefined, options?: { lock?: boolean }) =>
        this.#call(serializer, (model) => this.#find(model, id, options?.lock === true)),
      create: (serializer, input: unknown) =>
        this.#write(serializer, "create", (model) => ({ input: inputOf(model, input, []) })),
      update: (serializer, id: unknown, input: unknown, options?: Versioned) =>
        this.#write(serializer, "update", (model) => ({
          target: targetOf(id, []),
          input: inputOf(model, input, []),
          versions: versionsOf(model, options),
        })),
      delete: (serializer, id: unknown, options?: Versioned) =>
        this.#write(serializer, "delete", (model) => ({
          target: targetOf(id, []),
          input: RawInput.empty(model, []),
          versions: versionsOf(model, options),
        })),
      createMany: (serializer, inputs: unknown) => this.#writeInputs(serializer, "create", inputs),
      upsertMany: (serializer, inputs: unknown) => this.#writeInputs(serializer, "upsert", inputs),
      updateMany: (serializer, ids: unknown, given: unknown) =>
        this.#write(serializer, "update", (model) => {
          const input = inputOf(model, given, []);
          return listOf(ids).map((id, index) => ({ target: targetOf(id, [index]), input }));
        }),
      deleteMany: (serializer, ids: unknown) =>
        this.#write(serializer, "delete", (model) =>
          listOf(ids).map((id, index) => ({
            target: targetOf(id, [index]),
            input: RawInput.empty(model, [index]),
          })),
        ),
    };
    return Object.defineProperty(calls, "db", { get: client }) as unknown as Transaction;
  }

  /** Waits for the calls that were not awaited, so that none outlives its place in the transaction. */
  async close(): Promise<void> {
    while (this.#pending.size > 0) await Promise.allSettled(this.#pending);
    this.#isOpen = false;
  }

  /** Users' own calls do not count toward the limit on source calls, which is there for clients' requests. */
  #track<T>(work: () => Promise<T>): Promise<T> {
    if (!this.#isOpen)
      return Promise.reject(new SerigraphError("This `tx` has ended. Await each call on it."));
    const { mutations } = this.#access.transaction.execution;
    mutations.userCalls++;
    const running = work();
    const ended: Promise<unknown> = running.then(ignore, ignore).then(() => {
      mutations.userCalls--;
      this.#pending.delete(ended);
    });
    this.#pending.add(ended);
    // A promise of its own, so that a failure that nobody awaits is still reported as unhandled.
    return running.then((result) => result);
  }

  #call<T>(serializer: Serializer, work: (model: Model) => Promise<T>): Promise<T> {
    return this.#track(async () => work(this.#access.transaction.execution.runtime.models.of(serializer)));
  }

  async #waitForTurn(source: Source | undefined): Promise<void> {
    this.#hasWaited = true;
    await this.#access.waitForTurn?.(source);
  }

  async #find(model: Model, id: Id | null | undefined, locks: boolean): Promise<object | null> {
    const { transaction, queue } = this.#access;
    const { execution } = transaction;
    if (!canLookUp(model)) throw new SerigraphError(`${model.name} has no source that finds records by id.`);
    if (id === undefined || id === null) return null;
    const { mutator } = model.source!;
    const read = (criteria = STORED_RECORDS): Promise<object | null> => {
      transaction.throwIfFailed();
      return findRecord(execution, model, String(id), criteria);
    };
    const lock = async (): Promise<object | null> => {
      await transaction.enter(mutator!);
      return this.#orFail(readLocked(execution, model, read));
    };
    await this.#waitForTurn(model.source);
    return forUser(model, await (locks && mutator ? queue.run(lock) : queue.read(() => read())));
  }

  #writeInputs(serializer: Serializer, action: ChangeAction, inputs: unknown): Promise<unknown> {
    return this.#write(serializer, action, (model) =>
      listOf(inputs).map((input, index) => ({ input: inputOf(model, input, [index]) })),
    );
  }

  #write(
    serializer: Serializer,
    action: ChangeAction,
    read: (model: Model) => Given | Given[],
  ): Promise<unknown> {
    const { queue } = this.#access;
    return this.#call(serializer, async (model) => {
      if (!(action === "upsert" ? supportsUpsert(model) : supportsAction(model, action)))
        throw new SerigraphError(
          `${model.name} has no \`writes.${action === "upsert" ? "upsertBy" : action}\`.`,
        );
      const given = read(model);
      const isBulk = isList(given);
      const changes = [given].flat().map((each): Change => ({ action, model, target: undefined, ...each }));
      const isOneCreate = action === "create" && !isBulk;
      // So far it has read nothing that the hooks before it might still change.
      if (!isOneCreate || this.#hasWaited) await this.#waitForTurn(model.source);
      if (isOneCreate) return forUser(model, await queue.create(changes[0]!));
      const records = await queue.run(() => queue.apply({ changes, isBulk }));
      return isBulk ? records.map((record) => forUser(model, record)) : forUser(model, records[0]);
    });
  }

  #client(): unknown {
    const { transaction, queue, model } = this.#access;
    const { execution, staleStamps } = transaction;
    const mutator =
      model?.source!.mutator ?? transaction.mutator ?? onlyDatabase(execution.runtime.models.all);
    if (!mutator.client) throw new SerigraphError("`tx.db` needs a source that is a `table`.");
    const send = async <T>(statement: (context: SourceContext) => Promise<T>): Promise<T> => {
      await transaction.enter(mutator);
      transaction.userWrites++;
      const sending = callSource(execution, { target: "tx.db", source: "transaction", keys: 0 }, statement);
      return this.#orFail(sending).finally(() => execution.clearMemos());
    };
    return mutator.client({
      context: execution.context,
      run: (statement) =>
        this.#track(async () => {
          await this.#waitForTurn(undefined);
          return queue.run(() => send(statement));
        }),
      onWrite(name) {
        for (const stamp of name === undefined ? [UNTRACKED_WRITE_STAMP] : stampsOfName(name))
          staleStamps.add(stamp);
      },
    });
  }

  /** After a statement has failed, the database may have ended the transaction or left half of its changes. */
  #orFail<T>(statement: Promise<T>): Promise<T> {
    return statement.catch((error: unknown) => {
      this.#access.transaction.fail(error);
      this.#access.transaction.clientErrors.add(error);
      throw error;
    });
  }
}

type Given = Pick<Change, "input"> & Partial<Pick<Change, "target" | "versions">>;

function onlyDatabase(models: Iterable<Model>): Mutator {
  const mutators = [...models].flatMap(({ source }) => (source?.mutator?.client ? source.mutator : []));
  if (new Set(mutators.map(({ store }) => store)).size === 1) return mutators[0]!;
  throw new SerigraphError(
    mutators.length === 0
      ? "`tx.db` needs a source that is a `table`."
      : "The gateway has several databases. Write or lock a record first, to say which one `tx.db` is.",
  );
}

function inputOf(model: Model, input: unknown, path: InputPath): RawInput {
  if (isObject(input)) return readMembers(model, input, path, BY_NAME);
  throw new InputError([invalid(path, `Expected an object of fields, found ${kindOf(input)}.`)]);
}

function listOf(given: unknown): readonly unknown[] {
  if (isList(given)) return given;
  throw new InputError([invalid([], `Expected a list, found ${kindOf(given)}.`)]);
}

function targetOf(id: unknown, path: InputPath): Target {
  const faults: InputFault[] = [];
  const target = readId("id", id, path, faults);
  throwIfFaults(faults);
  return target!;
}

function versionsOf({ name, options }: Model, { ifVersion }: Versioned = {}): Change["versions"] {
  if (ifVersion === undefined) return undefined;
  if (options.writes!.versionColumn !== undefined) return expectingVersion(ifVersion);
  throw new SerigraphError(`\`ifVersion\` needs a \`versionColumn\` in the \`writes\` of ${name}.`);
}
