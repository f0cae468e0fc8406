import { once } from "node:events";
import { Agent } from "node:http";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { atOnce, type Call, ONE_ROW, outcomeOf, tally, timeToRecover } from "./client.js";
import type { Bench, Loads } from "./load.js";

const SLOW: Call = { path: "/reports" };
const POOL = { max: 5 };
const MOST_OUTAGE = 1000;

async function statementsStarted({ database }: Bench): Promise<number> {
  return Number((await database.query("select last_value + is_called::int as n from started")).rows[0].n);
}

async function recovery({ check }: Bench, origin: string): Promise<string> {
  const outage = await timeToRecover(origin);
  check(outage < MOST_OUTAGE, `one row to be served within ${MOST_OUTAGE} ms`);
  return `One row was served ${outage} ms later`;
}

/** Sends the requests, and hangs up once the pool is busy with them. */
async function hangUp(
  origin: string,
  count: number,
  call: Call,
  before?: () => Promise<void>,
): Promise<void> {
  const leaving = new AbortController();
  const calls = Array.from({ length: count }, () =>
    outcomeOf(origin, { ...call, signal: AbortSignal.any([leaving.signal]) }),
  );
  await sleep(1000);
  await before?.();
  leaving.abort();
  await Promise.all(calls);
}

/** A proxy to the database. After `silence`, the connections that are open pass nothing on, and new ones work. */
async function startProxy(url: string) {
  const target = new URL(url);
  const pairs: [Socket, Socket][] = [];
  const server = createServer((client) => {
    const upstream = connect(Number(target.port || 5432), target.hostname);
    client.on("error", () => upstream.destroy()).pipe(upstream);
    upstream.on("error", () => client.destroy()).pipe(client);
    pairs.push([client, upstream]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    silence: () => pairs.flat().forEach((socket) => socket.unpipe()),
    close: () => (server.close(), pairs.flat().forEach((socket) => socket.destroy())),
  };
}

export const connectionLoads: Loads = {
  async "200 clients hang up while their statements wait for the pool"(bench) {
    const { origin } = await bench.start({ pool: POOL });
    let before = 0;
    await hangUp(origin, 200, SLOW, async () => void (before = await statementsStarted(bench)));
    const recovered = await recovery(bench, origin);
    await sleep(2500);
    const more = (await statementsStarted(bench)) - before;
    bench.check(more === 0, "no more statements to start");
    return `${more} more statements started. ${recovered}`;
  },

  async "100 slow requests, a pool of 5, a limit of 1 s"(bench) {
    const { origin } = await bench.start({ pool: POOL, limits: { timeout: 1000 } });
    return `${tally(await atOnce(origin, 100, SLOW))}. ${await recovery(bench, origin)}`;
  },

  async "20 hang-ups during slow statements"(bench) {
    const { origin } = await bench.start({ pool: { max: 20 } });
    await hangUp(origin, 20, SLOW);
    return recovery(bench, origin);
  },

  async "25 PATCHes to a locked row, a limit of 1 s"(bench) {
    const { origin } = await bench.start({ pool: { max: 20 }, limits: { timeout: 1000 } });
    await bench.database.query("begin; select from notes for update");
    try {
      const outcomes = await atOnce(origin, 25, { path: "/notes/1", method: "PATCH", body: { text: "a" } });
      return `${tally(outcomes)}. ${await recovery(bench, origin)}`;
    } finally {
      await bench.database.query("rollback");
    }
  },

  async "Connections go silent, a limit of 1 s"(bench) {
    const proxy = await startProxy(bench.url);
    try {
      const pool = { ...POOL, connectionString: proxy.url };
      const { origin } = await bench.start({ pool, limits: { timeout: 1000 } });
      await atOnce(origin, 20, ONE_ROW);
      proxy.silence();
      return `${tally(await atOnce(origin, 20, ONE_ROW))}. ${await recovery(bench, origin)}`;
    } finally {
      proxy.close();
    }
  },

  async "SIGTERM, with one busy keep-alive client"({ start, check }) {
    const { origin, stop, ended } = await start();
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const busy = (async () => {
      while ((await outcomeOf(origin, { ...ONE_ROW, agent })) === "200");
    })();
    await sleep(200);
    const startedAt = performance.now();
    stop();
    await Promise.all([ended, busy]);
    const ms = Math.round(performance.now() - startedAt);
    check(ms < MOST_OUTAGE, `the process to end within ${MOST_OUTAGE} ms`);
    return `The process ended ${ms} ms later`;
  },
};
