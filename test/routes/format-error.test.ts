import {
  type ErrorDetails,
  type GatewayOptions,
  memory,
  mutation,
  query,
  RequestError,
  type RestOptions,
  serializer,
  t,
} from "serigraph";
import { describe, expect, it } from "vitest";
import { ATOMIC, connect, JSON_API } from "../writes/client.js";
import { openBlog } from "./support.js";

/** Sends all that the function is told. */
const formatError = (error: ErrorDetails) => ({ body: error });

const failing = (error: Error): GatewayOptions => ({
  queries: { fail: query({ returns: t.string, resolve: () => Promise.reject(error) }) },
});

describe("`formatError`", () => {
  it.each<[string, string, object, unknown?, Record<string, string>?]>([
    ["GET", "/api/posts/3", { status: 404, code: "NOT_FOUND", message: 'There is no Post with the id "3".' }],
    ["GET", "/api/other", { status: 404, code: "NOT_FOUND" }],
    ["GET", "/other", { status: 404, code: "NOT_FOUND" }],
    ["GET", "/api/posts/%E0", { status: 400, code: "BAD_REQUEST" }],
    ["GET", "/api/posts?sort=x&adapter=json_api", { status: 400, parameter: "sort" }],
    ["GET", "/api/posts?page[size]=5000", { code: "LIMIT_EXCEEDED", limit: "maxPageSize" }],
    ["PUT", "/api/posts/1", { status: 405, code: "METHOD_NOT_ALLOWED" }],
    ["GET", "/api/posts", { status: 406, header: "Accept" }, undefined, { accept: "text/xml" }],
    ["GET", "/api/posts", { status: 400, header: "Api-Version" }, undefined, { "api-version": "9" }],
    ["POST", "/api/posts", { status: 415, header: "Content-Type" }, "a", { "content-type": "text/plain" }],
    ["POST", "/api/operations", { status: 415 }, {}],
  ])("formats the error of %s %s", async (method, path, details, body, headers) => {
    const { send } = openBlog(({ Post }) => ({
      formatError,
      basePath: "/api",
      versions: { v1: { resources: [Post] } },
    }));
    const answer = await send(method, path, body, headers);
    expect(answer.body).toMatchObject({ ...details, status: answer.status, faults: [] });
    expect(answer.body).toMatchObject(details);
    expect(answer.headers.get("content-type")).toBe("application/json; charset=utf-8");
  });

  it("is told only the id of a fault of the server, which is logged once", async () => {
    const events: { id: string }[] = [];
    const onError = (event: { id: string }) => void events.push(event);
    const body = await openBlog({ ...failing(new Error("password=1")), formatError, onError }).get("/fail");
    expect(events).toHaveLength(1);
    expect(body).toEqual({
      status: 500,
      code: "INTERNAL_SERVER_ERROR",
      message: "Something went wrong on the server.",
      id: events[0]!.id,
      faults: [],
    });
  });

  it("gets the caller's context, or an empty scope if there is none yet", async () => {
    const { as, get } = openBlog({
      formatError: (_, { scope, header }) => ({ body: [scope, header("X-Scope")] }),
    });
    expect(await as({ userId: 7 }).get("/posts/9")).toEqual([{ userId: 7 }, '{"userId":7}']);
    expect(await get("/other")).toEqual([{}, "{}"]);
  });

  it("sets the status and headers, and keeps those of the error, of CORS and of caching", async () => {
    const error = new RequestError("Sign in.", { status: 401, headers: { "WWW-Authenticate": "Bearer" } });
    const { send } = openBlog({
      ...failing(error),
      cors: { origins: "*" },
      cacheControl: "public, max-age=60",
      formatError: () => ({
        status: 403,
        body: {},
        headers: { "X-Why": "a\nb", "Content-Type": "application/x+json" },
      }),
    });
    const { status, headers } = await send("GET", "/fail");
    expect([status, Object.fromEntries(headers)]).toMatchObject([
      403,
      {
        "www-authenticate": "Bearer",
        "x-why": "a%0Ab",
        "content-type": "application/x+json",
        "access-control-allow-origin": "*",
        "cache-control": "no-store",
      },
    ]);
  });

  it("does not let a shared cache keep an error that it sends as 200", async () => {
    const { send } = openBlog({
      ...failing(new Error("Down.")),
      cacheControl: "public, max-age=60",
      formatError: () => ({ status: 200, body: { ok: false } }),
    });
    const { status, headers } = await send("GET", "/fail");
    expect([status, headers.get("cache-control")]).toEqual([200, "no-store"]);
  });

  it.each([[{}], [{ status: 204, body: {} }]])("sends no body for %j", async (formatted) => {
    const { body, headers } = await openBlog({ formatError: () => formatted }).send("GET", "/posts/9");
    expect([body, headers.get("content-type")]).toEqual([undefined, null]);
  });

  it.each([[undefined], [null]])("leaves the usual response if it gives %s", async (nothing) => {
    for (const path of ["/posts/9", "/posts/9?adapter=json_api"])
      expect(await openBlog({ formatError: () => nothing }).get(path)).toEqual(await openBlog().get(path));
  });

  it.each<[string, any, string]>([
    ["throws", () => JSON.parse("{"), "JSON"],
    [
      "gives the body itself",
      () => ({ error: "No." }),
      "`formatError` must give `{ status, body, headers }` or nothing",
    ],
    ["rejects", () => Promise.reject(new Error("Late.")), "or nothing, and at once."],
    [
      "gives a wrong status",
      () => ({ status: 99 }),
      "`formatError` must give a status from 200 to 599, but gave 99.",
    ],
    ["gives a body that is no JSON", () => ({ body: 1n }), "BigInt"],
    ["gives a wrong header name", () => ({ body: {}, headers: { "a b": "c" } }), "a b"],
  ])("is logged, and leaves the usual response, if it %s", async (_, broken, message) => {
    const { get, logged } = openBlog({ formatError: broken });
    expect(await get("/posts/9")).toEqual(await openBlog().get("/posts/9"));
    expect(logged.map(String)).toEqual([expect.stringContaining(message)]);
  });

  it("is the nearest level's", async () => {
    const named = (body: string): RestOptions => ({ formatError: () => ({ body }) });
    const { get } = openBlog(({ Post, Comment }) => ({
      ...named("gateway"),
      versions: {
        v1: { resources: [Post] },
        v2: { ...named("version"), resources: [Post, { serializer: Comment, ...named("resource") }] },
      },
    }));
    const paths = ["/v1/posts/9", "/v2/posts/9", "/v2/other", "/v2/comments/9"];
    expect(await Promise.all(paths.map(get))).toEqual(["gateway", "version", "version", "resource"]);
  });

  it("leaves GraphQL's errors alone, also those of `scope`", async () => {
    const scope = () => Promise.reject(new RequestError("Sign in.", { status: 401 }));
    for (const options of [failing(new RequestError("No.")), { ...failing(new Error()), scope }]) {
      const expected = await openBlog(options).planned("{ fail }");
      expect(await openBlog({ ...options, formatError }).planned("{ fail }")).toEqual(expected);
    }
  });

  it("formats a refusal that is stored under an Idempotency-Key", async () => {
    const { send, posts } = openBlog(({ Post }) => ({
      formatError: ({ message }) => ({ status: 409, body: { error: message } }),
      idempotency: { source: memory([]), caller: () => "ada" },
      mutations: {
        attempt: mutation({
          returns: Post,
          async resolve(_args, { transaction }) {
            await transaction((tx) => tx.create(Post, { title: "Attempt" }));
            throw new RequestError("No.");
          },
        }),
      },
    }));
    for (const replayed of [null, "true"]) {
      const { status, body, headers } = await send("POST", "/attempt", {}, { "idempotency-key": "k" });
      expect([status, body, headers.get("idempotent-replayed")]).toEqual([409, { error: "No." }, replayed]);
    }
    expect(posts).toHaveLength(4);
  });
});

