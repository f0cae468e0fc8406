import { once } from "node:events";
import { request, type Server } from "node:http";
import { gzipSync } from "node:zlib";
import { createAdaptorServer } from "@hono/node-server";
import express, { type RequestHandler } from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { cloneRawRequest } from "hono/request";
import type { Gateway, GatewayOptions } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { declareSlow, shelfGateway } from "./shelf.js";
import { type Client, ids, JSON_API, JSON_BODY, linksOf, listen, NDJSON } from "./sockets.js";

// Each application serves the gateway under /api, and a route of its own at /health.
type Mount = (gateway: Gateway<any>) => Promise<Client>;

const inExpress =
  (...parsers: RequestHandler[]): Mount =>
  (gateway) => {
    const app = express();
    app.use("/api", ...parsers, nodeHandler(gateway));
    app.get(["/health", "/api/own"], (_, response) => void response.send("ok"));
    return listen(app);
  };

const inFastify =
  (way: "hook" | "route" | "route without the body"): Mount =>
  async (gateway) => {
    const app = Fastify();
    const handler = nodeHandler(gateway);
    if (way === "hook")
      app.addHook("onRequest", (request, reply, done) => handler(request.raw, reply.raw, done));
    else {
      app.all("/api/*", ({ raw, body }, reply) => {
        handler(way === "route" ? Object.assign(raw, { body }) : raw, reply.hijack().raw);
      });
    }
    app.get("/health", () => "ok");
    await app.ready();
    return listen(app.server);
  };

const inHono =
  (way: "unread" | "parsed" | "parsed without a clone"): Mount =>
  (gateway) => {
    const app = new Hono();
    if (way !== "unread") app.post("*", async (context, next) => (await context.req.json(), next()));
    app.all("/api/*", async ({ req }) =>
      gateway.fetch(way === "parsed" ? await cloneRawRequest(req) : req.raw),
    );
    app.get("/health", (context) => context.text("ok"));
    return listen(createAdaptorServer(app) as Server);
  };

async function serve(mount: Mount, options?: GatewayOptions) {
  const made = shelfGateway({ basePath: "/api", ...options });
  return { ...made, client: await mount(made.gateway) };
}

const QUERY = '{ books(filter: { title: { eq: "Éclat" } }) { id } }';
const ANSWER = { data: { books: [{ id: "5" }] } };

describe.each([
  ["Express", inExpress()],
  ["Express behind express.json()", inExpress(express.json(), express.urlencoded())],
  ["Express behind express.text()", inExpress(express.text({ type: "*/*" }))],
  ["Express behind express.raw()", inExpress(express.raw({ type: "*/*" }))],
  ["Fastify, as a hook", inFastify("hook")],
  ["Fastify, as a route behind its parser", inFastify("route")],
  ["Hono", inHono("unread")],
  ["Hono behind req.json()", inHono("parsed")],
])("in %s", (_, mount) => {
  it("serves GraphQL, beside the application's routes", async () => {
    const { client } = await serve(mount);
    expect((await client.graphql(QUERY, {}, "/api/graphql")).json).toEqual(ANSWER);
    expect((await client.get("/health")).bytes.toString()).toBe("ok");
  });

  it("serves REST, with links that lead back", async () => {
    const { client, calls } = await serve(mount);
    const reply = await client.get("/api/books?page[size]=2&include=author&fields[books]=author", JSON_API);
    expect([ids(reply.json.included), calls.length]).toEqual([["1", "2"], 2]);
    expect(linksOf(reply).next).toContain(`${client.origin}/api/books?`);
    expect(ids((await client.read(reply.json.links.next, JSON_API)).data)).toEqual(["3", "4"]);
  });

  it("answers HEAD, 304, 404 and 405", async () => {
    const { client } = await serve(mount);
    const { headers, bytes } = await client.get("/api/books");
    const head = await client.send("/api/books", { method: "HEAD" });
    expect([head.headers["content-length"], head.bytes.length]).toEqual([String(bytes.length), 0]);
    expect((await client.get("/api/books", { "if-none-match": headers.etag! })).status).toBe(304);
    expect(await client.read("/api/books/9")).toMatchObject({ code: "NOT_FOUND" });
    expect((await client.send("/api/books", { method: "DELETE" })).headers.allow).toBe("GET, HEAD, OPTIONS");
  });

  it("holds the body to the limit", async () => {
    const { client } = await serve(mount, { limits: { bodyBytes: 100 } });
    for (const headers of [{}, { "transfer-encoding": "chunked" }] as Record<string, string>[])
      expect((await client.graphql(QUERY.padEnd(200), headers, "/api/graphql")).status).toBe(413);
  });

  it("does not trust the Host header", async () => {
    const { client } = await serve(mount);
    expect(linksOf(await client.get("/api/books?page[size]=2", { host: "a.example" })).next).toMatch(
      /^\/api\/books\?/,
    );
  });

  it("streams an export, and breaks it off at a fault", async () => {
    const { client, books } = await serve(mount, { limits: { maxPageSize: 1 } });
    expect((await client.get("/api/books", NDJSON)).bytes.toString().match(/\n/g)).toHaveLength(5);
    books[4]!.title = 5 as never;
    // Hono prints the error of a broken stream.
    const printing = vi.spyOn(console, "error").mockReturnValue();
    onTestFinished(() => printing.mockRestore());
    await expect(client.get("/api/books", NDJSON)).rejects.toMatchObject({ code: "ECONNRESET" });
  });

  it("stops the work when the client leaves", async () => {
    const { Job, started } = declareSlow();
    const { client, faults } = await serve(mount, { resources: [Job] });
    const leaving = new AbortController();
    const body = '{"query":"{ jobs { id } }"}';
    const sent = client.send("/api/graphql", {
      method: "POST",
      headers: JSON_BODY,
      body,
      signal: leaving.signal,
    });
    const aborted = once(await started, "abort");
    leaving.abort();
    await expect(sent).rejects.toThrow("aborted");
    await aborted;
    expect(faults).toEqual([]);
  });
});

