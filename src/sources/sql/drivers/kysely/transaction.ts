import { CompiledQuery, type Kysely } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Members } from "../../../../util/objects.js";
import { ignore } from "../../../../util/promises.js";
import type { Untyped } from "../../../contract/context.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Statement } from "../../dialects/sql.js";
import type { Intent, QueryOutcome, Session } from "../../table/driver.js";

type Work<T> = (transaction: KyselyTransaction) => Promise<T>;

export function executeOn(db: Kysely<Untyped>, { sql, parameters }: Statement): Promise<QueryOutcome> {
  return db.executeQuery<Members>(CompiledQuery.raw(sql, [...parameters]));
}

const command = (sql: string): Statement => ({ sql, parameters: [] });

/** The connection of one transaction. */
export class KyselyTransaction {
  #isOpen = true;
  #lastRead: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly db: Kysely<Untyped>,
    private readonly dialect: Dialect,
  ) {}

  /** Within a transaction of the user's, this is a savepoint. */
  static run<T>(db: Kysely<Untyped>, dialect: Dialect, work: Work<T>): Promise<T> {
    if (db.isTransaction) {
      const name = "savepoint serigraph";
      return new KyselyTransaction(db, dialect).#between(
        work,
        [name],
        `release ${name}`,
        `rollback to ${name}`,
      );
    }
    const { begin } = dialect;
    if (!begin) return KyselyTransaction.#throughKysely(db, dialect, work);
    return db
      .connection()
      .execute((held) => new KyselyTransaction(held, dialect).#between(work, begin, "commit", "rollback"));
  }

  /** With a `query_timeout`, `pg` may never send the rollback. Only Kysely can then keep the connection out of the pool. */
  static async #throughKysely<T>(db: Kysely<Untyped>, dialect: Dialect, work: Work<T>): Promise<T> {
    let working: Promise<T> | undefined;
    try {
      return await db
        .transaction()
        .setIsolationLevel("read committed")
        .execute((held) => (working = new KyselyTransaction(held, dialect).#whileOpen(work)));
    } catch (error) {
      // If the work failed, its error says more than the rollback's.
      await working;
      throw error;
    }
  }

  /** A read may fail for an id that its column cannot hold, and that must not abort the transaction. */
  session(intent: Intent): Session {
    const needsSavepoint = intent !== "mutate" && this.dialect.abortsOnError;
    return {
      execute: (statement) => (needsSavepoint ? this.#inSavepoint(statement) : this.#execute(statement)),
    };
  }

  /** A request that was stopped may still be running, and must not reach a connection that another now holds. */
  async #execute(statement: Statement): Promise<QueryOutcome> {
    if (!this.#isOpen) throw new SerigraphError("The transaction is over.");
    return executeOn(this.db, statement);
  }

  /** One at a time, since savepoints must not interleave. */
  #inSavepoint(statement: Statement): Promise<QueryOutcome> {
    const result = this.#lastRead.then(async () => {
      await this.#execute(command("savepoint reading"));
      const outcome = await this.#execute(statement).catch(async (error: unknown) => {
        await this.#execute(command("rollback to reading")).catch(ignore);
        throw error;
      });
      await this.#execute(command("release reading"));
      return outcome;
    });
    this.#lastRead = result.catch(ignore);
    return result;
  }

  #whileOpen<T>(work: Work<T>): Promise<T> {
    return work(this).finally(() => (this.#isOpen = false));
  }

  async #between<T>(work: Work<T>, begin: readonly string[], commit: string, rollback: string): Promise<T> {
    for (const sql of begin) await executeOn(this.db, command(sql));
    try {
      const result = await this.#whileOpen(work);
      await executeOn(this.db, command(commit));
      return result;
    } catch (error) {
      // It fails where the database has rolled back already, or is gone. The first error says more.
      await executeOn(this.db, command(rollback)).catch(ignore);
      throw error;
    }
  }
}
