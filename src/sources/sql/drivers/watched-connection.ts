import { countdown, endsWithin } from "../../../util/countdown.js";
import { ignore } from "../../../util/promises.js";
import type { Scheduler } from "../../../util/scheduler.js";
import type { StopSignal } from "../../contract/source.js";
import type { StatementContext } from "../table/driver.js";
import type { Client } from "./client.js";
import { ReadPacer } from "./read-pacer.js";

/** The milliseconds that a connection has to become free after its request was stopped. Then it is closed. */
const GRACE = 500;
/**
 * The milliseconds before each cancel. Most statements end before the first, which costs the server less. A cancel
 * is lost on a statement that has not started, as one that waits in a pooler, so the last comes just before closing.
 */
const CANCEL_WAITS = [20, 100, 150, 150];
/** A stopped statement keeps its rows until it ends. With more bytes than this, it is not waited for. */
const MAX_KEPT_BYTES = 1024 * 1024;
/** The rest of a result that is longer than this takes turns with other work. */
const MAX_UNPACED_BYTES = 128 * 1024;

/** What the connections of one pool share. */
export interface PoolHealth {
  /** How often its connections have gone silent. */
  outages: number;
  readonly scheduler: Scheduler;
}

/** Ends the statements of stopped requests on one connection. Each call settles once the connection is free or closed. */
export class WatchedConnection {
  /** Absent until it is found, and for a driver that has none. */
  client: Client | undefined;
  /** The pool's outages when the server last answered. */
  #heardAt: number;
  #received = 0;
  #isClosed = false;

  constructor(private readonly pool: PoolHealth) {
    this.#heardAt = pool.outages;
  }

  /** After a failover every connection is silent, and only the first should cost a request to find that out. */
  closeIfSuspect(): boolean {
    if (!this.client || this.#heardAt === this.pool.outages) return false;
    this.#close();
    return true;
  }

  /**
   * Runs a statement of a request. If `isBorrowed`, the connection is the application's, which may have a transaction
   * open on it. It is then neither cancelled nor closed.
   */
  run<T>(send: () => Promise<T>, context: StatementContext, isBorrowed: boolean): Promise<T> {
    const client = this.client!;
    const { stopSignal } = context;
    return new Promise((resolve, reject) => {
      const running = send();
      let isStopped = false;
      let abandon = ignore;
      let pacer: ReadPacer | undefined;
      const finish = (): void => {
        stopSignal.removeListener(stop);
        client.onData = undefined;
      };
      const stop = (reason: unknown, ending: Promise<unknown> = running): void => {
        if (isStopped) return;
        isStopped = true;
        const abandoned = new Promise<void>((done) => (abandon = done));
        const freed = isBorrowed
          ? running.catch(ignore).then(client.discardRows())
          : this.#cancel(ending, abandoned);
        // Whatever the statement gives is void: MySQL may answer a cancel with too few rows and no error.
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a caller may abort with any reason
        void freed.then(finish).then(() => reject(reason));
      };
      // V8 allocates a function that is written straight into a property as old, and the rows would stay with it.
      const onData = (bytes: number): void => {
        this.#heard(bytes);
        try {
          if (!isStopped) context.countBytes(bytes);
        } catch (error) {
          stop(error);
        }
        if (isStopped && this.#received > MAX_KEPT_BYTES) abandon();
        if (this.#received > MAX_UNPACED_BYTES)
          (pacer ??= new ReadPacer(this.pool.scheduler)).pace(client.socket);
      };
      this.#received = 0;
      client.onData = onData;
      stopSignal.addListener(stop);
      running.then(
        (result) => {
          if (isStopped) return;
          finish();
          resolve(result);
        },
        (error: Error) => {
          if (client.hasGivenUp(error) && !isBorrowed) stop(error, new Promise(ignore));
          if (isStopped) return;
          finish();
          reject(error);
        },
      );
    });
  }

  /** Runs a command that is never cancelled, such as a commit. Once the request is stopped, it has `grace` milliseconds. */
  async complete<T>(send: () => Promise<T>, stopSignal: StopSignal, grace = GRACE): Promise<T> {
    let clearGrace = ignore;
    let stop!: (reason: unknown) => void;
    const overdue = new Promise<never>((_, reject) => {
      stop = (reason) =>
        (clearGrace = countdown(grace, () => {
          if (!this.client) return;
          this.#closeSilent();
          // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as above
          reject(reason);
        }));
    });
    if (stopSignal.stopped) stop(stopSignal.stopped.reason);
    else stopSignal.addListener(stop);
    try {
      const result = await Promise.race([send(), overdue]);
      this.#heard(0);
      return result;
    } catch (error) {
      if (this.client?.hasGivenUp(error)) this.#closeSilent();
      throw error;
    } finally {
      stopSignal.removeListener(stop);
      clearGrace();
    }
  }

  /** The connection stays open only if the statement has ended and no cancel is still on its way. */
  async #cancel(running: Promise<unknown>, abandoned: Promise<void>): Promise<void> {
    const client = this.client!;
    const received = this.#received;
    const ended = running.then(ignore, ignore);
    let hasCancelled = false;
    let isFree = false;
    const cancelUntilEnded = async (): Promise<void> => {
      for (const wait of CANCEL_WAITS) {
        isFree = await endsWithin(wait, ended);
        if (isFree || this.#isClosed) return;
        hasCancelled = true;
        await client.cancel();
      }
    };
    await endsWithin(GRACE, Promise.race([cancelUntilEnded().catch(() => ended), abandoned]));
    if (isFree) return;
    // The server does not notice that its client has gone until it has something to send.
    if (!hasCancelled) client.cancel().catch(ignore);
    if (this.#received === received && received <= MAX_KEPT_BYTES) this.#closeSilent();
    else this.#close();
  }

  #heard(bytes: number): void {
    this.#received += bytes;
    this.#heardAt = this.pool.outages;
  }

  #closeSilent(): void {
    if (!this.#isClosed && this.#heardAt === this.pool.outages) this.pool.outages++;
    this.#close();
  }

  #close(): void {
    if (!this.#isClosed) this.client!.close();
    this.#isClosed = true;
  }
}
