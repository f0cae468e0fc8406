import { memory, mutation, query, type RestOptions, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { blogOf } from "../paging/support.js";
import { describeEachStore } from "../sources/stores.js";
import { connect, identifiers } from "../writes/client.js";
import { openBlog } from "./support.js";

const headers: RestOptions["headers"] = {
  "X-Api": "blog",
  "X-Ids": ({ records }) => `[${records.map(({ id }) => id).join()}]`,
};

describe("`headers`", () => {
  const open = () =>
    openBlog(({ Post, Comment, posts }) => ({
      headers,
      resources: [{ serializer: Post, export: true }, Comment],
      queries: { all: query({ returns: [Post], resolve: () => posts }) },
      mutations: { touch: mutation({ returns: Post, status: 204, resolve: () => posts[1] }) },
    }));

  it.each<[string, string, string, unknown?]>([
    ["GET", "/posts", "[1,2]"],
    ["HEAD", "/posts/2", "[2]"],
    ["GET", "/posts/2/comments", "[]"],
    ["GET", "/comments/2/post", "[1]"],
    ["GET", "/posts/1/relationships/comments", "[1,2]"],
    ["GET", "/all", "[1,2]"],
    ["POST", "/touch", "[2]", {}],
    ["POST", "/posts", "[4]", { title: "New" }],
    ["POST", "/posts", "[4,5]", [{ title: "A" }, { title: "B" }]],
    ["PATCH", "/posts/1", "[1]", {}],
    ["DELETE", "/posts/2", "[]"],
  ])("are on %s %s, whose visible records are %s", async (method, path, ids, body) => {
    const answer = await open().send(method, path, body);
    expect([answer.headers.get("x-api"), answer.headers.get("x-ids")]).toEqual(["blog", ids]);
  });

  it("are on an export, a changed relationship, /operations and a 304", async () => {
    const { send, jsonApi, atomic } = open();
    const etag = (await send("GET", "/posts")).headers.get("etag")!;
    const answers = [
      await send("GET", "/posts", undefined, { "if-none-match": etag }),
      await send("HEAD", "/posts", undefined, { accept: "application/x-ndjson" }),
      await jsonApi("PATCH", "/comments/1/relationships/post", identifiers("posts", 2)[0]),
      await atomic({ op: "add", data: { type: "posts", attributes: { title: "New" } } }),
      await atomic({ op: "remove", ref: { type: "comments", id: "1" } }),
    ];
    expect(answers.map((answer) => `${answer.status} ${answer.headers.get("x-api")}`).join()).toBe(
      [304, 200, 204, 200, 204].map((status) => `${status} blog`).join(),
    );
  });

  it.each<[string, string, unknown?]>([
    ["GET", "/posts/3"],
    ["GET", "/other"],
    ["POST", "/posts", {}],
    ["OPTIONS", "/posts"],
    ["POST", "/graphql", { query: "{ posts { id } }" }],
  ])("are not on %s %s", async (method, path, body) => {
    expect((await open().send(method, path, body)).headers.has("x-api")).toBe(false);
  });

  it("merge by name in any case, and a nearer function can remove one", async () => {
    const { send } = openBlog(({ Post }) => ({
      headers: { A: "gateway", B: "gateway", C: "gateway", D: "gateway" },
      versions: {
        v1: {
          headers: { b: "version", c: "version" },
          resources: [{ serializer: Post, headers: { C: "resource", d: () => null } }],
        },
      },
    }));
    const answer = await send("GET", "/posts");
    expect([..."abcd"].map((name) => answer.headers.get(name))).toEqual([
      "gateway",
      "version",
      "resource",
      null,
    ]);
  });

  it("get the route's scope, and vary on a request header that they read", async () => {
    const { send } = openBlog(({ Post }) => ({
      resources: [{ serializer: Post, scope: () => ({ userId: 0 }) }],
      headers: { "X-User": (_, { scope }) => scope.userId, "X-Lang": (_, { header }) => header("X-Want") },
    }));
    const { headers } = await send("GET", "/posts", undefined, { "x-want": "fr" });
    expect([headers.get("x-user"), headers.get("x-lang")]).toEqual(["0", "fr"]);
    expect(headers.get("vary")).toContain("X-Want");
  });

  it("add to Vary, and replace `cacheControl` on successes", async () => {
    const { send } = openBlog({
      cacheControl: "private, max-age=5",
      headers: { Vary: "X-Theme", "Cache-Control": "no-cache" },
    });
    for (const answer of [await send("GET", "/posts"), await send("PATCH", "/posts/1", {})]) {
      expect(answer.headers.get("vary")!.split(", ")).toEqual(
        expect.arrayContaining(["Accept", "X-Theme", "Cookie"]),
      );
      expect(answer.headers.get("cache-control")).toBe("no-cache");
    }
    expect((await send("GET", "/posts/3")).headers.get("cache-control")).toBe("no-store");
  });

  it("vary on the caller if they let a shared cache keep the response", async () => {
    const { send } = openBlog({ headers: { "Cache-Control": "public, max-age=60" } });
    expect((await send("GET", "/posts")).headers.get("vary")).toContain("Authorization, Cookie");
  });

  it("keep a record's text from starting another header", async () => {
    const { patch } = openBlog({ headers: { "X-Title": ({ records }) => records[0]!.title } });
    const { headers } = await patch("/posts/1", { title: "é\r\nSet-Cookie: a=b" });
    expect([headers.get("x-title"), headers.get("set-cookie")]).toEqual([
      "%C3%A9%0D%0ASet-Cookie: a=b",
      null,
    ]);
  });

  it("are exposed to other origins, whichever level or version declares them", async () => {
    const { send } = openBlog(({ Post }) => ({
      cors: { origins: "*" },
      headers: { "X-Api": "blog" },
      versions: {
        v1: { resources: [Post] },
        v2: { resources: [{ serializer: Post, headers: { "X-New": "1" } }] },
      },
    }));
    expect((await send("GET", "/v2/posts")).headers.get("access-control-expose-headers")).toBe(
      "ETag, Link, Location, Retry-After, WWW-Authenticate, X-Total-Count, X-Api, X-New",
    );
  });

  it("are made anew for each caller of a cached record", async () => {
    const Tag = serializer("Tag", {
      source: memory([{ id: 1 }]),
      cache: { ttl: 60_000 },
      fields: () => ({ id: t.id }),
    });
    const { as, targets } = connect({
      resources: [Tag],
      headers: { "X-User": (_, { scope }) => scope.userId },
    });
    for (const userId of [1, 2])
      expect((await as({ userId }).send("GET", "/tags/1")).headers.get("x-user")).toBe(String(userId));
    expect(targets()).toEqual([]);
  });
});

describe("a function of `headers` that fails", () => {
  const FAILURES = [
    ["throws", () => JSON.parse("{"), "JSON"],
    ["gives an object", () => ({}), "The header X-Bad must be a text or a number, but is an object."],
    [
      "rejects",
      () => Promise.reject(new Error("Late.")),
      "The header X-Bad must be a text or a number, but is a promise.",
    ],
  ] as [string, any, string][];

  it.each(FAILURES)("makes a read a 500 if it %s", async (_, value, message) => {
    const { get, logged } = openBlog({ headers: { "X-Bad": value } });
    expect((await get("/posts")).detail).toBe("Something went wrong on the server.");
    expect(logged.map(String)).toEqual([expect.stringContaining(message)]);
  });

  it("does not make a committed write look failed", async () => {
    const { statusOf, logged, posts } = openBlog({ headers: { "X-Bad": FAILURES[0]![1] } });
    expect(await statusOf("POST /posts", { title: "New" })).toBe(204);
    expect([posts.length, logged.length]).toEqual([4, 1]);
  });
});

describeEachStore("a function of `headers`", ({ define }) => {
  const { open } = blogOf(define);
  const { request } = open({ headers: { "X-Author": ({ records }) => records[0]!.user_id } });

  it.each(["/posts", "/posts/1", "/users/1/timeline", "/users/1/posts"])(
    "gets the columns that %s does not show",
    async (path) => expect((await request(`${path}?fields=score`)).headers.get("x-author")).toBe("1"),
  );
});
