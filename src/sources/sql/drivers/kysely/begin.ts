import { CompiledQuery, type DatabaseConnection, type Kysely } from "kysely";
import { ignore } from "../../../../util/promises.js";
import type { Untyped } from "../../../contract/context.js";
import type { StopSignal } from "../../../contract/source.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Connections } from "./connections.js";

/** Cache entries are dropped when a commit is answered, so a slow one gets more milliseconds than other commands. */
const COMMIT_GRACE = 5000;

/** Lends the connection of a transaction to one statement at a time. */
export type Lend = <T>(work: (connection: DatabaseConnection) => Promise<T>) => Promise<T>;

interface Begun {
  readonly db: Kysely<Untyped>;
  commit(): Promise<unknown>;
  rollback(): Promise<unknown>;
}

/** Commits if `work` succeeds. Within a transaction of the user's, this is a savepoint. */
export async function inTransaction(
  connections: Connections,
  stopSignal: StopSignal,
  work: (lend: Lend) => Promise<unknown>,
): Promise<void> {
  const { db, dialect } = connections;
  if (db.isTransaction) {
    const name = "savepoint serigraph";
    const begun = await beginWith(db, [name], `release ${name}`, `rollback to ${name}`);
    return endAfter(() => work((statement) => connections.use(stopSignal, statement)), begun);
  }
  return connections.hold(stopSignal, async (held, connection) => {
    const complete = <T>(send: () => Promise<T>, grace?: number): Promise<T> =>
      connections.complete(connection, send, stopSignal, grace);
    const beginning = begin(held, dialect);
    const begun = await complete(() => beginning).catch((error: unknown) => {
      // Kysely holds on to the connection of a transaction that began too late.
      beginning.then((late) => late.rollback()).catch(ignore);
      throw error;
    });
    return endAfter(() => work((statement) => begun.db.getExecutor().provideConnection(statement)), {
      commit: () => complete(() => begun.commit(), COMMIT_GRACE),
      rollback: () => complete(() => begun.rollback()),
    });
  });
}

/** Where it can, Kysely does it: only then does it keep a connection whose rollback failed out of the pool. */
async function begin(held: Kysely<Untyped>, dialect: Dialect): Promise<Begun> {
  if (dialect.begin) return beginWith(held, dialect.begin, "commit", "rollback");
  const db = await held.startTransaction().setIsolationLevel("read committed").execute();
  return { db, commit: () => db.commit().execute(), rollback: () => db.rollback().execute() };
}

async function beginWith(
  db: Kysely<Untyped>,
  commands: readonly string[],
  commit: string,
  rollback: string,
): Promise<Begun> {
  const send = (sql: string): Promise<unknown> =>
    db.getExecutor().provideConnection((connection) => connection.executeQuery(CompiledQuery.raw(sql)));
  for (const sql of commands) await send(sql);
  return { db, commit: () => send(commit), rollback: () => send(rollback) };
}

async function endAfter(work: () => Promise<unknown>, transaction: Omit<Begun, "db">): Promise<void> {
  try {
    await work();
    await transaction.commit();
  } catch (error) {
    try {
      await transaction.rollback();
    } catch {
      // The database has rolled back already, or is gone. The first error says more.
    }
    throw error;
  }
}
