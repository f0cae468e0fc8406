// A generated forum with ordinary indexes. It has a tenth as many users as posts, and three times as many comments.
// Three posts hold a fifth of the comments, a tenth of the posts are unpublished, and `tag200` and `flagged` are rare.

export type Kind = "sqlite" | "postgres" | "mysql";

/** The posts that have the most comments. */
export const busyPosts = (posts: number): number[] => [7, posts / 2, posts - 5];

/** Creates, fills and analyzes the tables. `posts` is a multiple of 1,000. */
export function forumScript(kind: Kind, posts: number): string {
  const { tables, indexes, numbers, text, time, status = (value: string) => value } = DIALECTS[kind];
  const users = posts / 10;
  const [first, middle, last] = busyPosts(posts);
  const statuses = `case when i % 1000 = 0 and i < ${users} or i % 10000 = 0 then 'flagged'
    when i % 10 = 1 then 'draft' when i % 10 = 2 then 'archived' else 'published' end`;
  return `${tables}
    insert into users select i, substr(${text("u")}, 1, 10), concat('u', i, '@example.test') from ${numbers(users)};
    insert into tags select i, concat('tag', i) from ${numbers(200)};
    insert into posts select i, 1 + i * 7919 % ${users}, ${text("t")}, concat('post-', i),
      concat(${Array(6).fill(text("b")).join()}), ${status(statuses)}, i * 104729 % 5000,
      ${time("i * 300")}, case when i % 10 <> 1 then ${time("3600 + i * 300")} end from ${numbers(posts)};
    insert into comments select i,
      case i % 15 when 0 then ${first} when 5 then ${middle} when 10 then ${last} else 1 + i * 7919 % 1000003 % ${posts} end,
      1 + i * 104729 % ${users}, concat(${text("c")}, ${text("c")}), ${time("i * 100")} from ${numbers(posts * 3)};
    insert into post_tags select i, 1 + (i * 31 + k * 67) % 199
      from ${numbers(posts)}, (select 0 as k union all select 1) ks order by 1, 2;
    insert into post_tags select i, 200 from ${numbers(posts)} where i % ${posts / 50 + 7} = 1;
    ${indexes}`;
}

interface ForumDialect {
  readonly tables: string;
  readonly indexes: string;
  /** A table of `i` from 1 to `count`. */
  readonly numbers: (count: number) => string;
  /** 32 hex digits that depend on `i`. */
  readonly text: (salt: string) => string;
  readonly time: (secondsSince2020: string) => string;
  readonly status?: (text: string) => string;
}

/** The lock keeps two suites from creating the extension at once. */
export const TRIGRAMS = `do $$ begin
  perform pg_advisory_xact_lock(hashtext('pg_trgm'));
  create extension if not exists pg_trgm schema public;
end $$;`;

const md5 = (salt: string): string => `md5(concat('${salt}', i))`;

const counted = (count: number): string =>
  `(with recursive n (i) as (select 1 union all select i + 1 from n where i < ${count}) select i from n) numbers`;

const DIALECTS: Record<Kind, ForumDialect> = {
  postgres: {
    tables: `
      create type post_status as enum ('draft', 'published', 'archived', 'flagged');
      create table users (id int not null, name text not null, email varchar(100) not null);
      create table tags (id int not null, name text not null);
      create table posts (id int not null, author_id int not null, title text not null, slug varchar(60) not null,
        body text not null, status post_status not null, score int not null, created_at timestamptz not null,
        published_at timestamptz);
      create table comments (id int not null, post_id int not null, author_id int not null, body text not null,
        created_at timestamptz not null);
      create table post_tags (post_id int not null, tag_id int not null);`,
    indexes: `
      alter table users add primary key (id), add unique (email);
      alter table tags add primary key (id), add unique (name);
      alter table posts add primary key (id), add unique (slug), add foreign key (author_id) references users;
      alter table comments add primary key (id);
      alter table post_tags add primary key (post_id, tag_id);
      create index on users (name, id);
      create index on posts (author_id, id);
      create index on posts (created_at, id);
      create index on posts (published_at, id);
      create index on posts (score, id);
      create index on posts (status, id);
      create index on posts (lower(title) text_pattern_ops);
      create index on comments (post_id, id);
      create index on comments (post_id, created_at, id);
      create index on comments (author_id);
      create index on post_tags (tag_id, post_id);
      ${TRIGRAMS}
      create index on posts using gin (title public.gin_trgm_ops);
      analyze users, tags, posts, comments, post_tags;`,
    numbers: (count) => `generate_series(1::bigint, ${count}) i`,
    text: md5,
    time: (seconds) => `timestamptz '2020-01-01 00:00Z' + (${seconds}) * interval '1.0000004 s'`,
    status: (text) => `(${text})::post_status`,
  },
  mysql: {
    tables: `
      set /*M! max_recursive_iterations */ /*!80000 cte_max_recursion_depth */ = 100000000;
      create table users (id int primary key, name varchar(40) not null, email varchar(100) not null unique, key (name, id));
      create table tags (id int primary key, name varchar(40) not null unique);
      create table posts (id int primary key, author_id int not null, title varchar(200) not null,
        slug varchar(60) not null, body text not null, status enum('draft', 'published', 'archived', 'flagged') not null,
        score int not null, created_at datetime(6) not null, published_at datetime(6));
      create table comments (id int primary key, post_id int not null, author_id int not null, body text not null,
        created_at datetime(6) not null);
      create table post_tags (post_id int not null, tag_id int not null, primary key (post_id, tag_id));`,
    indexes: `
      alter table posts add key (author_id), add key (created_at), add key (published_at), add key (score),
        add key (status), add key (title), add unique (slug);
      alter table comments add key (post_id), add key post_time (post_id, created_at), add key (author_id);
      alter table post_tags add key (tag_id, post_id);
      analyze table users, tags, posts, comments, post_tags;`,
    numbers: counted,
    text: md5,
    time: (seconds) => `timestamp '2020-01-01 00:00:00' + interval (${seconds}) second`,
  },
  sqlite: {
    tables: `
      create table users (id integer primary key, name text not null, email text not null unique);
      create table tags (id integer primary key, name text not null unique);
      create table posts (id integer primary key, author_id int not null, title text not null, slug text not null unique,
        body text not null, status text not null, score int not null, created_at text not null, published_at text);
      create table comments (id integer primary key, post_id int not null, author_id int not null, body text not null,
        created_at text not null);
      create table post_tags (post_id int not null, tag_id int not null, primary key (post_id, tag_id));`,
    indexes: `
      create index users_name on users (name);
      create index posts_author on posts (author_id);
      create index posts_created on posts (created_at);
      create index posts_published on posts (published_at);
      create index posts_score on posts (score);
      create index posts_status on posts (status);
      create index posts_title on posts (title collate nocase);
      create index comments_post on comments (post_id);
      create index comments_post_time on comments (post_id, created_at);
      create index comments_author on comments (author_id);
      create index post_tags_tag on post_tags (tag_id, post_id);
      analyze;`,
    numbers: counted,
    text: (salt) => `printf('%08x%024d', (i + ${salt.charCodeAt(0)}) * 2654435761 % 4294967296, i)`,
    time: (seconds) => `datetime(1577836800 + ${seconds}, 'unixepoch')`,
  },
};
