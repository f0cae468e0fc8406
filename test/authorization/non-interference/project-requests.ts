import fc from "fast-check";
import { JSON_API } from "../../writes/client.js";
import {
  adapter,
  asGraphQL,
  type Call,
  call,
  fill,
  graphql,
  id,
  maybe,
  newId,
  PAGE,
  paging,
  someIds,
  title,
  url,
  window,
} from "./requests.js";
import { OWN } from "./world.js";

const one = fc.constantFrom;
const slug = fill`p${id}`;
const few = one(0, 1, 2, 50);
const range = one("eq", "gt", "lte");
/** Mostly what the caller may use, since a refusal ends the request. */
const mostly = (allowed: string[], refused: string[]) =>
  fc.oneof({ weight: 6, arbitrary: one(...allowed) }, one(...refused));

const COUNTS = ["members", "open", "tagCount", "below", "work"];
const GUARDED = ["costlyCount", "spent", "dearest", "budget"];
const projectNumber = mostly(COUNTS, GUARDED);
const projectKey = mostly([...COUNTS, "busy", "nested", "newestTitle", "name"], [...GUARDED, "secret"]);
const ticketKey = mostly(["status", "originName", "originOpen", "parentName"], ["cost", "budget", "funds"]);
const direction = one("", "-");

const FILTERS = {
  projects: maybe(
    fill`filter${one("", "[not]")}[${one("", "parent.", "ancestors.", "descendants.")}${projectNumber}][${range}]=${few}`,
    fill`filter[${one("busy", "nested", "newestTitle][isNull")}]=${one(true, false)}`,
    fill`filter[${mostly(["tags", "ancestors", "descendants", "tickets", "newest"], ["memberships", "costly"])}.id][${range}]=${id}`,
    fill`filter[${mostly(["tickets.search", "newestTitle", "tags.name"], ["secret", "token"])}]=${title}`,
  ),
  tickets: maybe(
    fill`filter${one("", "[not]")}[${one("originName", "parentName", "search")}]=${title}`,
    fill`filter[${one("originName", "parentName", "originOpen")}][isNull]=${one(true, false)}`,
    fill`filter[${one("origin", "project")}.${projectNumber}][${range}]=${few}`,
    fill`filter[${mostly(["originOpen][gte", "points][gte"], ["dearerThan", "funds][gt", "cost][gt"])}]=${few}`,
  ),
};
const LISTS = {
  projects: [
    FILTERS.projects,
    maybe(fill`sort=${direction}${projectKey}`, fill`sort=${direction}parent.${projectKey}`),
    maybe(fill`include=${one("tags,newest", "ancestors", "descendants.tickets", "parent.tags")}`),
  ],
  tickets: [
    FILTERS.tickets,
    maybe(fill`sort=${direction}${ticketKey}`, fill`sort=${direction}origin.${projectKey}`),
    maybe(fill`include=${one("origin", "project.descendants")}`),
  ],
};
const groupPaging = maybe(fill`page[size]=2&page[number]=${one(1, 2)}`);
const ticketGroup = fc.oneof(ticketKey, one("origin", "project", "atMonth", "origin,atDay"));
const measure = fill`${one("sum", "avg", "min", "max")}`;

const lists = fc.oneof(
  url(
    fc.oneof(one("/projects"), one("/projects"), fill`/projects/${slug}/${one("ancestors", "descendants")}`),
    ...[adapter, paging, ...LISTS.projects],
  ),
  url(
    fc.oneof(one("/tickets", "/backlog", "/incidents"), fill`/projects/${slug}/tickets`),
    adapter,
    paging,
    ...LISTS.tickets,
  ),
);
const pages = fc.oneof(
  fill`/projects?page[size]=2&sort=${direction}${one("", "parent.")}${projectKey}`,
  fill`/${one("tickets", "backlog")}?page[size]=3&sort=${direction}${fc.oneof(ticketKey, fill`origin.${projectKey}`)}`,
);
const groups = fc.oneof(
  url(
    one("/projects/aggregate"),
    fill`groupBy=${fc.oneof(projectKey, one("parent"))}`,
    FILTERS.projects,
    groupPaging,
  ),
  url(
    one("/tickets/aggregate"),
    ...[maybe(fill`groupBy=${ticketGroup}`, fill`groupBy=${ticketGroup}`), FILTERS.tickets, groupPaging],
    fill`${measure}=${mostly(["points", "id"], ["cost"])}`,
  ),
  one("/tags/aggregate?groupBy=name"),
);
const records = fc.oneof(
  url(fill`/projects/${slug}${one("", "", "/newest", "/parent", "/tags", "/relationships/tags")}`, adapter),
  url(fill`/${one("tickets", "incidents", "tags")}/${id}`, adapter),
  url(fill`/tickets/${id}/${one("", "relationships/")}origin`, adapter),
  url(one("/supplied", "/tags"), adapter),
  fill`/first_after?id=${id}`,
);