describe("the `field` of a fault", () => {
  const Line = serializer("Line", {
    source: memory<any>([]),
    writes: { create: true },
    fields: (f) => ({ id: t.id, unitPrice: f.attribute(t.integer, { write: true }) }),
  });
  const Shop = serializer("Shop", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
  const Order = serializer("Order", {
    source: memory<any>([{ id: 1 }]),
    writes: { create: true, update: true, bulk: true },
    fields: (f) => ({
      id: t.id,
      dueOn: f.attribute(t.optional(t.date), { write: true }),
      data: f.attribute(t.optional(t.integer), { write: true }),
      order: f.attribute(t.optional(t.integer), { write: true }),
      sizes: f.attribute(t.optional(t.array(t.integer)), { write: true }),
      shop: f.belongsTo(() => Shop, { foreignKey: "shop_id", write: true }),
      lines: f.hasMany(() => Line, { foreignKey: "order_id", write: { nested: true } }),
    }),
  });
  const ship = mutation({
    returns: Order,
    args: { to: t.object({ city: t.string }) },
    resolve: (_args, { transaction }) => transaction((tx) => tx.update(Order, 1, { dueOn: "soon" })),
  });
  const { send } = connect({
    resources: [Order],
    mutations: { ship },
    formatError: ({ faults }) => ({
      body: faults.map(({ field, isAssociation, code }) => `${field}${isAssociation ? "*" : ""} ${code}`),
    }),
  });
  const resource = (members: object) => ({ data: { type: "orders", ...members } });
  const attributes = { "due-on": "soon" };

  it.each<[string, unknown, string, string?]>([
    ["/orders", { due_on: "soon" }, "dueOn INVALID"],
    ["/orders", { data: "x" }, "data INVALID"],
    ["/orders", { order: "x" }, "order INVALID"],
    ["/orders", { sizes: [1, "x"] }, "sizes INVALID"],
    ["/orders", { other: 1 }, "other UNKNOWN_FIELD"],
    ["/orders", { shop: 9 }, "shop* NOT_FOUND"],
    ["/orders", { shop_id: 9 }, "shop* NOT_FOUND"],
    ["/orders", { lines: [{ unitPrice: 1 }, {}] }, "lines.unitPrice REQUIRED"],
    ["/orders", [{}, { dueOn: "soon" }], "dueOn INVALID"],
    ["/orders?adapter=json", { order: { dueOn: "soon" } }, "dueOn INVALID"],
    ["/orders?adapter=json", { order: { order: "x" } }, "order INVALID"],
    ["/orders?adapter=json", { orders: [{ lines: [{}] }] }, "lines.unitPrice REQUIRED"],
    ["/orders", resource({ attributes }), "dueOn INVALID", JSON_API],
    [
      "/orders",
      resource({ relationships: { shop: { data: { type: "shops", id: "9" } } } }),
      "shop* NOT_FOUND",
      JSON_API,
    ],
    ["/orders", resource({ type: "shops" }), " CONFLICT", JSON_API],
    [
      "/operations",
      { "atomic:operations": [{ op: "add", ...resource({ attributes }) }] },
      "dueOn INVALID",
      ATOMIC,
    ],
    ["/ship", { to: { city: 5 } }, "to.city INVALID"],
    ["/ship", { to: { city: "Oslo" } }, "dueOn INVALID"],
  ])("for %s with %j is %j", async (path, body, expected, type = "application/json") => {
    expect((await send("POST", path, body, { "content-type": type })).body).toEqual([expected]);
  });
});
