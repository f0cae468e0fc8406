import { type Kysely, sql as kyselySql } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import { Memo } from "../../../../util/memo.js";
import type { Untyped } from "../../../contract/context.js";
import type { ClientHooks } from "../../../contract/mutator.js";
import { detectDialect } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { TableName } from "../../query/sql-table.js";
import type { Connections, Driver, RunInTransaction, TableMapping } from "../../table/driver.js";
import { compiled, inTransaction } from "./begin.js";
import { transactionOver } from "./client.js";
import { KyselyConnections } from "./connections.js";
import { databaseOf } from "./database-identity.js";
import { identifierIn, tableNameIn } from "./names.js";
import { PluginCheck } from "./plugin-check.js";
import { applyPlugins, resultPlugins, seesValues } from "./result-plugins.js";
import { UserSqlWriter } from "./user-sql.js";

export class KyselyDriver implements Driver {
  readonly dialect: Dialect;
  readonly database: object;
  readonly isTransaction: boolean;
  readonly pluginsSeeRows: boolean;
  readonly connections: Connections;
  readonly transformResult: Driver["transformResult"];
  #userSql: UserSqlWriter | undefined;
  #sample: TableName | undefined;

  constructor(private readonly db: Kysely<Untyped>) {
    if (typeof (db as Partial<Kysely<Untyped>> | undefined)?.getExecutor !== "function")
      throw new SerigraphError(
        'This `table` takes a Kysely instance. For an ORM, import it from "serigraph/drizzle" or "serigraph/prisma".',
      );
    this.dialect = dialectOf(db);
    this.database = databaseOf(db);
    this.isTransaction = db.isTransaction;
    const pool = new KyselyConnections(db, this.dialect);
    this.connections = {
      execute: (statement, context, isRead) =>
        pool.use(context.stopSignal, (connection) =>
          pool.run(connection, compiled(statement), context, isRead),
        ),
      transact: (isolation, stopSignal, work) => inTransaction(pool, isolation, stopSignal, work),
    };
    const plugins = resultPlugins(db);
    this.pluginsSeeRows = plugins.some(seesValues);
    if (plugins.length > 0) this.transformResult = (outcome) => applyPlugins(plugins, outcome);
  }

  get schemaName(): string | undefined {
    return (this.#sample ??= tableNameIn(this.db, "sample")).schema;
  }

  mapTable(name: string): TableMapping {
    const { db } = this;
    const plugins = new PluginCheck(db, name);
    const columns = new Memo<string, string>();
    return {
      name: tableNameIn(db, name),
      columnName: (property) => columns.get(property, () => identifierIn(db, property)),
      userSql: (build, context) => (this.#userSql ??= new UserSqlWriter(db)).write(build, context),
      check: (action) => plugins.check(action),
    };
  }

  withSchema(schemaName: string): Driver {
    return new KyselyDriver(this.db.withSchema(schemaName));
  }

  client(run: RunInTransaction, onWrite: ClientHooks["onWrite"]): unknown {
    return transactionOver(
      this.db,
      (query) => run(query.sql, (held, context) => held.execute(query, context)),
      onWrite,
    );
  }
}

/** Kysely does not name its dialect, but how it quotes and binds gives that away. */
function dialectOf(db: Kysely<Untyped>): Dialect {
  const probe = kyselySql`${kyselySql.id("a")} ${0}`.compile(db).sql;
  const dialect = detectDialect(probe);
  if (dialect) return dialect;
  throw new SerigraphError("`table` works with PostgreSQL, MySQL and SQLite.");
}
