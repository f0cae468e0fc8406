import { type GatewayOptions, mutation, query, t } from "serigraph";
import { rails } from "serigraph/rails";
import { describe, expect, it } from "vitest";
import { type Blog, openBlog } from "./support.js";

const FORM = { "content-type": "application/x-www-form-urlencoded" };
const NDJSON = { accept: "application/x-ndjson" };

/** The status by which these tests recognize the fallback. */
const FORWARDED = 418;
const fallback = () => new Response(null, { status: FORWARDED });

const exporting = ({ Post }: Blog) => ({ resources: [{ serializer: Post, export: true }] });
const refusing = (route: string) =>
  mutation({ route, returns: t.boolean, args: { id: t.id }, allow: () => false, resolve: () => true });
const answering = (route: string) =>
  query({ route, returns: t.boolean, args: { name: t.optional(t.string) }, resolve: () => true });

describe("an escaped slash", () => {
  const namespaced = ({ Post }: Blog) => ({ resources: [{ serializer: Post, path: "admin/posts" }] });

  it.each(["/admin%2Fposts/1", "/admin%2fposts/1.json", "/admin%2Fposts%2F1", "/admin/posts%2F1"])(
    "does not get around a mutation, as %s",
    async (path) => {
      const { statusOf, posts } = openBlog((blog) => ({
        ...namespaced(blog),
        mutations: { remove: refusing("DELETE admin/posts/:id") },
      }));
      expect(await statusOf("DELETE /%61dmin/posts/1")).toBe(403);
      expect([await statusOf(`DELETE ${path}`), posts.length]).toEqual([404, 3]);
    },
  );

  it("does not get around a query or `fallbackRoutes`", async () => {
    const { statusOf, posts } = openBlog((blog) => ({
      ...namespaced(blog),
      queries: { list: answering("GET admin/posts") },
      fallback,
      fallbackRoutes: ["PATCH admin/posts/:id"],
    }));
    expect(await statusOf("GET /admin%2Fposts")).toBe(FORWARDED);
    expect(await statusOf("PATCH /admin%2Fposts/1", { title: "New" })).toBe(FORWARDED);
    expect(posts[0]!.title).toBe("Ink");
  });

  it("still reaches a resource if no route is declared", async () => {
    expect(await openBlog(namespaced).statusOf("GET /admin%2Fposts/1")).toBe(200);
  });
});

describe.each<[string, (blog: Blog) => GatewayOptions]>([
  ["the gateway", () => ({ put: true })],
  ["the resource", ({ Post }) => ({ resources: [{ serializer: Post, put: true }] })],
])("PUT and PATCH at a record, with `put` on %s", (_, base) => {
  async function outcomeOf(options: GatewayOptions) {
    const { statusOf, posts } = openBlog((blog) => ({ ...base(blog), ...options }));
    const body = { title: "New" };
    return [await statusOf("PUT /posts/1", body), await statusOf("PATCH /posts/1", body), posts[0]!.title];
  }
  const edit = (route: string) =>
    mutation({
      route,
      returns: t.boolean,
      args: { id: t.optional(t.id), title: t.string },
      allow: () => false,
      resolve: () => true,
    });

  it.each(["PATCH posts/:id", "PUT posts/:id", "PUT /posts/:id/", "PUT posts/1", "PATCH posts/1"])(
    "are both replaced by %s",
    async (route) => {
      expect(await outcomeOf({ mutations: { edit: edit(route) } })).toEqual([403, 403, "Ink"]);
      expect(await outcomeOf({ fallback, fallbackRoutes: [route] })).toEqual([FORWARDED, FORWARDED, "Ink"]);
    },
  );

  it.each([
    ["PUT", "PATCH"],
    ["PATCH", "PUT"],
  ])("cannot be split between a mutation's %s and the fallback's %s", async (served, left) => {
    const mutations = { edit: edit(`${served} posts/:id`) };
    const outcome = outcomeOf({ mutations, fallback, fallbackRoutes: [`${left} posts/:id`] });
    await expect(outcome).rejects.toThrow(`A query or mutation serves ${left} /posts/:id.`);
  });

  it("are apart if each has a mutation", async () => {
    const args = { id: t.id, title: t.string };
    const replace = mutation({ route: "PUT posts/:id", returns: t.boolean, args, resolve: () => true });
    const mutations = { edit: edit("PATCH posts/:id"), replace };
    expect(await outcomeOf({ mutations })).toEqual([200, 403, "Ink"]);
  });
});

