import { type GatewayOptions, memory, mutation, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { type Answer, connect, JSON_API } from "../writes/client.js";
import { openBlog } from "./support.js";

describe("`put`", () => {
  it("is off by default", async () => {
    expect(await openBlog().statusOf("PUT /posts/1", { title: "New" })).toBe(405);
  });

  const resource = (id: string) => ({ data: { type: "posts", id, attributes: { title: "New" } } });

  it.each<[number, string, object, Record<string, string>?]>([
    [200, "/posts/1?include=comments", { title: "New" }],
    [200, "/posts/1", {}],
    [200, "/posts/1?adapter=json", { post: { title: "New" } }],
    [200, "/posts/1", resource("1"), { "content-type": JSON_API }],
    [409, "/posts/1", resource("2"), { "content-type": JSON_API }],
    [422, "/posts/1", { title: 5 }],
    [404, "/posts/3", { title: "Hidden" }],
    [404, "/posts/9", { title: "Missing" }],
    [412, "/posts/1", { title: "New" }, { "if-match": '"stale.tag"' }],
  ])("does what PATCH does: %i for %s with %j", async (status, path, body, headers) => {
    const [put, patch] = [openBlog({ put: true }), openBlog({ put: true })];
    const whole = (answer: Answer) => [answer.status, [...answer.headers], answer.body];
    const answer = await put.send("PUT", path, body, headers);
    expect(answer.status).toBe(status);
    expect(whole(answer)).toEqual(whole(await patch.send("PATCH", path, body, headers)));
    expect([put.posts, put.comments]).toEqual([patch.posts, patch.comments]);
  });

  it("leaves PUT on a collection an upsert, and adds none to a relationship", async () => {
    const { send, allowed } = openBlog({ put: true });
    expect((await send("PUT", "/posts", [{ title: "Ink" }])).body).toEqual([{ id: 1, title: "Ink" }]);
    expect(await allowed("/comments")).toBe("GET, HEAD, POST");
    expect(await allowed("/comments/1/relationships/post")).toBe("GET, HEAD, PATCH");
  });

  it("is the nearest level's", async () => {
    const { allowed } = openBlog(({ Post, Comment }) => ({
      put: true,
      versions: {
        v1: { resources: [Post, { serializer: Comment, put: false }] },
        v2: { resources: [Post, { serializer: Comment, put: true }], put: false },
      },
    }));
    const paths = ["/v1/posts/1", "/v1/comments/1", "/v2/posts/1", "/v2/comments/1"];
    const methods = await Promise.all(paths.map(allowed));
    expect(methods.map((each) => each!.includes("PUT"))).toEqual([true, false, false, true]);
  });

  it.each([
    ["PATCH", "PUT", true],
    ["PATCH", "PUT", false],
    ["PUT", "PATCH", true],
  ])(
    "lets no request get around a mutation that replaces %s with %s (set on the gateway: %s)",
    async (replaced, other, put) => {
      const { statusOf, posts } = openBlog(({ Post }) => ({
        put,
        resources: [{ serializer: Post, put: true }],
        mutations: {
          edit: mutation({
            route: `${replaced} posts/:id`,
            returns: Post,
            args: { id: t.id, title: t.string },
            allow: () => false,
            resolve: () => null,
          }),
        },
      }));
      expect([await statusOf(`${other} /posts/1`, { title: "New" }), posts[0]!.title]).toEqual([403, "Ink"]);
    },
  );
});

describe("`pathTransform`", () => {
  function catalog() {
    const LineItem = serializer("LineItem", {
      source: memory([{ id: 1 }, { id: 2 }]),
      writes: { create: true },
      fields: (f) => ({
        id: t.id,
        sameItem: f.belongsTo(() => LineItem, { foreignKey: "id", includeByDefault: false }),
      }),
    });
    const value = { returns: t.boolean, resolve: () => true };
    return {
      resources: [LineItem],
      queries: {
        topSellers: query(value),
        byPath: query({ ...value, path: "own-path" }),
        byRoute: query({ ...value, route: "GET own-route" }),
      },
      mutations: { closeDay: mutation(value) },
    };
  }
  const PATHS = ["line-items", "top-sellers", "close-day"].flatMap((path) => [path, path.replace("-", "_")]);

  async function servedBy(options: GatewayOptions, prefix = ""): Promise<string[]> {
    const { send } = connect(options);
    const answers = await Promise.all(PATHS.map((path) => send("OPTIONS", `${prefix}/${path}`)));
    return PATHS.filter((_, index) => answers[index]!.status === 204);
  }
  const [DASHED, UNDERSCORED] = ["-", "_"].map((mark) => PATHS.filter((path) => path.includes(mark)));

  it("makes the default paths of resources, queries and mutations", async () => {
    expect(await servedBy(catalog())).toEqual(DASHED);
    expect(await servedBy({ ...catalog(), pathTransform: "underscore" })).toEqual(UNDERSCORED);
  });

  it("is the version's, or else the gateway's", async () => {
    const versions = { v1: catalog(), v2: { ...catalog(), pathTransform: "dash" as const } };
    expect(await servedBy({ versions, pathTransform: "underscore" }, "/v1")).toEqual(UNDERSCORED);
    expect(await servedBy({ versions, pathTransform: "underscore" }, "/v2")).toEqual(DASHED);
  });

  it("shows in links, and leaves `path`, `route`, keys and GraphQL alone", async () => {
    const { get, post, send, planned } = connect({ ...catalog(), pathTransform: "underscore" });
    expect((await post("/line_items", {})).headers.get("location")).toBe("http://localhost/line_items/3");
    expect((await send("GET", "/line_items?page[size]=1")).headers.get("link")).toContain("/line_items?");
    expect([await get("/own-path"), await get("/own-route")]).toEqual([true, true]);
    expect(await get("/line_items/1/same_item")).toEqual({ id: 1 });
    expect((await get("/line_items/1?adapter=json_api")).data.type).toBe("line-items");
    expect((await planned("{ lineItem(id: 1) { id } }")).data).toEqual({ lineItem: { id: "1" } });
  });
});
