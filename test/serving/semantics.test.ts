import { once } from "node:events";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { RequestError } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, vi } from "vitest";
import { declareSlow, serveShelf, shelfGateway } from "./shelf.js";
import { JSON_API, JSON_BODY, listen, NDJSON, varyOf } from "./sockets.js";

const GRAPHQL = `/graphql?query=${encodeURIComponent("{ books { title } }")}`;

describe("ETag", () => {
  it.each(["/books", "/books/1", GRAPHQL])("gives 304 for %s until the data changes", async (path) => {
    const { client, books } = await serveShelf({ cacheControl: "max-age=5" });
    const { etag, vary } = (await client.get(path)).headers;
    const again = await client.get(path, { "if-none-match": etag! });
    expect([again.status, again.bytes.length]).toEqual([304, 0]);
    expect(again.headers).toMatchObject({ etag, vary, "cache-control": "max-age=5" });
    books[0]!.title = "Ink!";
    expect((await client.get(path, { "if-none-match": etag! })).status).toBe(200);
  });

  it("compares weakly, among several tags or a star", async () => {
    const { client } = await serveShelf();
    const { etag } = (await client.get("/books")).headers;
    const statusFor = async (held: string, path = "/books") =>
      (await client.get(path, { "if-none-match": held })).status;
    for (const held of [`"other", ${etag}`, etag!.slice(2), "*"]) expect(await statusFor(held)).toBe(304);
    expect(await statusFor('"other"')).toBe(200);
    expect(await statusFor("*", "/books/9")).toBe(404);
  });

  it("changes with the total, though the page does not", async () => {
    const { client, books } = await serveShelf();
    const path = "/books?page[size]=2&page[total]=true";
    const { etag } = (await client.get(path)).headers;
    books.pop();
    expect((await client.get(path, { "if-none-match": etag! })).headers["x-total-count"]).toBe("4");
  });

  it("is not given to an error or a POST", async () => {
    const { client } = await serveShelf();
    expect((await client.get("/books/9")).headers).not.toHaveProperty("etag");
    expect((await client.graphql("{ books { id } }")).headers).not.toHaveProperty("etag");
  });
});

describe("methods", () => {
  it.each(["/books?page[size]=2", "/books/9", GRAPHQL])(
    "answers HEAD %s as GET, without the body",
    async (path) => {
      const { client } = await serveShelf();
      const [get, head] = [await client.get(path), await client.send(path, { method: "HEAD" })];
      expect([head.status, head.bytes.length]).toEqual([get.status, 0]);
      expect(head.headers).toEqual({ ...get.headers, date: head.headers.date });
      expect(head.headers["content-length"]).toBe(String(get.bytes.length));
    },
  );

  it.each([
    ["/books", "GET, HEAD, OPTIONS"],
    ["/books/1/relationships/author", "GET, HEAD, OPTIONS"],
    ["/graphql", "GET, HEAD, POST, OPTIONS"],
  ])("lists those of %s for OPTIONS and in a 405, without asking who calls", async (path, allow) => {
    const scope = vi.fn();
    const { client } = await serveShelf({ scope });
    expect(await client.send(path, { method: "OPTIONS" })).toMatchObject({ status: 204, headers: { allow } });
    for (const method of ["PUT", "DELETE", "TRACE"])
      expect(await client.send(path, { method })).toMatchObject({ status: 405, headers: { allow } });
    expect(scope).not.toHaveBeenCalled();
  });

  it("answers 404 where there is no route, whatever the method", async () => {
    const { client } = await serveShelf();
    for (const method of ["OPTIONS", "POST"])
      expect((await client.send("/nowhere", { method })).status).toBe(404);
  });
});

