import { memory, mutation, query, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { createBlog } from "./support.js";

const { Post } = createBlog();
const fields = () => ({ id: t.id });
const Tag = serializer("Tag", { source: memory([{ id: 1 }]), fields });
const Remote = serializer("Remote", { source: source<{ id: number }>({ load: () => [] }), fields });
const Pair = serializer("Pair", {
  source: memory([{ a: 1, b: 2 }], { key: ["a", "b"] }),
  fields: () => ({ a: t.integer }),
});

const one = { returns: Post, args: { id: t.id }, resolve: () => null };
const asQuery = (options: object) => ({ queries: { q: query({ ...one, ...options } as any) } });
const asMutation = (options: object) => ({ mutations: { m: mutation({ ...one, ...options } as any) } });
const asList = (options: object) =>
  asQuery({ returns: [Post], resolve: undefined, rows: () => true, ...options });
const asResource = (options: object) => ({ resources: [{ serializer: Post, ...options }] });
const paged = (paging: unknown) => asResource({ paging });

type Case = [options: object, message: string];

const NO_SEGMENT =
  "has a part that is neither text nor a parameter. Write a parameter as `:name`, at most one between two slashes. List each optional form apart.";
const STATUSES = "Use 200 to 204. For an error, throw a `RequestError`.";
const HEADERS = 'Write `headers: { "X-Name": "text" }`, or a function in place of the text.';
const STYLES = "Use one of: cursor, page, offset, id.";
const nameTaken = (name: string) =>
  `Post: REST has a parameter "${name}" already. Choose another name in \`paging.parameters\`.`;

const MISTAKES: Record<string, Case[]> = {
  route: [
    [
      asQuery({ route: "posts/:id" }),
      'queries.q: The route "posts/:id" is not a method and a path. Write it as "GET posts/:id/comments".',
    ],
    [
      asMutation({ route: 5 }),
      'mutations.m: The route "5" is not a method and a path. Write it as "POST posts/:id/comments".',
    ],
    [asQuery({ route: "POST posts" }), 'queries.q: The route "POST posts" cannot have POST. Use GET.'],
    [
      asMutation({ route: "GET posts" }),
      'mutations.m: The route "GET posts" cannot have GET. Use POST, PUT, PATCH, DELETE.',
    ],
    ...["files/*path", "posts(/:id)", "posts/{id}", "a/:id-:name", "a?b=1"].map((path): Case => [
      asQuery({ route: `GET ${path}` }),
      `queries.q: The route "GET ${path}" ${NO_SEGMENT}`,
    ]),
    [
      asQuery({ route: "GET a/:id/:id" }),
      'queries.q: The route "GET a/:id/:id" has a parameter twice. Rename one.',
    ],
    [
      asQuery({ route: "GET a/:slug" }),
      "queries.q: The route's :slug is not an argument. Add `slug` to `args`.",
    ],
    [asQuery({ route: [] }), "queries.q: `route` is empty. Add a route, or leave it out."],
    [asQuery({ route: "GET a", path: "a" }), "queries.q: It has both `route` and `path`. Keep one."],
    [asQuery({ route: "GET graphql" }), "queries.q: GET /graphql is taken. Give it another `route`."],
    [
      asQuery({ route: ["GET a/:id", "GET /a/:id.json"] }),
      "queries.q: GET /a/:id is taken. Give it another `route`.",
    ],
    [
      {
        queries: {
          a: query({ ...one, route: "GET a/:id" }),
          b: query({ ...one, args: { n: t.id }, route: "GET a/:n" }),
        },
      },
      "queries.b: GET /a/:n is taken. Give it another `route`.",
    ],
    [
      { queries: { a: query({ ...one, route: "GET b" }), b: query(one) } },
      "queries.a: GET /b is taken. Give it another `route`.",
    ],
    [
      asList({ route: "GET q", args: { sort: t.string } }),
      "queries.q.sort: A list has an argument of this name already. Rename it, or set `graphql: false`.",
    ],
  ],
  status: [
    [asQuery({ status: 404 }), `queries.q: \`status\` cannot be 404. ${STATUSES}`],
    [asMutation({ status: "200" }), `mutations.m: \`status\` cannot be "200". ${STATUSES}`],
    [asResource({ status: { create: 302 } }), `Post: \`status\` cannot be 302. ${STATUSES}`],
    [
      asQuery({ status: 204 }),
      "queries.q: A query's response has a body, so its `status` cannot be 204. Leave it out.",
    ],
    [
      asResource({ status: 200 }),
      "Post: A resource has a `status` for each action. Write `status: { create: 200 }`.",
    ],
    [
      asResource({ status: { delete: 200 } }),
      'Post.status: There is no option "delete". Use one of: create, update, destroy.',
    ],
  ],
  actions: [
    [asResource({ actions: "show" }), 'Post: `actions` must be a list. Write `actions: ["index", "show"]`.'],
    [
      asResource({ actions: ["delete"] }),
      'Post: `actions` cannot be "delete". Use one of: index, show, create, update, destroy, related.',
    ],
    [
      asResource({ serializer: Tag, actions: ["destroy"] }),
      'Tag: The action "destroy" needs `delete` in the serializer\'s `writes`. Add that, or remove the action.',
    ],
    [
      asResource({ serializer: Remote, actions: ["index"] }),
      'Remote: The action "index" needs a source that can list records. Add that, or remove the action.',
    ],
  ],
  headers: [
    [{ headers: "a" }, `createGateway: \`headers\` must be an object. ${HEADERS}`],
    [asQuery({ headers: { A: 1 } }), `queries.q: The header "A" must be a text or a function. ${HEADERS}`],
    [
      { headers: { "a b": "c" } },
      'createGateway: "a b" cannot name a header. Use letters, digits and dashes.',
    ],
    ...["Content-Length", "etag"].map((name): Case => [
      asResource({ headers: { [name]: "1" } }),
      `Post: The gateway sets the header ${name} itself. Leave it out.`,
    ]),
  ],
  "the other REST options": [
    [
      { builtInParameters: false },
      "createGateway: `builtInParameters` must be a list. Write `builtInParameters: []` for none.",
    ],
    [
      asResource({ builtInParameters: ["page"] }),
      'Post: `builtInParameters` cannot be "page". Use one of: adapter, include, fields, fieldArgs, includeLimit, includeSort, includeFilter, filter, sort.',
    ],
    [{ versions: { v1: { put: 1 } } }, "versions.v1: `put` must be true or false. Write `put: true`."],
    [
      { formatError: {} },
      "createGateway: `formatError` must be a function. Pass one, or leave the option out.",
    ],
    [
      { pathTransform: "camel" },
      'createGateway: `pathTransform` cannot be "camel". Use one of: dash, underscore.',
    ],
    [
      asResource({ pathTransform: "dash" }),
      'Post: There is no option "pathTransform". Did you mean "keyTransform"?',
    ],
  ],
  paging: [
    [paged("pages"), `Post: \`paging\` cannot be "pages". ${STYLES}`],
    [paged(true), `Post: \`paging\` cannot be true. ${STYLES}`],
    [paged({}), `Post: \`paging.style\` cannot be null. ${STYLES}`],
    [
      paged({ style: "page", per: 1 }),
      'Post: There is no option "per". Use one of: style, size, maxSize, parameters, link, headers, meta.',
    ],
    [
      paged({ style: "page", size: 0 }),
      "Post: `paging.size` must be a whole number above 0. Correct it, or leave it out.",
    ],
    [
      paged({ style: "page", maxSize: 1.5 }),
      "Post: `paging.maxSize` must be a whole number above 0. Correct it, or leave it out.",
    ],
    [
      paged({ style: "page", maxSize: 5000 }),
      "Post: `paging.maxSize` is above `limits.maxPageSize`. Raise `maxPageSize`.",
    ],
    [
      paged({ style: "cursor", parameters: { size: "n" } }),
      'Post: The paging style "cursor" has no parameter "size" to rename. Choose another `style`.',
    ],
    [
      paged({ style: "id", parameters: { number: "n" } }),
      'Post: The paging style "id" has no parameter "number" to rename. Use one of: size.',
    ],
    [
      paged({ style: "page", parameters: { size: "a[b]" } }),
      'Post: "a[b]" cannot name a parameter. Use a name such as "per".',
    ],
    ...["include", "sort", "page"].map((size): Case => [
      paged({ style: "page", parameters: { size } }),
      nameTaken(size),
    ]),
    [paged({ style: "offset", parameters: { size: "n", offset: "n" } }), nameTaken("n")],
    [
      paged({ style: "id", meta: { page: { at: "number" } } }),
      'Post: The paging style "id" cannot tell "number". In its `headers` and `meta`, use one of: size, total, pages.',
    ],
    [
      paged({ style: "page", headers: { "a b": "total" } }),
      'Post: "a b" cannot name a header. Use letters, digits and dashes.',
    ],
    [
      { resources: [Pair], paging: "id" },
      "Pair: Paging by id needs an id that is one column. Choose another `paging`.",
    ],
    [
      asList({ paging: "id", order: { title: "asc" } }),
      "queries.q: Paging by id puts the highest id first, whatever `order` says. Remove `order`, or choose another `paging`.",
    ],
    [
      asList({ paging: "id", args: { maxId: t.id } }),
      "queries.q.maxId: REST has a parameter of this name already. Rename the argument.",
    ],
    [
      asList({ route: "GET q", paging: "page", args: { page: t.integer } }),
      "queries.q.page: REST has a parameter of this name already. Rename the argument, or change `paging`.",
    ],
  ],
};

describe.each(Object.entries(MISTAKES))("a mistake in %s", (_, cases) => {
  it.each(cases.map(([options, message]) => [message, options] as const))(
    "is reported as: %s",
    (message, options) => {
      expect(mistakesOf(options)).toEqual([message]);
    },
  );
});

describe("at start-up", () => {
  it.each(["meta", "headers", "link"])("text is refused as `paging.%s`", (name) => {
    expect(mistakesOf(paged({ style: "page", [name]: "total" }))).toEqual([
      expect.stringContaining(`\`paging.${name}\` must be`),
    ]);
  });

  it("the mistakes of all levels are reported together", () => {
    const options = { put: "yes", ...asResource({ actions: ["new"] }), ...asQuery({ route: "posts" }) };
    expect(
      mistakesOf(options)
        .map((line) => line.split(":")[0])
        .sort(),
    ).toEqual(["Post", "createGateway", "queries.q"]);
  });

  it("says that an adapter which is not listed can be listed", () => {
    expect(mistakesOf({ ...asResource({ adapter: "json" }), adapters: ["attributes"] })).toEqual([
      expect.stringMatching(/^Post: .* Correct `adapter`, or list it in `adapters`\.$/),
    ]);
  });

  it.each<[string, object]>([
    [
      "one path with two methods",
      { ...asQuery({ route: "GET a/:id" }), ...asMutation({ route: "PUT a/:id" }) },
    ],
    [
      "one route in two versions",
      { versions: { v1: asQuery({ route: "GET a" }), v2: asQuery({ route: "GET a" }) } },
    ],
    ["a route on a resource's path", { resources: [Post], ...asQuery({ route: "GET posts" }) }],
    [
      "an argument `page` of a whole list",
      asList({ route: "GET q", paging: false, args: { page: t.integer } }),
    ],
    ["an argument `perPage` beside cursors", asList({ args: { perPage: t.integer } })],
    [
      "a composite key that is not listed by id",
      { resources: [{ serializer: Pair, actions: ["show"] }], paging: "id" },
    ],
  ])("%s is accepted", (_, options) => {
    expect(mistakesOf(options)).toEqual([]);
  });
});
