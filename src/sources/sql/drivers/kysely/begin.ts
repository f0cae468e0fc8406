import { CompiledQuery, type DatabaseConnection, type Kysely } from "kysely";
import { ignore } from "../../../../util/promises.js";
import type { Untyped } from "../../../contract/context.js";
import type { StopSignal } from "../../../contract/source.js";
import type { Statement } from "../../dialects/sql.js";
import type { HeldConnection, Isolation } from "../../table/driver.js";
import { COMMIT_GRACE, endAfter, type Ending } from "../end-transaction.js";
import type { KyselyConnections } from "./connections.js";

/** Lends the connection of a transaction to one statement at a time. */
type Lend = <T>(work: (connection: DatabaseConnection) => Promise<T>) => Promise<T>;

interface Begun extends Ending {
  readonly db: Kysely<Untyped>;
}

/** Commits if `work` succeeds. Within a transaction of the user's, this is a savepoint. */
export async function inTransaction(
  connections: KyselyConnections,
  isolation: Isolation,
  stopSignal: StopSignal,
  work: (held: HeldConnection) => Promise<unknown>,
): Promise<void> {
  const { db, dialect } = connections;
  const over = (lend: Lend): HeldConnection => ({
    execute: (statement, context) =>
      lend(async (connection) => {
        context.stopSignal.checkpoint();
        return connections.run(connection, compiled(statement), context);
      }),
    complete: (command) =>
      lend((connection) =>
        connections.complete(
          connection,
          () => connection.executeQuery(CompiledQuery.raw(command)),
          stopSignal,
          COMMIT_GRACE,
        ),
      ),
  });
  if (db.isTransaction) {
    const name = "savepoint serigraph";
    const begun = await beginWith(db, [name], `release ${name}`, `rollback to ${name}`);
    await endAfter(() => work(over((statement) => connections.use(stopSignal, statement))), begun);
    return;
  }
  await connections.hold(stopSignal, async (held, connection) => {
    const complete = <T>(send: () => Promise<T>, grace?: number): Promise<T> =>
      connections.complete(connection, send, stopSignal, grace);
    const beginning = begin(held, isolation === "snapshot" ? dialect.snapshot.begin : dialect.begin);
    const begun = await complete(() => beginning).catch((error: unknown) => {
      // Kysely holds on to the connection of a transaction that began too late.
      beginning.then((late) => late.rollback()).catch(ignore);
      throw error;
    });
    return endAfter(() => work(over((statement) => begun.db.getExecutor().provideConnection(statement))), {
      commit: () => complete(() => begun.commit(), COMMIT_GRACE),
      rollback: () => complete(() => begun.rollback()),
    });
  });
}

/** A statement from `tx.db` has been compiled by Kysely itself. */
export function compiled(statement: Statement): CompiledQuery {
  return "query" in statement
    ? (statement as CompiledQuery)
    : CompiledQuery.raw(statement.sql, [...statement.parameters]);
}

/** Where it can, Kysely does it: only then does it keep a connection whose rollback failed out of the pool. */
async function begin(held: Kysely<Untyped>, commands: readonly string[] | undefined): Promise<Begun> {
  if (commands) return beginWith(held, commands, "commit", "rollback");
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
