import { RequestError } from "../../errors/errors.js";
import type { Model } from "../../model/model.js";
import { ignore } from "../../util/promises.js";
import type { Change, ChangeSet } from "./change.js";

/** Writes changes all or nothing, and gives their records. */
export type Apply = (set: ChangeSet) => Promise<(object | null)[]>;

interface WaitingCreate {
  readonly change: Change;
  readonly resolve: (record: object | null) => void;
  readonly reject: (error: unknown) => void;
}

/** Runs users' calls one at a time, since each has a savepoint. Creates that wait together are one batch. */
export class CallQueue {
  #last: Promise<unknown> = Promise.resolve();
  #lastWrite = this.#last;
  readonly #creates = new Map<Model, WaitingCreate[]>();

  constructor(readonly apply: Apply) {}

  /** Reads that follow each other run side by side, so that they share a batch. */
  read<T>(call: () => Promise<T>): Promise<T> {
    this.#creates.clear();
    const result = this.#lastWrite.then(call);
    this.#last = Promise.allSettled([this.#last, result]);
    return result;
  }

  run<T>(call: () => Promise<T>): Promise<T> {
    // A later create must not overtake this call.
    this.#creates.clear();
    return this.#enqueue(call);
  }

  create(change: Change): Promise<object | null> {
    return new Promise((resolve, reject) => {
      const { model } = change;
      // A later create can refer only to a record whose id is known already, so only that one must not be overtaken.
      if (change.input.entries.some(({ field }) => field.name === "id"))
        for (const other of this.#creates.keys()) if (other !== model) this.#creates.delete(other);
      if (this.#creates.get(model)?.push({ change, resolve, reject })) return;
      const batch = [{ change, resolve, reject }];
      this.#creates.set(model, batch);
      void this.#enqueue(() => {
        if (this.#creates.get(model) === batch) this.#creates.delete(model);
        return this.#createAll(batch);
      });
    });
  }

  /** Each caller gets the outcome that its create would have had alone. */
  async #createAll(batch: readonly WaitingCreate[]): Promise<void> {
    try {
      const records = await this.apply({ changes: batch.map(({ change }) => change) });
      for (const [index, { resolve }] of batch.entries()) resolve(records[index]!);
    } catch (error) {
      const isRefusal = batch.length > 1 && error instanceof RequestError;
      if (!isRefusal) return batch.forEach(({ reject }) => reject(error));
      await this.#createAll(batch.slice(0, batch.length >> 1));
      await this.#createAll(batch.slice(batch.length >> 1));
    }
  }

  #enqueue<T>(call: () => Promise<T>): Promise<T> {
    const result = this.#last.then(call);
    this.#last = this.#lastWrite = result.then(ignore, ignore);
    return result;
  }
}
