import fc from "fast-check";
import type { Gateway } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../../sources/stores.js";
import * as projectRequests from "./project-requests.js";
import { defineProjects } from "./projects.js";
import * as requests from "./requests.js";
import type { Call } from "./requests.js";
import { ADMIN, CALLER, defineWorld } from "./world.js";

// PROPERTY_SCALE=20 makes a long run, and PROPERTY_SEED=n one with other records and requests.
const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const SEED = 100 * Number(process.env.PROPERTY_SEED ?? 0);

/** So that a failure shows what a cursor gave away. Every cursor starts with `[1,"` or `[2,"`. */
const withCursorsDecoded = (text: string) =>
  text.replace(/\bWz[EI]sI[\w-]+/g, (cursor) => Buffer.from(cursor, "base64url").toString());

async function observe(gateway: Gateway<any>, { method, path, body, headers }: Call, scope: object = CALLER) {
  const response = await gateway.fetch(
    new Request(new URL(path, "http://localhost"), {
      method,
      headers: { "x-scope": JSON.stringify(scope), "content-type": "application/json", ...headers },
      body: JSON.stringify(body),
    }),
  );
  const seen = {
    status: response.status,
    headers: [...response.headers].map((header) => withCursorsDecoded(header.join(": "))),
    body: withCursorsDecoded(await response.text()),
  };
  return { seen, neighbour: /<([^>]*)>; rel="(?:prev|next)"/.exec(response.headers.get("link") ?? "")?.[1] };
}

interface Trial {
  readonly seed: number;
  readonly rounds: number;
  readonly reads: fc.Arbitrary<Call>;
  readonly writes: fc.Arbitrary<Call>;
  /** Lists in which the two data sets differ. */
  readonly paths: string[];
  /** Whether a caller who sees everything makes each read first, to fill the cache. */
  readonly followsAdmin?: boolean;
}

function testWorlds(one: Gateway<any>, other: Gateway<any>, trial: Trial): void {
  it.each(trial.paths)("differ in %s for a caller who sees everything", async (path) => {
    const [first, second] = await Promise.all(
      [one, other].map((gateway) => observe(gateway, { method: "GET", path }, ADMIN)),
    );
    expect([first!.seen.status, second!.seen.status]).toEqual([200, 200]);
    expect(first!.seen.body).not.toBe(second!.seen.body);
  });

  it("give that caller the same status, headers and body, for reads and writes", async () => {
    const succeeded = { reads: 0, writes: 0, cursors: 0 };
    async function compare(call: Call, kind: keyof typeof succeeded): Promise<string | undefined> {
      if (trial.followsAdmin && kind === "reads") await observe(one, call, ADMIN);
      const [first, second] = await Promise.all([observe(one, call), observe(other, call)]);
      expect.soft(second.seen, JSON.stringify(call)).toEqual(first.seen);
      const isFault = first.seen.status >= 500 || first.seen.body.includes("INTERNAL");
      expect.soft(isFault, JSON.stringify(call)).toBe(false);
      if (first.seen.status < 300 && !first.seen.body.includes('"errors"')) succeeded[kind]++;
      return first.neighbour;
    }

    const rounds = fc.noBias(fc.tuple(fc.array(trial.reads, { minLength: 3, maxLength: 3 }), trial.writes));
    for (const [some, write] of fc.sample(rounds, { seed: trial.seed, numRuns: trial.rounds * SCALE })) {
      const neighbours = [];
      for (const read of some) neighbours.push(await compare(read, "reads"));
      await compare(write, "writes");
      for (const path of neighbours) if (path) await compare({ method: "GET", path }, "cursors");
    }
    // Refusals alone would prove little.
    expect(succeeded.reads).toBeGreaterThan(1.5 * trial.rounds);
    expect(Math.min(succeeded.writes, succeeded.cursors)).toBeGreaterThan(0.15 * trial.rounds);
  });
}

describeEachStore("two data sets that differ only in what a caller may not see", (store) => {
  describe.each([SEED + 1, SEED + 2])("from the seed %i", (seed) => {
    const [one, other] = [defineWorld(store, seed, 10 + seed), defineWorld(store, seed, 20 + seed)];
    testWorlds(one, other, { ...requests, seed, rounds: 100, paths: ["/users", "/issues", "/reporters"] });
  });

  const variants = [
    { title: "in one source", seed: SEED + 3, rounds: store.kind === "sqlite" ? 35 : 20 },
    { title: "one of them cached", seed: SEED + 4, rounds: 15, isCached: true },
    { title: "with the projects in memory", seed: SEED + 5, rounds: 15, isSplit: true },
  ];
  // The cache and the batched rules work alike on every database, so only a long run repeats them.
  const hasAll = store.kind === "sqlite" || SCALE > 1;
  describe.each(hasAll ? variants : variants.slice(0, 1))(
    "under rules through associations, $title",
    ({ seed, rounds, isCached, isSplit }) => {
      const one = defineProjects(store, seed, 10 + seed, { isCached, isSplit });
      const other = defineProjects(store, seed, 20 + seed, { isSplit });
      const paths = ["/projects", "/tickets", "/tags"];
      testWorlds(one, other, { ...projectRequests, seed, rounds, paths, followsAdmin: isCached });
    },
  );
});
