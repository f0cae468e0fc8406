import { type Generated, type Kysely, sql } from "kysely";

export type Kind = "sqlite" | "postgres" | "mysql";

export interface Tables {
  users: { id: Generated<number>; name: string };
  organizations: { id: Generated<number>; name: string };
  memberships: { id: Generated<number>; organization_id: number; user_id: number; role: number };
  projects: { id: Generated<number>; organization_id: number; slug: string; name: string; private: boolean };
  project_members: { project_id: number; user_id: number };
  issues: {
    id: Generated<number>;
    project_id: number;
    number: number;
    external_id: string | null;
    parent_id: number | null;
    assignee_id: number | null;
    title: string;
    body: string;
    status: number;
    estimate: number | null;
    labels: string[];
    custom: unknown;
    created_at: Date;
    deleted_at: Date | null;
    version: Generated<number>;
  };
  issue_counters: { project_id: number; last_number: number };
  comments: { id: Generated<number>; issue_id: number; author_id: number; body: string };
  events: {
    id: Generated<number>;
    project_id: number;
    issue_id: number;
    user_id: number;
    action: "create" | "update" | "delete";
    changed: string[];
    created_at: Date;
  };
  idempotency_keys: { id: string; request: string; response: string; created_at: Date };
}

export interface Database {
  readonly kind: Kind;
  readonly db: Kysely<Tables>;
}

const TYPES = {
  sqlite: { id: "integer primary key autoincrement", json: "text", time: "text", longText: "text" },
  postgres: { id: "serial primary key", json: "jsonb", time: "timestamptz", longText: "text" },
  mysql: {
    id: "integer primary key auto_increment",
    json: "json",
    time: "datetime(3)",
    longText: "longtext",
  },
};

export function tables(kind: Kind): string[] {
  const { id, json, time, longText } = TYPES[kind];
  return [
    `create table users (id ${id}, name text not null)`,
    `create table organizations (id ${id}, name text not null)`,
    `create table memberships (
      id ${id},
      organization_id integer not null,
      user_id integer not null,
      role integer not null,
      unique (user_id, organization_id),
      foreign key (organization_id) references organizations (id),
      foreign key (user_id) references users (id)
    )`,
    `create table projects (
      id ${id},
      organization_id integer not null,
      slug varchar(60) not null unique,
      name text not null,
      private boolean not null,
      foreign key (organization_id) references organizations (id)
    )`,
    `create table project_members (
      project_id integer not null,
      user_id integer not null,
      primary key (project_id, user_id),
      foreign key (project_id) references projects (id),
      foreign key (user_id) references users (id)
    )`,
    `create table issues (
      id ${id},
      project_id integer not null,
      number integer not null,
      external_id varchar(100),
      parent_id integer,
      assignee_id integer,
      title text not null,
      body text not null,
      status integer not null,
      estimate integer,
      labels ${json} not null,
      custom ${json},
      created_at ${time} not null,
      deleted_at ${time},
      version integer not null default 0,
      unique (project_id, number),
      unique (external_id, project_id),
      foreign key (project_id) references projects (id),
      foreign key (parent_id) references issues (id),
      foreign key (assignee_id) references users (id)
    )`,
    `create table issue_counters (
      project_id integer primary key,
      last_number integer not null,
      foreign key (project_id) references projects (id)
    )`,
    `create table comments (
      id ${id},
      issue_id integer not null,
      author_id integer not null,
      body text not null,
      foreign key (issue_id) references issues (id),
      foreign key (author_id) references users (id)
    )`,
    `create table events (
      id ${id},
      project_id integer not null,
      issue_id integer not null,
      user_id integer not null,
      action varchar(10) not null,
      changed ${json} not null,
      created_at ${time} not null,
      foreign key (project_id) references projects (id),
      foreign key (issue_id) references issues (id),
      foreign key (user_id) references users (id)
    )`,
    `create table idempotency_keys (
      id varchar(64) primary key,
      request varchar(64) not null,
      response ${longText} not null,
      created_at ${time} not null
    )`,
  ];
}

const INDEX_NEW = "insert into issue_words (rowid, title, body) values (new.id, new.title, new.body);";
const FORGET_OLD = `insert into issue_words (issue_words, rowid, title, body) values ('delete', old.id, old.title, old.body);`;

const SEARCH_INDEXES = {
  sqlite: [
    "create virtual table issue_words using fts5(title, body, content = issues, content_rowid = id)",
    `create trigger issue_inserted after insert on issues begin ${INDEX_NEW} end`,
    `create trigger issue_updated after update of title, body on issues begin ${FORGET_OLD} ${INDEX_NEW} end`,
    `create trigger issue_deleted after delete on issues begin ${FORGET_OLD} end`,
  ],
  postgres: [
    "create index issues_by_word on issues using gin (to_tsvector('simple', title || ' ' || body))",
    "create index issues_by_label on issues using gin (labels)",
  ],
  mysql: ["create fulltext index issues_by_word on issues (title, body)"],
};

export function indexes(kind: Kind): string[] {
  return [
    "create index memberships_by_organization on memberships (organization_id)",
    "create index projects_by_organization on projects (organization_id)",
    "create index project_members_by_user on project_members (user_id, project_id)",
    "create index issues_by_time on issues (created_at, id)",
    "create index issues_by_project on issues (project_id, created_at, id)",
    // With `deleted_at`, the index alone can answer a board.
    "create index issues_by_status on issues (project_id, status, estimate, deleted_at)",
    "create index issues_by_parent on issues (parent_id)",
    "create index issues_by_assignee on issues (assignee_id)",
    "create index comments_by_issue on comments (issue_id)",
    "create index events_by_project on events (project_id, id)",
    "create index events_by_issue on events (issue_id)",
    ...SEARCH_INDEXES[kind],
  ];
}

export async function migrate({ kind, db }: Database): Promise<void> {
  for (const statement of [...tables(kind), ...indexes(kind)]) await sql.raw(statement).execute(db);
}
