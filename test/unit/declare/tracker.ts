import { type Generated, type Kysely, sql } from "kysely";
import { createGateway, query, serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";

// Serializers that refer to each other, in their rules too, for the type tests.

export interface IssueRow {
  id: number;
  project_id: number;
  title: string;
  status: number;
  kind: "bug" | "task" | "idea";
  estimate: number;
  custom: string;
  label_ids: number[];
}

export declare const db: Kysely<{
  projects: { id: Generated<number>; slug: string; private: boolean; parent_id: number | null };
  memberships: { id: Generated<number>; project_id: number; user_id: number };
  issues: IssueRow;
  labels: { id: number; name: string; type: string | null; colour: string };
  labelings: { issue_id: number; label_id: number };
}>;

export const Project = serializer("Project", {
  source: table(db, "projects"),
  rows: ({ scope }) => ({
    or: [{ private: { eq: false } }, { memberships: { user_id: { eq: scope.userId } } }],
  }),
  fields: (f) => ({
    id: t.id,
    slug: t.string,
    memberships: f.hasMany(() => Membership, { foreignKey: "project_id", internal: true }),
    issues: f.hasMany(() => Issue, { foreignKey: "project_id" }),
    openIssues: f.count("issues", { rows: () => ({ status: { eq: "open" } }), filter: true, sort: true }),
    joined: f.exists("memberships", { rows: ({ scope }) => ({ user_id: { eq: scope.userId } }) }),
    work: f.aggregate(t.integer, { over: "issues", sum: "estimate", default: 0 }),
  }),
});

export const Membership = serializer("Membership", {
  source: table(db, "memberships"),
  rows: () => ({ project: { private: { eq: false } } }),
  fields: (f) => ({ id: t.id, project: f.belongsTo(() => Project, { foreignKey: "project_id" }) }),
});

export const Issue = serializer("Issue", {
  source: table(db, "issues", {
    computed: { severity: (row) => sql<number>`(${row.custom}->>'severity')::int` },
  }),
  rows: () => ({ project: true }),
  filters: {
    search: {
      type: t.string,
      rows: (text) => sqlFilter((row) => sql`${row.title} @@ websearch_to_tsquery(${text})`),
    },
  },
  fields: (f) => ({
    id: t.id,
    status: f.attribute(t.enum("open", "done").stored({ open: 0, done: 1 }).ordered(), {
      filter: true,
      sort: true,
    }),
    estimate: f.attribute(t.integer, { filter: true }),
    severity: f.attribute(t.optional(t.integer), { filter: true, sort: true }),
    project: f.belongsTo(() => Project, { foreignKey: "project_id" }),
    projectSlug: f.attribute(t.string, { through: "project", from: "slug" }),
  }),
});

export const gateway = createGateway({
  resources: [
    { serializer: Project, findBy: ["slug"], param: "slug" },
    { serializer: Issue, aggregate: true },
  ],
  queries: {
    backlog: query({
      returns: [Issue],
      args: { least: t.integer },
      rows: ({ least }) => ({ estimate: { gte: least } }),
      order: { id: "desc" },
    }),
  },
});