describe("Cache-Control and Vary", () => {
  const scope = () => ({});

  it("is absent without a scope, and private with one", async () => {
    expect((await (await serveShelf()).client.get("/books")).headers).not.toHaveProperty("cache-control");
    const scoped = await serveShelf({ scope });
    for (const path of ["/books", "/books/9", GRAPHQL])
      expect((await scoped.client.get(path)).headers["cache-control"]).toBe("private");
    const routed = await serveShelf(({ Book }) => ({ resources: [{ serializer: Book, scope }] }));
    expect((await routed.client.get("/books")).headers["cache-control"]).toBe("private");
  });

  it("keeps errors out of caches that are told to store", async () => {
    const { client } = await serveShelf({ cacheControl: "public, max-age=60" });
    expect((await client.get("/books")).headers["cache-control"]).toBe("public, max-age=60");
    expect((await client.get("/books/9")).headers["cache-control"]).toBe("no-store");
  });

  it("varies on the credentials where a scope's responses may be kept", async () => {
    const { client } = await serveShelf({ scope, cacheControl: "private, max-age=60" });
    expect(varyOf(await client.get("/books"))).toEqual([
      "Accept",
      "Accept-Encoding",
      "Authorization",
      "Cookie",
    ]);
  });

  it("adds to a Vary that is already set, naming each header once", async () => {
    const handler = nodeHandler(shelfGateway().gateway);
    const client = await listen((request, response) =>
      handler(request, response.setHeader("Vary", ["Cookie", "accept-encoding"])),
    );
    expect(varyOf(await client.get("/books"))).toEqual(["Accept", "Accept-Encoding", "Cookie"]);
  });
});

describe("compression", () => {
  const LARGE = "/books?include=author.ownBooks.reviews,reviews.author";
  const DECODERS = { gzip: gunzipSync, br: brotliDecompressSync, none: (bytes: Buffer) => bytes };

  it.each([
    ["gzip", "gzip"],
    ["deflate, BR", "br"],
    ["gzip;q=0.5, br", "br"],
    ["gzip;q=0", "none"],
    ["identity, gzip;q=0.5", "none"],
    ["zstd", "none"],
  ] as const)("answers Accept-Encoding: %s with %s", async (accepted, coding) => {
    const { client } = await serveShelf();
    const plain = await client.get(LARGE);
    const { headers, bytes } = await client.get(LARGE, { "accept-encoding": accepted });
    expect([headers["content-encoding"] ?? "none", headers.etag]).toEqual([coding, plain.headers.etag]);
    expect(DECODERS[coding](bytes)).toEqual(plain.bytes);
  });

  it("leaves small responses alone, and all of them when turned off", async () => {
    const { client, gateway } = await serveShelf();
    const gzip = { "accept-encoding": "gzip" };
    expect((await client.get("/books/1", gzip)).headers).not.toHaveProperty("content-encoding");
    const reply = await (await listen(nodeHandler(gateway, { compress: false }))).get(LARGE, gzip);
    expect([reply.headers["content-encoding"], varyOf(reply)]).toEqual([undefined, ["Accept"]]);
  });

  it("keeps simultaneous responses apart, though their memory is reused", async () => {
    const { client, books } = await serveShelf();
    for (const book of books) book.title = String(book.id).repeat(300_000);
    await Promise.all(
      Array.from({ length: 30 }, async (_, index) => {
        const book = books[index % 5]!;
        const coding = index % 2 ? "gzip" : "none";
        const { bytes } = await client.get(`/books/${book.id}`, { "accept-encoding": coding });
        expect(JSON.parse(DECODERS[coding](bytes).toString()).title === book.title).toBe(true);
      }),
    );
  });
});

