import SchemaBuilder from "@pothos/core";
import DrizzlePlugin from "@pothos/plugin-drizzle";
import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { getTableConfig } from "drizzle-orm/pg-core";
import type { Server } from "node:http";
import { createPool } from "../harness/postgres.js";
import { mercuriusServer } from "../servers/mercurius.js";
import { relations } from "./drizzle-tables.js";
import { STATUSES } from "./operations.js";
import { authenticate } from "./users.js";

interface Types {
  DrizzleRelations: typeof relations;
  Context: { userId: number };
  DefaultFieldNullability: false;
}

/** One statement for each request. The rule is needed only at the root, since what an issue leads to is visible too. */
export function createTrackerServer(schema: string, hasGenericPlans: boolean): Promise<Server> {
  // Drizzle binds even `limit 1`, which can make PostgreSQL plan a prepared statement again each time.
  const client = createPool(schema, hasGenericPlans ? "-c plan_cache_mode=force_generic_plan" : "");
  const db = drizzle({ client, relations, jit: true });
  const builder = new SchemaBuilder<Types>({
    plugins: [DrizzlePlugin],
    defaultFieldNullability: false,
    drizzle: { client: db, getTableConfig, relations },
  });
  const Status = builder.enumType("Status", {
    values: Object.fromEntries(STATUSES.map((name, value) => [name, { value }])),
  });

  // Reading every column is faster than `select: {}`, which adds a check to the resolver of each field.
  builder.drizzleObject("users", {
    name: "User",
    fields: (t) => ({ id: t.exposeID("id"), name: t.exposeString("name") }),
  });
  builder.drizzleObject("projects", {
    name: "Project",
    fields: (t) => ({ id: t.exposeID("id"), slug: t.exposeString("slug"), name: t.exposeString("name") }),
  });
  builder.drizzleObject("comments", {
    name: "Comment",
    fields: (t) => ({ id: t.exposeID("id"), body: t.exposeString("body"), author: t.relation("author") }),
  });
  builder.drizzleObject("issues", {
    name: "Issue",
    fields: (t) => ({
      id: t.exposeID("id"),
      number: t.exposeInt("number"),
      title: t.exposeString("title"),
      body: t.exposeString("body"),
      status: t.expose("status", { type: Status }),
      labels: t.exposeStringList("labels"),
      createdAt: t.string({ resolve: ({ createdAt }) => createdAt.toISOString() }),
      project: t.relation("project"),
      assignee: t.relation("assignee", { nullable: true }),
      comments: t.relation("comments", { query: { orderBy: { id: "asc" } } }),
      commentCount: t.relatedCount("comments"),
    }),
  });
  builder.queryType({
    fields: (t) => ({
      issues: t.drizzleField({
        type: ["issues"],
        args: { limit: t.arg.int({ required: true }) },
        resolve(query, _, { limit }, { userId }) {
          const statement = db.query.issues.findMany(
            query({
              where: {
                deletedAt: { isNull: true },
                RAW: ({ projectId }) =>
                  sql`${projectId} = any(array(select project_id from visible_projects where user_id = ${userId}))`,
              },
              orderBy: { createdAt: "desc", id: "desc" },
              limit,
            }),
          );
          // Drizzle names the statement after a hash of its text.
          return statement.prepare().execute();
        },
      }),
    }),
  });
  return mercuriusServer(builder.toSchema(), ({ headers }) => ({
    userId: authenticate(headers.authorization),
  }));
}
