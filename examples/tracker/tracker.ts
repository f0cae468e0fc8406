import { type CheckedSerializer, createGateway, type GatewayOptions, query } from "serigraph";
import type { Database } from "./schema.js";
import { authenticate } from "./scope.js";
import { declareSerializers } from "./serializers.js";

export function createTracker(database: Database, hooks: Pick<GatewayOptions, "onBatch" | "onError"> = {}) {
  const serializers = declareSerializers(database) satisfies Record<string, CheckedSerializer>;
  const { User, Organization, Membership, Project, Issue, Comment } = serializers;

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
    },
    associations: { includeByDefault: false },
    tieBreak: "followSort",
    scope: authenticate,
    ...hooks,
  });
}
