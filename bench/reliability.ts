// Mixes reads and writes on 64 connections, each with its own scope, and restarts the database half-way:
// `npm run bench:reliability`. An argument gives the seconds, in place of 120.

import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { notebookSql } from "../test/reliability/notebook.js";
import { type OwnPostgres, startPostgres } from "../test/reliability/postgres.js";
import { megabytes, type ServerProcess, startServer } from "../test/reliability/server-process.js";
import { Visitor } from "../test/reliability/visitor.js";

const CONNECTIONS = 64;
const SAMPLES = 12;
/** The first samples are taken while caches fill and code is compiled. */
const WARMING_SAMPLES = 2;
const MOST_GROWTH = 1.15;
const OUTAGE_MILLISECONDS = 2000;
const MOST_RECOVERY_MILLISECONDS = 1000;

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

async function run(postgres: OwnPostgres, server: ServerProcess, seconds: number): Promise<string[]> {
  const visitors = Array.from({ length: CONNECTIONS }, (_, index) => new Visitor(server.origin, index + 1));
  const startedAt = performance.now();
  const until = (share: number) => sleep(startedAt + share * seconds * 1000 - performance.now());
  const outage = { from: Infinity, to: Infinity, firstRefused: Infinity, lastRefused: -Infinity };
  let isOver = false;

  async function visit(visitor: Visitor): Promise<void> {
    while (!isOver) {
      const askedAt = performance.now();
      if (await visitor.step()) continue;
      outage.firstRefused = Math.min(outage.firstRefused, performance.now());
      outage.lastRefused = Math.max(outage.lastRefused, askedAt);
    }
  }

  async function restart(): Promise<void> {
    await until(0.45);
    outage.from = performance.now();
    await postgres.stop("immediate");
    await sleep(OUTAGE_MILLISECONDS);
    await postgres.start();
    outage.to = performance.now();
  }

  async function sample() {
    const samples = [];
    for (let count = 1; count <= SAMPLES; count++) {
      await until(count / SAMPLES);
      const { heap, buffers, resident } = await server.usage(true);
      samples.push({
        second: Math.round((performance.now() - startedAt) / 1000),
        served: sum(visitors.map(({ served }) => served)),
        unavailable: sum(visitors.map(({ unavailable }) => unavailable)),
        "heap MB": megabytes(heap),
        "buffers MB": megabytes(buffers),
        "resident MB": megabytes(resident),
      });
    }
    return samples;
  }

  const [samples] = await Promise.all([
    sample().finally(() => (isOver = true)),
    restart(),
    ...visitors.map(visit),
  ]);
  const open = await postgres.query("select 1 from pg_stat_activity where state like 'idle in%'");
  const recovery = Math.round(outage.lastRefused - outage.to);
  console.table(samples);
  console.log(
    `Every response matched its scope. The database was away for ${Math.round(outage.to - outage.from)} ms.`,
  );
  console.log(
    `The last refused request was sent ${Math.abs(recovery)} ms ${recovery < 0 ? "before" : "after"} it was seen to be back.`,
  );

  const grew = (column: "heap MB" | "resident MB"): boolean => {
    const warm = samples.slice(WARMING_SAMPLES).map((each) => each[column]);
    const half = warm.length / 2;
    return sum(warm.slice(half)) > sum(warm.slice(0, half)) * MOST_GROWTH;
  };
  return [
    outage.firstRefused === Infinity && "No request met the outage.",
    outage.firstRefused < outage.from && "A request was refused before the outage.",
    recovery > MOST_RECOVERY_MILLISECONDS && "Requests were still refused after the outage.",
    open.length > 0 && `${open.length} transactions were left open.`,
    (grew("heap MB") || grew("resident MB")) && "The memory keeps growing.",
  ].filter((failure) => failure !== false);
}

const postgres = await startPostgres();
let server: ServerProcess | undefined;
try {
  await postgres.query(notebookSql(CONNECTIONS));
  const file = fileURLToPath(new URL("../test/reliability/notebook-server.js", import.meta.url));
  server = await startServer(file, [postgres.url]);
  for (const failure of await run(postgres, server, Number(process.argv[2] ?? 120))) {
    console.error(failure);
    process.exitCode = 1;
  }
} finally {
  server?.stop();
  await postgres.remove();
}
