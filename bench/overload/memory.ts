import type { IncomingMessage } from "node:http";
import { megabytes } from "../../test/reliability/server-process.js";
import { atOnce, type Call, open, outcomeOf, probe, tally } from "./client.js";
import type { Bench, Loads } from "./load.js";
import type { ServerSettings } from "./server.js";

const WITH_AUTHORS: Call = { path: "/posts/7?include=comments.author" };
const IN_GRAPHQL: Call = {
  path: "/graphql",
  method: "POST",
  body: { query: "{ post(id: 7) { comments { id body createdAt author { id name email } } } }" },
};
const COMMENTS: Call = { path: "/posts/7/comments" };
const WIDE_PAGE: Call = { path: "/documents?page[size]=1000" };
const MOST_WAIT = 100;

interface Expected {
  /** The first must occur, and the others may. */
  readonly outcomes: readonly string[];
  readonly mostWait?: number;
  readonly settings?: Partial<ServerSettings>;
}

function burst(count: number, call: Call, { outcomes: allowed, mostWait = Infinity, settings }: Expected) {
  return async ({ start, check }: Bench): Promise<string> => {
    const { origin, usage } = await start(settings);
    // Opens the pool's connections.
    await atOnce(origin, 20, { path: "/comments" });
    const load = atOnce(origin, count, call);
    const small = await probe(origin, load);
    const outcomes = await load;
    check(outcomes.includes(allowed[0]!), `a ${allowed[0]}`);
    check(
      outcomes.every((each) => allowed.includes(each)),
      `only ${allowed.join(" or ")}`,
    );
    check(
      small.outcomes.every((each) => each === "200"),
      "one row to be served meanwhile",
    );
    check(small.longest < mostWait, `one row to wait under ${mostWait} ms`);
    const peak = megabytes((await usage()).peak);
    const waits = `${small.median} ms (median), ${small.p95} (p95), ${small.longest} (longest)`;
    return `${tally(outcomes)}. One row waited ${waits}. Peak ${peak} MB`;
  };
}

const SOME_SERVED = { outcomes: ["200", "503"] };
const NEVER_SERVED = { outcomes: ["400 memoryBytes"] };

export const memoryLoads: Loads = {
  "20 at once, of 20 MB each": burst(20, WITH_AUTHORS, SOME_SERVED),
  "200 at once, of 20 MB each": burst(200, WITH_AUTHORS, SOME_SERVED),
  "20 at once, in GraphQL": burst(20, IN_GRAPHQL, SOME_SERVED),
  ...Object.fromEntries(
    ["json_api", "embed"].map((adapter) => [
      `20 at once, as ${adapter}`,
      burst(20, { path: `${WITH_AUTHORS.path}&adapter=${adapter}` }, SOME_SERVED),
    ]),
  ),
  "1,000 rows of 600 kB": burst(1, WIDE_PAGE, NEVER_SERVED),
  "1,000 rows of 600 kB, with responseBytes at 1 MiB": burst(1, WIDE_PAGE, {
    ...NEVER_SERVED,
    settings: { limits: { responseBytes: 2 ** 20 } },
  }),
  "1,000 rows of 600 kB, 20 at once": burst(20, WIDE_PAGE, { outcomes: ["503", "400 memoryBytes"] }),
  "700 rows of 600 kB, of which little is shown": burst(
    1,
    { path: "/documents?page[size]=700&fields=length" },
    { outcomes: ["200"] },
  ),
  "5 at once, of 13 MB each": burst(5, COMMENTS, { outcomes: ["200"], mostWait: MOST_WAIT }),
  "5 at once, of 13 MB each, prepared": burst(5, COMMENTS, {
    outcomes: ["200"],
    mostWait: MOST_WAIT,
    settings: { isPrepared: true },
  }),

  async "40 clients do not read their 13 MB"({ start, check }) {
    const { origin, usage } = await start({ limits: { timeout: 600_000 } });
    const unread: IncomingMessage[] = [];
    while (unread.length < 40) unread.push(await open(origin, COMMENTS));
    const outcomes = unread.map(({ statusCode }) => String(statusCode));
    const held = megabytes((await usage(true)).buffers);
    check(outcomes.includes("503"), "a 503");
    check((await outcomeOf(origin, { path: "/comments?page[size]=1000" })) === "200", "a page to be served");
    for (const response of unread) response.destroy();
    check((await outcomeOf(origin, COMMENTS)) === "200", "13 MB to be served once they have gone");
    return `${tally(outcomes)}. Buffers held ${held} MB`;
  },
};
