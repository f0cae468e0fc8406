// Crosses each limit through each protocol at its default, on a server whose heap is capped: `npm run bench:limits`.
// An argument keeps only the cases that contain it: `npm run bench:limits -- records`.

import { setTimeout as sleep } from "node:timers/promises";
import type { Limits } from "serigraph";
import { crossingsOf } from "../test/limits/crossings.js";
import { ask, type Asking, read } from "../test/limits/requests.js";
import { DISTINCT, floods } from "../test/limits/floods.js";
import { openWorkshop, serveWorkshop } from "../test/limits/workshop.js";
import {
  megabytes,
  serveParent,
  type ServerProcess,
  startServer,
} from "../test/reliability/server-process.js";

const DEFAULTS: Limits = {
  bodyBytes: 2 ** 20,
  tokens: 15_000,
  nesting: 64,
  depth: 10,
  defaultPageSize: 100,
  maxPageSize: 1000,
  sourceCalls: 500,
  records: 250_000,
  responseBytes: 128 * 2 ** 20,
  timeout: 30_000,
  cachedPlans: 1000,
  cachedPlanBytes: 32 * 2 ** 20,
};
const MOST_MILLISECONDS = 1000;
const DISTINCT_ROUNDS = 3;
const DISTINCT_PER_ROUND = 1200;
const MOST_CACHE_GROWTH = 1.1;

const failures: string[] = [];

/** Sends one request, and small ones every 10 ms until it is answered. */
async function measure(server: ServerProcess, name: string, expected: string, asking: Asking) {
  const title = `${name} (${asking.protocol})`;
  // If the server ends, the last line says on what.
  console.error(title);
  const before = await server.usage();
  const startedAt = performance.now();
  let ms: number | undefined;
  const answering = ask(server.origin, asking).finally(() => (ms = performance.now() - startedAt));
  answering.catch(() => undefined);
  let longestWait = 0;
  do {
    const askedAt = performance.now();
    const { outcome } = await ask(server.origin, read("/beads/1"));
    if (outcome !== "ok") failures.push(`Another request got ${outcome} during ${name}.`);
    longestWait = Math.max(longestWait, performance.now() - askedAt);
    await Promise.race([answering, sleep(10)]);
  } while (ms === undefined);
  const { outcome, message = "" } = await answering;
  const cpu = (await server.usage()).cpu - before.cpu;
  if (outcome !== expected) failures.push(`${title}: ${outcome}, not ${expected}. ${message.slice(0, 200)}`);
  // Other work on the machine lengthens the first figure, and the collector's threads the second.
  if (expected !== "ok" && Math.min(ms, cpu) > MOST_MILLISECONDS)
    failures.push(`${title} took ${Math.round(ms)} ms.`);
  return { outcome, ms: Math.round(ms), "CPU ms": Math.round(cpu), "others' ms": Math.round(longestWait) };
}

/** These only wait, so they run side by side. */
async function measureTimeouts({ origin }: ServerProcess) {
  const crossings = crossingsOf(DEFAULTS).filter(({ limit }) => limit === "timeout");
  return Promise.all(
    crossings.map(async ({ within, beyond }) => {
      const startedAt = performance.now();
      const [under, over] = await Promise.all([ask(origin, within), ask(origin, beyond)]);
      const late = Math.round(performance.now() - startedAt - DEFAULTS.timeout);
      if (under.outcome !== "ok" || over.outcome !== "timeout" || late > MOST_MILLISECONDS)
        failures.push(
          `timeout (${beyond.protocol}): ${under.outcome}, then ${over.outcome}, ${late} ms late.`,
        );
      return { protocol: beyond.protocol, outcome: over.outcome, "ms after the limit": late };
    }),
  );
}

async function measureCaches(server: ServerProcess) {
  const rounds = [];
  for (let sent = 0; rounds.length < DISTINCT_ROUNDS;) {
    for (const end = sent + DISTINCT_PER_ROUND; sent < end; sent++) {
      const answers = await Promise.all(DISTINCT.map((make) => ask(server.origin, make(sent))));
      if (answers.some(({ outcome }) => outcome !== "ok")) throw new Error(JSON.stringify(answers));
    }
    rounds.push({
      "distinct requests": sent * DISTINCT.length,
      "heap MB": megabytes((await server.usage(true)).heap),
    });
  }
  if (rounds.at(-1)!["heap MB"] > rounds[0]!["heap MB"] * MOST_CACHE_GROWTH)
    failures.push("The caches keep growing.");
  return rounds;
}

async function main(only = ""): Promise<void> {
  const server = await startServer(import.meta.filename);
  try {
    const rows = [];
    for (const { limit, by, within, beyond } of crossingsOf(DEFAULTS)) {
      const name = `${limit}: ${by}`;
      if (limit === "timeout" || !`${name} ${beyond.protocol}`.includes(only)) continue;
      const { ms } = await measure(server, `just under ${name}`, "ok", within);
      rows.push({
        name,
        protocol: beyond.protocol,
        ...(await measure(server, name, limit, beyond)),
        "under, ms": ms,
      });
    }
    for (const [name, outcome, asking] of floods()) {
      if (`flood ${name} ${asking.protocol}`.includes(only))
        rows.push({ name, protocol: asking.protocol, ...(await measure(server, name, outcome, asking)) });
    }
    console.table(rows);
    if ("caches".includes(only)) console.table(await measureCaches(server));
    if ("timeout".includes(only)) console.table(await measureTimeouts(server));
    console.log(`The server's peak resident memory was ${megabytes((await server.usage()).peak)} MB.`);
  } finally {
    server.stop();
  }
  for (const failure of failures) console.error(failure);
  if (failures.length > 0) process.exitCode = 1;
}

// The server is given no limits, so a default that differs from the list above fails its cases.
await (process.send ? serveParent(serveWorkshop(openWorkshop(DEFAULTS, {}))) : main(process.argv[2]));
