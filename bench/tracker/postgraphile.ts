import type { Server } from "node:http";
import { makePgService } from "postgraphile/adaptors/pg";
import { TYPES } from "postgraphile/@dataplan/pg";
import { context, lambda } from "postgraphile/grafast";
import { sql } from "postgraphile/pg-sql2";
import { extendSchema } from "postgraphile/utils";
import { createPool } from "../harness/postgres.js";
import { postGraphileServer } from "../servers/postgraphile.js";
import { securedCopyOf } from "./database.js";
import { STATUSES } from "./operations.js";
import { USER_SETTING } from "./rules.js";
import { authenticate } from "./users.js";

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- This is how Grafast types its context.
  namespace Grafast {
    interface Context {
      userId: number;
    }
  }
}

// Its generated types have other names and formats, so these stand in for them. They are planned in the same way.
const typeDefs = `
  type TrackerUser { id: ID! name: String! }
  type TrackerProject { id: ID! slug: String! name: String! }
  type TrackerComment { id: ID! body: String! author: TrackerUser! }
  type TrackerIssue {
    id: ID! number: Int! title: String! body: String! status: String! labels: [String!]! createdAt: String!
    project: TrackerProject! assignee: TrackerUser comments: [TrackerComment!]! commentCount: Int!
  }
  extend type Query { issues(limit: Int!): [TrackerIssue!]! }`;

const statusName = (stored: unknown) => STATUSES[stored as number];
const inUtc = (time: unknown) => new Date(time as string).toISOString();

function trackerPlugin(hasPolicies: boolean) {
  return extendSchema((build) => {
    const { users, projects, issues, comments } = build.input.pgRegistry.pgResources as Record<string, any>;

    function newestIssues(_: unknown, { $limit }: any) {
      const $issues = issues.find();
      if (!hasPolicies) {
        const user = $issues.placeholder(context().get("userId"), TYPES.int);
        $issues.where(sql`${$issues.alias}.deleted_at is null`);
        $issues.where(
          sql`${$issues.alias}.project_id = any(array(select project_id from visible_projects where user_id = ${user}))`,
        );
      }
      $issues.orderBy({ attribute: "created_at", direction: "DESC" });
      $issues.orderBy({ attribute: "id", direction: "DESC" });
      $issues.setOrderIsUnique();
      $issues.setFirst($limit);
      return $issues;
    }

    function commentsOf($issue: any) {
      const $comments = comments.find({ issue_id: $issue.get("id") });
      $comments.orderBy({ attribute: "id", direction: "ASC" });
      return $comments;
    }

    const plans: Record<string, ($issue: any) => any> = {
      status: ($issue) => lambda($issue.get("status"), statusName, true),
      createdAt: ($issue) => lambda($issue.get("created_at"), inUtc, true),
      project: ($issue) => projects.get({ id: $issue.get("project_id") }),
      assignee: ($issue) => users.get({ id: $issue.get("assignee_id") }),
      comments: commentsOf,
      commentCount: ($issue) =>
        $issue.select(
          sql`(select count(*) from comments where issue_id = ${$issue.getClassStep().alias}.id)`,
          TYPES.int,
        ),
    };
    return {
      typeDefs,
      objects: {
        Query: { plans: { issues: newestIssues } },
        TrackerIssue: { plans },
        TrackerComment: {
          plans: { author: ($comment: any) => users.get({ id: $comment.get("author_id") }) },
        },
      },
    };
  });
}

/**
 * With `hasPolicies`, row-level security hides the rows. That is PostGraphile's usual way, and it costs a transaction
 * for each request. Without, the root field's plan has the rule.
 */
export function createTrackerServer(tables: string, hasPolicies: boolean): Promise<Server> {
  const schema = hasPolicies ? securedCopyOf(tables) : tables;
  const pool = createPool(schema, hasPolicies ? `-c role=${schema}` : "");
  return postGraphileServer({
    plugins: [trackerPlugin(hasPolicies)],
    pgServices: [makePgService({ pool, schemas: [schema], pubsub: false })],
    // The generated root fields and mutations would get around a rule in a plan.
    schema: { defaultBehavior: "-connection -list -single -insert -update -delete" },
    disablePlugins: ["NodePlugin"],
    grafast: {
      context({ node }) {
        const userId = authenticate(node?.req.headers.authorization);
        return hasPolicies ? { pgSettings: { [USER_SETTING]: String(userId) } } : { userId };
      },
    },
  });
}