const PROJECT = `{ id token ${COUNTS} busy nested newestTitle tags { __typename id } ancestors { id } descendants { id } }`;
const TICKET = "{ __typename id token originName originOpen parentName origin { id open } }";
const operation = fc.oneof(
  fill`{ projectBySlug(slug: "${slug}") ${one(PROJECT)} firstAfter(id: ${id}) ${one(TICKET)} }`,
  fill`{ projects { ${one("tickets", "tags", "ancestors", "descendants")}Connection(${window}) { ${one(PAGE)} } } }`,
  fill`{ backlogConnection(least: ${few}, ${window}) { ${one(PAGE)} nodes ${one(TICKET)} } }`,
  fill`{ ticketsAggregate(groupBy: [origin, status]) { key { origin status } count ${measure} { ${mostly(["points"], ["cost"])} } } }`,
  fill`{ projects { id ${one(...GUARDED)} } supplied { id ${one("budget", "funds", "cost")} } }`,
);

const get = (path: string): Call => ({ method: "GET", path });

export const reads: fc.Arbitrary<Call> = fc.oneof(
  { weight: 6, arbitrary: lists.map(get) },
  { weight: 6, arbitrary: pages.map(get) },
  { weight: 4, arbitrary: groups.map(get) },
  { weight: 3, arbitrary: records.map(get) },
  { weight: 4, arbitrary: operation.map(graphql) },
  url(one("/tickets"), ...LISTS.tickets).map((path) => ({
    ...get(path),
    headers: { accept: "application/x-ndjson" },
  })),
);

/** Mostly a record that the caller sees, so that many writes succeed. */
const target = fc.oneof({ weight: 3, arbitrary: one(...OWN) }, id);
const optional = { requiredKeys: [] };
const link = fc.option(target, { freq: 3 });
const ticketInput = fc.record(
  { title, points: few, status: one("open", "done"), project: target, origin: link },
  optional,
);
const projectInput = fc.oneof(
  { weight: 5, arbitrary: fc.record({ name: title, tags: someIds, parent: link }, optional) },
  fc.record({ secret: title }),
);
const tagIdentifiers = someIds.map((all) => all.map((each) => ({ type: "tags", id: String(each) })));

export const writes: fc.Arbitrary<Call> = fc.oneof(
  {
    weight: 4,
    arbitrary: call(
      one("POST"),
      one("/tickets"),
      fc
        .tuple(newId, target, ticketInput)
        .map(([id, project, input]) => ({ id, title: "new", project, ...input })),
    ),
  },
  { weight: 4, arbitrary: call(one("PATCH"), fill`/tickets/${target}`, ticketInput) },
  { weight: 4, arbitrary: call(one("PATCH"), fill`/projects/p${target}`, projectInput) },
  {
    weight: 3,
    arbitrary: call(
      one("POST", "PATCH", "DELETE"),
      fill`/projects/p${target}/relationships/tags`,
      fc.record({ data: tagIdentifiers }),
      JSON_API,
    ),
  },
  {
    weight: 3,
    arbitrary:
      fill`mutation { updateProject(id: ${target}, input: ${projectInput.map(asGraphQL)}) ${one(PROJECT)} }`.map(
        graphql,
      ),
  },
  // Leaving the project 5 hides it, with its tickets and what lies beyond it in the tree.
  {
    weight: 2,
    arbitrary: call(
      one("DELETE"),
      one("/memberships/5", "/memberships/21", "/tickets/10", "/tickets/11"),
      one(undefined),
    ),
  },
);
