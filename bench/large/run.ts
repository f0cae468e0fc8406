// What each request reads and how long it takes on the full-size forum, beside hand-written SQL and PostGraphile.
import { deepStrictEqual } from "node:assert";
import { openForum } from "../../test/scale/client.js";
import type { Kind } from "../../test/scale/forum-data.js";
import { readsOf, UNITS } from "../../test/scale/reads.js";
import { type ForumRequest, forumRequests } from "../../test/scale/requests.js";
import { interleave } from "../harness/measure.js";
import { CAN_RUN_GRAPHILE, leftOutNote } from "../harness/node-version.js";
import { markdownTable } from "../harness/report.js";
import { rounded } from "../harness/results.js";
import { LOADERS, VARIABLES } from "./databases.js";
import { openPostGraphile } from "./postgraphile.js";

const POSTS: Record<Kind, number> = { postgres: 500_000, mysql: 100_000, sqlite: 100_000 };
/** A request may read twice what hand-written SQL reads, and this much more. */
const SLACK = 10;

const [pace, ...named] = process.argv.slice(2);
const isQuick = pace === "quick";

type Work = () => Promise<string[]>;

/** The time until the answer, since the database's share of it is what differs. */
async function latency(work: Work): Promise<number> {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < 20; calls++) await work();
  return (performance.now() - start) / calls;
}

async function compare(kind: Kind): Promise<void> {
  const posts = isQuick ? 30_000 : POSTS[kind];
  const loaded = await LOADERS[kind](posts);
  const forum = openForum(kind, loaded.dialect);
  let peer: Awaited<ReturnType<typeof openPostGraphile>> | undefined;

  async function rowOf(request: ForumRequest): Promise<Record<string, string>> {
    const { serigraph, byHand } = await forum.contenders(request);
    const postgraphile = await peer?.contender(request);
    const contenders = {
      Serigraph: serigraph,
      "By hand": byHand,
      ...(postgraphile && { PostGraphile: postgraphile }),
    };
    const reads: Record<string, number> = {};
    for (const [name, work] of Object.entries(contenders)) {
      deepStrictEqual(await work(), await byHand(), `${name} gives other records for "${request.title}".`);
      const statements = await (work === postgraphile ? peer! : forum).statementsOf(work);
      for (const end = performance.now() + 200; performance.now() < end;) await work();
      reads[name] = await readsOf(kind, forum.db, statements);
    }
    const times = await interleave(contenders, isQuick ? 3 : 15, latency);
    const isMet = reads.Serigraph! <= 2 * reads["By hand"]! + SLACK;
    if (!isMet) process.exitCode = 1;
    return {
      Request: isMet ? request.title : `${request.title}: **missed**`,
      ...Object.fromEntries(
        Object.keys(contenders).map((name) => [
          name,
          `${reads[name]!.toLocaleString("en-US")} / ${rounded(times[name]!)}`,
        ]),
      ),
    };
  }

  try {
    if (loaded.postgres && CAN_RUN_GRAPHILE) peer = await openPostGraphile(loaded.postgres);
    const rows = [];
    for (const request of forumRequests(kind, posts)) rows.push(await rowOf(request));
    console.log(
      `### ${kind}, ${posts.toLocaleString("en-US")} posts: ${UNITS[kind]} read / milliseconds\n\n${markdownTable(rows)}\n`,
    );
    if (loaded.postgres && !peer) console.log(leftOutNote("PostGraphile"));
  } finally {
    await Promise.all([forum.db.destroy(), peer?.close()]);
    await loaded.drop();
  }
}

for (const kind of (named.length > 0 ? named : Object.keys(POSTS)) as Kind[]) {
  const variable = VARIABLES[kind];
  if (variable === undefined || process.env[variable]) await compare(kind);
  else console.log(`${kind} was not run: set ${variable}.\n`);
}
