import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it } from "vitest";
import { serveShelf } from "../serving/shelf.js";
import { ids, listen, NDJSON } from "../serving/sockets.js";
import { describeEachDatabase } from "../support/databases.js";

const linesOf = (bytes: Buffer) =>
  bytes
    .toString()
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

describeEachDatabase("an export", ({ db, run, statements }) => {
  beforeAll(async () => {
    await run(`create table bins (id integer primary key);
      create table parts (id integer primary key, bin_id integer not null, grade integer)`);
    await db
      .insertInto("bins")
      .values(upTo(5).map((id) => ({ id })))
      .execute();
    const parts = upTo(250).map((id) => ({ id, bin_id: (id % 5) + 1, grade: id % 4 || null }));
    await db.insertInto("parts").values(parts).execute();
  });

  function serveParts(options?: GatewayOptions) {
    const Bin = serializer("Bin", { source: table(db, "bins"), fields: () => ({ id: t.id }) });
    const Part = serializer("Part", {
      source: table(db, "parts"),
      rows: ({ scope }) => ({ id: { lte: scope.last ?? 250 } }),
      fields: (f) => ({
        id: t.id,
        grade: f.attribute(t.optional(t.integer), { sort: true, filter: true }),
        bin: f.belongsTo(() => Bin, { foreignKey: "bin_id" }),
      }),
    });
    const resources = [{ serializer: Part, export: true }];
    return listen(nodeHandler(createGateway({ resources, limits: { maxPageSize: 100 }, ...options })));
  }

  it("streams every record, with one statement a chunk for each include", async () => {
    const { headers, bytes } = await (await serveParts()).get("/parts?include=bin", NDJSON);
    expect(headers).toMatchObject({ "content-type": "application/x-ndjson", "transfer-encoding": "chunked" });
    expect(linesOf(bytes)).toEqual(
      upTo(250).map((id) => ({ id, grade: id % 4 || null, bin: { id: (id % 5) + 1 } })),
    );
    expect(statements).toHaveLength(6);
  });

  it("keeps its order across chunks, through ties and nulls", async () => {
    const { bytes } = await (await serveParts()).get("/parts?sort=grade", NDJSON);
    expect(ids(linesOf(bytes))).toEqual(
      [1, 2, 3, 0].flatMap((rest) => upTo(250).filter((id) => id % 4 === rest)),
    );
  });

  it("holds every chunk to the row rules, the filter and the fields", async () => {
    const client = await serveParts({ scope: () => ({ last: 220 }) });
    const { bytes } = await client.get(
      "/parts?filter[grade][isNull]=false&fields[parts]=id&include=",
      NDJSON,
    );
    expect(linesOf(bytes)).toEqual(upTo(220).flatMap((id) => (id % 4 ? { id } : [])));
  });

  it("applies the limits chunk by chunk", async () => {
    const client = await serveParts({ limits: { maxPageSize: 100, records: 210, sourceCalls: 2 } });
    expect(linesOf((await client.get("/parts?include=bin", NDJSON)).bytes)).toHaveLength(250);
  });
});

