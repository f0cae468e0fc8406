import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { RequestError } from "serigraph";
import { beforeEach, describe, expect, it } from "vitest";
import { deferred, HANDLERS, oldServer, serveWith, silenceHono, withNode } from "./fallback-setup.js";

beforeEach(silenceHono);

describe.each(HANDLERS)("under %s, a fallback function", (_, serve) => {
  it("gets the request, and its response is returned", async () => {
    const { client } = await serveWith(serve, {
      async fallback(request) {
        const seen = [
          request instanceof Request,
          request.method,
          request.url,
          request.headers.get("cookie"),
          await request.text(),
        ];
        const headers = new Headers([
          ["set-cookie", "a=1"],
          ["set-cookie", "b=2"],
          ["location", "/next"],
        ]);
        return Response.json(seen, { status: 303, headers });
      },
    });
    const headers = { host: "shop.example", cookie: "c=3" };
    expect(await client.send("//old/a?b=%20", { method: "PUT", headers, body: "hello" })).toMatchObject({
      status: 303,
      headers: { "set-cookie": ["a=1", "b=2"], location: "/next" },
      json: [true, "PUT", "http://shop.example//old/a?b=%20", "c=3", "hello"],
    });
  });

  it("streams in both directions at once", async () => {
    const { client } = await serveWith(serve, { fallback: (request) => new Response(request.body) });
    const sending = httpRequest(`${client.origin}/old`, { method: "PUT" });
    sending.write("one");
    const [response] = await once(sending, "response");
    const chunks = response.setEncoding("utf8")[Symbol.asyncIterator]();
    expect((await chunks.next()).value).toBe("one");
    sending.end("two");
    expect([(await chunks.next()).value, (await chunks.next()).done]).toEqual(["two", true]);
  });

  it("may return what fetch returns", async () => {
    const bytes = gzipSync("old");
    const old = await oldServer((_, response) =>
      response.writeHead(200, { "content-encoding": "gzip", "content-length": bytes.length }).end(bytes),
    );
    const { client } = await serveWith(serve, {
      fallback: (request) => fetch(new Request(`${old.origin}/moved`, request)),
    });
    const reply = await client.send("/old", { method: "PUT", body: "hello" });
    expect([reply.headers["content-encoding"], reply.bytes.toString()]).toEqual([undefined, "old"]);
    expect(old.received).toMatchObject([{ method: "PUT", url: "/moved", body: Buffer.from("hello") }]);
  });

  it("labels a body as zstd only if this runtime's fetch has left it so", async () => {
    const bytes = Buffer.from("28b52ffd20031900006f6c64", "hex");
    const old = await oldServer((_, response) =>
      response.writeHead(200, { "content-encoding": "zstd" }).end(bytes),
    );
    const { client } = await serveWith(serve, { fallback: () => fetch(old.origin) });
    const reply = await client.get("/old");
    expect(reply.bytes).toEqual(reply.headers["content-encoding"] === "zstd" ? bytes : Buffer.from("old"));
  });

  it("may return a body that it has compressed", async () => {
    const [bytes, headers] = [gzipSync("old"), { "content-encoding": "gzip" }];
    const { client } = await serveWith(serve, { fallback: () => new Response(bytes, { headers }) });
    expect(await client.get("/old")).toMatchObject({ headers, bytes });
  });

  it("has its signal aborted when the client leaves", async () => {
    const called = deferred<AbortSignal>();
    const logged = deferred<number>();
    const { client, faults } = await serveWith(serve, {
      fallback: ({ signal }) => (called.resolve(signal), new Promise<never>(() => {})),
      onRequest: ({ status }) => logged.resolve(status),
    });
    const leaving = new AbortController();
    const sent = client.send("/old", { signal: leaving.signal });
    const signal = await called.promise;
    leaving.abort();
    await expect(sent).rejects.toThrow("aborted");
    expect([await logged.promise, signal.aborted, faults]).toEqual([499, true, []]);
  });

  it.each(["GET", "HEAD"])(
    "has its stream cancelled when the client of a %s wants no more",
    async (method) => {
      const { promise, resolve } = deferred<unknown>();
      const { client } = await serveWith(serve, {
        fallback: () => new Response(new ReadableStream({ cancel: resolve })),
      });
      (await client.open("/old", { method })).destroy();
      await promise;
    },
  );

  it("breaks off the response when its stream fails", async () => {
    const { readable, writable } = new TransformStream();
    const { client, faults } = await serveWith(serve, { fallback: () => new Response(readable) });
    const reply = await client.open("/old");
    await writable.abort(new Error("No disk."));
    await expect(buffer(reply)).rejects.toMatchObject({ code: "ECONNRESET" });
    expect(faults).toMatchObject([{ message: "The fallback function broke off its response: No disk." }]);
  });

  it.each([
    [() => Promise.reject(new Error("No disk.")), 502, "The fallback function did not answer: No disk."],
    [() => Response.error(), 502, "status 0"],
    [() => undefined, 500, "The `fallback` function must return a Response."],
  ])("is reported when it fails: %s", async (fallback, status, message) => {
    const { client, faults } = await serveWith(serve, { fallback: fallback as never });
    expect((await client.get("/old")).status).toBe(status);
    expect(faults).toMatchObject([{ message: expect.stringContaining(message) }]);
  });

  it("may throw a RequestError", async () => {
    const { client, faults } = await serveWith(serve, {
      fallback() {
        throw new RequestError("That has been removed.", { status: 410 });
      },
    });
    expect([(await client.get("/old")).status, faults]).toEqual([410, []]);
  });

  it("is reported when it hands the request back to the gateway", async () => {
    const made = await serveWith(serve, {
      fallback: (request): Promise<Response> => made.gateway.fetch(request),
    });
    expect((await made.client.get("/old")).status).toBe(502);
    expect(made.faults).toMatchObject([{ message: expect.stringContaining("leads back to this gateway") }]);
  });
});

describe("under nodeHandler alone, a fallback function", () => {
  it.each(["2", "9"])("cannot send 5 bytes with a Content-Length of %s", async (length) => {
    const fallback = () => new Response("hello", { headers: { "content-length": length } });
    const { client } = await serveWith(withNode, { fallback });
    await expect(client.get("/old")).rejects.toMatchObject({ code: "ECONNRESET" });
  });

  it("does not get a backslash as a slash, which would make it a declared path", async () => {
    const { client } = await serveWith(withNode, { fallback: ({ url }) => Response.json(url) });
    expect(await client.read("/books\\1")).toBe(`${client.origin}/books%5C1`);
  });

  it("is not called with what a Request cannot hold", async () => {
    const { client } = await serveWith(withNode, { fallback: () => new Response() });
    const withBody = await client.send("/old", { headers: { "content-length": "1" }, body: "a" });
    expect([withBody.status, withBody.json.detail]).toEqual([
      400,
      "A GET request with a body cannot be forwarded.",
    ]);
    expect((await client.send("/old", { method: "TRACE" })).status).toBe(400);
  });
});
