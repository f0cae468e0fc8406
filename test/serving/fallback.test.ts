import { once } from "node:events";
import { createServer } from "node:http";
import { connect as connectHttp2, createServer as createHttp2Server } from "node:http2";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { createGateway } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, onTestFinished } from "vitest";
import { HANDLERS, oldServer, sendRaw, serveWith, withFetch, withNode } from "./fallback-setup.js";
import { shelfGateway } from "./shelf.js";
import { listen } from "./sockets.js";

const BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const COOKIES = ["a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT", "b=2; HttpOnly"];

describe.each(HANDLERS)("under %s, fallback", (_, serve) => {
  async function setUp(answer?: Parameters<typeof oldServer>[0]) {
    const old = await oldServer(answer);
    return { ...old, ...(await serveWith(serve, { fallback: old.origin })) };
  }

  it.each(["POST", "PUT", "PATCH", "DELETE", "PROPFIND"])("forwards a %s with its body", async (method) => {
    const { client, received } = await setUp();
    const url = "/old/a%2Fb%20c.json?x[]=1&x[]=%FF&y=a+b&&z";
    await client.send(url, { method, headers: { "content-length": "256" }, body: BYTES });
    await client.send(url, { method, headers: { "transfer-encoding": "chunked" }, body: BYTES });
    await client.send(url, { method });
    expect(received).toMatchObject([
      { method, url, body: BYTES, headers: { "content-length": "256" } },
      { method, url, body: BYTES },
      { method, url, body: Buffer.alloc(0) },
    ]);
    expect(received[2]!.headers["transfer-encoding"]).toBeUndefined();
  });

  it("forwards the client's headers, and a compressed body as it is", async () => {
    const { client, received } = await setUp();
    const headers = {
      cookie: "a=1; b=2",
      authorization: "Bearer abc",
      origin: "https://shop.example",
      referer: "https://shop.example/cart",
      accept: "text/html",
      "user-agent": "Shop/1",
      "content-encoding": "gzip",
    };
    await client.send("/old", { method: "POST", headers, body: gzipSync("a") });
    expect(received).toMatchObject([{ headers, body: gzipSync("a") }]);
  });

  it("drops hop-by-hop headers in both directions", async () => {
    const { client, received } = await setUp((_, response) =>
      response
        .writeHead(200, { connection: "x-private", "x-private": "1", "proxy-authenticate": "Basic" })
        .end(),
    );
    const hops = {
      "x-hop": "1",
      te: "trailers",
      "proxy-authorization": "a",
      upgrade: "h2c",
      expect: "100-continue",
    };
    const reply = await client.get("/old", { ...hops, connection: "X-Hop, Upgrade" });
    expect(Object.keys(received[0]!.headers).filter((name) => name in hops)).toEqual([]);
    expect(Object.keys(reply.headers).join()).not.toMatch(/x-private|proxy/);
  });

  it("says which host and scheme the client asked for, unless a proxy has", async () => {
    const { client, received } = await setUp();
    const proxied = { "x-forwarded-host": "www.shop.example", "x-forwarded-proto": "https" };
    await client.get("/old", { host: "shop.example:8080" });
    await client.get("/old", proxied);
    expect(received.map(({ headers }) => headers)).toMatchObject([
      { "x-forwarded-host": "shop.example:8080", "x-forwarded-proto": "http" },
      proxied,
    ]);
  });

  it.each([301, 302, 303, 307])("returns a %i with its cookies, and does not follow it", async (status) => {
    const { client, received } = await setUp((_, response) =>
      response.writeHead(status, { location: "/next?a=%20", "set-cookie": COOKIES }).end("moved"),
    );
    const reply = await client.send("/old", { method: "POST", body: "a=1" });
    expect(reply).toMatchObject({ status, headers: { location: "/next?a=%20", "set-cookie": COOKIES } });
    expect([reply.bytes.toString(), received.length]).toEqual(["moved", 1]);
  });

  it.each([
    ["GET", 204, { "x-a": "1" }, ""],
    ["GET", 304, { etag: '"v1"' }, ""],
    ["HEAD", 200, { "content-length": "5000", etag: '"v1"' }, ""],
    ["GET", 206, { "content-range": "bytes 1-2/9", "content-length": "2" }, "bc"],
    ["POST", 401, { "www-authenticate": "Basic" }, "who?"],
    ["GET", 404, { "content-type": "text/html" }, "<h1>Gone</h1>"],
    ["GET", 503, { "retry-after": "120" }, "later"],
  ])("returns the answer to a %s with status %i", async (method, status, headers, body) => {
    const { client, faults } = await setUp((_, response) => response.writeHead(status, headers).end(body));
    const reply = await client.send("/old", { method, body: method === "POST" ? "a" : undefined });
    expect(reply).toMatchObject({ status, headers, bytes: Buffer.from(body) });
    expect(faults).toEqual([]);
  });

  it("does not compress, and adds no Vary", async () => {
    const page = "a".repeat(5000);
    const { client } = await setUp((_, response) => response.writeHead(200, { etag: '"v1"' }).end(page));
    const { headers, bytes } = await client.get("/old", { "accept-encoding": "br, gzip" });
    expect([headers.etag, headers.vary, headers["content-encoding"]]).toEqual(['"v1"', undefined, undefined]);
    expect(bytes.toString()).toBe(page);
  });

  it("reaches only its origin, whatever the target or Host", async () => {
    const { client, received, gateway } = await setUp();
    const other = await oldServer();
    const { host } = new URL(other.origin);
    const targets = [
      `//${host}/a`,
      `/@${host}/a`,
      `http://${host}/a`,
      `http://${host}//${host}`,
      `http://${host}?a`,
    ];
    for (const target of targets) expect((await client.get(target, { host })).status, target).toBe(200);
    // The server or the gateway may refuse these.
    await gateway.fetch(new Request(`${other.origin}/\\${host}/a`));
    for (const target of [`/\\${host}/a`, `/.//${host}/a`, `@${host}/a`, `\\\\${host}/a`, `.${host}/a`])
      await client.get(target);
    expect(received.length).toBeGreaterThan(targets.length);
    expect(other.received).toEqual([]);
  });

  it("answers 502 when the old server is down, and tells only the log where it is", async () => {
    const down = createServer();
    const { origin } = await listen(down);
    const { client, faults } = await serveWith(serve, { fallback: origin });
    await once(down.close(), "close");
    const reply = await client.send("/old", { method: "POST", body: "a" });
    expect([reply.status, reply.json.code]).toEqual([502, "BAD_GATEWAY"]);
    expect(reply.bytes.toString()).not.toContain("127.0.0.1");
    expect(faults).toMatchObject([
      { message: `The fallback ${origin} did not answer: connect ECONNREFUSED ${new URL(origin).host}` },
    ]);
  });

  it("repeats a read whose connection was closed as it was reused", async () => {
    const used = new WeakSet<object>();
    const { client, faults } = await setUp(({ socket }, response) => {
      if (used.has(socket)) return void socket.destroy();
      used.add(socket);
      response.end("old");
    });
    for (let count = 0; count < 4; count++) expect((await client.get("/old")).status).toBe(200);
    expect(faults).toEqual([]);
  });

  it.each(["POST", "DELETE"])("never repeats a %s", async (method) => {
    const { client, received } = await setUp((request, response) =>
      request.method === "GET" ? response.end() : request.socket.destroy(),
    );
    await client.get("/old");
    expect((await client.send("/old", { method })).status).toBe(502);
    expect(received.map((each) => each.method)).toEqual(["GET", method]);
  });

  it("forwards through a second gateway", async () => {
    const inner = await setUp();
    const { client } = await serveWith(serve, { fallback: inner.client.origin });
    expect((await client.get("/old")).bytes.toString()).toBe("old");
  });
});

