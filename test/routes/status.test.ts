import { memory, mutation, query, type ResourceOptions, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identifiers } from "../writes/client.js";
import { openBlog } from "./support.js";

const NEW = { title: "New" };

const open = (status: NonNullable<ResourceOptions["status"]>) =>
  openBlog(({ Post, Comment }) => ({
    resources: [Post, Comment].map((serializer) => ({ serializer, status })),
    put: true,
    idempotency: { source: memory([]), caller: () => "ada" },
  }));

describe("the `status` of a resource", () => {
  const WRITES = [
    ["create", "POST", "/posts", NEW, 201],
    ["create", "POST", "/posts", [NEW], 201],
    ["update", "PATCH", "/posts/1", NEW, 200],
    ["update", "PUT", "/posts/1", NEW, 200],
    ["update", "PATCH", "/posts", [{ id: 1, ...NEW }], 200],
    ["update", "PUT", "/posts", [NEW], 200],
    ["destroy", "DELETE", "/posts/2", undefined, 204],
    ["destroy", "DELETE", "/posts", [{ id: 2 }], 204],
  ] as const;

  describe.each(WRITES)("for %s, in %s %s with %j", (action, method, path, body, usual) => {
    it(`is ${usual} unless it is set for that action`, async () => {
      const others = { create: 202, update: 202, destroy: 202 };
      delete (others as Partial<typeof others>)[action];
      expect((await open(others).send(method, path, body)).status).toBe(usual);
    });

    it.each([200, 202, 204])("may be %i, also for a retry", async (status) => {
      const { send, posts } = open({ [action]: status });
      const before = structuredClone(posts);
      for (const isReplay of [false, true]) {
        const answer = await send(method, path, body, { "idempotency-key": "k" });
        const hasBody = status !== 204 && action !== "destroy";
        expect([answer.status, answer.body !== undefined]).toEqual([status, hasBody]);
        expect(answer.headers.has("content-type")).toBe(hasBody);
        expect(answer.headers.has("idempotent-replayed")).toBe(isReplay);
      }
      expect(posts).not.toEqual(before);
    });
  });

  it("keeps Location and a usable ETag without a body", async () => {
    const { post, patch } = open({ create: 204, update: 204 });
    const { headers } = await post("/posts", NEW);
    expect(headers.get("location")).toBe("http://localhost/posts/4");
    const ifMatch = { "if-match": headers.get("etag")! };
    expect((await patch("/posts/4", { title: "Newer" }, ifMatch)).status).toBe(204);
    expect((await patch("/posts/4", { title: "Newest" }, ifMatch)).status).toBe(412);
  });

  it("does not change errors, reads, relationships or /operations", async () => {
    const { statusOf, jsonApi, atomic } = open({ create: 202, update: 202, destroy: 202 });
    expect([await statusOf("POST /posts", {}), await statusOf("DELETE /posts/3")]).toEqual([422, 404]);
    expect(await statusOf("GET /posts/1")).toBe(200);
    expect(
      (await jsonApi("PATCH", "/comments/1/relationships/post", identifiers("posts", 2)[0])).status,
    ).toBe(204);
    expect((await atomic({ op: "add", data: { type: "posts", attributes: NEW } })).status).toBe(200);
  });
});

describe("the `status` of a query or mutation", () => {
  const { send, post, planned } = openBlog(({ Post, posts }) => ({
    queries: { job: query({ status: 202, returns: t.string, resolve: () => "pending" }) },
    mutations: {
      make: mutation({ status: 201, returns: Post, resolve: () => posts[0] }),
      touch: mutation({ status: 204, returns: Post, args: { id: t.id }, resolve: () => posts[0] }),
    },
  }));

  it("is that of its successful response", async () => {
    expect(await send("GET", "/job")).toMatchObject({ status: 202, body: "pending" });
    expect(await post("/make", {})).toMatchObject({ status: 201, body: { id: 1 } });
    expect(await post("/touch", { id: 1 })).toMatchObject({ status: 204, body: undefined });
    expect((await post("/touch", {})).status).toBe(422);
  });

  it("means nothing to GraphQL", async () => {
    expect(await planned("mutation { touch(id: 1) { title } }")).toEqual({
      data: { touch: { title: "Ink" } },
    });
  });
});
