import { type Generated, Kysely, type LogConfig, SqliteDialect } from "kysely";
import { openSqlite } from "../sqlite.js";
import { seed } from "./seed.js";

export interface Tables {
  users: { id: Generated<number>; name: string; email: string; bio: string | null; last_seen_at: string };
  posts: {
    id: Generated<number>;
    author_id: number;
    title: string;
    body: string;
    published: number;
    published_at: string | null;
  };
  comments: { id: Generated<number>; post_id: number; author_id: number; body: string; created_at: string };
  tags: { id: Generated<number>; name: string };
  post_tags: { post_id: number; tag_id: number };
}

export type Database = Kysely<Tables>;

const SCHEMA = `
  create table users (
    id integer primary key,
    name text not null,
    email text not null unique,
    bio text,
    last_seen_at text not null
  );
  create table posts (
    id integer primary key autoincrement,
    author_id integer not null references users,
    title text not null,
    body text not null,
    published integer not null,
    published_at text
  );
  create table comments (
    id integer primary key autoincrement,
    post_id integer not null references posts on delete cascade,
    author_id integer not null references users,
    body text not null,
    created_at text not null
  );
  create table tags (id integer primary key, name text not null unique);
  create table post_tags (
    post_id integer not null references posts on delete cascade,
    tag_id integer not null references tags,
    primary key (post_id, tag_id)
  );
  create index posts_by_author on posts (author_id);
  create index comments_by_post on comments (post_id);
  create index post_tags_by_tag on post_tags (tag_id);
`;

/** A freshly seeded SQLite database in memory. */
export function openDatabase(log?: LogConfig): Database {
  const database = openSqlite();
  database.exec(SCHEMA);
  seed(database);
  return new Kysely<Tables>({ dialect: new SqliteDialect({ database }), log });
}