it("reports a fallback that leads back to the gateway", async () => {
  const server = createServer();
  const client = await listen(server);
  const { gateway, faults } = shelfGateway({ fallback: client.origin });
  server.on("request", nodeHandler(gateway));
  expect((await client.get("/old")).status).toBe(502);
  expect((await gateway.fetch(new Request("http://localhost/old"))).status).toBe(502);
  const message = `The fallback ${client.origin} leads back to this gateway. Point \`fallback\` at the old server.`;
  expect(faults).toMatchObject([{ message }, { message }]);
});

describe("under nodeHandler alone, fallback", () => {
  async function setUp(answer?: Parameters<typeof oldServer>[0]) {
    const old = await oldServer(answer);
    return { ...old, ...(await serveWith(withNode, { fallback: old.origin })) };
  }

  it("keeps the spelling of the target", async () => {
    const { client, received } = await setUp();
    const targets = ["/old/%7e%2f/...", "/old?a\\b", "/old?", `/old/"{a}"?'<b>'`, "//old//"];
    for (const target of targets) await client.get(target);
    await client.send("*", { method: "OPTIONS" });
    expect(received.map(({ url }) => url)).toEqual([...targets, "*"]);
  });

  it("keeps Host, adds the client's address, and adds nothing of a client's own", async () => {
    const { client, received } = await setUp();
    await client.get("/old", { host: "shop.example", "x-forwarded-for": "203.0.113.9" });
    expect(received[0]!.headers).toEqual({
      host: "shop.example",
      connection: "keep-alive",
      "x-forwarded-host": "shop.example",
      "x-forwarded-proto": "http",
      "x-forwarded-for": "203.0.113.9, 127.0.0.1",
      "serigraph-fallback": expect.any(String),
    });
  });

  it("returns a compressed body as it is", async () => {
    const bytes = gzipSync(BYTES.toString("hex").repeat(100), { level: 0 });
    const headers = {
      "content-encoding": "gzip",
      "content-length": `${bytes.length}`,
      etag: '"v1"',
      vary: "Cookie",
    };
    const { client, received } = await setUp((_, response) => response.writeHead(200, headers).end(bytes));
    expect(await client.get("/old", { "accept-encoding": "br, gzip" })).toMatchObject({ headers, bytes });
    expect(received[0]!.headers["accept-encoding"]).toBe("br, gzip");
  });

  it.each(["GET", "HEAD"])("keeps the spelling and the bytes of the headers of a %s", async (method) => {
    const name = Buffer.from("Éclat 東京").toString("latin1");
    const lines = ["X-ONE: 1", "X-ONE: 2", `Content-Disposition: attachment; filename="${name}"`];
    const { client, received } = await setUp(({ socket }) =>
      socket.end(["HTTP/1.1 200 OK", "Content-Length: 0", ...lines, "\r\n"].join("\r\n"), "latin1"),
    );
    const sent = `${method} /old HTTP/1.1\r\nHost: a\r\nX-Name: ${name}\r\nConnection: close\r\n\r\n`;
    expect(await sendRaw(client, sent)).toContain(lines.join("\r\n"));
    expect(received[0]!.headers["x-name"]).toBe(name);
  });

  it.each([
    ["Content-Length: 5\r\nConnection: close, content-length", "hello"],
    ["Transfer-Encoding: chunked\r\nConnection: close", "5\r\nhello\r\n0\r\n\r\n"],
  ])("frames the body of a GET with %j", async (headers, body) => {
    const { client, received } = await setUp();
    await sendRaw(client, `GET /old HTTP/1.1\r\nHost: a\r\n${headers}\r\n\r\n${body}`);
    expect(received).toMatchObject([{ body: Buffer.from("hello") }]);
  });

  it("reuses a connection for reads, and never for a write", async () => {
    const ports: unknown[] = [];
    const { client } = await setUp(
      ({ socket }, response) => (
        ports.push(socket.remotePort),
        response.setHeader("content-length", 3).end("old")
      ),
    );
    for (const method of ["GET", "HEAD", "GET", "POST"]) await client.send("/old", { method });
    expect(ports.map((port) => port === ports[0])).toEqual([true, true, true, false]);
  });

  it("serves HTTP/1.0 without a Host", async () => {
    const { client, received, origin } = await setUp();
    expect(await sendRaw(client, "GET /old HTTP/1.0\r\n\r\n")).toMatch(/^HTTP\/1.1 200 .*\r\n\r\nold$/s);
    expect(received[0]!.headers.host).toBe(new URL(origin).host);
  });

  it("serves HTTP/2", async () => {
    const old = await oldServer((_, response) =>
      response.writeHead(201, { "set-cookie": COOKIES }).end("old"),
    );
    const server = createHttp2Server(nodeHandler(shelfGateway({ fallback: old.origin }).gateway) as never);
    await once(server.listen(0, "127.0.0.1"), "listening");
    const session = connectHttp2(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    onTestFinished(() => void (session.destroy(), server.close()));
    const stream = session.request({
      ":method": "POST",
      ":path": "/old",
      ":authority": "shop.example",
      cookie: ["a=1", "b=2"],
    });
    const [headers] = await once(stream.end("hello"), "response");
    expect([headers[":status"], headers["set-cookie"], await text(stream)]).toEqual([201, COOKIES, "old"]);
    expect(await text(session.request({ ":path": "/old" }))).toBe("old");
    expect(old.received).toMatchObject([
      { body: Buffer.from("hello"), headers: { host: "shop.example", cookie: "a=1; b=2" } },
      { method: "GET", headers: { connection: "keep-alive" } },
    ]);
  });

  it.each([
    "HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: a\r\n\r\n",
    "HTTP/1.1 099 Odd\r\n\r\n",
    "Hello\r\n",
  ])("answers 502 to %j", async (answer) => {
    const { client } = await setUp(({ socket }) => socket.end(answer));
    expect((await client.get("/old")).status).toBe(502);
  });
});

describe("under gateway.fetch alone, fallback", () => {
  it("asks for no compression, and does not label a body that fetch has decoded", async () => {
    const bytes = gzipSync("old");
    const old = await oldServer((_, response) =>
      response.writeHead(200, { "content-encoding": "gzip", "content-length": bytes.length }).end(bytes),
    );
    const { client } = await serveWith(withFetch, { fallback: old.origin });
    const reply = await client.get("/old", { "accept-encoding": "gzip" });
    expect([reply.headers["content-encoding"], reply.bytes.toString()]).toEqual([undefined, "old"]);
    expect(old.received[0]!.headers).toMatchObject({
      "accept-encoding": "identity",
      host: new URL(old.origin).host,
    });
  });

  it("tells the log what to do about a body that has been read", async () => {
    const old = await oldServer();
    const { gateway, faults } = shelfGateway({ fallback: old.origin });
    const request = new Request("http://localhost/old", { method: "PUT", body: "a" });
    await request.text();
    expect([(await gateway.fetch(request)).status, old.received]).toEqual([500, []]);
    expect(faults).toMatchObject([{ message: expect.stringContaining("request.clone()") }]);
  });
});

describe("the fallback option", () => {
  it.each(["http://127.0.0.1:3000", "https://old.example/", "http://[::1]:3000"])("may be %s", (fallback) => {
    expect(() => createGateway({ fallback })).not.toThrow();
  });

  it.each(["", "localhost:3000", "ftp://old.example", 3000, null, {}])("may not be %j", (fallback) => {
    expect(() => createGateway({ fallback: fallback as never })).toThrow(
      "must be an http or https origin, or a function",
    );
  });

  it.each([
    "http://old.example/api",
    "http://old.example?a",
    "http://old.example#a",
    "http://a:secret@old.example",
  ])("may not be %s", (fallback) => {
    expect(() => createGateway({ fallback })).toThrow(
      /cannot have a path, a query or credentials.*"http:\/\/old.example"/s,
    );
    expect(() => createGateway({ fallback })).not.toThrow("secret");
  });
});
