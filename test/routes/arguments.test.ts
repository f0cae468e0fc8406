import { type GatewayOptions, memory, mutation, query, RequestError, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { blogOf, idsIn } from "../paging/support.js";
import { describeEachStore } from "../sources/stores.js";
import { openProtocols } from "../support/protocols.js";
import { type Blog, openBlog } from "./support.js";

const echo = (given: object) => JSON.parse(JSON.stringify(given));

describe("the arguments of a query's route", () => {
  const report = query({
    route: ["GET reports/:year/:kind", "GET reports/:year"],
    returns: t.json,
    args: { year: t.integer, kind: t.optional(t.enum("sales", "stock")), onlyOpen: t.optional(t.boolean) },
    resolve: echo,
  });
  const { get } = openBlog({ queries: { report } });

  it("come from the path and the query string, in their types", async () => {
    expect(await get("/reports/2024/sales?only_open=true")).toEqual({
      year: 2024,
      kind: "sales",
      onlyOpen: true,
    });
    expect(await get("/reports/2024?kind=stock")).toEqual({ year: 2024, kind: "stock" });
  });

  it("are the path's where both have one", async () => {
    expect(await get("/reports/2024/sales?year=1999&kind=x")).toEqual({ year: 2024, kind: "sales" });
  });

  it.each(["/reports/soon", "/reports/2024.5", "/reports/2024/other", "/reports/2024/%00"])(
    "make %s a 404",
    async (path) => expect(await get(path)).toMatchObject({ status: 404, code: "NOT_FOUND" }),
  );

  it.each([
    ["kind=other", "kind"],
    ["other=1", "other"],
  ])("make ?%s a 400", async (parameters, parameter) => {
    expect(await get(`/reports/2024?${parameters}`)).toMatchObject({ status: 400, parameter });
  });

  it("are ordinary arguments in GraphQL", async () => {
    const { planned } = openBlog({ queries: { report } });
    expect((await planned("{ report(year: 2024) }")).data).toEqual({ report: { year: 2024 } });
  });

  it("take over a built-in parameter of their name, and leave the others", async () => {
    const { get } = openBlog(({ Post, posts }) => ({
      queries: {
        search: query({
          route: "GET search",
          returns: [Post],
          args: { page: t.integer, include: t.string },
          resolve: ({ page, include }) => posts.filter(({ id, title }) => id === page || title === include),
        }),
      },
    }));
    expect(await get("/search?page=1&include=Mesh&fields=title")).toEqual([
      { title: "Ink" },
      { title: "Mesh" },
    ]);
  });
});

describeEachStore("a query's route", ({ define }) => {
  const { Post, User } = blogOf(define);
  const args = { id: t.id };
  const { get, request, data, as, faults, calls } = openProtocols({
    queries: {
      byRows: query({ route: "GET rows/:id", returns: Post, args, rows: ({ id }) => ({ id: { eq: id } }) }),
      byFind: query({
        route: "GET find/:id",
        returns: Post,
        args,
        resolve: ({ id }, { find }) => find(Post, id),
      }),
      plain: query({
        route: "GET plain",
        returns: Post,
        args,
        resolve: ({ id }, { find }) => find(Post, id),
      }),
      nested: query({
        route: "GET users/:id/posts",
        returns: [Post],
        args,
        rows: ({ id }) => ({ user_id: { eq: id } }),
      }),
      checked: query({
        route: "GET users/:id/checked",
        returns: [Post],
        args,
        async rows({ id }, { find }) {
          if (!(await find(User, id))) throw new RequestError("There is no such user.", { status: 404 });
          return { user_id: { eq: id } };
        },
      }),
      guarded: query({
        route: "GET guarded/:id",
        returns: Post,
        args: { id: t.integer },
        allow: ({ scope }) => scope.admin,
        resolve: ({ id }, { find }) => find(Post, id),
      }),
    },
  });

  it.each(["rows", "find"])(
    "answers /%s/:id alike for a hidden, a missing and an impossible record",
    async (path) => {
      expect(await get(`/${path}/1`)).toEqual({ id: 1, score: 1 });
      expect((await as({ admin: true }).get(`/${path}/4`)).id).toBe(4);
      for (const id of ["4", "99", "abc", "1abc", "99999999999999999999"]) {
        const { status, body } = await request(`/${path}/${id}`);
        expect([status, body.detail, faults], id).toEqual([404, "There is no such Post.", []]);
      }
    },
  );

  it("answers null without path parameters, and in GraphQL", async () => {
    expect(await get("/plain?id=4")).toBeNull();
    expect(await data("{ byRows(id: 4) { id } }")).toEqual({ byRows: null });
  });

  it("gives an empty list under a missing parent, unless `rows` looks that up", async () => {
    for (const id of ["99", "abc", "1abc"]) {
      expect(await get(`/users/${id}/posts?adapter=json`), id).toEqual({ posts: [] });
      expect((await request(`/users/${id}/checked`)).status, id).toBe(404);
    }
    expect(await get("/users/2/checked")).toEqual([]);
  });

  it("lets no filter or parameter widen a nested list", async () => {
    expect(await get("/users/2/posts?id=1&filter[or][0][score][gte]=0")).toEqual([]);
  });

  it("asks `allow` before it reads the path or a source", async () => {
    for (const id of ["1", "99", "abc"])
      expect([(await request(`/guarded/${id}`)).status, calls]).toEqual([403, []]);
  });

  describe("whose `order` is a function", () => {
    const ranked = (options: object = {}) =>
      query({
        route: "GET ranked",
        returns: [Post],
        args: { best: t.boolean },
        rows: () => true,
        order: ({ best }) => ({ score: best ? "desc" : "asc" }),
        ...options,
      });
    const [BEST, WORST] = [[1, 3, 5, 7, 9, 11, 2, 6, 10], [2, 6, 10, 1, 3, 5, 7, 9, 11]]; // prettier-ignore

    it.each([
      ["cursor", "page[size]=4"],
      ["page", "per_page=4"],
      ["offset", "limit=4"],
      [false, ""],
    ] as const)("is in the order of its arguments under paging: %s", async (paging, size) => {
      const { follow } = openProtocols({ queries: { ranked: ranked() }, paging });
      expect((await follow(`/ranked?best=true&${size}`, "next")).flatMap(idsIn)).toEqual(BEST);
      expect((await follow(`/ranked?best=false&${size}`, "next")).flatMap(idsIn)).toEqual(WORST);
    });

    it("keeps two orders apart in one GraphQL operation, and yields to the client's sort", async () => {
      const top = ranked({ returns: Post, route: "GET top" });
      const client = openProtocols({ queries: { ranked: ranked(), top } });
      const { a, b, c, d } = await client.data(`{ a: ranked(best: true) { id } b: ranked(best: false) { id }
        c: top(best: true) { id } d: top(best: false) { id } }`);
      expect([idsIn(a), idsIn(b), idsIn([c, d])]).toEqual([BEST, WORST, [1, 2]]);
      expect(idsIn(await client.get("/ranked?best=true&sort=score"))).toEqual(WORST);
    });

    it("may take the `sort` parameter", async () => {
      const sorted = ranked({
        args: { sort: t.enum("best", "worst") },
        order: ({ sort }: any) => ({ score: sort === "best" ? "desc" : "asc" }),
        graphql: false,
      });
      const client = openProtocols({ queries: { sorted } });
      expect(idsIn(await client.get("/ranked?sort=best"))).toEqual(BEST);
      expect((await client.request("/ranked?sort=score")).status).toBe(400);
    });

    it("shows no value of a hidden column in a cursor", async () => {
      const client = openProtocols({ queries: { byUser: ranked({ order: () => ({ user_id: "desc" }) }) } });
      const fixed = openProtocols({ queries: { byUser: ranked({ order: { user_id: "desc" } }) } });
      const url = "/ranked?best=true&page[size]=2";
      expect((await client.request(url)).headers.get("link")).toBe(
        (await fixed.request(url)).headers.get("link"),
      );
    });

    it.each([[undefined], [{ score: "up" }], [Promise.resolve({})]])(
      "logs %j as a fault of the server",
      async (order) => {
        const client = openProtocols({ queries: { ranked: ranked({ order: () => order }) } });
        const { status, body } = await client.request("/ranked?best=true");
        expect([status, body.detail]).toEqual([500, "Something went wrong on the server."]);
        expect(String(client.faults[0])).toContain("queries.ranked");
      },
    );
  });
});

describe("the arguments of a mutation's route", () => {
  const note = mutation({
    route: ["POST posts/:id/notes", "PUT posts/:id/notes", "PATCH posts/:id/notes", "DELETE posts/:id/notes"],
    returns: t.json,
    args: { id: t.integer, text: t.optional(t.string), dueAt: t.optional(t.timestamp) },
    resolve: echo,
  });
  const { send, post, gateway } = openBlog({ mutations: { note } });

  it.each(["POST", "PUT", "PATCH", "DELETE"])(
    "come from the path, query string and body of a %s",
    async (method) => {
      const { status, body } = await send(method, "/posts/1/notes?text=a", { dueAt: "2024-03-10T09:00:00Z" });
      expect([status, body]).toEqual([200, { id: 1, text: "a", dueAt: "2024-03-10T09:00:00.000Z" }]);
    },
  );

  it.each(["POST", "DELETE"])("need no body or Content-Type in a %s", async (method) => {
    const request = new Request("http://localhost/posts/1/notes", { method, headers: { "x-scope": "{}" } });
    expect(await (await gateway.fetch(request)).json()).toEqual({ id: 1 });
  });

  it("may be repeated in the body", async () => {
    const dueAt = "2024-03-10T09:00:00Z";
    const { status } = await post(`/posts/1/notes?text=a&dueAt=${dueAt}`, { id: 1, text: "a", dueAt });
    expect(status).toBe(200);
  });

  it.each([
    ["/posts/1/notes", { id: 2 }, 409, ["/id CONFLICT"]],
    ["/posts/1/notes?text=a", { text: "b" }, 409, ["/text CONFLICT"]],
    ["/posts/1/notes", { text: 5 }, 422, ["/text INVALID"]],
    ["/posts/1/notes", { other: 5 }, 422, ["/other INVALID"]],
    ["/posts/1/notes", "{", 400, []],
    ["/posts/1/notes?dueAt=soon", {}, 400, []],
    ["/posts/1/notes?other=1", {}, 400, []],
    ["/posts/abc/notes", {}, 404, []],
  ])("are refused in %s with %j", async (path, body, status, faults) => {
    expect(await post(path, body)).toMatchObject({ status, faults });
  });

  it("are not read from a form, or past `limits.bodyBytes`", async () => {
    const form = { "content-type": "application/x-www-form-urlencoded" };
    expect((await send("POST", "/posts/1/notes", "text=a", form)).status).toBe(415);
    const small = openBlog({ mutations: { note }, limits: { bodyBytes: 20 } });
    expect((await small.post("/posts/1/notes", { text: "a".repeat(20) })).status).toBe(413);
  });

  it("come only from the body without `route`", async () => {
    const plain = mutation({ returns: t.json, args: { text: t.string }, resolve: echo });
    const client = openBlog({ mutations: { plain } });
    expect((await client.post("/plain?text=a", {})).body).toMatchObject({ status: 400, parameter: "text" });
    expect((await client.post("/plain", undefined)).status).toBe(400);
  });
});

describe("a mutation's route", () => {
  const shouting = ({ Post }: Blog, options: object = {}): GatewayOptions => ({
    mutations: {
      shout: mutation({
        route: ["POST posts/:id/shout", "DELETE posts/:id/shout"],
        returns: Post,
        args: { id: t.id },
        resolve: ({ id }, { transaction }) =>
          transaction(async (tx) => {
            const post = await tx.find(Post, id);
            return post && tx.update(Post, id, { title: `${post.title}!` });
          }),
        ...options,
      }),
    },
  });

  it("shows its result as the client asks, also for DELETE", async () => {
    const { body } = await openBlog(shouting).send("DELETE", "/posts/1/shout?adapter=json&include=comments");
    expect(body).toMatchObject({ post: { title: "Ink!", comments: [{ id: 1 }, { id: 2 }] } });
  });

  it("shows null for no record", async () => {
    expect(await openBlog(shouting).send("POST", "/posts/3/shout")).toMatchObject({
      status: 200,
      body: null,
    });
  });

  it("writes nothing if `allow`, the route's `scope` or `include` refuses", async () => {
    const scope = () => Promise.reject(new RequestError("Sign in.", { status: 401 }));
    for (const [options, parameters, status] of [
      [{ allow: () => false }, "", 403],
      [{ scope }, "", 401],
      [{}, "include=other", 400],
    ] as const) {
      const { statusOf, posts } = openBlog((blog) => shouting(blog, options));
      expect([await statusOf(`POST /posts/1/shout?${parameters}`), posts[0]!.title]).toEqual([status, "Ink"]);
    }
  });

  it("runs once for an Idempotency-Key, which belongs to one method and path", async () => {
    const { send, posts } = openBlog((blog) => ({
      ...shouting(blog, { status: 202, headers: { "X-Title": ({ records }: any) => records[0].title } }),
      idempotency: { source: memory([]), caller: () => "ada" },
    }));
    const shout = (method: string, id: number) =>
      send(method, `/posts/${id}/shout`, undefined, { "idempotency-key": "k" });
    await shout("POST", 1);
    const { status, headers, body } = await shout("POST", 1);
    expect([status, body, headers.get("x-title")]).toEqual([202, { id: 1, title: "Ink!" }, "Ink!"]);
    expect(headers.get("idempotent-replayed")).toBe("true");
    for (const other of [await shout("POST", 2), await shout("DELETE", 1)])
      expect(other.body.code).toBe("IDEMPOTENCY_KEY_REUSED");
    expect(posts.map(({ title }) => title)).toEqual(["Ink!", "Mesh", "Foil"]);
  });

  it("drops its result from the cache, also with status 204", async () => {
    const rows = [{ id: 1, name: "old" }];
    const Tag = serializer("Tag", {
      source: memory(rows),
      cache: { ttl: 60_000 },
      fields: () => ({ id: t.id, name: t.string }),
    });
    const rename = mutation({
      route: "PUT tags/:id/name/:name",
      status: 204,
      returns: Tag,
      args: { id: t.integer, name: t.string },
      resolve: (tag) => (rows[0] = tag),
    });
    const { get, statusOf } = openBlog({ resources: [Tag], mutations: { rename } });
    await get("/tags/1");
    expect(await statusOf("PUT /tags/1/name/new")).toBe(204);
    expect((await get("/tags/1")).name).toBe("new");
  });
});
