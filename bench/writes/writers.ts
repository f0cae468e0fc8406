import type { Kysely } from "kysely";
import { createGateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { PROJECTS, type Tables } from "./database.js";

/** Creates the issues, and returns the response's text or the stored rows. */
export type Writer = () => Promise<unknown>;

export const BARE_INSERT = "By hand, the insert alone";
export const HANDLER = "By hand, with JSON in and out";

const STATUSES = ["open", "started", "done"] as const;

export const ISSUES = Array.from({ length: 1000 }, (_, index) => ({
  title: `Replace clamp number ${index}`,
  body: `It has rusted, and the screen slips after about ${index} prints.`,
  status: STATUSES[index % STATUSES.length]!,
  estimate: index % 5 === 0 ? null : index % 13,
  urgent: index % 7 === 0,
  due: new Date(Date.UTC(2030, 0, 1, index)).toISOString(),
  project: 1 + (index % PROJECTS),
}));

const LIST = JSON.stringify(ISSUES);

const post = (path: string, body: string, type = "application/json") =>
  new Request(`http://localhost${path}`, { method: "POST", headers: { "content-type": type }, body });

/** Neither checks the input, the links or the rule, and neither needs a transaction. */
export function byHand(db: Kysely<Tables>): Record<string, Writer> {
  const rowOf = (issue: (typeof ISSUES)[number]) => ({
    project_id: issue.project,
    title: issue.title,
    body: issue.body,
    status: issue.status,
    estimate: issue.estimate,
    urgent: issue.urgent,
    // PostgreSQL reads the text, which is quicker than making a Date for the driver to print again.
    due: issue.due as unknown as Date,
  });
  const rows = ISSUES.map(rowOf);
  const insert = (values: typeof rows) => db.insertInto("issues").values(values).returningAll().execute();

  async function handle(request: Request): Promise<Response> {
    const issues = (await request.json()) as typeof ISSUES;
    return Response.json(await insert(issues.map(rowOf)), { status: 201 });
  }

  return {
    [BARE_INSERT]: () => insert(rows),
    [HANDLER]: async () => (await handle(post("/issues", LIST))).text(),
  };
}

export function throughSerigraph(db: Kysely<Tables>): Record<string, Writer> {
  const Project = serializer("Project", {
    source: table(db, "projects"),
    rows: ({ scope }) => ({ organization_id: { eq: scope.organizationId } }),
    fields: () => ({ id: t.id }),
  });
  const Issue = serializer("Issue", {
    source: table(db, "issues"),
    rows: () => ({ project: true }),
    writes: { create: true, bulk: true },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: true }),
      body: f.attribute(t.string, { write: true }),
      status: f.attribute(t.enum(...STATUSES), { write: true }),
      estimate: f.attribute(t.optional(t.integer), { write: true }),
      urgent: f.attribute(t.boolean, { write: true }),
      due: f.attribute(t.timestamp, { write: true }),
      projectId: f.attribute(t.integer, { from: "project_id" }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", write: { required: true } }),
    }),
  });
  const scope = { organizationId: 1 };
  const gateway = createGateway({
    resources: [Issue],
    associations: { includeByDefault: false },
    scope: () => scope,
  });
  const send = async (request: Request) => (await gateway.fetch(request)).text();

  const mutation = JSON.stringify({
    query: `mutation ($inputs: [CreateIssueInput!]!) {
      createIssues(inputs: $inputs) { id title body status estimate urgent due projectId }
    }`,
    variables: { inputs: ISSUES },
  });
  const operations = JSON.stringify({
    "atomic:operations": ISSUES.map(({ project, ...attributes }) => ({
      op: "add",
      data: {
        type: "issues",
        attributes,
        relationships: { project: { data: { type: "projects", id: String(project) } } },
      },
    })),
  });
  const ATOMIC = 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"';

  return {
    "REST, a list": () => send(post("/issues", LIST)),
    "GraphQL, createIssues": () => send(post("/graphql", mutation)),
    "Atomic operations": () => send(post("/operations", operations, ATOMIC)),
    "tx.createMany": () => gateway.transaction({ scope }, (tx) => tx.createMany(Issue, ISSUES)),
  };
}
