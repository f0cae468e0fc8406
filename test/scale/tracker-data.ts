import { indexes, type Kind, tables } from "../../examples/tracker/schema.js";

// The example's tables and indexes, with 100,000 issues in 1,000 projects, of which every fifth is private.
// Organization 1 has 200 projects and half of the issues. The other 160 have five projects each.
// The projects' issues are mixed evenly through time, and those of project 1 are a tenth of all.
// One issue in 47 is deleted.

export const ISSUES = 100_000;
const USERS = 2000;

/** `project` is the one that each asks about. */
export const CALLERS = [
  { name: "an admin of the large organization", id: 1, project: 1 },
  { name: "a member of the large organization", id: 2, project: 1 },
  { name: "a member of a small organization", id: 3, project: 301 },
] as const;

export type Caller = (typeof CALLERS)[number];

/** Gives `i` from 1 to `count`. */
const numbers = (kind: Kind, count: number): string =>
  kind === "postgres"
    ? `generate_series(1::bigint, ${count}) i`
    : `(with recursive n (i) as (select 1 union all select i + 1 from n where i < ${count}) select i from n) numbers`;

const TIMES = {
  sqlite: "datetime(1577836800 + i * 600, 'unixepoch')",
  postgres: "timestamptz '2020-01-01 00:00Z' + i * interval '600 s'",
  mysql: "timestamp '2020-01-01 00:00:00' + interval (i * 600) second",
};

const ALL_TABLES = "users, organizations, memberships, projects, project_members, issues, comments";

const BEFORE = {
  sqlite: [],
  postgres: [],
  mysql: [
    "set /*M! max_recursive_iterations */ /*!80000 cte_max_recursion_depth */ = 1000000",
    "set foreign_key_checks = 0",
  ],
};

const AFTER = {
  sqlite: ["insert into issue_words (issue_words) values ('rebuild')", "analyze"],
  postgres: [`analyze ${ALL_TABLES}`],
  mysql: [`analyze table ${ALL_TABLES}`],
};

export function trackerScript(kind: Kind): string {
  const upTo = (count: number) => numbers(kind, count);
  const json = (text: string) => (kind === "postgres" ? `(${text})::jsonb` : text);
  const organizationOf = (project: string) =>
    `case when ${project} <= 200 then 1 else 2 + (${project} - 201 - (${project} - 201) % 5) / 5 end`;
  const scattered = "i * 7919 % 100003";
  return [
    ...tables(kind),
    ...BEFORE[kind],
    `insert into users select i, concat('user', i) from ${upTo(USERS)}`,
    `insert into organizations select i, concat('organization', i) from ${upTo(161)}`,
    `insert into projects select i, ${organizationOf("i")}, concat('p', i), concat('Project ', i), i % 5 = 0 from ${upTo(1000)}`,
    `insert into memberships select i, ${organizationOf("case when i = 3 then 301 else 1 + (i - 1) % 1000 end")}, i,
      case when i % 10 = 1 then 1 else 0 end from ${upTo(USERS)}`,
    `insert into project_members select projects.id, user_id
      from projects join memberships on memberships.organization_id = projects.organization_id
      where private and (projects.id + user_id * 5) % 25 = 15`,
    // "paper" is in one issue of 11, "moire" in one of 199, and the label "urgent" in one of 499.
    `insert into issues (id, number, project_id, parent_id, assignee_id, title, body, status, estimate, labels, custom,
      created_at, deleted_at) select i, i,
      case when i % 10 = 0 then 1 when i % 2 = 0 then 2 + ${scattered} % 199 else 201 + ${scattered} % 800 end,
      case when i % 100 in (20, 30, 40) then i - 10 end,
      case when i % 3 = 0 then 1 + ${scattered} % ${USERS} end,
      concat('Fix part', i % 1009, case when i % 11 = 0 then ' paper' else '' end),
      concat('Seen after step', i % 97, case when i % 199 = 0 then ' moire' else '' end),
      case i % 7 when 0 then 0 when 1 then 1 else 2 end, i % 13,
      ${json(`case when i % 499 = 1 then '["bug", "urgent"]' when i % 3 = 0 then '["bug"]' else '[]' end`)},
      ${json(`concat('{"customer": "c', i % 50, '"}')`)}, ${TIMES[kind]},
      case when i % 47 = 0 then ${TIMES[kind]} end from ${upTo(ISSUES)}`,
    `insert into comments select i, ${ISSUES} - ${scattered} % 20011, 1 + i % ${USERS}, 'Seen here too.' from ${upTo(30_000)}`,
    ...indexes(kind),
    ...AFTER[kind],
  ].join(";\n");
}

export const VACUUM = `vacuum ${ALL_TABLES}`;
