import { once } from "node:events";
import { createServer, type IncomingMessage, request as httpRequest } from "node:http";
import { type AddressInfo, connect, createServer as createTcpServer } from "node:net";
import type { Writable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import { gracefulShutdown, nodeHandler } from "serigraph/node";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { closed, HANDLERS, manualServer, serveWith, silenceHono, withNode } from "./fallback-setup.js";
import { shelfGateway } from "./shelf.js";
import { type Client, listen } from "./sockets.js";

const CHUNK = Buffer.alloc(256 * 1024, "a");
/** Far more than the sockets on the way can hold. */
const MAX_BUFFERED = 128 * 1024 * 1024;
const EVENTS = { "content-type": "text/event-stream" };

beforeEach(silenceHono);

/** Writes until nothing more is taken, and gives the number of bytes. Each declared request lets the gateway run. */
async function fill(stream: Writable, client: Client): Promise<number> {
  let written = 0;
  for (let idle = 0; idle < 3 && written < MAX_BUFFERED; idle++) {
    for (; !stream.writableNeedDrain && written < MAX_BUFFERED; written += CHUNK.length, idle = 0)
      stream.write(CHUNK);
    await client.get("/books/1");
  }
  return written;
}

function startUpload({ origin }: Client, method = "PUT") {
  const sending = httpRequest(`${origin}/old`, { method });
  const answered = new Promise<IncomingMessage>((resolve) =>
    sending.on("response", resolve).on("error", vi.fn()),
  );
  sending.write("first");
  return { sending, answered };
}

describe.each(HANDLERS)("under %s, fallback", (_, serve) => {
  async function setUp(limits = {}) {
    const old = await manualServer();
    const options = { fallback: old.origin, limits: { bodyBytes: 1000, responseBytes: 1000, ...limits } };
    return { ...old, ...(await serveWith(serve, options)) };
  }

  it.each(["PUT", "POST"])(
    "takes the body of a %s only as fast as the old server does, beyond the limits",
    async (method) => {
      const { client, arrived } = await setUp();
      const { sending, answered } = startUpload(client, method);
      const { request, response } = await arrived;
      const written = await fill(sending, client);
      expect(written).toBeLessThan(MAX_BUFFERED);
      sending.end();
      response.end(String((await buffer(request)).length));
      expect(await text(await answered)).toBe(String(written + "first".length));
    },
  );

  it("takes a download only as fast as the client does, beyond the limits", async () => {
    const { client, arrived } = await setUp();
    const opening = client.open("/old");
    const { response } = await arrived;
    const written = await fill(response, client);
    expect(written).toBeLessThan(MAX_BUFFERED);
    response.end();
    expect((await buffer(await opening)).length).toBe(written);
  });

  it("sends headers and events as they come, for longer than the timeout", async () => {
    const { client, arrived, gateway } = await setUp({ timeout: 1 });
    // A request whose body never comes shows that the timeout has passed.
    const outlast = async () => {
      const init = { method: "POST", body: new ReadableStream(), duplex: "half" } as const;
      const stalled = new Request("http://localhost/graphql", {
        ...init,
        headers: { "content-type": "application/json" },
      });
      expect((await gateway.fetch(stalled)).status).toBe(408);
    };
    const opening = client.open("/old", { headers: { "accept-encoding": "gzip" } });
    const { response } = await arrived;
    await outlast();
    response.writeHead(200, EVENTS).flushHeaders();
    const events = (await opening).setEncoding("utf8")[Symbol.asyncIterator]();
    for (const event of ["data: 1\n\n", "data: 2\n\n"]) {
      await outlast();
      response.write(event);
      expect((await events.next()).value).toBe(event);
    }
    response.end();
    expect((await events.next()).done).toBe(true);
  });

  it("aborts the request when the client leaves before the answer", async () => {
    const { client, arrived, faults } = await setUp();
    const leaving = new AbortController();
    const sent = client.send("/old", { signal: leaving.signal });
    const { response } = await arrived;
    leaving.abort();
    await expect(sent).rejects.toThrow("aborted");
    await closed(response);
    expect(faults).toEqual([]);
  });

  it("aborts the request when the client leaves a silent stream", async () => {
    const { client, arrived, faults } = await setUp();
    const opening = client.open("/old");
    const { response } = await arrived;
    response.writeHead(200, EVENTS).write("data: 1\n\n");
    (await opening).destroy();
    await closed(response);
    expect(faults).toEqual([]);
  });

  it("does not complete an upload that the client broke off", async () => {
    const { client, arrived, faults } = await setUp();
    const { sending } = startUpload(client);
    const { request } = await arrived;
    sending.destroy();
    await expect(buffer(request)).rejects.toThrow("aborted");
    expect(faults).toEqual([]);
  });

  it("returns an answer that comes before the end of the upload", async () => {
    const { client, arrived, faults } = await setUp();
    const { sending, answered } = startUpload(client);
    const { request, response } = await arrived;
    // With `close`, a server would reset the connection, and its answer would often be lost.
    expect(request.headers.connection).toBe("keep-alive");
    response.writeHead(413).end("too large");
    const reply = await answered;
    expect([reply.statusCode, await text(reply), faults]).toEqual([413, "too large", []]);
    sending.destroy();
  });

  it.each([
    ["GET", {}],
    ["GET", { "content-length": "100" }],
    ["POST", {}],
  ])(
    "breaks off the answer to a %s that the old server broke off, with headers %j",
    async (method, headers) => {
      const { client, arrived, faults } = await setUp();
      const opening = client.open("/old", { method });
      const { request, response } = await arrived;
      response.writeHead(200, headers).write("half");
      const reply = await opening;
      request.socket.end();
      await expect(buffer(reply)).rejects.toMatchObject({ code: "ECONNRESET" });
      expect(faults).toMatchObject([
        { status: 502, message: expect.stringContaining("broke off its response") },
      ]);
    },
  );
});

describe("under nodeHandler alone, fallback", () => {
  it("takes the rest of an upload that the old server refused, for a client that only then reads", async () => {
    const { origin, arrived } = await manualServer();
    const { client } = await serveWith(withNode, { fallback: origin });
    const socket = connect(Number(new URL(client.origin).port), "127.0.0.1");
    const rest = Buffer.alloc(16 * 1024 * 1024);
    socket.write(`PUT /old HTTP/1.1\r\nHost: a\r\nContent-Length: ${rest.length + 1}\r\n\r\na`);
    (await arrived).response.writeHead(413).end("too large");
    await once(socket, "readable");
    socket.write(rest);
    socket.write("GET /books/1 HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n");
    expect(await text(socket)).toMatch(/^HTTP\/1.1 413 .*too large.*HTTP\/1.1 200 .*Ink/s);
  });

  it("resets an HTTP/1.0 connection when the old server breaks off", async () => {
    const { origin, arrived } = await manualServer();
    const { client } = await serveWith(withNode, { fallback: origin });
    const socket = connect(Number(new URL(client.origin).port), "127.0.0.1");
    socket.write("GET /old HTTP/1.0\r\n\r\n");
    const { response } = await arrived;
    response.flushHeaders();
    await once(socket, "readable");
    response.destroy();
    await expect(buffer(socket)).rejects.toMatchObject({ code: "ECONNRESET" });
  });

  it("answers 504 when connecting takes too long", async () => {
    // It accepts the connection, and never starts TLS.
    const silent = createTcpServer((socket) => socket.resume());
    await once(silent.listen(0, "127.0.0.1"), "listening");
    const { client, faults } = await serveWith(withNode, {
      fallback: `https://127.0.0.1:${(silent.address() as AddressInfo).port}`,
    });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void (vi.useRealTimers(), silent.close()));
    const sent = client.get("/old");
    await once(silent, "connection");
    vi.advanceTimersByTime(10_000);
    expect((await sent).status).toBe(504);
    expect(faults).toMatchObject([{ message: expect.stringContaining("connecting took longer") }]);
  });

  async function shuttingDown(timeout: number) {
    const { origin, arrived } = await manualServer();
    const server = createServer(nodeHandler(shelfGateway({ fallback: origin }).gateway));
    const shutdown = gracefulShutdown(server, { timeout });
    const sent = (await listen(server)).get("/old");
    const { response } = await arrived;
    return { sent, response, stopped: shutdown() };
  }

  it("finishes a request during gracefulShutdown", async () => {
    const { sent, response, stopped } = await shuttingDown(60_000);
    response.end("old");
    expect(await sent).toMatchObject({ headers: { connection: "close" }, bytes: Buffer.from("old") });
    expect(await stopped).toBe(0);
  });

  it("aborts a request that outlasts gracefulShutdown", async () => {
    const { sent, response, stopped } = await shuttingDown(0);
    await expect(sent).rejects.toMatchObject({ code: "ECONNRESET" });
    await closed(response);
    expect(await stopped).toBe(1);
  });
});

it("aborts the request when the body of gateway.fetch's response is cancelled", async () => {
  const { origin, arrived } = await manualServer();
  const fetching = shelfGateway({ fallback: origin }).gateway.fetch(new Request("http://localhost/old"));
  const { response } = await arrived;
  response.writeHead(200, EVENTS).flushHeaders();
  await (await fetching).body!.cancel();
  await closed(response);
});