describe("in Express", () => {
  it("needs no base path, and passes on the paths that it has no route for", async () => {
    const { client } = await serve(inExpress(), { basePath: undefined });
    expect(linksOf(await client.get("/api/books?page[size]=2")).next).toContain(
      `${client.origin}/api/books?`,
    );
    expect((await client.get("/api/own")).bytes.toString()).toBe("ok");
  });

  it("escapes a mount path that the client chose", async () => {
    const client = await listen(express().use("/:tenant", nodeHandler(shelfGateway().gateway)));
    const reply = await client.get("/a>b/books?page[size]=2", { host: "a.example" });
    expect(linksOf(reply).next).toMatch(/^\/a%3Eb\/books\?/);
  });

  it("does not decode again what a parser has decoded", async () => {
    const { client } = await serve(inExpress(express.json()));
    const headers = { "content-type": "application/json; charset=utf-16le", "content-encoding": "gzip" };
    const body = gzipSync(Buffer.from(JSON.stringify({ query: QUERY }), "utf16le"));
    expect((await client.send("/api/graphql", { method: "POST", headers, body })).json).toEqual(ANSWER);
  });

  it("still sees the parameters of a Content-Type whose body was parsed", async () => {
    const { client } = await serve(inExpress(express.json({ type: "*/*" })));
    const headers = {
      "content-type": `${JSON_API.accept}; ext="https://example.com/ext"`,
      "content-length": "2",
    };
    expect((await client.send("/api/books", { headers, body: "{}" })).status).toBe(415);
  });
});

describe("in Hono", () => {
  it("is no server fault when the client leaves in the middle of its body", async () => {
    const onRequest = vi.fn();
    const { client, faults } = await serve(inHono("unread"), { onRequest });
    const headers = { ...JSON_BODY, expect: "100-continue" };
    const sending = request(`${client.origin}/api/graphql`, { method: "POST", headers }).on("error", vi.fn());
    await once(sending, "continue");
    sending.write("{", () => sending.destroy());
    await vi.waitFor(() => expect(onRequest.mock.calls).toMatchObject([[{ status: 499 }]]), 10_000);
    expect(faults).toEqual([]);
  });
});

it.each([
  ["Fastify", inFastify("route without the body"), "`request.body`"],
  ["Hono", inHono("parsed without a clone"), "cloneRawRequest"],
])("tells the log what to do when a parser in %s has taken the body", async (_, mount, advice) => {
  const { client, faults } = await serve(mount);
  expect((await client.graphql(QUERY, {}, "/api/graphql")).status).toBe(500);
  expect(faults).toMatchObject([{ message: expect.stringContaining(advice) }]);
});
