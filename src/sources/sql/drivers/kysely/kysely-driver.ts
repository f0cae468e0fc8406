import { CompiledQuery, type Kysely, type KyselyPlugin, sql as kyselySql } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import { Memo } from "../../../../util/memo.js";
import type { Context, Untyped } from "../../../contract/context.js";
import { type ClientHooks, handleIn, type Savepoint } from "../../../contract/mutator.js";
import type { SqlFunction } from "../../../contract/row-filter.js";
import type { SourceContext } from "../../../contract/source.js";
import { detectDialect } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { UserSql } from "../../query/sql-table.js";
import type { Driver, Intent, QueryOutcome, Session, TableMapping } from "../../table/driver.js";
import { transactionOver } from "./client.js";
import { Connections } from "./connections.js";
import { databaseOf } from "./database-identity.js";
import { identifierIn, tableNameIn } from "./names.js";
import { PluginCheck } from "./plugin-check.js";
import { applyPlugins, resultPlugins, seesValues } from "./result-plugins.js";
import { KyselyTransaction } from "./transaction.js";
import { UserSqlWriter } from "./user-sql.js";

export class KyselyDriver implements Driver {
  readonly dialect: Dialect;
  readonly database: object;
  readonly isTransaction: boolean;
  readonly pluginsSeeRows: boolean;
  readonly #connections: Connections;
  readonly #plugins: readonly KyselyPlugin[];

  #userSql: UserSqlWriter | undefined;

  constructor(private readonly db: Kysely<Untyped>) {
    this.dialect = dialectOf(db);
    this.database = databaseOf(db);
    this.isTransaction = db.isTransaction;
    this.#connections = new Connections(db, this.dialect);
    this.#plugins = resultPlugins(db);
    this.pluginsSeeRows = this.#plugins.some(seesValues);
  }

  mapTable(name: string): TableMapping {
    const { db } = this;
    const plugins = new PluginCheck(db, name);
    const columns = new Memo<string, string>();
    return {
      name: tableNameIn(db, name),
      columnName: (property) => columns.get(property, () => identifierIn(db, property)),
      check: (action) => plugins.check(action),
    };
  }

  userSql(build: SqlFunction, context: Context): UserSql {
    return (this.#userSql ??= new UserSqlWriter(this.db)).write(build, context);
  }

  session(context: SourceContext, intent: Intent): Session {
    const transaction = handleIn<KyselyTransaction>(context, this.database);
    const connections = this.#connections;
    return {
      execute: ({ sql, parameters }) => {
        const query = CompiledQuery.raw(sql, [...parameters]);
        const running =
          transaction?.execute(query, context, intent) ??
          connections.use(context.stopSignal, (connection) =>
            connections.execute(connection, query, context, intent === "read"),
          );
        if (this.#plugins.length === 0 || intent === "catalog") return running;
        return running.then((outcome) => applyPlugins(this.#plugins, query, outcome));
      },
    };
  }

  transact<T>(work: (handle: KyselyTransaction) => Promise<T>): Promise<T> {
    return new KyselyTransaction(this.#connections).run(work);
  }

  savepoint(context: SourceContext): Promise<Savepoint> {
    return handleIn<KyselyTransaction>(context, this.database)!.savepoint(context);
  }

  client({ run, onWrite }: ClientHooks): unknown {
    const execute = (query: CompiledQuery): Promise<QueryOutcome> =>
      run((context) => {
        context.report(query.sql);
        return handleIn<KyselyTransaction>(context, this.database)!.execute(query, context, "mutate");
      });
    return transactionOver(this.db, execute, onWrite);
  }
}

/** Kysely does not name its dialect, but how it quotes and binds gives that away. */
function dialectOf(db: Kysely<Untyped>): Dialect {
  const probe = kyselySql`${kyselySql.id("a")} ${0}`.compile(db).sql;
  const dialect = detectDialect(probe);
  if (dialect) return dialect;
  throw new SerigraphError("`table` works with PostgreSQL, MySQL and SQLite.");
}
