import { type CacheStore, type GatewayOptions, serializer, source, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachStore, gate, open, ttl, watched } from "./support.js";

/** The first read of the source takes its copy of the rows, and then waits at the gate. */
function slowTags(store: CacheStore, options: GatewayOptions = {}) {
  const rows = [
    { id: 1, label: "red" },
    { id: 2, label: "blue" },
  ];
  const first = { ...gate(), fails: false };
  const loads: unknown[] = [];
  const read = async (ids?: readonly number[]) => {
    const copy = structuredClone(rows);
    if (loads.push(ids) > 1) return copy;
    await first.pass();
    if (first.fails) throw new Error("Not now.");
    return copy;
  };
  const Tag = serializer("Tag", {
    source: source({ list: () => read(), load: read }),
    cache: { ttl },
    fields: (f) => ({
      label: t.string,
      shout: f.attribute(t.string, {
        from: ({ label }) => label.toUpperCase(),
        cache: { ttl, perScope: false },
      }),
    }),
  });
  const cacheStore = watched(store);
  const replica = () => open({ resources: [Tag], cacheStore, ...options });
  const lookups = (count: number) =>
    expect.poll(() => cacheStore.trips.length, { timeout: 20_000 }).toBe(count);
  return { rows, first, loads, Tag, replica, lookups, ...replica() };
}

const RED = { label: "red", shout: "RED" };
const GREEN = { label: "green", shout: "GREEN" };

describeEachStore("requests that overlap", (newStore) => {
  it("loads once for all who miss together", async () => {
    const { ask, first, loads, lookups } = slowTags(newStore());
    const answers = Array.from({ length: 20 }, () => ask("/tags/1"));
    await lookups(20);
    first.open();
    expect(await Promise.all(answers)).toEqual(answers.map(() => RED));
    expect(loads).toEqual([[1]]);
  });

  it("loads only the part of a batch that nobody is loading", async () => {
    const { ask, first, loads, lookups } = slowTags(newStore());
    const one = ask("/tags/1");
    await first.reached;
    const both = ask("{ a: tag(id: 1) { label } b: tag(id: 2) { label } }");
    await lookups(3);
    first.open();
    expect([await one, await both]).toEqual([RED, { data: { a: { label: "red" }, b: { label: "blue" } } }]);
    expect(loads).toEqual([[1], [2]]);
  });

  it.each(["this gateway", "another replica"])(
    "neither shares nor serves a load that %s invalidated on the way",
    async (who) => {
      const { ask, first, rows, gateway, replica, Tag } = slowTags(newStore());
      const early = ask("/tags/1?fields[tags]=label");
      await first.reached;
      rows[0]!.label = "green";
      await (who === "this gateway" ? gateway : replica().gateway).invalidate(Tag, 1);
      expect(await ask("/tags/1")).toEqual(GREEN);
      first.open();
      expect(await early).toEqual({ label: "red" });
      expect(await ask("/tags/1")).toEqual(GREEN);
    },
  );

  it("keeps no field that was worked out from a record read before its invalidation", async () => {
    const { ask, first, rows, gateway, Tag } = slowTags(newStore());
    const early = ask("/tags");
    await first.reached;
    rows[0]!.label = "green";
    await gateway.invalidate(Tag, 1);
    first.open();
    expect((await early)[0]).toEqual(RED);
    expect((await ask("/tags"))[0]).toEqual(GREEN);
  });

  it("does not pass one request's failure on to those who waited for it", async () => {
    const { ask, send, first, lookups } = slowTags(newStore());
    const failing = send("GET", "/tags/1");
    await first.reached;
    const waiting = ask("/tags/1");
    await lookups(2);
    first.fails = true;
    first.open();
    expect([(await failing).status, await waiting]).toEqual([500, RED]);
  });

  it("goes on when the client whose load others wait for leaves", async () => {
    const { ask, send, first, lookups, loads } = slowTags(newStore(), { limits: { timeout: Infinity } });
    const client = new AbortController();
    const leaving = send("GET", "/tags/1", undefined, client).catch(() => undefined);
    await first.reached;
    const waiting = ask("/tags/1");
    await lookups(2);
    client.abort();
    await leaving;
    expect([await waiting, await ask("/tags/1"), await ask("/tags/1")]).toEqual([RED, RED, RED]);
    expect(loads.length).toBeLessThanOrEqual(3);
  });

  it("finishes a load when a client who waited for it leaves", async () => {
    const { ask, send, first, lookups, loads } = slowTags(newStore());
    const loading = ask("/tags/1");
    await first.reached;
    const client = new AbortController();
    const leaving = send("GET", "/tags/1", undefined, client).catch(() => undefined);
    await lookups(2);
    client.abort();
    await leaving;
    first.open();
    expect([await loading, await ask("/tags/1"), loads]).toEqual([RED, RED, [[1]]]);
  });

  it("stops waiting for a load that hangs, while that request is still running", async () => {
    const { ask, first, loads } = slowTags(newStore(), { limits: { timeout: 4500 } });
    const hanging = ask("/tags/1");
    await first.reached;
    expect([await ask("/tags/1"), await ask("/tags/1"), await ask("/tags/1")]).toEqual([RED, RED, RED]);
    expect(loads.length).toBeLessThanOrEqual(3);
    first.open();
    expect(await hanging).toEqual(RED);
  });
});
