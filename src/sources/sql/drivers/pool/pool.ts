import type { Dialect } from "../../dialects/dialect.js";
import type { Statement } from "../../dialects/sql.js";
import type { QueryOutcome, StatementContext } from "../../table/driver.js";
import type { Client } from "../client.js";

// An ORM's own way to run SQL text converts values and errors, and loses what the dialects need. So our statements
// go to the pool beneath it. As under the ORMs, times come as text.

/** A connection that has been taken from its pool. */
export interface Lease {
  /** The driver's own object, for the ORM's statements. */
  readonly raw: unknown;
  /** Present where a statement can be watched and cancelled. */
  readonly client?: Client | undefined;
  query(statement: Statement): Promise<QueryOutcome>;
  /** Present where rows can be counted only by taking them one by one. */
  stream?(statement: Statement, context: StatementContext): Promise<QueryOutcome>;
  /** Present where the driver's errors are not as the dialect reads them. It changes one, and throws it. */
  readonly rethrow?: (error: unknown) => never;
  /** One that `isBroken` may still be in a transaction, and must serve nobody else. */
  release(isBroken: boolean): void;
}

/** The pool of one database driver, such as `pg`. */
export interface Pool {
  readonly dialect: Dialect;
  /** It is a single connection of the application's, so it is never cancelled or closed. */
  readonly isBorrowed?: boolean;
  acquire(isForTransaction: boolean): Promise<Lease>;
}

/** A pool of one connection. */
export function sharedInTurn(dialect: Dialect, lease: Omit<Lease, "release">): Pool {
  let free: Promise<unknown> = Promise.resolve();
  return {
    dialect,
    isBorrowed: true,
    async acquire() {
      const earlier = free;
      let release!: () => void;
      free = new Promise<void>((resolve) => (release = resolve));
      await earlier;
      return { ...lease, release };
    },
  };
}
