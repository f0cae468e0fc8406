import { type Context, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { customerIn, search } from "./fragments.js";
import { changedColumns, nextNumber, startNumbering } from "./hooks.js";
import type { Database } from "./schema.js";

const Role = t.enum("member", "admin").stored({ member: 0, admin: 1 });
const Status = t.enum("open", "started", "done").stored({ open: 0, started: 1, done: 2 }).ordered();

/** A filter over organizations: those of which the caller is an admin. */
const administered = ({ scope }: Context) =>
  ({ memberships: { user_id: { eq: scope.userId }, role: { eq: "admin" } } }) as const;

const givenOnce = { on: ["create"], required: true } as const;
const byTheCaller = { set: ({ scope }: Context) => scope.userId };
const whenCreated = { on: ["create"], set: () => new Date() } as const;

export function declareSerializers({ kind, db }: Database) {
  const memberships = table(db, "memberships");

  const User = serializer("User", {
    source: table(db, "users"),
    fields: () => ({ id: t.id, name: t.string }),
  });

  const Organization = serializer("Organization", {
    source: table(db, "organizations"),
    rows: ({ scope }) => ({ memberships: { user_id: { eq: scope.userId } } }),
    fields: (f) => ({
      id: t.id,
      name: t.string,
      memberships: f.hasMany(() => Membership, { foreignKey: "organization_id" }),
      projects: f.hasMany(() => Project, { foreignKey: "organization_id" }),
      projectCount: f.count("projects"),
    }),
  });

  const Membership = serializer("Membership", {
    source: memberships,
    // Nobody can write what they cannot see, so only admins add and remove others. Anyone may leave.
    rows: (context) => ({
      or: [{ user_id: { eq: context.scope.userId } }, { organization: administered(context) }],
    }),
    writes: { create: true, update: ({ scope, record }) => record.user_id !== scope.userId, delete: true },
    fields: (f) => ({
      id: t.id,
      role: f.attribute(Role, { filter: true, write: true }),
      user: f.belongsTo(() => User, { foreignKey: "user_id", write: givenOnce }),
      organization: f.belongsTo(() => Organization, { foreignKey: "organization_id", write: givenOnce }),
    }),
  });

  const Project = serializer("Project", {
    source: table(db, "projects"),
    // `true` stands for the target's own rule. Within the organization, a private project is for its members and the admins.
    rows: (context) => ({
      organization: true,
      or: [
        { private: { eq: false } },
        { members: { id: { eq: context.scope.userId } } },
        { organization: administered(context) },
      ],
    }),
    cache: { ttl: 60_000 },
    writes: {
      create: true,
      update: true,
      async after({ action, record, tx }) {
        if (action === "create") await startNumbering(tx.db, record.id);
      },
    },
    fields: (f) => ({
      id: t.id,
      slug: f.attribute(t.string, { filter: true, write: { on: ["create"] } }),
      name: f.attribute(t.string, { write: true }),
      private: f.attribute(t.boolean, { filter: true, write: { on: ["create"] } }),
      organization: f.belongsTo(() => Organization, { foreignKey: "organization_id", write: givenOnce }),
      members: f.hasMany(() => User, {
        through: table(db, "project_members", { key: ["project_id", "user_id"] }),
        foreignKey: "project_id",
        otherKey: "user_id",
        write: { default: ({ scope }) => [scope.userId] },
      }),
      issues: f.hasMany(() => Issue, { foreignKey: "project_id" }),
      openIssues: f.count("issues", { rows: () => ({ status: { lt: "done" } }), sort: true }),
      workLeft: f.aggregate(t.integer, {
        over: "issues",
        rows: () => ({ status: { lt: "done" } }),
        sum: "estimate",
        default: 0,
      }),
    }),
  });

  const Issue = serializer("Issue", {
    source: table(db, "issues", {
      computed: { customer: (row) => customerIn(kind, row.custom) },
      timeFormat: "YYYY-MM-DD HH:MM:SS",
    }),
    rows: () => ({ project: true }),
    filters: { search: { type: t.string, rows: (text) => search(kind, text) } },
    fields: (f) => ({
      id: t.id,
      number: f.attribute(t.integer, { filter: true }),
      externalId: f.attribute(t.optional(t.string), {
        from: "external_id",
        filter: true,
        write: { on: ["create"] },
      }),
      title: f.attribute(t.string, { write: true }),
      body: f.attribute(t.string, { write: { default: () => "" } }),
      status: f.attribute(Status, { filter: true, sort: true, write: { default: () => "open" } }),
      estimate: f.attribute(t.optional(t.integer), { filter: true, write: true }),
      labels: f.attribute(t.array(t.string), { filter: true, write: { default: () => [] } }),
      custom: f.attribute(t.json, { write: true }),
      customer: f.attribute(t.optional(t.string), { filter: true }),
      createdAt: f.attribute(t.timestamp, {
        from: "created_at",
        filter: true,
        sort: true,
        write: whenCreated,
      }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", write: givenOnce }),
      projectSlug: f.attribute(t.string, { through: "project", from: "slug", filter: true }),
      assignee: f.belongsTo(() => User, { foreignKey: "assignee_id", write: true }),
      parent: f.belongsTo(() => Issue, { foreignKey: "parent_id", write: { on: ["create"] } }),
      ancestors: f.ancestors(() => Issue, { foreignKey: "parent_id" }),
      subIssues: f.descendants(() => Issue, { foreignKey: "parent_id" }),
      comments: f.hasMany(() => Comment, { foreignKey: "issue_id", write: { nested: true } }),
      commentCount: f.count("comments"),
      history: f.hasMany(() => Event, { foreignKey: "issue_id" }),
    }),
    // This comes after `fields`, from which `input` gets its type.
    writes: {
      create: true,
      update: true,
      delete: true,
      bulk: true,
      upsertBy: ["project_id", "external_id"],
      softDelete: "deleted_at",
      versionColumn: "version",
      async before({ action, input, tx }) {
        if (action === "create") return { number: await nextNumber(tx.db, Number(input.project)) };
      },
      async after({ action, record, previous, tx }) {
        const changed = action === "update" ? changedColumns(previous, record) : [];
        if (action === "update" && changed.length === 0) return;
        await tx.create(Event, { action, changed, issueId: record.id, project: record.project_id });
      },
    },
  });

  const Comment = serializer("Comment", {
    source: table(db, "comments"),
    rows: () => ({ issue: true }),
    writes: { create: true, delete: ({ scope, record }) => record.author_id === scope.userId },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { write: true }),
      issue: f.belongsTo(() => Issue, { foreignKey: "issue_id", write: givenOnce }),
      author: f.belongsTo(() => User, { foreignKey: "author_id", write: byTheCaller }),
    }),
  });

  // The audit log. It is not one of the gateway's resources, so it has no routes or mutations, and only `tx` can write it.
  const Event = serializer("Event", {
    source: table(db, "events"),
    // It follows the project and not the issue, so that the entries of a deleted issue can still be read.
    rows: () => ({ project: true }),
    writes: { create: true },
    fields: (f) => ({
      id: t.id,
      action: f.attribute(t.enum("create", "update", "delete"), { filter: true, write: true }),
      changed: f.attribute(t.array(t.string), { write: true }),
      issueId: f.attribute(t.integer, { from: "issue_id", filter: true, write: true }),
      createdAt: f.attribute(t.timestamp, { from: "created_at", write: whenCreated }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", write: givenOnce }),
      user: f.belongsTo(() => User, { foreignKey: "user_id", write: byTheCaller }),
    }),
  });

  return { User, Organization, Membership, Project, Issue, Comment, Event };
}
