import Sqlite from "better-sqlite3";
import { Kysely, sql, SqliteDialect } from "kysely";
import { createGateway, mutation, query, serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";
import { onTestFinished } from "vitest";

const SCRIPT = `
  create table projects (id integer primary key, slug text, private integer, parent_id integer, tag_ids text, salt text);
  insert into projects values (1, 'ink', 0, null, '[2,1]', 'x'), (2, 'aggregate', 0, 1, '[3]', 'x'), (3, 'hidden', 1, 1, '[]', 'x');
  create table memberships (id integer primary key, project_id integer, user_id integer);
  create table tags (id integer primary key, type text, name text, color text, size integer, project_id integer);
  insert into tags values (1, 'Label', 'bug', 'red', null, null), (2, 'Milestone', 'v1', null, 3, 1), (3, null, 'misc', null, null, null);
  create table issues (id integer primary key, project_id integer, title text, status integer, estimate integer, words text, opened_at datetime);
  insert into issues values
    (1, 1, 'Dry', 0, 1, '["ink"]', '2024-03-10 09:00:00'), (2, 1, 'Wet', 1, 2, '["ink","paper"]', '2024-03-11 09:00:00'),
    (3, 2, 'Torn', 0, 3, '["paper"]', '2024-04-01 09:00:00'), (4, 2, 'Wet paper', 0, 5, '[]', '2024-04-02 09:00:00'),
    (5, 3, 'Hidden', 0, 8, '["ink"]', '2024-04-03 09:00:00');`;

const OPEN = { filter: true, sort: true };

/** Replaces the fields or options of that name. */
export interface TrackerChanges {
  readonly project?: (f: any) => object;
  readonly issue?: (f: any) => object;
  readonly issueOptions?: object;
  readonly projectResource?: object;
  readonly issueResource?: object;
  readonly hasMilestones?: boolean;
}

/** A gateway with rules through associations, SQL, aggregates, trees, subtypes and every kind of query. */
export function createTracker(changes: TrackerChanges = {}) {
  const database = new Sqlite(":memory:").exec(SCRIPT);
  onTestFinished(() => void database.close());
  const db = new Kysely<any>({ dialect: new SqliteDialect({ database }) });
  const declare = (name: string, options: object): any => serializer(name, options as any);

  const Membership = declare("Membership", {
    source: table(db, "memberships"),
    fields: () => ({ id: t.id }),
  });
  const Tag = declare("Tag", {
    source: table(db, "tags"),
    subtypes: () => (changes.hasMilestones === false ? { Label } : { Label, Milestone }),
    fields: (f: any) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true }),
      short: f.attribute(t.string, {
        args: { length: t.integer, letters: t.optional(t.enum("upper-case", "as-is")) },
        from: ({ name }: any, _: unknown, { length, letters }: any) =>
          (letters === "upper-case" ? name.toUpperCase() : name).slice(0, length),
      }),
    }),
  });
  const Label = declare("Label", {
    extends: Tag,
    fields: (f: any) => ({ detail: f.attribute(t.string, { from: "color" }) }),
  });
  const Milestone = declare("Milestone", {
    extends: Tag,
    fields: (f: any) => ({
      detail: f.attribute(t.integer, { from: "size" }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id" }),
    }),
  });
  const Project = declare("Project", {
    source: table(db, "projects"),
    rows: () => ({ or: [{ private: { eq: false } }, { memberships: { user_id: { eq: 7 } } }] }),
    writes: { create: true, update: true, delete: true },
    fields: (f: any) => ({
      id: t.id,
      slug: f.attribute(t.string, { filter: true, write: true }),
      salt: f.attribute(t.string, { internal: true, write: { set: () => "y" } }),
      memberships: f.hasMany(() => Membership, { foreignKey: "project_id", internal: true }),
      openIssues: f.count("issues", { rows: () => ({ status: { eq: "open" } }), ...OPEN }),
      joined: f.exists("memberships"),
      work: f.aggregate(t.integer, { over: "issues", sum: "estimate", default: 0 }),
      lastOpenedAt: f.aggregate(t.optional(t.timestamp), { over: "issues", max: "openedAt" }),
      issues: f.hasMany(() => Issue, { foreignKey: "project_id" }),
      tags: f.hasMany(() => Tag, { ids: "tag_ids", write: true }),
      ancestors: f.ancestors(() => Project, { foreignKey: "parent_id" }),
      descendants: f.descendants(() => Project, { foreignKey: "parent_id" }),
      ...changes.project?.(f),
    }),
  });
  const Issue = declare("Issue", {
    source: table(db, "issues", { computed: { hours: (row: any) => sql<number>`${row.estimate} * 8` } }),
    rows: () => ({ project: true }),
    filters: {
      search: {
        type: t.string,
        rows: (text: string) => sqlFilter((row) => sql`instr(${row.title}, ${text}) > 0`),
      },
    },
    fields: (f: any) => ({
      id: t.id,
      title: t.string,
      status: f.attribute(t.enum("open", "done").stored({ open: 0, done: 1 }).ordered(), OPEN),
      estimate: f.attribute(t.integer, OPEN),
      hours: f.attribute(t.integer, OPEN),
      words: f.attribute(t.array(t.string), { filter: true }),
      openedAt: f.attribute(t.timestamp, { from: "opened_at", filter: true }),
      projectSlug: f.attribute(t.string, { through: "project", from: "slug", ...OPEN }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id" }),
      ...changes.issue?.(f),
    }),
    ...changes.issueOptions,
  });
  const backlog: any = {
    returns: [Issue],
    args: { least: t.integer },
    rows: ({ least }: any) => ({ estimate: { gte: least } }),
    order: { id: "desc" },
  };
  return createGateway({
    resources: [
      { serializer: Project, findBy: ["slug"], param: "slug", aggregate: true, ...changes.projectResource },
      { serializer: Issue, aggregate: true, ...changes.issueResource },
      Tag,
    ],
    queries: {
      backlog: query(backlog),
      version: query({ returns: t.string, resolve: () => "1.2" }),
      limits: query({ returns: t.object({ seats: t.integer }), resolve: () => ({ seats: 5 }) }),
    },
    mutations: {
      double: mutation({ returns: t.integer, args: { value: t.integer }, resolve: ({ value }) => value * 2 }),
    },
  });
}
