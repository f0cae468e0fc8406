import { composeServices } from "@apollo/composition";
import { parse, printSchema } from "graphql";
import { type GatewayOptions, memory, mutation, type ResourceOptions, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { hasJsonApiSchema, jsonApiFaults } from "../support/json-api-schema.js";
import { EXECUTORS, identifiers, JSON_API } from "../writes/client.js";
import { openBlog } from "./support.js";

type Actions = ResourceOptions["actions"];

const open = (actions: Actions, more: Partial<ResourceOptions> = {}, options: GatewayOptions = {}) =>
  openBlog(({ Post, Comment }) => ({
    resources: [{ serializer: Post, ...(actions && { actions }), ...more }, Comment],
    ...options,
  }));

describe("`actions` in REST", () => {
  const PATHS = ["/posts", "/posts/1", "/posts/1/comments", "/posts/1/relationships/comments"];
  const [READ, NONE] = ["GET, HEAD", undefined];

  it.each<[Actions, ...(string | undefined)[]]>([
    [undefined, "GET, HEAD, POST, PUT, PATCH, DELETE", "GET, HEAD, PATCH, DELETE", READ, READ],
    [[], NONE, NONE, NONE, NONE],
    [["index"], READ, NONE, NONE, NONE],
    [["show"], NONE, READ, NONE, NONE],
    [["related"], NONE, NONE, READ, READ],
    [["create"], "POST", NONE, NONE, NONE],
    [["update"], "PATCH", "PATCH", NONE, NONE],
    [["destroy"], "DELETE", "DELETE", NONE, NONE],
    [["create", "update"], "POST, PUT, PATCH", "PATCH", NONE, NONE],
  ])("%j leaves these methods", async (actions, ...methods) => {
    expect(await Promise.all(PATHS.map(open(actions).allowed))).toEqual(methods);
  });

  it("calls no source for an action that is left out", async () => {
    const { statusOf, targets } = open(["show"], { put: true });
    for (const [line, status] of [
      ["GET /posts", 404],
      ["POST /posts", 404],
      ["GET /posts/1/comments", 404],
      ["PATCH /posts/1", 405],
      ["PUT /posts/1", 405],
      ["DELETE /posts/1", 405],
    ] as const)
      expect([await statusOf(line), targets()], line).toEqual([status, []]);
  });

  it("answers a JSON:API update that is left out with 403", async () => {
    const { status } = await open(["show"]).jsonApi("PATCH", "/posts/1", { type: "posts", id: "1" });
    expect(status).toBe(403);
  });

  it("writes a relationship only with `update` and `related`", async () => {
    const statusWith = async (actions: Actions) => {
      const { jsonApi } = openBlog(({ Post, Comment }) => ({
        resources: [Post, { serializer: Comment, actions: actions! }],
      }));
      return (await jsonApi("PATCH", "/comments/1/relationships/post", identifiers("posts", 2)[0])).status;
    };
    expect(await statusWith(["update", "related"])).toBe(204);
    expect(await statusWith(["related"])).toBe(403);
    expect(await statusWith(["update"])).toBe(404);
  });

  it("writes a relationship in /operations only with `related` too", async () => {
    const { atomic } = openBlog(({ Post, Comment }) => ({
      resources: [Post, { serializer: Comment, actions: ["update"] }],
    }));
    const ref = { type: "comments", id: "1", relationship: "post" };
    expect((await atomic({ op: "update", ref, data: identifiers("posts", 2)[0] })).status).toBe(403);
  });

  it("exports only with `index`", async () => {
    const headers = { accept: "application/x-ndjson" };
    const statusWith = async (actions: Actions) =>
      (await open(actions, { export: true }).send("HEAD", "/posts", undefined, headers)).status;
    expect([await statusWith(["index"]), await statusWith(["create"])]).toEqual([200, 405]);
  });

  it("limits /operations, and undoes the operations before the refused one", async () => {
    const { atomic, posts } = open(["create"]);
    const add = { op: "add", data: { type: "posts", attributes: { title: "New" } } };
    for (const refused of [
      { op: "remove", ref: { type: "posts", id: "1" } },
      { op: "update", data: { type: "posts", id: "1", attributes: { title: "Other" } } },
    ])
      expect((await atomic(add, refused)).status).toBe(403);
    expect((await atomic({ op: "remove", href: "/posts/1" })).status).toBeGreaterThanOrEqual(400);
    expect(posts.map(({ title }) => title)).toEqual(["Ink", "Mesh", "Foil"]);
    expect((await atomic(add)).status).toBe(200);
  });

  it("has no /operations if nothing is written", async () => {
    const { allowed } = openBlog(({ Post }) => ({ resources: [{ serializer: Post, actions: ["show"] }] }));
    expect(await allowed("/operations")).toBeUndefined();
  });

  it("gives each action of /operations to the resource that has it, as their routes do", async () => {
    const { atomic } = openBlog(({ Post }) => ({
      resources: [
        { serializer: Post, actions: ["create"], path: "drafts", graphql: false },
        { serializer: Post, actions: ["show", "destroy"] },
      ],
    }));
    expect((await atomic({ op: "remove", ref: { type: "posts", id: "2" } })).status).toBe(204);
  });

  it("does not limit includes, nested writes or `tx`", async () => {
    const { get, patch, post, comments } = openBlog(({ Post, Comment }) => ({
      resources: [Post, { serializer: Comment, actions: [] }],
      mutations: {
        drop: mutation({
          returns: t.boolean,
          resolve: (_args, { transaction }) => transaction((tx) => tx.delete(Comment, 1)).then(() => true),
        }),
      },
    }));
    expect((await get("/posts/1?include=comments")).comments).toHaveLength(2);
    await patch("/posts/1", { comments: [{ body: "New." }] });
    await post("/drop", {});
    expect(comments.map(({ body }) => body)).toEqual(["Hm.", "New."]);
  });

  it("is set for each version", async () => {
    const { statusOf } = openBlog(({ Post }) => ({
      versions: { v1: { resources: [{ serializer: Post, actions: ["show"] }] }, v2: { resources: [Post] } },
    }));
    expect([await statusOf("GET /v1/posts"), await statusOf("GET /v2/posts")]).toEqual([404, 200]);
  });
});

describe("the links to a resource with `actions`", () => {
  const Reply = serializer("Reply", {
    source: memory([{ id: 1, topic_id: 1 }]),
    fields: () => ({ id: t.id }),
  });
  const Topic = serializer("Topic", {
    source: memory([{ id: 1 }]),
    fields: (f) => ({
      id: t.id,
      replies: f.hasMany(() => Reply, { foreignKey: "topic_id", linkage: "included" }),
    }),
  });
  const documentWith = async (actions: NonNullable<Actions>) => {
    const { send } = openBlog({ resources: [{ serializer: Topic, actions }] });
    return (await send("GET", "/topics", undefined, { accept: JSON_API })).body;
  };

  it("lead to an association only with `related`", async () => {
    const { relationships } = (await documentWith(["index", "related"])).data[0];
    expect(relationships.replies.links.related).toBe("http://localhost/topics/1/replies");
    expect(JSON.stringify(await documentWith(["index", "show"]))).not.toContain("/replies");
  });

  it.skipIf(!hasJsonApiSchema)("leave a valid JSON:API document without `related`", async () => {
    expect(jsonApiFaults(await documentWith(["index"]))).toEqual([]);
  });

  it("are in Location only with `show`", async () => {
    const locationWith = async (actions: Actions) =>
      (await open(actions).post("/posts", { title: "New" })).headers.get("location");
    expect(await locationWith(["create", "show"])).toBe("http://localhost/posts/4");
    expect(await locationWith(["create"])).toBeNull();
  });

  it("go to the resource that has `show`, where two serve one serializer", async () => {
    const { post } = openBlog(({ Post }) => ({
      resources: [
        { serializer: Post, actions: ["create"], path: "drafts", graphql: false },
        { serializer: Post, actions: ["show"] },
      ],
    }));
    expect((await post("/drafts", { title: "New" })).headers.get("location")).toBe(
      "http://localhost/posts/4",
    );
  });
});

describe("`actions` in GraphQL", () => {
  function rootFieldsOf(actions: Actions, more: Partial<ResourceOptions> = {}): string[] {
    const { schema } = open(actions, { findBy: ["title"], ...more }).gateway;
    const names = [schema.getQueryType()!, schema.getMutationType()!].flatMap((type) =>
      Object.keys(type.getFields()),
    );
    return names.filter((name) => /post/i.test(name));
  }

  it.each<[Actions, string[]]>([
    [[], []],
    [["related"], []],
    [["index"], ["posts", "postsConnection"]],
    [["show"], ["post", "postByTitle"]],
    [["create"], ["createPost", "createPosts"]],
    [["update"], ["updatePost", "updatePosts"]],
    [["destroy"], ["deletePost", "deletePosts"]],
    [
      ["create", "update"],
      ["createPost", "updatePost", "createPosts", "updatePosts", "upsertPosts"],
    ],
  ])("%j leaves the root fields %j", (actions, fields) => {
    expect(rootFieldsOf(actions)).toEqual(fields);
  });

  it("changes nothing if it lists them all", () => {
    const all = open(["index", "show", "create", "update", "destroy", "related"]);
    expect(printSchema(all.gateway.schema)).toBe(printSchema(open(undefined).gateway.schema));
  });

  it("leaves `aggregate`, which is an option of its own", async () => {
    expect(rootFieldsOf([], { aggregate: true })).toEqual(["postsAggregate"]);
    expect(await open([], { aggregate: true }).get("/posts/aggregate")).toMatchObject([{ count: 2 }]);
  });

  it.each(EXECUTORS)("refuses what is left out, and still follows associations (%s)", async (executor) => {
    const client = open([]);
    expect((await client[executor]("mutation { deletePost(id: 1) }")).errors).toHaveLength(1);
    expect((await client[executor]("{ comment(id: 1) { post { title } } }")).data).toEqual({
      comment: { post: { title: "Ink" } },
    });
  });

  it("prints no Mutation or input type that nothing uses", () => {
    const { gateway } = openBlog(({ Post }) => ({ resources: [{ serializer: Post, actions: ["show"] }] }));
    expect(printSchema(gateway.schema)).not.toMatch(/Mutation|input \w*(Create|Update)/);
  });

  it("prints no type for a resource that serves nothing there", () => {
    const Secret = serializer("Secret", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
    for (const actions of [[], ["related"]] as const) {
      const { gateway } = openBlog(({ Post }) => ({ resources: [Post, { serializer: Secret, actions }] }));
      expect(printSchema(gateway.schema), actions.join()).not.toContain("Secret");
    }
  });
});

describe("`actions` in a subgraph", () => {
  const ENTITY = '{ _entities(representations: [{ __typename: "Post", id: 1 }]) { __typename } }';

  it.each<[Actions, boolean]>([
    [["show"], true],
    [["index", "update", "related"], false],
    [[], false],
  ])("%j makes an entity: %s", async (actions, isEntity) => {
    const { planned } = open(actions, {}, { federation: true });
    const { sdl } = (await planned("{ _service { sdl } }")).data._service;
    expect(/type Post @key/.test(sdl)).toBe(isEntity);
    expect(composeServices([{ name: "blog", typeDefs: parse(sdl) }]).errors).toBeUndefined();
    expect((await planned(ENTITY)).data._entities).toEqual([isEntity ? { __typename: "Post" } : null]);
  });
});
