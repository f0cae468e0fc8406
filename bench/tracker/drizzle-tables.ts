import { defineRelations } from "drizzle-orm";
import { integer, jsonb, pgTable, text, timestamp } from "drizzle-orm/pg-core";

const users = pgTable("users", { id: integer().primaryKey(), name: text().notNull() });

const projects = pgTable("projects", {
  id: integer().primaryKey(),
  slug: text().notNull(),
  name: text().notNull(),
});

const issues = pgTable("issues", {
  id: integer().primaryKey(),
  number: integer().notNull(),
  title: text().notNull(),
  body: text().notNull(),
  status: integer().notNull(),
  labels: jsonb().$type<string[]>().notNull(),
  projectId: integer("project_id").notNull(),
  assigneeId: integer("assignee_id"),
  createdAt: timestamp("created_at", { withTimezone: true }).notNull(),
  deletedAt: timestamp("deleted_at", { withTimezone: true }),
});

const comments = pgTable("comments", {
  id: integer().primaryKey(),
  body: text().notNull(),
  issueId: integer("issue_id").notNull(),
  authorId: integer("author_id").notNull(),
});

export const relations = defineRelations({ users, projects, issues, comments }, (r) => ({
  issues: {
    project: r.one.projects({ from: r.issues.projectId, to: r.projects.id, optional: false }),
    assignee: r.one.users({ from: r.issues.assigneeId, to: r.users.id }),
    comments: r.many.comments({ from: r.issues.id, to: r.comments.issueId }),
  },
  comments: { author: r.one.users({ from: r.comments.authorId, to: r.users.id, optional: false }) },
}));