describe("scope", () => {
  it.each([
    [401, "UNAUTHENTICATED"],
    [403, "FORBIDDEN"],
  ])("can refuse with %i at every protocol, before any source is called", async (status, code) => {
    const refusal = new RequestError("Not you.", { status, headers: { "WWW-Authenticate": "Bearer" } });
    const { client, calls, faults } = await serveShelf({ scope: () => Promise.reject(refusal) });
    const answer = (json: object) => ({ status, headers: { "www-authenticate": "Bearer" }, json });
    expect(await client.get("/books")).toMatchObject(answer({ code, detail: "Not you." }));
    expect(await client.get("/books", NDJSON)).toMatchObject(answer({ code }));
    expect(await client.get("/books", JSON_API)).toMatchObject(answer({ errors: [{ code }] }));
    expect(await client.graphql("{ books { id } }")).toMatchObject(
      answer({ errors: [{ extensions: { code } }] }),
    );
    expect([calls, faults]).toEqual([[], []]);
  });

  it("is a server fault when it throws anything else", async () => {
    const cause = new Error("The key is hunter2.");
    const { client, faults } = await serveShelf({
      scope: () => {
        throw cause;
      },
    });
    for (const reply of [await client.get("/books"), await client.graphql("{ books { id } }")])
      expect([reply.status, reply.bytes.includes("hunter2")]).toEqual([500, false]);
    expect(faults).toEqual([cause, cause]);
  });

  it("still refuses when a header of the refusal holds text that HTTP cannot carry", async () => {
    const headers = { "WWW-Authenticate": 'Bearer realm="東京"\r\nSet-Cookie: a=b' };
    const { client } = await serveShelf({
      scope: () => Promise.reject(new RequestError("No.", { status: 401, headers })),
    });
    const reply = await client.get("/books");
    expect([reply.status, reply.headers["set-cookie"]]).toEqual([401, undefined]);
    expect(reply.headers["www-authenticate"]).toBe('Bearer realm="%E6%9D%B1%E4%BA%AC"%0D%0ASet-Cookie: a=b');
  });

  it("sees the request, and a route's own scope sees the gateway's", async () => {
    const own = vi.fn((_request: Request, scope: unknown) => scope);
    const { client } = await serveShelf(({ Book }) => ({
      scope: ({ url, method, headers }) => ({ url, method, token: headers.get("authorization") }),
      resources: [{ serializer: Book, scope: own }],
    }));
    await client.get("/books?sort=title", { authorization: "Bearer x" });
    expect(own.mock.calls).toEqual([
      [expect.any(Request), { url: `${client.origin}/books?sort=title`, method: "GET", token: "Bearer x" }],
    ]);
  });
});

describe("a client that disconnects", () => {
  it.each([
    ["REST", "/jobs", {}],
    ["an export", "/jobs", { headers: NDJSON }],
    [
      "GraphQL",
      "/graphql",
      { method: "POST", headers: JSON_BODY, body: '{"query":"{ jobs { owner { id } } }"}' },
    ],
  ])("stops the work of %s", async (_, path, sending) => {
    const { Job, started } = declareSlow();
    const onRequest = vi.fn();
    const { client, calls, faults } = await serveShelf({
      resources: [{ serializer: Job, export: true }],
      onRequest,
    });
    const leaving = new AbortController();
    const sent = client.send(path, { ...sending, signal: leaving.signal });
    const aborted = once(await started, "abort");
    leaving.abort();
    await expect(sent).rejects.toThrow("aborted");
    await aborted;
    await vi.waitFor(() => expect(onRequest).toHaveBeenCalled(), 10_000);
    expect([calls.length, faults]).toEqual([1, []]);
  });

  it("is not served if it leaves while its scope is looked up", async () => {
    const leaving = new AbortController();
    const onRequest = vi.fn();
    let closed: Promise<unknown>;
    const { gateway, calls } = shelfGateway({ onRequest, scope: () => (leaving.abort(), closed) });
    const client = await listen((request, response) => {
      closed = once(response, "close");
      nodeHandler(gateway)(request, response);
    });
    await expect(client.send("/books", { signal: leaving.signal })).rejects.toThrow("aborted");
    await vi.waitFor(() => expect(onRequest.mock.calls).toMatchObject([[{ status: 499 }]]), 10_000);
    expect(calls).toEqual([]);
  });
});
