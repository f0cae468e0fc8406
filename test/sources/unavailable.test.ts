import Sqlite from "better-sqlite3";
import { type Dialect, Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { expect, it, onTestFinished } from "vitest";
import { openProtocols } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";

describeEachDatabase("a database that cannot be opened", ({ kind, name }) => {
  function dialectWith(part: "pathname" | "username"): Dialect {
    const absent = `${name}_absent`;
    if (kind === "sqlite")
      return new SqliteDialect({ database: async () => new Sqlite(absent, { fileMustExist: true }) });
    const url = new URL((kind === "mysql" ? mysqlUrl : postgresUrl)!);
    url[part] = absent;
    return kind === "mysql"
      ? new MysqlDialect({ pool: createPool(url.href) })
      : new PostgresDialect({ pool: new pg.Pool({ connectionString: url.href }) });
  }

  it.each(kind === "sqlite" ? (["pathname"] as const) : (["pathname", "username"] as const))(
    "gives 503 for an unknown %s",
    async (part) => {
      const db = new Kysely<any>({ dialect: dialectWith(part) });
      onTestFinished(() => db.destroy());
      const Note = serializer("Note", { source: table(db, "notes"), fields: () => ({ id: t.id }) });
      expect((await openProtocols({ resources: [Note] }).request("/notes")).status).toBe(503);
    },
  );
});
