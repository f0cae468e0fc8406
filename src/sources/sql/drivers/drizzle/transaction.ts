import { type SQL, sql } from "drizzle-orm";
import { MySqlTransaction } from "drizzle-orm/mysql-core";
import { PgTransaction } from "drizzle-orm/pg-core";
import { SQLiteProxyTransaction, SQLiteRemoteSession } from "drizzle-orm/sqlite-proxy";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Untyped } from "../../../contract/context.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { SqliteDatabase } from "../better-sqlite3/sqlite-pool.js";
import { endAfter } from "../end-transaction.js";
import type { SendStatement } from "../pool/client-statements.js";
import type { DrizzleInstance } from "./instance.js";

// Drizzle's own classes take types that it does not export, and that make no difference here.
const untyped = (value: unknown): never => value as never;

type Call = (...args: unknown[]) => Promise<unknown>;

/** A Drizzle transaction with the schema, casing and logger of `db`, whose statements all go to `send`. */
export function transactionOver(db: DrizzleInstance, dialect: Dialect, send: SendStatement): unknown {
  const schema = db._.schema && untyped(db._);
  if (dialect === DIALECTS.sqlite)
    return new SQLiteProxyTransaction("async", untyped(db.dialect), sqliteSession(db, send), schema);
  const session = untyped(
    Object.create(db.session, {
      client: { value: clientOver(send) },
      cache: { value: invalidatingOnly(db) },
    }),
  );
  return dialect === DIALECTS.mysql
    ? new MysqlClient(untyped(db.dialect), session, schema, 0, untyped(db.mode))
    : new PostgresClient(untyped(db.dialect), session, schema);
}

/** The keys of Drizzle's cache know nothing of a request's settings or schema, nor of what is not committed yet. */
function invalidatingOnly({ session: { cache } }: DrizzleInstance): object {
  const nothing = (): Promise<undefined> => Promise.resolve(undefined);
  return {
    strategy: () => "explicit",
    get: nothing,
    put: nothing,
    onMutate: async (change: unknown) => cache?.onMutate(change),
  };
}

/** The methods that Drizzle calls on the clients of `pg`, `mysql2` and postgres.js. */
function clientOver(send: SendStatement): object {
  const forward =
    (method: string): Call =>
    (...args) => {
      const first = args[0] as string | { readonly text?: string; readonly sql?: string };
      const text = typeof first === "string" ? first : (first.text ?? first.sql!);
      return send(text, (raw: Record<string, Call>) => raw[method]!(...args));
    };
  return {
    query: forward("query"),
    execute: forward("execute"),
    // With it, Drizzle would stream rows past `send`.
    get connection(): never {
      throw new SerigraphError("`tx.db` cannot stream rows with `iterator()`. Await the query instead.");
    },
    // A query of postgres.js runs only once it is awaited.
    unsafe: (text: string, values: unknown) => ({
      then: (...handlers: never[]) =>
        send(text, async (raw: Record<string, Call>) => raw.unsafe!(text, values)).then(...handlers),
      values: () =>
        send(text, async (raw: { unsafe(...args: unknown[]): { values: Call } }) =>
          raw.unsafe(text, values).values(),
        ),
    }),
  };
}

/** better-sqlite3 is synchronous, but a statement has to wait for its turn. Drizzle's proxy driver can. */
function sqliteSession(db: DrizzleInstance, send: SendStatement): SQLiteRemoteSession<Untyped, Untyped> {
  const run = (isRaw: boolean) => (text: string, values: unknown[], method: string) =>
    send(
      text,
      (database: SqliteDatabase) =>
        new Promise<{ rows: never }>((resolve) => {
          const statement = database.prepare(text);
          if (method === "run") return resolve({ ...statement.run(values), rows: untyped([]) });
          const rows = statement.raw(isRaw || method === "values").all(values);
          resolve({ rows: untyped(method === "get" ? rows[0] : rows) });
        }),
    );
  const sessionOf = (isRaw: boolean): SQLiteRemoteSession<Untyped, Untyped> =>
    new SQLiteRemoteSession(run(isRaw), untyped(db.dialect), untyped(db._.schema && db._), undefined, {
      logger: db.session.logger,
    });
  const [ofLists, ofObjects] = [sessionOf(true), sessionOf(false)];
  const prepareQuery = ofLists.prepareQuery.bind(ofLists);
  // Rows that Drizzle does not map are objects, as with better-sqlite3.
  ofLists.prepareQuery = (...args) =>
    (args[1] ?? args[4]) ? prepareQuery(...args) : ofObjects.prepareQuery(...args);
  return ofLists;
}

class PostgresClient extends PgTransaction<Untyped> {
  override transaction<T>(work: (tx: this) => Promise<T>): Promise<T> {
    return inSavepoint(this, this.nestedIndex, work);
  }
}

class MysqlClient extends MySqlTransaction<Untyped, Untyped> {
  override transaction<T>(work: (tx: this) => Promise<T>): Promise<T> {
    return inSavepoint(this, this.nestedIndex, work);
  }
}

async function inSavepoint<Tx extends { execute(query: SQL): PromiseLike<unknown> }, T>(
  outer: Tx,
  depth: number,
  work: (tx: Tx) => Promise<T>,
): Promise<T> {
  const command = async (verb: string): Promise<unknown> => outer.execute(sql.raw(`${verb} sp${depth + 1}`));
  await command("savepoint");
  return endAfter(() => work(Object.create(outer, { nestedIndex: { value: depth + 1 } }) as Tx), {
    commit: () => command("release savepoint"),
    rollback: () => command("rollback to savepoint"),
  });
}