describe("an export", () => {
  it("is served only on the list of a resource that allows it", async () => {
    const { client } = await serveShelf();
    for (const path of ["/authors", "/books/1", "/authors/1/own-books"])
      expect((await client.get(path, NDJSON)).status).toBe(406);
  });

  it.each(["page[size]=2", "adapter=json", "sort=weight", "include=publisher"])(
    "refuses %s",
    async (given) => {
      const { client, calls } = await serveShelf();
      expect((await client.get(`/books?${given}`, NDJSON)).status).toBe(400);
      expect(calls).toEqual([]);
    },
  );

  it("is empty where nothing matches", async () => {
    const { client } = await serveShelf();
    const { status, bytes } = await client.get("/books?filter[title]=None", NDJSON);
    expect([status, bytes.length]).toEqual([200, 0]);
  });

  it("has one line to a record, whatever the route's adapter and the record's text", async () => {
    const { client, books } = await serveShelf({ adapter: "json_api", meta: { edition: 1 } });
    books[0]!.title = "two\nlines";
    const lines = linesOf((await client.get("/books?include=", NDJSON)).bytes);
    expect([lines.length, lines[0]]).toEqual([5, { id: 1, title: "two\nlines", firstPrinted: 2001 }]);
  });

  it("is compressed when the client accepts that", async () => {
    const { client } = await serveShelf({ limits: { maxPageSize: 2 } });
    const { bytes } = await client.get("/books", { ...NDJSON, "accept-encoding": "gzip" });
    expect(ids(linesOf(gunzipSync(bytes)))).toEqual([1, 2, 3, 4, 5]);
  });

  it("gives functions the same options as a page does", async () => {
    const Note = serializer("Note", {
      source: memory([{ id: 1 }]),
      options: { locale: "fr" },
      fields: (f) => ({
        id: t.id,
        locale: f.attribute(t.json, { from: (_, { options }) => options.locale }),
      }),
    });
    const { client } = await serveShelf({ resources: [{ serializer: Note, export: true }] });
    expect(await client.read("/notes")).toEqual([{ id: 1, locale: "fr" }]);
    expect(linesOf((await client.get("/notes", NDJSON)).bytes)).toEqual([{ id: 1, locale: "fr" }]);
  });

  it("breaks off at a fault in a later chunk, so that it cannot pass for complete", async () => {
    const { client, books, faults } = await serveShelf({ limits: { maxPageSize: 2 } });
    books[4]!.title = 5 as never;
    await expect(client.get("/books", NDJSON)).rejects.toMatchObject({ code: "ECONNRESET" });
    expect(faults).toMatchObject([{ code: "TYPE_MISMATCH" }]);
  });
});

describe("a long export", () => {
  const CHUNKS = 200;

  function serveLong(bytesPerChunk: number) {
    const text = "x".repeat(bytesPerChunk);
    const Page = serializer("Page", {
      source: memory(upTo(CHUNKS).map((id) => ({ id, text }))),
      fields: () => ({ id: t.id, text: t.string }),
    });
    return serveShelf({ resources: [{ serializer: Page, export: true }], limits: { maxPageSize: 1 } });
  }

  async function settled(calls: unknown[]): Promise<number> {
    for (let seen = -1; seen !== calls.length; await sleep(200)) seen = calls.length;
    return calls.length;
  }

  it("waits for a client that does not read, and goes on when it does", async () => {
    const { client, calls } = await serveLong(500_000);
    const response = await client.open("/pages", { headers: NDJSON });
    expect(await settled(calls)).toBeLessThan(CHUNKS / 2);
    await once(response.resume(), "end");
    expect(calls).toHaveLength(CHUNKS);
  });

  it("stops when the client leaves, and logs nothing", async () => {
    const { client, calls, faults } = await serveLong(500_000);
    (await client.open("/pages", { headers: NDJSON })).destroy();
    expect(await settled(calls)).toBeLessThan(CHUNKS / 2);
    expect(faults).toEqual([]);
  });

  it("reads one chunk for HEAD", async () => {
    const { client, calls } = await serveLong(1);
    expect((await client.send("/pages", { method: "HEAD", headers: NDJSON })).status).toBe(200);
    expect(await settled(calls)).toBe(1);
  });

  it("lets other requests in, even from a source that never waits", async () => {
    const { client, calls } = await serveLong(1);
    const response = await client.open("/pages", { headers: NDJSON });
    await client.get("/pages/1");
    expect(calls.length).toBeLessThan(CHUNKS);
    expect(linesOf(await buffer(response))).toHaveLength(CHUNKS);
  });

  it("fetches no further than a Fetch response is read", async () => {
    const { gateway, calls } = await serveLong(1);
    const { body } = await gateway.fetch(new Request("http://localhost/pages", { headers: NDJSON }));
    const reader = body!.getReader();
    await reader.read();
    expect(await settled(calls)).toBeLessThanOrEqual(2);
    await reader.cancel();
    expect(await settled(calls)).toBeLessThanOrEqual(2);
  });
});
