import { type Kysely, sql as kyselySql } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import { Memo } from "../../../../util/memo.js";
import type { Untyped } from "../../../contract/context.js";
import { handleIn } from "../../../contract/mutator.js";
import type { SourceContext } from "../../../contract/source.js";
import { detectDialect } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Driver, Intent, Session, TableMapping } from "../../table/driver.js";
import { databaseOf } from "./database-identity.js";
import { identifierIn, tableNameIn } from "./names.js";
import { PluginCheck } from "./plugin-check.js";
import { executeOn, KyselyTransaction } from "./transaction.js";

export class KyselyDriver implements Driver {
  readonly dialect: Dialect;
  readonly database: object;
  readonly isTransaction: boolean;
  readonly #pool: Session;

  constructor(private readonly db: Kysely<Untyped>) {
    this.dialect = dialectOf(db);
    this.database = databaseOf(db);
    this.isTransaction = db.isTransaction;
    this.#pool = { execute: (statement) => executeOn(db, statement) };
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

  session(context: SourceContext, intent: Intent): Session {
    return handleIn<KyselyTransaction>(context, this.database)?.session(intent) ?? this.#pool;
  }

  transact<T>(work: (handle: KyselyTransaction) => Promise<T>): Promise<T> {
    return KyselyTransaction.run(this.db, this.dialect, work);
  }
}

/** Kysely does not name its dialect, but how it quotes and binds gives that away. */
function dialectOf(db: Kysely<Untyped>): Dialect {
  const probe = kyselySql`${kyselySql.id("a")} ${0}`.compile(db).sql;
  const dialect = detectDialect(probe);
  if (dialect) return dialect;
  throw new SerigraphError("`table` works with PostgreSQL, MySQL and SQLite.");
}
