import fc from "fast-check";
import { ATOMIC, JSON_API } from "../../writes/client.js";
import { LAST_ID, TITLES } from "./world.js";

export interface Call {
  readonly method: string;
  readonly path: string;
  readonly body?: unknown;
  readonly headers?: Record<string, string>;
}

const one = fc.constantFrom;
export const id = fc.integer({ min: 1, max: LAST_ID });
export const someIds = fc.uniqueArray(id, { maxLength: 2 });
/** A create with a hidden record's id is refused as taken, which no rule can prevent. */
export const newId = fc.integer({ min: 100, max: 9999 });
export const title = one(...TITLES);

export const fill = (strings: TemplateStringsArray, ...parts: fc.Arbitrary<unknown>[]) =>
  fc.tuple(...parts).map((values) => String.raw(strings, ...values));
export const maybe = (...options: fc.Arbitrary<string>[]) =>
  fc.oneof({ weight: options.length, arbitrary: one("") }, ...options);

const LIST_PARAMETERS = {
  issues: [
    maybe(
      fill`filter[owner.id][${one("eq", "ne", "gt")}]=${id}`,
      fill`filter[not][owner.name]=${title}`,
      fill`filter[watchers.${one("id", "salary", "issues.id")}][gte]=${id}`,
      fill`filter[reporter.${one("id", "issues.id")}][gte]=${id}`,
    ),
    maybe(
      fill`sort=${one("", "-")}${one("title", "owner.name", "owner.id", "owner.salary", "reporter.name")}`,
    ),
    maybe(fill`include=${one("owner", "watchers.issues", "reporter.issues")}`),
  ],
  users: [
    maybe(fill`filter[issues.title]=${title}`, fill`filter[${one("id", "salary")}][gt]=${id}`),
    maybe(fill`sort=${one("name", "-name", "salary")}`),
    maybe(fill`include=issues.${one("watchers", "reporter")}&includeLimit[issues]=${one(1, 2)}`),
  ],
  reporters: [maybe(fill`filter[issues.id]=${id}`), maybe(fill`sort=${one("name", "-name", "id")}`)],
};
export const adapter = fill`adapter=${one("attributes", "json", "json_api", "embed")}`;
export const paging = maybe(
  fill`page[size]=${one(1, 2, 4)}&page[total]=true${one("", "&page[number]=2", "&page[before]=")}`,
);
export const url = (path: fc.Arbitrary<string>, ...parameters: fc.Arbitrary<string>[]) =>
  fc.tuple(path, ...parameters).map(([start, ...rest]) => `${start}?${rest.filter(Boolean).join("&")}`);

const restPath = fc.oneof(
  url(fc.oneof(one("/issues"), fill`/users/${id}/issues`), adapter, paging, ...LIST_PARAMETERS.issues),
  url(fc.oneof(one("/users"), fill`/issues/${id}/watchers`), adapter, paging, ...LIST_PARAMETERS.users),
  url(one("/reporters"), adapter, paging, ...LIST_PARAMETERS.reporters),
  url(fc.oneof(fill`/${one("issues", "users")}/${id}`, one("/everyone")), adapter),
  url(fill`/issues/${id}/${one("", "relationships/")}${one("owner", "reporter")}`, adapter),
  url(fill`/issues/${id}/relationships/watchers`, paging),
);

export const PAGE =
  "totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor } edges { cursor }";
const ISSUE = "{ id title owner { id email salary } reporter { id name } watchers { id } }";
export const window = fill`${one("first", "last")}: ${one(1, 2, 5)}`;
const operation = fc.oneof(
  fill`{ issue(id: ${id}) ${one(ISSUE)} everyone { id email } }`,
  fill`{ users { issuesConnection(${window}) { ${one(PAGE)} nodes ${one(ISSUE)} } } }`,
  fill`{ issues(filter: { not: { owner: { id: { lt: ${id} } } } }) { watchersConnection(${window}) { ${one(PAGE)} } } }`,
  fill`{ reportersConnection(${window}) { ${one(PAGE)} nodes { id issues { id } } } }`,
);
export const graphql = (query: string): Call => ({ method: "POST", path: "/graphql", body: { query } });

export const reads: fc.Arbitrary<Call> = fc.oneof(
  { weight: 8, arbitrary: restPath.map((path) => ({ method: "GET", path })) },
  { weight: 3, arbitrary: operation.map(graphql) },
  {
    weight: 1,
    arbitrary: url(one("/issues"), ...LIST_PARAMETERS.issues).map((path) => ({
      method: "GET",
      path,
      headers: { accept: "application/x-ndjson" },
    })),
  },
);

const optional = { requiredKeys: [] };
const issueInput = fc.record({ title, owner: fc.option(id, { freq: 2 }), watchers: someIds }, optional);
const userInput = fc.oneof(
  fc.record({ name: title, issues: someIds }, optional),
  fc.record({ email: title, salary: id }, optional),
);
export const asGraphQL = (input: object) => JSON.stringify(input).replace(/"(\w+)":/g, "$1:");
export const call = (
  method: fc.Arbitrary<string>,
  path: fc.Arbitrary<string>,
  body: fc.Arbitrary<unknown>,
  type?: string,
) =>
  fc.record<Call>({ method, path, body, headers: fc.constant(type ? { "content-type": type } : undefined) });
const identifiers = someIds.map((all) => all.map((each) => ({ type: "users", id: String(each) })));

export const writes: fc.Arbitrary<Call> = fc.oneof(
  call(
    one("POST"),
    one("/issues"),
    fc.tuple(newId, issueInput).map(([id, input]) => ({ id, title: "new", ...input })),
  ),
  call(one("PATCH"), fill`/issues/${id}`, issueInput),
  call(one("PATCH"), fill`/users/${id}`, userInput),
  call(one("DELETE"), fill`/issues/${one(2, 4, 6, 9, 11)}`, one(undefined)),
  call(
    one("POST", "PATCH", "DELETE"),
    fill`/issues/${id}/relationships/watchers`,
    fc.record({ data: identifiers }),
    JSON_API,
  ),
  call(
    one("POST"),
    one("/operations"),
    fc.tuple(id, identifiers).map(([each, data]) => ({
      "atomic:operations": [
        { op: "update", data: { type: "issues", id: String(each), relationships: { watchers: { data } } } },
      ],
    })),
    ATOMIC,
  ),
  fill`mutation { updateIssue(id: ${id}, input: ${issueInput.map(asGraphQL)}) ${one(ISSUE)} }`.map(graphql),
);
