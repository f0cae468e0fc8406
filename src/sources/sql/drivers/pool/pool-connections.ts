import { memoize } from "../../../../util/memo.js";
import { Scheduler } from "../../../../util/scheduler.js";
import { Semaphore } from "../../../../util/semaphore.js";
import type { StopSignal } from "../../../contract/source.js";
import type { Statement } from "../../dialects/sql.js";
import type {
  Connections,
  HeldConnection,
  Isolation,
  QueryOutcome,
  StatementContext,
} from "../../table/driver.js";
import type { Client } from "../client.js";
import { COMMIT_GRACE, endAfter } from "../end-transaction.js";
import { rowBytes } from "../row-bytes.js";
import { WatchedConnection } from "../watched-connection.js";
import type { Lease, Pool } from "./pool.js";

const BEGIN = ["start transaction isolation level read committed"];

export interface HeldLease extends HeldConnection {
  /** Runs a statement of the ORM's own on the driver's connection. */
  use<T>(context: StatementContext, send: (raw: never) => Promise<T>): Promise<T>;
}

/** Tells the ORM's log of a statement that has ended. */
export type Log = (statement: Statement, milliseconds: number) => void;

/** Each connection of a pool has one watcher. */
const watchersOf = memoize((_: Pool) => {
  const health = { outages: 0, scheduler: new Scheduler() };
  return memoize((client: Client) => Object.assign(new WatchedConnection(health), { client }));
});

/** Runs statements on a driver's pool, for as long as their requests last. */
export class PoolConnections implements Connections {
  readonly #watcherOf: (client: Client) => WatchedConnection;

  constructor(
    private readonly pool: Pool,
    private readonly log: Log | undefined,
  ) {
    this.#watcherOf = watchersOf(pool);
  }

  async execute(statement: Statement, context: StatementContext, isRead: boolean): Promise<QueryOutcome> {
    const lease = await this.#acquire(context.stopSignal, false);
    try {
      return await this.#query(lease, statement, context, isRead);
    } finally {
      lease.release(false);
    }
  }

  async transact(
    isolation: Isolation,
    stopSignal: StopSignal,
    work: (held: HeldConnection) => Promise<unknown>,
  ): Promise<void> {
    const { dialect } = this.pool;
    const lease = await this.#acquire(stopSignal, true);
    // A rollback must wait until the cancel of the statement before it is over.
    const turns = new Semaphore(1);
    const inTurn = <T>({ stopSignal: own }: StatementContext, send: () => Promise<T>): Promise<T> =>
      turns.run(() => (own.checkpoint(), send()));
    const complete = (sql: string, grace?: number): Promise<unknown> =>
      turns.run(() => this.#complete(lease, sql, stopSignal, grace));
    const held: HeldLease = {
      execute: (statement, context) => inTurn(context, () => this.#query(lease, statement, context, false)),
      use: (context, send) =>
        inTurn(context, () => this.#watch(lease, context, () => send(lease.raw as never))),
      complete: (command) => complete(command, COMMIT_GRACE),
    };
    let hasEnded = false;
    const end = (command: string, grace?: number) => () =>
      complete(command, grace).then(() => (hasEnded = true));
    try {
      for (const command of isolation === "snapshot" ? dialect.snapshot.begin : (dialect.begin ?? BEGIN))
        await complete(command);
      await endAfter(() => work(held), { commit: end("commit", COMMIT_GRACE), rollback: end("rollback") });
    } finally {
      lease.release(!hasEnded);
    }
  }

  async #acquire(stopSignal: StopSignal, isForTransaction: boolean): Promise<Lease> {
    for (;;) {
      stopSignal.checkpoint();
      const lease = await this.pool.acquire(isForTransaction);
      let isUsable = false;
      try {
        stopSignal.checkpoint();
        isUsable = !this.#ownWatcher(lease)?.closeIfSuspect();
      } finally {
        if (!isUsable) lease.release(false);
      }
      if (isUsable) return lease;
    }
  }

  #query(
    lease: Lease,
    statement: Statement,
    context: StatementContext,
    mayStream: boolean,
  ): Promise<QueryOutcome> {
    return this.#logged(statement, () => {
      if (mayStream && lease.stream) return lease.stream(statement, context);
      const running = this.#watch(lease, context, () => lease.query(statement));
      return lease.client
        ? running
        : running.then((outcome) => (context.countBytes(rowBytes(outcome.rows)), outcome));
    });
  }

  #watch<T>({ client, rethrow }: Lease, context: StatementContext, send: () => Promise<T>): Promise<T> {
    if (client) return this.#watcherOf(client).run(send, context, this.pool.isBorrowed === true);
    return send().catch(rethrow);
  }

  #complete(lease: Lease, sql: string, stopSignal: StopSignal, grace?: number): Promise<unknown> {
    const statement = { sql, parameters: [] };
    const send = (): Promise<unknown> =>
      this.#logged(statement, () => lease.query(statement).catch(lease.rethrow));
    return this.#ownWatcher(lease)?.complete(send, stopSignal, grace) ?? send();
  }

  /** Absent for a connection that is not ours to close. */
  #ownWatcher({ client }: Lease): WatchedConnection | undefined {
    return client && !this.pool.isBorrowed ? this.#watcherOf(client) : undefined;
  }

  #logged<T>(statement: Statement, send: () => Promise<T>): Promise<T> {
    const { log } = this;
    if (!log) return send();
    const start = performance.now();
    return send().finally(() => log(statement, performance.now() - start));
  }
}
