import { gzipSync } from "node:zlib";
import express, { type RequestHandler } from "express";
import Fastify from "fastify";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { oldServer, type Serve, serveWith } from "./fallback-setup.js";
import { JSON_BODY, listen } from "./sockets.js";

const FORM = { "content-type": "application/x-www-form-urlencoded" };
const GZIPPED = { ...JSON_BODY, "content-encoding": "gzip" };
const keepBytes = {
  verify: (request: object, _: unknown, rawBody: Buffer) => Object.assign(request, { rawBody }),
};

const inExpress =
  (...before: RequestHandler[]): Serve =>
  (gateway) =>
    listen(
      express()
        .use("/api", ...before, nodeHandler(gateway))
        .use((_, response) => void response.send("next")),
    );

const inFastify =
  (isGivenBody: boolean): Serve =>
  async (gateway) => {
    const handler = nodeHandler(gateway);
    const app = Fastify().all("/*", ({ raw, body }, reply) => {
      handler(isGivenBody ? Object.assign(raw, { body }) : raw, reply.hijack().raw);
    });
    await app.ready();
    return listen(app.server);
  };

async function setUp(serve: Serve) {
  const old = await oldServer((_, response) =>
    response.writeHead(404, { "set-cookie": "old=1", vary: "Cookie" }).end("old"),
  );
  return { ...old, ...(await serveWith(serve, { fallback: old.origin })) };
}

describe("in Express, fallback", () => {
  it("forwards the mount path, and does not call next", async () => {
    const { client, received } = await setUp(inExpress());
    const urls = ["/api/old?a=1", "/API/old", "/api", "/api/", "/api?a=1", "/api/?a=1"];
    for (const url of urls) expect((await client.get(url)).bytes.toString()).toBe("old");
    expect(received.map(({ url }) => url)).toEqual(urls);
  });

  it("keeps what middleware did to the headers", async () => {
    const { client, received } = await setUp(
      inExpress((request, response, next) => {
        delete request.headers["x-user"];
        request.headers["x-request-id"] = "7";
        response.cookie("new", "2").vary("Origin");
        next();
      }),
    );
    const { headers } = await client.get("/api/old", { "x-user": "admin" });
    expect(headers).toMatchObject({ "set-cookie": ["new=2; Path=/", "old=1"], vary: "Origin, Cookie" });
    expect([received[0]!.headers["x-user"], received[0]!.headers["x-request-id"]]).toEqual([undefined, "7"]);
  });
});

describe("behind a body parser, fallback", () => {
  const listening: RequestHandler = (request, _, next) => (request.on("data", () => {}), next());

  it.each([
    ["JSON", inExpress(express.json()), JSON_BODY, '{"b":"É","a":[1.5,null]}'],
    ["no JSON", inExpress(express.json()), JSON_BODY, ""],
    ["a type that the parser left", inExpress(express.json()), { "content-type": "text/csv" }, "a,b"],
    ["a flat form", inExpress(express.urlencoded()), FORM, "post%5Btitle%5D=%C3%89+a&b="],
    ["text", inExpress(express.text()), { "content-type": "text/plain" }, "É\r\n"],
    ["bytes", inExpress(express.raw({ type: "*/*" })), JSON_BODY, "{ }"],
    ["rawBody", inExpress(express.json(keepBytes)), JSON_BODY, '{ "id": 9007199254740993 }'],
    ["a body that other code listens to", inExpress(listening), JSON_BODY, "{ }"],
    ["JSON in Fastify", inFastify(true), JSON_BODY, '{"a":1}'],
  ])("forwards %s", async (_, serve, headers, body) => {
    const { client, received } = await setUp(serve);
    await client.send("/api/old", { method: "POST", headers, body });
    expect(received).toMatchObject([{ headers, body: Buffer.from(body) }]);
  });

  it("does not label bytes that the parser has decompressed", async () => {
    const { client, received } = await setUp(inExpress(express.json(keepBytes)));
    await client.send("/api/old", { method: "POST", headers: GZIPPED, body: gzipSync("{ }") });
    expect(received).toMatchObject([{ headers: { "content-length": "3" }, body: Buffer.from("{ }") }]);
    expect(received[0]!.headers["content-encoding"]).toBeUndefined();
  });

  it.each([
    ["JSON with spaces", inExpress(express.json()), JSON_BODY, '{ "a": 1 }'],
    ["a number that was rounded", inExpress(express.json()), JSON_BODY, '{"id":9007199254740993}'],
    ["keys that were reordered", inExpress(express.json()), JSON_BODY, '{"b":1,"2":1}'],
    ["compressed JSON", inExpress(express.json()), GZIPPED, gzipSync("{}")],
    ["a form with a repeated field", inExpress(express.urlencoded()), FORM, "a=1&b=2&a=3"],
    ["a nested form", inExpress(express.urlencoded({ extended: true })), FORM, "a[]=1"],
    [
      "text in another charset",
      inExpress(express.text()),
      { "content-type": "text/plain; charset=latin1" },
      "É",
    ],
    ["a body that Fastify has kept", inFastify(false), JSON_BODY, "{}"],
  ])("does not guess at %s", async (_, serve, headers, body) => {
    const { client, received, faults } = await setUp(serve);
    expect((await client.send("/api/old", { method: "POST", headers, body })).status).toBe(500);
    expect(faults).toMatchObject([
      { message: expect.stringContaining("Put the handler before the body parser") },
    ]);
    expect(received).toEqual([]);
  });
});
