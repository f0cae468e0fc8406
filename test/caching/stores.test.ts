import { randomUUID } from "node:crypto";
import { type CacheStore, memory, memoryCache, redisCache, serializer, t } from "serigraph";
import { afterEach, describe, expect, it, vi } from "vitest";
import { hasRedis, useRedis } from "../support/redis.js";
import { open, PATIENT, ttl } from "./support.js";

afterEach(() => void vi.restoreAllMocks());

function notes(cacheStore: CacheStore, texts: readonly string[]) {
  const Note = serializer("Note", {
    source: memory(texts.map((text, index) => ({ id: index + 1, text }))),
    cache: { ttl },
    fields: () => ({ id: t.id, text: t.string }),
  });
  return open({ resources: [Note], cacheStore });
}

describe("the memory store", () => {
  it("stays within its bytes by dropping what was used least recently", async () => {
    // Ten texts of two bytes a character would fill it alone.
    const { ask, calls } = notes(memoryCache({ maxBytes: 200_000 }), Array(30).fill("x".repeat(10_000)));
    const isHit = async (id: number) => (calls(), await ask(`/notes/${id}`), calls().length === 0);
    await isHit(1);
    for (let id = 2; id <= 30; id++) expect([await isHit(id), await isHit(1)]).toEqual([false, true]);
    const kept = [];
    for (let id = 30; await isHit(id); id--) kept.push(id);
    expect(kept).toEqual([30, 29, 28, 27, 26, 25, 24, 23]);
  });

  it("counts what made-up ids leave in it", async () => {
    const { ask, calls } = notes(memoryCache({ maxBytes: 10_000 }), ["ink"]);
    await ask("/notes/1");
    for (let id = 100; id < 200; id++) await ask(`/notes/${id}`);
    calls();
    expect([await ask("/notes/1"), calls()]).toEqual([{ id: 1, text: "ink" }, ["Note 1"]]);
  });

  it("serves a record that is larger than all of it, and keeps the others", async () => {
    const { ask, calls } = notes(memoryCache({ maxBytes: 10_000 }), ["ink", "x".repeat(10_000)]);
    for (const id of [1, 2, 2, 1]) expect((await ask(`/notes/${id}`)).id).toBe(id);
    expect(calls()).toHaveLength(3);
  });
});

describe.skipIf(!hasRedis)("the Redis store", () => {
  const { clients } = useRedis();
  afterEach(() => clients.ioredis.flushall());
  const store = (prefix?: string) => redisCache(clients.ioredis, { prefix, timeout: PATIENT });

  // Replicas of different releases meet in one Redis. Change none of these texts: add a format 2.
  const KEY = "serigraph:1:Sample:d828cc62dcc7134be8d157e612f9777b:7";
  const STAMPS = ["serigraph:model:memory", "serigraph:record:memory:7"];
  const VALUE =
    '["a",{"id":7,"at":["d","1710061200000"],"count":["n","9007199254740993"],"blob":["b","AP8="],' +
    '"buffer":["B","AQ=="],"list":["a","d",null,["u"],["f","NaN"]]}]';
  const row = {
    id: 7,
    at: new Date("2024-03-10T09:00:00Z"),
    count: 9007199254740993n,
    blob: new Uint8Array([0, 255]),
    buffer: Buffer.from([1]),
    list: ["d", null, undefined, NaN],
  };
  const shown = { id: 7, at: "2024-03-10T09:00:00.000Z", count: "9007199254740993", blob: "AP8=" };
  const samples = (rows: (typeof row)[]) => {
    const fields = () => ({ id: t.id, at: t.timestamp, count: t.bigint, blob: t.bytes });
    const Sample = serializer("Sample", { source: memory(rows), cache: { ttl: 600_000 }, fields });
    return open({ resources: [Sample], cacheStore: store() });
  };

  it("writes format 1, and lets every key expire", async () => {
    vi.spyOn(Date, "now").mockReturnValue(1_000_000);
    await samples([row]).ask("/samples/7");
    const redis = clients.ioredis;
    expect((await redis.keys("*")).sort()).toEqual([KEY, ...STAMPS]);
    expect(await redis.get(KEY)).toBe(`1600000\n${(await redis.mget(STAMPS)).join()}\n${VALUE}`);
    for (const key of [KEY, ...STAMPS]) expect(await redis.pttl(key)).toBeGreaterThan(0);
  });

  it("reads format 1", async () => {
    await clients.ioredis.mset(KEY, `9999999999999\nm,r\n${VALUE}`, STAMPS[0]!, "m", STAMPS[1]!, "r");
    expect(await samples([]).ask("/samples/7")).toEqual(shown);
  });

  it.each(["", "junk", "9999999999999\nm,r", '9999999999999\nm,r\n["a",{"id"', '9999999999999\nm,r\n["?"]'])(
    "takes the damaged entry %j for a miss",
    async (text) => {
      await clients.ioredis.mset(KEY, text, STAMPS[0]!, "m", STAMPS[1]!, "r");
      expect(await samples([row]).ask("/samples/7")).toEqual(shown);
    },
  );

  it("serves no entry whose stamp was evicted", async () => {
    const { ask, calls } = samples([row]);
    await ask("/samples/7");
    await clients.ioredis.del(STAMPS[1]!);
    await ask("/samples/7");
    expect(calls()).toEqual(["Sample 1", "Sample 1"]);
  });

  it("keeps gateways with different prefixes apart", async () => {
    for (const text of ["ink", "mesh"])
      expect(await notes(store(`${randomUUID()}:`), [text]).ask("/notes/1")).toEqual({ id: 1, text });
  });

  it("takes a batch of 20,000 keys in one command each way", async () => {
    const rows = Array.from({ length: 20_000 }, (_, id) => ({ id }));
    const Row = serializer("Row", {
      fields: (f) => ({
        id: t.id,
        twice: f.attribute(t.integer, {
          load: (ids) => ids.map((id) => 2 * id),
          cache: { ttl, perScope: false },
        }),
      }),
    });
    const { gateway, calls } = open({ cacheStore: store() });
    await clients.ioredis.config("RESETSTAT");
    const expected = JSON.stringify(rows.map(({ id }) => ({ id, twice: 2 * id })));
    for (const _ of ["cold", "warm"])
      expect(new TextDecoder().decode(await gateway.render(Row, rows))).toBe(expected);
    expect(calls()).toEqual(["Row.twice 20000"]);
    expect(await clients.ioredis.info("commandstats")).toContain("cmdstat_eval:calls=3,");
  });
});
