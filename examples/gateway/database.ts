import { Kysely, SqliteDialect } from "kysely";
import { openSqlite } from "../sqlite.js";

interface Tables {
  /** `author_id` is the id of a user in the accounts service. */
  posts: { id: number; author_id: number; title: string };
}

export type Database = Kysely<Tables>;

/** A freshly seeded SQLite database in memory. */
export function openDatabase(log: (sql: string) => void): Database {
  const database = openSqlite();
  database.exec(`
    create table posts (id integer primary key, author_id integer not null, title text not null);
    insert into posts values
      (1, 1, 'Mixing ink'), (2, 2, 'Stretching mesh'), (3, 1, 'Cutting stencils'), (4, 3, 'Drying prints');
  `);
  return new Kysely<Tables>({ dialect: new SqliteDialect({ database }), log: ({ query }) => log(query.sql) });
}
