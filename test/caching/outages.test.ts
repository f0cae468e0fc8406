import { randomUUID } from "node:crypto";
import { redisCache } from "serigraph";
import { afterEach, describe, expect, it } from "vitest";
import { hasRedis, REDIS_CLIENTS, useRedis } from "../support/redis.js";
import { blog, blogRows, inMemory } from "./blog.js";
import { open, type Opened, PATIENT, watched } from "./support.js";

/** Asks until an answer comes from the cache, and gives it. */
async function cachedAnswer({ ask, calls }: Opened, path: string): Promise<any> {
  let answer;
  const loads = async () => {
    calls();
    answer = await ask(path);
    return calls();
  };
  await expect.poll(loads, { timeout: PATIENT }).toEqual([]);
  return answer;
}

describe.skipIf(!hasRedis).each(REDIS_CLIENTS)("a failing Redis (%s)", (client) => {
  const { server, clients } = useRedis();
  afterEach(() => server.start());

  async function warmReplicas() {
    const rows = blogRows();
    const { resources, Tag } = blog(inMemory(rows));
    const prefix = `${randomUUID()}:`;
    const replica = () => {
      const cacheStore = watched(redisCache(clients[client], { prefix }));
      return { cacheStore, ...open({ resources, cacheStore }) };
    };
    const [one, other] = [replica(), replica()];
    for (const each of [one, other]) await cachedAnswer(each, "/tags/1");
    for (const log of [one.faults, one.cacheStore.trips]) log.splice(0);
    return { rows, Tag, one, other };
  }

  it("fails no read and no write while it is down, is reported, and serves again when it is back", async () => {
    const { one } = await warmReplicas();
    await server.stop();
    expect(await one.ask("/tags/1")).toEqual({ id: 1, label: "red" });
    expect((await one.send("PATCH", "/tags/1", { label: "green" })).status).toBe(200);
    expect(await one.ask("{ tag(id: 1) { label } }")).toEqual({ data: { tag: { label: "green" } } });
    expect(new Set(one.faults.map(({ code }) => code))).toEqual(new Set(["CACHE_UNAVAILABLE"]));
    await server.start();
    expect(await cachedAnswer(one, "/tags/1")).toEqual({ id: 1, label: "green" });
  });

  it("is given up on when it is slow, and then left alone for a while", async () => {
    const { one } = await warmReplicas();
    await server.frozen(async () => {
      for (let count = 0; count < 10; count++)
        expect(await one.ask("/tags/1")).toEqual({ id: 1, label: "red" });
      expect(one.cacheStore.trips.length).toBeLessThan(10);
      expect(one.faults[0]).toMatchObject({
        code: "CACHE_UNAVAILABLE",
        message: "The cache store failed. Requests go on without it.",
        cause: { message: "Redis did not answer within 250 ms." },
      });
    });
    expect(await cachedAnswer(one, "/tags/1")).toEqual({ id: 1, label: "red" });
  });

  it("is told later of an invalidation that it refused, and not trusted until then", async () => {
    const { one, other, rows, Tag } = await warmReplicas();
    const permit = (rule: string) => clients.ioredis.call("ACL", "SETUSER", "default", rule);
    await permit("-del");
    rows.tags[0]!.label = "green";
    await one.gateway.invalidate(Tag, 1);
    // The first retry comes when the store has had its rest.
    await expect
      .poll(() => one.cacheStore.trips.slice(0, 3), { timeout: PATIENT })
      .toEqual(["drop", "drop", "drop"]);
    expect((await one.ask("/tags/1")).label).toBe("green");
    expect(one.cacheStore.trips).not.toContain("read 1");
    expect(one.faults[0].cause.message).toMatch(/NOPERM/);
    await permit("+del");
    for (const each of [one, other]) expect((await cachedAnswer(each, "/tags/1")).label).toBe("green");
  });
});
