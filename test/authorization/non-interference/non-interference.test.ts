import fc from "fast-check";
import type { Gateway } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../../sources/stores.js";
import { type Call, reads, writes } from "./requests.js";
import { ADMIN, CALLER, defineWorld } from "./world.js";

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

describeEachStore("two data sets that differ only in what a caller may not see", (store) => {
  describe.each([1, 2])("from the seed %i", (seed) => {
    const [one, other] = [defineWorld(store, seed, 10 + seed), defineWorld(store, seed, 20 + seed)];

    it.each(["/users", "/issues", "/reporters"])(
      "differ in %s for a caller who sees everything",
      async (path) => {
        const [first, second] = [one, other].map((gateway) =>
          observe(gateway, { method: "GET", path }, ADMIN),
        );
        expect((await first!).seen.body).not.toBe((await second!).seen.body);
      },
    );

    it("give that caller the same status, headers and body, for reads and writes", async () => {
      const succeeded = { reads: 0, writes: 0, cursors: 0 };
      async function compare(call: Call, kind: keyof typeof succeeded): Promise<string | undefined> {
        const [first, second] = await Promise.all([observe(one, call), observe(other, call)]);
        expect({ call, ...second.seen }).toEqual({ call, ...first.seen });
        expect({ call, isFault: first.seen.status >= 500 }).toEqual({ call, isFault: false });
        if (first.seen.status < 300 && !first.seen.body.includes('"errors"')) succeeded[kind]++;
        return first.neighbour;
      }

      const rounds = fc.noBias(fc.tuple(fc.array(reads, { minLength: 3, maxLength: 3 }), writes));
      for (const [some, write] of fc.sample(rounds, { seed, numRuns: 100 })) {
        const neighbours = [];
        for (const read of some) neighbours.push(await compare(read, "reads"));
        await compare(write, "writes");
        for (const path of neighbours) if (path) await compare({ method: "GET", path }, "cursors");
      }
      // Refusals alone would prove little.
      expect(succeeded.reads).toBeGreaterThan(150);
      expect(Math.min(succeeded.writes, succeeded.cursors)).toBeGreaterThan(15);
    });
  });
});
