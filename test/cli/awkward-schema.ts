import { isInstalledBelow } from "../../src/cli/project/installed.js";
import type { DatabaseKind } from "../support/databases.js";

const ODD_NAME = "a'b\\c */ ${x}\u2028?";

const SCHEMA = `
  create table users (
    id integer primary key, "type" varchar(20), handle varchar(20) not null unique, password_hash varchar(60),
    "apiKey" varchar(60), password_changed_at date, token_count integer, "constructor" integer, "not" integer,
    first_name varchar(20), "firstName" varchar(20), "2fa" integer
  );
  create table profiles (user_id integer primary key, bio varchar(20), foreign key (user_id) references users (id));
  create table messages (
    id integer primary key, sender_id integer, recipient_id integer, sender varchar(20), parent_id integer,
    foreign key (sender_id) references users (id), foreign key (recipient_id) references users (id),
    foreign key (parent_id) references messages (id)
  );
  create table follows (
    follower_id integer not null, followee_id integer not null, primary key (follower_id, followee_id),
    foreign key (follower_id) references users (id), foreign key (followee_id) references users (id)
  );
  create table mentions (
    id integer primary key, handle varchar(20), foreign key (handle) references users (handle)
  );
  create table "order" (region varchar(9) not null, id integer not null, "select" integer, primary key (region, id));
  create table "Order Lines" (
    "Line No" integer primary key, order_id integer, region varchar(9), "Unit Price (€)" decimal(8, 2),
    foreign key (region, order_id) references "order" (region, id)
  );
  create table order_filters (id integer primary key);
  create table subscriptions (code varchar(9) primary key, id integer);
  create table "user" (id integer primary key);
  create table tags (id integer primary key);
  create table taggings (
    tag_id integer not null, message_id integer not null, created_at timestamp null, primary key (tag_id, message_id),
    foreign key (tag_id) references tags (id), foreign key (message_id) references messages (id)
  );
  create table days (day date primary key);
  create table shifts (id integer primary key, day date, foreign key (day) references days (day));
  create table sessions (token varchar(20) primary key, note varchar(20));
  create table visits (id integer primary key, seen_in varchar(20), foreign key (seen_in) references sessions (token));
  create table secrets (secret varchar(20));
  create table logs (line varchar(20), user_id integer, foreign key (user_id) references users (id));
  create table "顧客" ("番号" integer primary key, "名前" varchar(20), "Größe" integer, "Город" varchar(20));
  create table "sales.2024 as x" (id integer primary key, "${ODD_NAME}" varchar(20));
  create view handles as select id, handle from users;
  create view inbox as select recipient_id as id, sender from messages;

  insert into users values (1, 'admin', 'ann', 'hunter2', 'key-1', '2024-03-10', 3, 4, 5, 'A', 'B', 1);
  insert into users (id, handle) values (2, 'bo');
  insert into profiles values (1, 'Hello');
  insert into messages values (1, 1, 2, 'Ann', null), (2, 1, 2, 'Ann', 1);
  insert into follows values (2, 1);
  insert into mentions values (1, 'bo');
  insert into "order" values ('n,e', 1, 7), ('s', 1, 8);
  insert into "Order Lines" values (1, 1, 's', 9.25);
  insert into subscriptions values ('007', null);
  insert into tags values (1);
  insert into taggings values (1, 2, null);
  insert into days values ('2024-03-10');
  insert into shifts values (1, '2024-03-10');
  insert into sessions values ('s3cr3t', 'laptop');
  insert into visits values (1, 's3cr3t');
  insert into logs values ('same', 1), ('same', 1), ('same', 2);
  insert into "顧客" values (1, '山田', 170, 'Омск');
  insert into "sales.2024 as x" values (1, 'odd');
`;

export function awkwardSchema(kind: DatabaseKind): string {
  const schema = readsLineSeparators(kind) ? SCHEMA : SCHEMA.replace("\u2028", "");
  return kind === "mysql" ? schema.replaceAll('"', "`") : schema;
}

/** With an old mysql2, `init` refuses a name that holds one. See init-old-drivers.test.ts. */
export function readsLineSeparators(kind: DatabaseKind): boolean {
  return kind !== "mysql" || !isInstalledBelow(import.meta.dirname, "mysql2", "3.10.0");
}
