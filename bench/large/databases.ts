import { execSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Dialect, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import { createConnection } from "mysql2/promise";
import pg from "pg";
import { withPreparedStatements } from "serigraph/sql";
import { forumScript, type Kind } from "../../test/scale/forum-data.js";

/** A forum in a database of its own. */
export interface LoadedForum {
  readonly dialect: Dialect;
  readonly drop: () => Promise<unknown> | void;
  /** On PostgreSQL, for PostGraphile. */
  readonly postgres?: { readonly schema: string; readonly settings: pg.PoolConfig };
}

export const VARIABLES: Partial<Record<Kind, string>> = {
  postgres: "SERIGRAPH_TEST_POSTGRES",
  mysql: "SERIGRAPH_TEST_MYSQL",
};

const newName = (): string => `serigraph_bench_${randomUUID().slice(0, 8)}`;

export const LOADERS: Record<Kind, (posts: number) => Promise<LoadedForum>> = {
  async postgres(posts) {
    const schema = newName();
    const settings = {
      connectionString: process.env.SERIGRAPH_TEST_POSTGRES,
      options: `-c search_path=${schema}`,
    };
    const run = async (script: string): Promise<unknown> => {
      const pool = new pg.Pool(settings);
      return pool.query(script).finally(() => pool.end());
    };
    await run(`create schema ${schema}; ${forumScript("postgres", posts)}`);
    await run("vacuum users, tags, posts, comments, post_tags");
    return {
      dialect: new PostgresDialect({ pool: withPreparedStatements(new pg.Pool(settings)) }),
      drop: () => run(`drop schema ${schema} cascade`),
      postgres: { schema, settings },
    };
  },

  async mysql(posts) {
    const name = newName();
    const run = async (script: string): Promise<unknown> => {
      const connection = await createConnection({
        uri: process.env.SERIGRAPH_TEST_MYSQL,
        multipleStatements: true,
      });
      return connection.query(script).finally(() => connection.end());
    };
    await run(`create database ${name} character set utf8mb4; use ${name}; ${forumScript("mysql", posts)}`);
    return {
      dialect: new MysqlDialect({
        pool: createPool(new URL(`/${name}`, process.env.SERIGRAPH_TEST_MYSQL).href),
      }),
      drop: () => run(`drop database ${name}`),
    };
  },

  async sqlite(posts) {
    // No other part needs the binary, which may have to be compiled for this Node.
    execSync("npm run --silent setup:bench", { stdio: "inherit" });
    const { default: Sqlite } = await import("better-sqlite3");
    const folder = mkdtempSync(join(tmpdir(), "serigraph-"));
    const database = new Sqlite(join(folder, "forum.sqlite")).exec(
      `begin; ${forumScript("sqlite", posts)} commit`,
    );
    return { dialect: new SqliteDialect({ database }), drop: () => rmSync(folder, { recursive: true }) };
  },
};
