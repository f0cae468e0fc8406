import { CompiledQuery, type Kysely, type QueryResult } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Members } from "../../../../util/objects.js";
import type { Untyped } from "../../../contract/context.js";
import type { Dialect } from "../../dialects/dialect.js";

/** Every read of a transaction must see the latest commit, and SQLite must take its write lock at once. */
const BEGIN: Readonly<Record<"mysql" | "sqlite", readonly string[]>> = {
  mysql: ["set transaction isolation level read committed", "start transaction"],
  sqlite: ["begin immediate"],
};

/** The connection of one transaction. */
export class Connection {
  #isOpen = true;
  #lastRead: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly db: Kysely<Untyped>,
    private readonly dialect: Dialect,
  ) {}

  /** Kysely's own transactions cannot begin as SQLite needs. Within one of the user's, this is a savepoint. */
  static transact<T>(
    db: Kysely<Untyped>,
    dialect: Dialect,
    work: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    if (db.isTransaction) {
      const name = "savepoint serigraph";
      return new Connection(db, dialect).#around(work, [name], `release ${name}`, `rollback to ${name}`);
    }
    if (dialect.name === "postgres") return Connection.#throughKysely(db, dialect, work);
    const begin = BEGIN[dialect.name];
    return db
      .connection()
      .execute((held) => new Connection(held, dialect).#around(work, begin, "commit", "rollback"));
  }

  /** With a `query_timeout`, `pg` may never send the rollback. Only Kysely can then keep the connection out of the pool. */
  static async #throughKysely<T>(
    db: Kysely<Untyped>,
    dialect: Dialect,
    work: (connection: Connection) => Promise<T>,
  ): Promise<T> {
    let working: Promise<T> | undefined;
    try {
      return await db
        .transaction()
        .setIsolationLevel("read committed")
        .execute((held) => (working = new Connection(held, dialect).#during(work)));
    } catch (error) {
      // If the work failed, its error says more than the rollback's.
      await working;
      throw error;
    }
  }

  /** A request that was stopped may still be running, and must not reach a connection that another now holds. */
  executeQuery(query: CompiledQuery): Promise<QueryResult<Members>> {
    return this.#isOpen
      ? this.db.executeQuery<Members>(query)
      : Promise.reject(new SerigraphError("The transaction is over."));
  }

  /** On PostgreSQL one failed statement spoils the transaction, and an id that its column cannot hold must not. */
  read(query: CompiledQuery): Promise<QueryResult<Members>> {
    if (this.dialect.name !== "postgres") return this.executeQuery(query);
    const run = (sql: string): Promise<unknown> => this.executeQuery(CompiledQuery.raw(sql));
    const reading = this.#lastRead.then(async () => {
      await run("savepoint reading");
      try {
        return await this.executeQuery(query);
      } catch (error) {
        await run("rollback to reading").catch(() => undefined);
        throw error;
      }
    });
    const released = reading.then(async (result) => (await run("release reading"), result));
    this.#lastRead = released.catch(() => undefined);
    return released;
  }

  #during<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return work(this).finally(() => (this.#isOpen = false));
  }

  async #around<T>(
    work: (connection: Connection) => Promise<T>,
    begin: readonly string[],
    commit: string,
    rollback: string,
  ): Promise<T> {
    const run = (sql: string): Promise<unknown> => this.db.executeQuery(CompiledQuery.raw(sql));
    for (const sql of begin) await run(sql);
    try {
      const result = await this.#during(work);
      await run(commit);
      return result;
    } catch (error) {
      // It fails where the database has rolled back already, or is gone. The first error says more.
      await run(rollback).catch(() => undefined);
      throw error;
    }
  }
}
