import { type Generated, Kysely, PostgresDialect } from "kysely";
import pg from "pg";

export const PROJECTS = 20;

export interface Tables {
  projects: { id: number; organization_id: number };
  issues: {
    id: Generated<number>;
    project_id: number;
    title: string;
    body: string;
    status: string;
    estimate: number | null;
    urgent: boolean;
    due: Date;
  };
}

const SCRIPT = `
  create table projects (id integer primary key, organization_id integer not null);
  create table issues (
    id serial primary key, project_id integer not null references projects, title text not null, body text not null,
    status text not null, estimate integer, urgent boolean not null, due timestamptz not null
  );
  create index on issues (project_id);
  insert into projects select n, 1 + (n - 1) / ${PROJECTS} from generate_series(1, ${PROJECTS * 10}) n;
  analyze projects;
`;

/** A schema of its own, which `close` drops. `statements` has all that the driver was given since `empty`. */
export async function openDatabase(url: string | undefined) {
  if (!url) throw new Error("Set SERIGRAPH_TEST_POSTGRES to the URL of a PostgreSQL database.");
  const schema = `serigraph_bench_${process.pid}`;
  const pool = new pg.Pool({ connectionString: url, options: `-c search_path=${schema}` });
  const statements: string[] = [];
  // Kysely's log would miss whatever is sent around it.
  pool.on("connect", (client) => {
    const query = client.query.bind(client) as (...args: unknown[]) => never;
    client.query = (statement: unknown, ...rest: unknown[]) => {
      statements.push(typeof statement === "string" ? statement : (statement as pg.QueryConfig).text);
      return query(statement, ...rest);
    };
  });
  await pool.query(`create schema ${schema}; ${SCRIPT}`);
  return {
    db: new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) }),
    statements,
    async empty(): Promise<void> {
      await pool.query("truncate issues restart identity");
      statements.length = 0;
    },
    async close(): Promise<void> {
      await pool.query(`drop schema ${schema} cascade`).finally(() => pool.end());
    },
  };
}
