import pg from "pg";
import { forumScript } from "../../test/scale/forum-data.js";

export const SCHEMA = "serigraph_overload";
const POSTS = 500_000;

/** `documents` has rows of 600 kB. Each statement on `reports` counts itself, and takes two seconds. */
const EXTRAS = `
  create table documents as select i as id, repeat(md5(i::text), 18750) as body from generate_series(1, 1000) i;
  alter table documents add primary key (id);
  create table notes (id int primary key, text text not null);
  insert into notes values (1, '');
  create sequence started;
  create function slow_id() returns int language plpgsql as
    $$ begin perform nextval('${SCHEMA}.started'); perform pg_sleep(2); return 1; end $$;
  create view reports as select id from slow_id() id;`;

export function poolSettings(url: string): pg.PoolConfig {
  return { connectionString: url, options: `-c search_path=${SCHEMA}`, application_name: SCHEMA };
}

/** Connects, and makes the forum unless an earlier run has kept it. */
export async function openDatabase(url: string): Promise<pg.Client> {
  const client = new pg.Client({ ...poolSettings(url), application_name: "serigraph_bench" });
  await client.connect();
  const { rowCount } = await client.query("select from pg_namespace where nspname = $1", [SCHEMA]);
  if (rowCount === 0) {
    console.error(`Making ${POSTS} posts.`);
    await client.query(`create schema ${SCHEMA}; ${forumScript("postgres", POSTS)} ${EXTRAS}`);
    await client.query("vacuum comments, posts, users");
  }
  return client;
}
