import express from "express";
import { createGateway, type GatewayOptions, memory, query, RequestError, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, vi } from "vitest";
import { HANDLERS, oldServer, type Serve, withNode } from "./fallback-setup.js";
import { JSON_BODY, listen, type Sending } from "./sockets.js";

const FORM = { "content-type": "application/x-www-form-urlencoded" };
const SITE = "https://shop.example";

type Options = GatewayOptions | ((Post: ReturnType<typeof declarePost>) => GatewayOptions);

/** Post 2 is hidden from everyone. */
function declarePost() {
  return serializer("Post", {
    source: memory([
      { id: 1, title: "Ink", draft: false },
      { id: 2, title: "Mesh", draft: true },
    ]),
    rows: () => ({ draft: { eq: false } }),
    fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
    writes: { update: () => true, delete: () => false },
  });
}

async function setUp(serve: Serve, options: Options = {}) {
  const { origin, received } = await oldServer((_, response) => response.writeHead(299).end("old"));
  const Post = declarePost();
  const given = typeof options === "function" ? options(Post) : options;
  const resources = given.versions ? {} : { resources: [Post] };
  const client = await serve(createGateway({ ...resources, fallback: origin, ...given }));

  /** "old" if the old server got the request, and otherwise the gateway's status. */
  async function answerTo(line: string, sending: Sending = {}): Promise<number | "old"> {
    const [method, url] = line.split(" ") as [string, string];
    const before = received.length;
    const { status } = await client.send(url, { method, ...sending });
    expect(received.length - before, line).toBe(status === 299 ? 1 : 0);
    return status === 299 ? "old" : status;
  }

  async function expectAnswers(expected: Record<string, number | "old">, sending?: Sending): Promise<void> {
    const answers: typeof expected = {};
    for (const line of Object.keys(expected)) answers[line] = await answerTo(line, sending);
    expect(answers).toEqual(expected);
  }

  return { client, received, answerTo, expectAnswers };
}

describe.each(HANDLERS)("under %s, fallback", (_, serve) => {
  it("gets the paths and methods that are not declared", async () => {
    const { expectAnswers } = await setUp(serve);
    await expectAnswers({
      "GET /posts": 200,
      "HEAD /posts/1": 200,
      "OPTIONS /posts/1": 204,
      "GET /": "old",
      "GET /users/1": "old",
      "GET /users/%FF": "old",
      "GET /posts.csv": "old",
      "GET /posts/1/edit": "old",
      "POST /posts": "old",
      "PUT /posts/1": "old",
      "PROPFIND /posts/1": "old",
      "OPTIONS /users": "old",
    });
  });

  it("gets what is outside basePath", async () => {
    const { expectAnswers } = await setUp(serve, { basePath: "/api" });
    await expectAnswers({
      "GET /api/posts/1": 200,
      "GET /posts/1": "old",
      "GET /apis/posts/1": "old",
      "GET /graphql": "old",
    });
  });

  it("gets what the requested version does not declare", async () => {
    const { expectAnswers } = await setUp(serve, (Post) => ({
      versions: { v1: { resources: [{ serializer: Post, actions: ["index"] }] }, v2: { resources: [Post] } },
    }));
    await expectAnswers({
      "GET /v1/posts": 200,
      "GET /v1/posts/1": "old",
      "GET /v2/posts/1": 200,
      "GET /v3/posts": "old",
    });
    await expectAnswers({ "GET /posts/1": 200 }, { headers: { "api-version": "v2" } });
    await expectAnswers({ "GET /posts": 400, "GET /users": "old" }, { headers: { "api-version": "v3" } });
  });

  it("gets the actions that are left out", async () => {
    const { expectAnswers } = await setUp(serve, (Post) => ({
      resources: [{ serializer: Post, actions: ["show"] }],
    }));
    await expectAnswers({
      "GET /posts/1": 200,
      "GET /posts": "old",
      "PATCH /posts/1": "old",
      "DELETE /posts/1": "old",
    });
  });

  it("gets fallbackRoutes, for their method alone", async () => {
    const fallbackRoutes = ["GET posts/trending", "GET posts/:id.csv"];
    const { expectAnswers } = await setUp(serve, { basePath: "/api", fallbackRoutes });
    await expectAnswers({
      "GET /api/posts/trending": "old",
      "HEAD /api/posts/trending.json": "old",
      "GET /api/posts/1.csv?a=1": "old",
      "GET /api/posts/1": 200,
      "GET /api/posts/popular": 404,
      "DELETE /api/posts/trending": 404,
    });
  });

  it("gets a preflight for a method that it would get", async () => {
    const { answerTo } = await setUp(serve, { cors: { origins: [SITE] } });
    const asking = (method: string) => ({
      headers: { origin: SITE, "access-control-request-method": method },
    });
    expect(await answerTo("OPTIONS /posts/1", asking("PATCH"))).toBe(204);
    expect(await answerTo("OPTIONS /posts/1", asking("PUT"))).toBe("old");
    expect(await answerTo("OPTIONS /users", asking("GET"))).toBe("old");
  });

  it.each([
    [true, 200],
    [false, "old"],
  ] as const)("with graphql: %s, /graphql gives %s", async (graphql, answer) => {
    const { expectAnswers } = await setUp(serve, graphql ? {} : { graphql });
    await expectAnswers(
      { "POST /graphql": answer },
      { headers: JSON_BODY, body: '{"query":"{ posts { id } }"}' },
    );
  });

  it("is untouched by scope, CORS and the gateway's headers, but is seen by onRequest", async () => {
    const [scope, onRequest] = [vi.fn(), vi.fn()];
    const options = { cors: { origins: [SITE] }, cacheControl: "max-age=5", headers: { "X-New": "1" } };
    const { client } = await setUp(serve, { ...options, scope, onRequest });
    const { headers } = await client.get("/users", { origin: SITE, "if-none-match": "*" });
    expect(Object.keys(headers).join()).not.toMatch(/access-control|cache-control|etag|vary|x-new/);
    expect(scope).not.toHaveBeenCalled();
    expect(onRequest.mock.calls).toMatchObject([[{ url: "/users", status: 299 }]]);
  });

  it("gets a form whose _method is not declared, as it was sent", async () => {
    const { answerTo, received } = await setUp(serve, { lenientInput: true, limits: { bodyBytes: 100 } });
    const bodies = ["_method=put&post[title]=%FF+a", `title=${"a".repeat(200)}`];
    expect(await answerTo("POST /posts/1", { headers: FORM, body: "_method=patch&title=a" })).toBe(200);
    for (const body of bodies) await answerTo("POST /posts/1", { headers: FORM, body });
    expect(received).toMatchObject(bodies.map((body) => ({ method: "POST", body: Buffer.from(body) })));
  });

  it("never gets a request that a declared route refused", async () => {
    const { answerTo, expectAnswers } = await setUp(serve, (Post) => ({
      limits: { bodyBytes: 100 },
      queries: {
        byYear: query({
          route: "GET years/:year",
          returns: Post,
          args: { year: t.integer },
          resolve: () => null,
        }),
      },
      scope(request) {
        if (request.headers.has("authorization")) throw new RequestError("Sign in again.", { status: 401 });
      },
    }));
    const patch = (body: string) => answerTo("PATCH /posts/1", { headers: JSON_BODY, body });
    await expectAnswers({
      "GET /posts?sort=nothing": 400,
      "GET /posts/%FF": 400,
      "DELETE /posts/1": 403,
      "GET /posts/2": 404,
      "GET /posts/9": 404,
      "GET /years/2001": 404,
      "GET /years/soon": 404,
    });
    await expectAnswers({ "GET /posts/1": 401 }, { headers: { authorization: "Bearer old" } });
    await expectAnswers({ "GET /posts/1": 406 }, { headers: { accept: "text/csv" } });
    await expectAnswers({ "PATCH /posts/1": 415 }, { headers: FORM, body: "title=a" });
    expect([await patch("{"), await patch("{}".padEnd(200)), await patch('{"title":1}')]).toEqual([
      400, 413, 422,
    ]);
  });

  // Rails, or a proxy in front of it, takes each of these for a route that the gateway has.
  it.each([
    "/api/shop/v2/posts/2/",
    "/api/shop/v2/posts/2.json",
    "/api/shop/v2/posts/2.xml",
    "/api/shop/v2/posts/%32",
    "/api/shop/v2/%70osts/2",
    "/api/shop/v2/posts//2",
    "/api/shop/v2//posts/2",
    "/api/shop//v2/posts/2",
    "/api//shop/v2/posts/2",
    "//api/shop/v2/posts/2",
    "/api/shop/v2/posts.json//",
    "/api/shop/v2/posts#a",
    "/api/shop/v2/posts/./2",
    "/api/shop/v2/users/../posts/2",
    "/assets/%2e%2e/api/shop/v2/posts/2",
    "http://shop.example/api/shop/v2/posts/2",
  ])("never gets a declared route that is spelled %s", async (url) => {
    const { answerTo } = await setUp(serve, (Post) => ({
      basePath: "/api/shop",
      versions: { v2: { resources: [Post] } },
    }));
    expect(await answerTo(`GET ${url}`)).not.toBe("old");
  });
});

