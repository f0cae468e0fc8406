import type { DatabaseKind } from "../support/databases.js";

export const HUB = "123e4567-e89b-42d3-a456-426614174000";

/** A database as Rails makes it. Only `entries.editor_id` has a constraint. */
export function railsSchema(kind: DatabaseKind): string {
  const id = `id ${{ sqlite: "integer", postgres: "bigserial", mysql: "bigint auto_increment" }[kind]} primary key`;
  const uuid = kind === "postgres" ? "uuid" : "varchar(36)";
  const bytes = kind === "postgres" ? "bytea" : "blob";
  return `
    create table users (${id}, name varchar(20));
    create table writers (${id}, name varchar(20), photo ${bytes}, stripe_id varchar(20), github_user_id integer);
    create table people (${id}, parent_id bigint, mentor_person_id bigint, last_person_id bigint);
    create table hubs (id ${uuid} primary key);
    create table categories (${id});
    create table sessions (${id}, title varchar(20));
    create table archives (${id});
    create table entries (
      ${id}, writer_id integer, editor_id bigint, hub_id ${uuid}, category_id bigint, session_id varchar(20),
      archive_id bigint, created_by_id bigint, last_post_user_id bigint, payroll_user_id bigint,
      external_id bigint, entry_id bigint unique, foreign key (editor_id) references writers (id)
    );
    create table biographies (${id}, writer_id bigint not null unique);
    create table drafts (${id}, entry_id bigint, approved_by_id bigint, subject_type varchar(20), subject_id bigint);
    create table entries_writers (entry_id bigint not null, writer_id bigint not null);
    create table categories_users (${id}, category_id bigint, user_id bigint);
    create table related_categories (${id}, related_category_id bigint);
    create table chat_channels (${id});
    create table chat_messages (${id}, channel_id bigint);
    create table remarks (${id}, remarkable_type varchar(40), remarkable_id bigint);
    create table remark_remarkables (${id});
    create table bills (${id}, user_id bigint, user_type varchar(20));
    create table orders (shop_id bigint not null, id bigint not null, primary key (shop_id, id));
    create table parcels (${id}, shop_id bigint, order_id bigint);

    insert into users (name) values ('Ann'), ('Bo');
    insert into writers (name, photo, stripe_id, github_user_id) values ('Cy', '${"x".repeat(5000)}', 'cus_1', 1), ('Di', null, null, 2);
    insert into people (parent_id, mentor_person_id, last_person_id) values (2, 2, 3), (3, 1, 1), (1, 1, 2);
    insert into hubs values ('${HUB}');
    insert into categories values (1);
    insert into sessions (title) values ('Keynote');
    insert into archives values (1);
    insert into entries (
      writer_id, editor_id, hub_id, category_id, session_id, archive_id, created_by_id, last_post_user_id,
      payroll_user_id, external_id, entry_id
    ) values
      (1, 2, '${HUB}', 1, '1', 1, 1, 2, 1, 1, 1),
      (2, null, null, 70, '1', 1, 2, 1, 2, 2, 2),
      (0, null, null, 71, null, null, -1, null, 50, null, null),
      (99, null, null, 72, null, null, null, null, null, null, null);
    insert into biographies (writer_id) values (1);
    insert into entries_writers values (1, 1), (1, 2);
    insert into categories_users (category_id, user_id) values (1, 2);
    insert into chat_channels values (1);
    insert into chat_messages (channel_id) values (1);
    insert into remarks (remarkable_type, remarkable_id) values
      ('Entry', 1), ('Chat::Message', 1), ('Retired''; --', 1), ('Archive', 1), (null, null), ('Entry', 99);
    insert into bills (user_id, user_type) values (1, 'premium');
    insert into orders values (1, 1), (2, 1);
    insert into parcels (shop_id, order_id) values (2, 1);`;
}