it("adds no PATCH to a PUT that replaces no update", async () => {
  const { allowed } = openBlog({ put: true, mutations: { pin: refusing("PUT posts/:id/pin") } });
  expect(await allowed("/posts/1/pin")).toBe("PUT");
});

describe("/operations", () => {
  const ref = { type: "comments", id: "1", relationship: "post" };
  const move = { op: "update", ref, data: { type: "posts", id: "2" } };

  it.each([
    [["update"], 403, 1],
    [["create", "related"], 403, 1],
    [["update", "related"], 204, 2],
  ] as const)("writes a relationship under the actions %j with %i", async (actions, status, postId) => {
    const blog = openBlog(({ Post, Comment }) => ({ resources: [Post, { serializer: Comment, actions }] }));
    expect([(await blog.atomic(move)).status, blog.comments[0]!.post_id]).toEqual([status, postId]);
  });

  it("does not write that relationship by its `href` either", async () => {
    const blog = openBlog(({ Post, Comment }) => ({
      resources: [Post, { serializer: Comment, actions: ["update"] }],
    }));
    const { status } = await blog.atomic({
      ...move,
      ref: undefined,
      href: "/comments/1/relationships/post",
    });
    expect([status, blog.comments[0]!.post_id]).toEqual([404, 1]);
  });

  it.each(["GET :name", "GET operations"])("shares its path with the route %s", async (route) => {
    const blog = openBlog({ queries: { named: answering(route) } });
    expect(await blog.get("/operations")).toBe(true);
    expect((await blog.atomic(move)).status).toBe(204);
  });
});

describe("a Cache-Control in `headers`", () => {
  const headers = { "Cache-Control": "public, max-age=60" };
  const scope = () => ({ admin: true });

  async function varyOf(options: GatewayOptions, resource: object = {}, sent = {}) {
    const { gateway } = openBlog(({ Post }) => ({
      resources: [{ serializer: Post, export: true, ...resource }],
      scope: undefined,
      ...options,
    }));
    const response = await gateway.fetch(new Request("http://localhost/posts", { headers: sent }));
    await response.text();
    return response.headers.get("vary");
  }

  it("varies by the caller if there is a `scope`", async () => {
    const expected = "Accept, Authorization, Cookie";
    expect(await varyOf({ scope, headers })).toBe(expected);
    expect(await varyOf({ scope, headers }, {}, NDJSON)).toBe(expected);
    expect(await varyOf({ scope, headers }, {}, { "if-none-match": "*" })).toBe(expected);
    expect(await varyOf({ scope, headers: { "cache-control": () => "max-age=5" } })).toBe(expected);
    expect(await varyOf({}, { scope, headers })).toBe(expected);
  });

  it("does not without one", async () => {
    expect(await varyOf({ headers })).toBe("Accept");
  });
});

it("gives a header function no records for an aggregate", async () => {
  const { send } = openBlog(({ Post }) => ({
    resources: [{ serializer: Post, aggregate: true }],
    headers: { "X-Records": ({ records }) => records.length },
  }));
  expect((await send("GET", "/posts/aggregate")).headers.get("x-records")).toBe("0");
});

