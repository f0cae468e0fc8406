import { Column, is, NoopLogger, type Table, type View } from "drizzle-orm";
import { NoopCache } from "drizzle-orm/cache/core";
import { SerigraphError } from "../../../../errors/errors.js";
import type { ClientHooks } from "../../../contract/mutator.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Driver, RunInTransaction, TableMapping } from "../../table/driver.js";
import { clientStatements } from "../pool/client-statements.js";
import { findPool } from "../pool/find-pool.js";
import { type Log, PoolConnections } from "../pool/pool-connections.js";
import { asInstance, type DrizzleInstance } from "./instance.js";
import { fieldsOf, nameOf, schemaOf } from "./tables.js";
import { transactionOver } from "./transaction.js";
import { writeUserSql } from "./user-sql.js";

export class DrizzleDriver implements Driver {
  readonly dialect: Dialect;
  readonly database: object;
  readonly connections: PoolConnections;
  readonly isTransaction = false;
  readonly pluginsSeeRows = false;
  readonly #db: DrizzleInstance;

  constructor(
    given: unknown,
    readonly schemaName: string | undefined = undefined,
  ) {
    const db = (this.#db = asInstance(given));
    const { client, logger } = db.session;
    const pool = findPool(client ?? {});
    if (!pool)
      throw new SerigraphError(
        "serigraph/drizzle works with the drivers node-postgres, postgres-js, mysql2 and better-sqlite3.",
      );
    const log: Log = ({ sql, parameters }) => logger.logQuery(sql, [...parameters]);
    this.dialect = pool.dialect;
    this.database = db;
    this.connections = new PoolConnections(pool, is(logger, NoopLogger) ? undefined : log);
  }

  mapTable(given: unknown): TableMapping {
    const db = this.#db;
    const { schema = this.schemaName, name } = nameOf(given);
    const table = given as Table | View;
    const names = new Map(
      [...fieldsOf(table)].map(([property, field]) => [
        property,
        is(field, Column) ? db.dialect.casing.getColumnCasing(field) : field.fieldAlias,
      ]),
    );
    const hasCache = db.session.cache !== undefined && !is(db.session.cache, NoopCache);
    return {
      name: { schema, name },
      schema: schemaOf(db, table),
      columnName: (property) => names.get(property) ?? property,
      userSql: (build, context) => writeUserSql(db, table, build, context),
      check(action) {
        if (action === "read" || !hasCache) return;
        throw new SerigraphError(
          `A write to "${name}" would not invalidate Drizzle's cache. Give \`table\` an instance without \`cache\`, and call \`db.$cache.invalidate\` in \`afterCommit\`.`,
        );
      },
    };
  }

  withSchema(schemaName: string): Driver {
    return new DrizzleDriver(this.#db, schemaName);
  }

  /** Drizzle wraps what the driver throws. Its class has no `entityKind`, and the application may have another copy. */
  unwrapError(error: unknown): unknown {
    return error instanceof Error && "query" in error && "params" in error ? (error.cause ?? error) : error;
  }

  client(run: RunInTransaction, onWrite: ClientHooks["onWrite"]): unknown {
    return transactionOver(this.#db, this.dialect, clientStatements(run, onWrite));
  }
}
