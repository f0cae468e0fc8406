import { CompiledQuery, type DatabaseConnection, type Kysely } from "kysely";
import { memoize } from "../../../../util/memo.js";
import type { Members } from "../../../../util/objects.js";
import { ignore } from "../../../../util/promises.js";
import { Scheduler } from "../../../../util/scheduler.js";
import type { Untyped } from "../../../contract/context.js";
import type { StopSignal } from "../../../contract/source.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { QueryOutcome, StatementContext } from "../../table/driver.js";
import { findClient } from "../find-client.js";
import { rowBytes } from "../row-bytes.js";
import { type PoolHealth, WatchedConnection } from "../watched-connection.js";
import { canStream, streamRows } from "./stream-rows.js";

/** What is known of the connections of one `new Kysely`. */
class Pool implements PoolHealth {
  outages = 0;
  readonly scheduler = new Scheduler();
  readonly watched = new WeakMap<DatabaseConnection, WatchedConnection>();
  /** Whether its driver is `pg` or `mysql2`, once a connection has shown that. */
  hasClients: boolean | undefined;
  canStream: boolean | undefined;
}

const poolOf = memoize((_adapter: object) => new Pool());

/** The executors that have turned out to have a single connection, which the application holds. */
const singleConnections = new WeakSet<object>();

const PROBE = CompiledQuery.raw("/* serigraph catalog */ select 1");
/** The connection was closed in place of being used, so another is needed. */
const SUSPECT = Symbol("suspect");

type Start<Handle, T> = (handle: Handle) => Promise<T | typeof SUSPECT>;

/** Gets the connections of a Kysely instance, and runs statements on them for as long as their requests last. */
export class KyselyConnections {
  readonly #executor: ReturnType<Kysely<Untyped>["getExecutor"]>;
  readonly #pool: Pool;

  constructor(
    readonly db: Kysely<Untyped>,
    readonly dialect: Dialect,
  ) {
    this.#executor = db.getExecutor();
    this.#pool = poolOf(this.#executor.adapter);
    if (db.isTransaction) singleConnections.add(this.#executor);
  }

  get #isBorrowed(): boolean {
    return singleConnections.has(this.#executor);
  }

  /** Holds a connection during `work`, unless the request has been stopped by the time that there is one. */
  use<T>(stopSignal: StopSignal, work: (connection: DatabaseConnection) => Promise<T>): Promise<T> {
    return this.#acquire<DatabaseConnection, T>(
      stopSignal,
      (consumer) => this.#executor.provideConnection(consumer),
      (connection) => this.#start(connection, stopSignal, work),
    );
  }

  /** As `use`, with a Kysely instance that has only that connection. */
  hold<T>(
    stopSignal: StopSignal,
    work: (held: Kysely<Untyped>, connection: DatabaseConnection) => Promise<T>,
  ): Promise<T> {
    return this.#acquire<Kysely<Untyped>, T>(
      stopSignal,
      (consumer) => this.db.connection().execute(consumer),
      async (held) => {
        const connection = await held.getExecutor().provideConnection((only) => Promise.resolve(only));
        return this.#start(connection, stopSignal, () => work(held, connection));
      },
    );
  }

  /** Runs a statement on a connection from `use`. With `mayStream`, it is a read outside our transactions. */
  run(
    connection: DatabaseConnection,
    query: CompiledQuery,
    context: StatementContext,
    mayStream = false,
  ): Promise<QueryOutcome> {
    const watched = this.#pool.watched.get(connection);
    const send = (): Promise<QueryOutcome> => connection.executeQuery<Members>(query);
    if (watched?.client) return watched.run(send, context, this.#isBorrowed);
    if (mayStream && this.#pool.canStream) return streamRows(connection, query, context);
    return send().then((outcome) => {
      context.countBytes(rowBytes(outcome.rows));
      return outcome;
    });
  }

  /** Runs a command that is never cancelled. */
  complete<T>(
    connection: DatabaseConnection,
    send: () => Promise<T>,
    stopSignal: StopSignal,
    grace?: number,
  ): Promise<T> {
    const watched = this.#isBorrowed ? undefined : this.#pool.watched.get(connection);
    return watched ? watched.complete(send, stopSignal, grace) : send();
  }

  async #acquire<Handle, T>(
    stopSignal: StopSignal,
    provide: (consumer: Start<Handle, T>) => Promise<T | typeof SUSPECT>,
    start: Start<Handle, T>,
  ): Promise<T> {
    for (;;) {
      stopSignal.checkpoint();
      let isAsking = true;
      const using = provide((handle) => {
        // Kysely does not say that an instance comes from `db.connection()`. But a pool never answers at once.
        if (isAsking) singleConnections.add(this.#executor);
        return start(handle);
      });
      isAsking = false;
      const result = await using;
      if (result !== SUSPECT) return result;
    }
  }

  #start<T>(
    connection: DatabaseConnection,
    stopSignal: StopSignal,
    work: (connection: DatabaseConnection) => Promise<T>,
  ): Promise<T | typeof SUSPECT> {
    stopSignal.checkpoint();
    const pool = this.#pool;
    const watched = pool.watched.get(connection);
    if (!this.#isBorrowed && watched?.closeIfSuspect()) return Promise.resolve(SUSPECT);
    const isKnown = this.dialect.isEmbedded
      ? pool.canStream !== undefined
      : watched || pool.hasClients === false;
    if (isKnown) return work(connection);
    return this.#examine(connection, stopSignal).then(() => {
      stopSignal.checkpoint();
      return work(connection);
    });
  }

  /** Finds out what a new connection can do, with a statement that is kept out of the application's log. */
  async #examine(connection: DatabaseConnection, stopSignal: StopSignal): Promise<void> {
    const pool = this.#pool;
    const unlogged = withoutLog(connection);
    if (this.dialect.isEmbedded) {
      pool.canStream = await canStream(unlogged);
      return;
    }
    const watched = new WatchedConnection(pool);
    pool.watched.set(connection, watched);
    const probe = async (): Promise<unknown> =>
      findClient(
        () => unlogged.executeQuery(PROBE),
        (client) => {
          watched.client = client;
          pool.hasClients = true;
        },
      );
    // If the connection is at fault, the statement that follows says so.
    await this.complete(connection, probe, stopSignal).then(() => (pool.hasClients ??= false), ignore);
  }
}

/** Kysely logs by giving a connection methods of its own, which hide those of its class. */
function withoutLog(connection: DatabaseConnection): DatabaseConnection {
  const { executeQuery, streamQuery } = Object.getPrototypeOf(connection) as Partial<DatabaseConnection>;
  if (!executeQuery || !streamQuery) return connection;
  return { executeQuery: executeQuery.bind(connection), streamQuery: streamQuery.bind(connection) };
}