describe("an export", () => {
  it("does not name `page` among its parameters", async () => {
    const { status, body } = await openBlog(exporting).send("GET", "/posts?x=1", undefined, NDJSON);
    expect(status).toBe(400);
    expect(JSON.stringify(body)).toMatch(/filter, sort\./);
  });

  it.each([false, true])("can be sorted under paging by id (lenient: %s)", async (lenientInput) => {
    const { gateway } = openBlog((blog) => ({
      ...exporting(blog),
      paging: "id",
      lenientInput,
      scope: () => ({}),
    }));
    const request = new Request("http://localhost/posts?sort=-title&fields=title", { headers: NDJSON });
    expect(await (await gateway.fetch(request)).text()).toBe('{"title":"Mesh"}\n{"title":"Ink"}\n');
  });
});

describe("a method override", () => {
  it.each<[number, string, string, object?]>([
    [413, "/posts", `title=${"x".repeat(200)}`],
    [403, "/posts/1", "_method=delete", { origin: "https://other.example" }],
    [400, "/posts/1", "_method=get"],
    [400, "/posts", "_method=brew&title=New"],
  ])("is refused with %i in the format of its version or resource", async (status, path, form, headers) => {
    const formatError = () => ({ body: { error: "Refused" } });
    const { send, posts } = openBlog(({ Post }) => ({
      limits: { bodyBytes: 100 },
      versions: {
        v1: { resources: [Post], ...rails(), formatError },
        v2: { resources: [{ serializer: Post, lenientInput: true, formatError }] },
        v3: { resources: [Post] },
      },
      versioning: { default: "v3" },
    }));
    for (const version of ["v1", "v2"]) {
      const answer = await send("POST", `/${version}${path}`, form, { ...FORM, ...headers });
      expect([answer.status, answer.body, posts.length]).toEqual([status, { error: "Refused" }, 3]);
    }
  });

  it.each([
    ["/posts/1", "_method=get", {}, 400],
    ["/posts/1", "_method=head", {}, 400],
    ["/posts/1", "", { "x-http-method-override": "GET" }, 400],
    ["/comments/1", "_method=get", {}, FORWARDED],
    ["/posts/1", "_method=brew", {}, FORWARDED],
  ])("to %s with %j and %j goes to whichever serves that method", async (path, form, headers, status) => {
    const { send } = openBlog(({ Post, Comment }) => ({
      resources: [Post, { serializer: Comment, actions: ["update"] }],
      lenientInput: true,
      fallback,
    }));
    const sent = { ...FORM, "content-length": String(form.length), ...headers };
    expect((await send("POST", path, form, sent)).status).toBe(status);
  });
});

describe("`fallbackRoutes`", () => {
  const versioned = (route: string) =>
    openBlog(({ Post }) => ({
      basePath: "/api",
      versions: {
        v1: { resources: [Post] },
        v2: { resources: [Post], queries: { trending: answering("GET posts/trending") } },
      },
      fallback,
      fallbackRoutes: [route],
    }));

  it.each([
    ["GET /api/v1/posts/trending", "Leave out /api"],
    ["GET api/posts/trending", "Leave out /api"],
    ["GET v2/posts/trending", "Leave out /v2"],
  ])("cannot start with the base path or a version: %s", (route, hint) => {
    expect(() => versioned(route)).toThrow(hint);
  });

  it("may start as a resource's path does", async () => {
    const { statusOf } = openBlog(({ Post }) => ({
      basePath: "/api",
      resources: [{ serializer: Post, path: "api/posts" }],
      fallback,
      fallbackRoutes: ["GET api/posts/trending"],
    }));
    expect(await statusOf("GET /api/api/posts/trending")).toBe(FORWARDED);
  });

  it("applies to the versions that have no query at that route", async () => {
    const { statusOf } = versioned("GET posts/trending");
    expect(await statusOf("GET /api/v1/posts/trending")).toBe(FORWARDED);
    expect(await statusOf("GET /api/v2/posts/trending")).toBe(200);
  });
});
