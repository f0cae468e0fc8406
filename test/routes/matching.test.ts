import { type GatewayOptions, mutation, query, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { openBlog } from "./support.js";

const args = { id: t.optional(t.string), name: t.optional(t.string) };

/** An operation for each route, which answers with that route and its arguments. */
function echoing(...routes: string[]): GatewayOptions {
  const operations = (isQuery: boolean) =>
    routes
      .filter((route) => /^get /i.test(route) === isQuery)
      .map((route, index) => {
        const resolve = (given: object) => [route, ...Object.values(given).filter(Boolean)].join(" | ");
        return [
          `echo${index}`,
          ((isQuery ? query : mutation) as any)({ route, returns: t.string, args, resolve }),
        ];
      });
  return { queries: Object.fromEntries(operations(true)), mutations: Object.fromEntries(operations(false)) };
}

describe("the path of a `route`", () => {
  it.each([
    ["GET users/:id/feed", "/users/7/feed", "7"],
    ["GET users/:id/feed", "/users/7/feed/", "7"],
    ["GET users/:id/feed", "/users/7/feed.json", "7"],
    ["GET users/:id/lists/:name", "/users/7/lists/a.b", "7 | a.b"],
    ["GET @:name", "/@ada", "ada"],
    ["GET @:name", "/%40ada", "ada"],
    ["GET files/:id.csv", "/files/7.csv", "7"],
    ["GET tags/:name", "/tags/caf%C3%A9%20%2F%3F+", "café /?+"],
    ["GET tags/:name", "/tags/%2541", "%41"],
    ["GET tags/:name", "/tags/a%2Ejson", "a.json"],
    ["GET café/:name", "/caf%C3%A9/a", "a"],
    ["get /tags/:name(.:format)", "/tags/a.json", "a"],
    ["GET tags/:name.json", "/tags/a", "a"],
  ])("%s matches %s", async (route, path, values) => {
    expect(await openBlog(echoing(route)).get(path)).toBe(`${route} | ${values}`);
  });

  it.each([
    ["GET users/:id/feed", "/users/7"],
    ["GET users/:id/feed", "/users//feed"],
    ["GET users/:id/feed", "/users/7/feed/1"],
    ["GET users/:id/feed", "/Users/7/feed"],
    ["GET users/:id/feed", "/users%2F7%2Ffeed"],
    ["GET @:name", "/@"],
    ["GET files/:id.csv", "/files/.csv"],
    ["GET files/:id.csv", "/files/7xcsv"],
    ["GET users/:id/feed", "/echo0"],
  ])("%s does not match %s", async (route, path) => {
    expect(await openBlog(echoing(route)).statusOf(`GET ${path}`)).toBe(404);
  });

  it("may be the root", async () => {
    expect(await openBlog(echoing("GET /")).get("/")).toBe("GET /");
  });

  it("refuses a broken escape", async () => {
    const body = await openBlog(echoing("GET tags/:name")).get("/tags/%E0%A4");
    expect([body.status, body.detail]).toEqual([400, 'The path has a broken escape in "%E0%A4".']);
  });
});

describe("among routes that match", () => {
  const ROUTES = ["GET a/b/:id", "GET a/:name/c", "GET :name/b/c", "GET a/:name.x/c", "GET :name/:id/c"];

  it.each([
    ["/a/b/c", "GET a/b/:id | c"],
    ["/a/z/c", "GET a/:name/c | z"],
    ["/a/z.x/c", "GET a/:name.x/c | z"],
    ["/z/b/c", "GET :name/b/c | z"],
    ["/y/z/c", "GET :name/:id/c | y | z"],
  ])("%s goes to the one whose fixed text comes first, in any order of declaration", async (path, answer) => {
    for (const routes of [ROUTES, ROUTES.toReversed()])
      expect(await openBlog(echoing(...routes)).get(path)).toBe(answer);
  });

  it("fixed text wins over a resource's id, for its own method only", async () => {
    const { get, send } = openBlog(echoing("GET posts/trending", "GET posts/:id.csv"));
    expect(await get("/posts/trending")).toBe("GET posts/trending");
    expect(await get("/posts/1.csv")).toBe("GET posts/:id.csv | 1");
    expect(await get("/posts/1")).toEqual({ id: 1, title: "Ink" });
    expect((await send("DELETE", "/posts/trending")).body.detail).toBe(
      'There is no Post with the id "trending".',
    );
  });

  it("a resource's fixed text wins over a parameter, and so does /graphql", async () => {
    const { get } = openBlog((blog) => ({
      ...echoing("GET :name", "GET :name/:id", "GET posts/:id", "GET posts/:id/:name"),
      resources: [{ serializer: blog.Post, aggregate: true }, blog.Comment],
    }));
    expect(await get("/posts")).toHaveLength(2);
    expect(await get("/comments/1")).toEqual({ id: 1, body: "Good." });
    expect(await get("/posts/aggregate")).toMatchObject([{ count: 2 }]);
    expect(await get("/posts/1/comments")).toHaveLength(2);
    expect(await get("/posts/1/other")).toBe("GET posts/:id/:name | 1 | other");
    expect(await get("/graphql?query={__typename}")).toEqual({ data: { __typename: "Query" } });
  });

  it.each(["GET posts", "GET posts/:id", "GET posts/:id/comments", "POST posts", "DELETE posts/:id"])(
    "%s replaces that route of the resource, and no other",
    async (route) => {
      const { send, allowed, patch, planned, posts } = openBlog(echoing(route));
      const [method, path] = route.replace(":id", "1").split(" ") as [string, string];
      expect((await send(method, `/${path}`)).body).toContain(route);
      expect((await allowed("/posts/1"))!.split(", ").sort()).toEqual(["DELETE", "GET", "HEAD", "PATCH"]);
      expect((await patch("/posts/1", { title: "New" })).status).toBe(200);
      expect(posts).toHaveLength(3);
      expect((await planned("mutation { deletePost(id: 2) }")).data).toEqual({ deletePost: "2" });
    },
  );

  it("an escaped slash does not get around a route that replaces a resource's", async () => {
    const { send, posts } = openBlog(({ Post }) => ({
      ...echoing("DELETE admin/posts/:id"),
      resources: [{ serializer: Post, path: "admin/posts" }],
    }));
    await send("DELETE", "/admin%2Fposts/2");
    expect(posts).toHaveLength(3);
  });

  it.each(["GET operations", "GET :name"])("%s takes only its own method from /operations", async (route) => {
    const { get, atomic } = openBlog(echoing(route));
    expect(await get("/operations")).toContain(route);
    expect((await atomic({ op: "remove", ref: { type: "posts", id: "2" } })).status).toBe(204);
  });

  it("leaves /operations to the resource, by `ref` and by `href`", async () => {
    const { atomic, posts } = openBlog(echoing("PATCH posts/:id"));
    const data = (id: string) => ({ type: "posts", id, attributes: { title: `New ${id}` } });
    const { status } = await atomic(
      { op: "update", ref: { type: "posts", id: "1" }, data: data("1") },
      { op: "update", href: "/posts/2", data: data("2") },
    );
    expect([status, posts[0]!.title, posts[1]!.title]).toEqual([200, "New 1", "New 2"]);
  });
});

describe("the methods of a path", () => {
  const routes = ["GET likes/:id", "PUT likes/:id", "DELETE likes/:id", "POST posts/:id/like"];

  it("may belong to several operations", async () => {
    const { send, allowed } = openBlog(echoing(...routes));
    for (const method of ["GET", "PUT", "DELETE"])
      expect((await send(method, "/likes/1")).body).toBe(`${method} likes/:id | 1`);
    expect(await allowed("/likes/1")).toBe("GET, HEAD, PUT, DELETE");
  });

  it("are listed in a 405", async () => {
    const { status, headers, body } = await openBlog(echoing(...routes)).send("GET", "/posts/1/like");
    expect([status, headers.get("allow"), body.code]).toEqual([405, "POST, OPTIONS", "METHOD_NOT_ALLOWED"]);
  });

  it("are listed in a preflight", async () => {
    const { send } = openBlog({ ...echoing(...routes), cors: { origins: ["https://app.example.com"] } });
    const { headers } = await send("OPTIONS", "/likes/1", undefined, {
      origin: "https://app.example.com",
      "access-control-request-method": "PUT",
    });
    expect(headers.get("access-control-allow-methods")).toBe("GET, HEAD, PUT, DELETE, OPTIONS");
  });

  it("include HEAD and conditional requests with GET", async () => {
    const { send } = openBlog(echoing(...routes));
    const head = await send("HEAD", "/likes/1");
    expect([head.status, head.body]).toEqual([200, undefined]);
    const headers = { "if-none-match": head.headers.get("etag")! };
    expect((await send("GET", "/likes/1", undefined, headers)).status).toBe(304);
    expect((await send("GET", "/likes/2", undefined, headers)).status).toBe(200);
  });
});

describe("under a base path and versions", () => {
  it("a route is relative to both, and belongs to its version", async () => {
    const { get, send, statusOf } = openBlog({
      basePath: "/api",
      versions: { v1: echoing("GET users/:id"), v2: echoing("GET users/:name", "GET me") },
    });
    expect(await get("/api/v1/users/7")).toBe("GET users/:id | 7");
    expect(await get("/api/v2/users/7")).toBe("GET users/:name | 7");
    expect(await get("/api/users/7")).toBe("GET users/:id | 7");
    expect((await send("GET", "/api/me", undefined, { "api-version": "2" })).body).toBe("GET me");
    expect([await statusOf("GET /api/v1/me"), await statusOf("GET /users/7")]).toEqual([404, 404]);
  });
});
