import { type CheckedSerializer, createGateway, type GatewayOptions, mutation, query, t } from "serigraph";
import { table } from "serigraph/sql";
import type { Database } from "./schema.js";
import { authenticate } from "./scope.js";
import { declareSerializers } from "./serializers.js";

export function createTracker(database: Database, hooks: Pick<GatewayOptions, "onBatch" | "onError"> = {}) {
  const serializers = declareSerializers(database) satisfies Record<string, CheckedSerializer>;
  const { User, Organization, Membership, Project, Issue, Comment, Event } = serializers;

  return createGateway({
    resources: [
      User,
      Organization,
      Membership,
      { serializer: Project, findBy: ["slug"], param: "slug" },
      { serializer: Issue, aggregate: true },
      Comment,
    ],
    queries: {
      inbox: query({
        description: "The unfinished issues that are assigned to the caller, newest first.",
        returns: [Issue],
        rows: (_, { scope }) => ({ assignee_id: { eq: scope.userId }, status: { lt: "done" } }),
        order: { created_at: "desc" },
      }),
      activity: query({
        description: "The audit log of the caller's projects, newest first.",
        returns: [Event],
        rows: () => true,
        order: { id: "desc" },
      }),
    },
    mutations: {
      closeIssues: mutation({
        description: "Marks issues as done, and says why in a comment on each.",
        returns: [Issue],
        args: { ids: t.array(t.id), reason: t.string },
        resolve: ({ ids, reason }, { transaction }) =>
          transaction(async (tx) => {
            const issues = await tx.updateMany(Issue, ids, { status: "done" });
            await tx.createMany(
              Comment,
              issues.map(({ id }) => ({ issue: id, body: reason })),
            );
            return issues;
          }),
      }),
    },
    idempotency: { source: table(database.db, "idempotency_keys"), caller: ({ scope }) => scope.userId },
    associations: { includeByDefault: false },
    tieBreak: "followSort",
    scope: authenticate,
    ...hooks,
  });
}