describe("under nodeHandler alone, fallback", () => {
  it("leaves the explorer its pages", async () => {
    const { expectAnswers } = await setUp((gateway) => listen(nodeHandler(gateway, { explorer: true })), {
      basePath: "/api",
    });
    await expectAnswers({
      "GET /api/?explorer=outline": 200,
      "GET /": "old",
      "GET /api/users": "old",
      "POST /api": "old",
    });
  });

  it("does not show the old server's cookies to the explorer", async () => {
    const old = await oldServer((_, response) =>
      response.writeHead(200, { "set-cookie": "a=secret" }).end("old"),
    );
    const client = await listen(nodeHandler(createGateway({ fallback: old.origin }), { explorer: true }));
    const reply = await client.get("/users", { "serigraph-trace": "1" });
    expect(reply.json).toMatchObject({ status: 200, body: "old" });
    expect(reply.bytes.toString()).not.toContain("secret");
  });

  it("gets a form that express.urlencoded() has read", async () => {
    const inExpress: Serve = (gateway) => listen(express().use(express.urlencoded(), nodeHandler(gateway)));
    const { answerTo, received } = await setUp(inExpress, { lenientInput: true });
    expect(await answerTo("POST /posts/1", { headers: FORM, body: "_method=patch&title=a" })).toBe(200);
    await answerTo("POST /posts/1", { headers: FORM, body: "_method=put&title=a" });
    expect(received).toMatchObject([{ method: "POST", body: Buffer.from("_method=put&title=a") }]);
  });

  it("gets a WebSocket handshake as a plain request", async () => {
    const { answerTo, received } = await setUp(withNode);
    await answerTo("GET /cable", { headers: { connection: "Upgrade", upgrade: "websocket" } });
    expect(received.map(({ headers }) => headers.upgrade)).toEqual([undefined]);
  });
});

it("refuses fallbackRoutes without a fallback", () => {
  expect(() => createGateway({ fallbackRoutes: ["GET posts"] })).toThrow(
    "There is no `fallback` to serve them.",
  );
});
