import { once } from "node:events";
import { Agent, createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { nodeHandler } from "serigraph/node";
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from "vitest";
import { type OwnPostgres, startPostgres } from "../reliability/postgres.js";
import { describeOwnServer, KYSELY } from "./layers.js";
import { asMember, connect, expectNoLeak, LEFTOVERS, POLICIES, rowsOf, serveNotes, TABLES } from "./notes.js";

const TENANTS = 100;
const POOL = 5;
const CLIENTS = 25;
const TIMEOUT = 1500;
/** The ORMs share all but their pools with Kysely, and get fewer unless this is set. */
const REQUESTS = Number(process.env.ISOLATION_REQUESTS ?? 0);

interface Call {
  readonly kind: string;
  readonly method?: string;
  readonly path: string;
  readonly body?: object;
  readonly headers?: object;
  readonly nap?: number;
  readonly hangUpAfter?: number;
  readonly status?: number;
}

/** The same mix in every run. */
function callOf(index: number, tenant: number): Call {
  const graphql = (kind: string, query: string): Call => ({
    kind,
    method: "POST",
    path: "/graphql",
    body: { query },
  });
  const [own, foreign] = [tenant * 10 + 1, ((tenant % TENANTS) + 1) * 10 + 1];
  if (index % 1000 === 499) return { kind: "time-out", path: "/naps", nap: 1.6, status: 504 };
  if (index % 97 === 0) return { kind: "hang-up", path: "/naps", nap: 0.1, hangUpAfter: 20 + (index % 150) };
  const calls: Call[] = [
    { kind: "list", path: "/notes?include=comments" },
    { kind: "cached", path: `/notes/${own}` },
    { kind: "foreign", path: `/notes/${foreign}`, status: 404 },
    graphql("nested", "{ notes { tenant comments { tenant } } comments { tenant } }"),
    { kind: "write", method: "PATCH", path: `/notes/${own}`, body: { title: `title ${index}` } },
    { kind: "failed read", path: "/notes/99999999999999999999", status: 404 },
    graphql("rollback", `mutation { comment(id: ${own}, body: "fail") { tenant } }`),
    { kind: "export", path: "/notes", headers: { accept: "application/x-ndjson" } },
    { kind: "hang-up", path: "/notes?include=comments", hangUpAfter: index % 60 },
    {
      kind: "hang-up",
      method: "PATCH",
      path: `/notes/${own + 1}`,
      body: { title: "maybe" },
      hangUpAfter: index % 90,
    },
    { kind: "list", path: "/comments" },
  ];
  return calls[index % calls.length]!;
}

describeOwnServer("tenants that share a pool", (eachLayer) => {
  let server: OwnPostgres;
  beforeAll(async () => {
    server = await startPostgres();
    await server.query(TABLES + POLICIES);
  });
  beforeEach(() => server.query(rowsOf(TENANTS)));
  afterAll(() => server.remove());

  eachLayer((layer) => {
    const total = REQUESTS || (layer === KYSELY ? 10_000 : 1000);

    it(
      `see no foreign row in ${total} requests with time-outs and hang-ups`,
      { timeout: 300_000 },
      async () => {
        const connected = connect(layer, server.url, POOL);
        const options = {
          settings: asMember,
          snapshot: (_: unknown, { isExport }: { isExport: boolean }) => isExport,
        };
        const { gateway, faults } = serveNotes(layer, connected.db, options, {
          cached: "records",
          gateway: { limits: { timeout: TIMEOUT } },
        });
        const http = createServer(nodeHandler(gateway)).listen(0, "127.0.0.1");
        await once(http, "listening");
        const agent = new Agent({ keepAlive: true });
        onTestFinished(() => (agent.destroy(), void http.close()));

        const outcomes = new Map<string, number>();
        const count = (name: string) => outcomes.set(name, (outcomes.get(name) ?? 0) + 1);
        const send = async (index: number) => {
          const tenant = ((index * 37) % TENANTS) + 1;
          const call = callOf(index, tenant);
          const scope = JSON.stringify({ tenant: String(tenant), nap: call.nap });
          const signal = call.hangUpAfter === undefined ? undefined : AbortSignal.timeout(call.hangUpAfter);
          const headers = { "x-scope": scope, "content-type": "application/json", ...call.headers };
          const { port } = http.address() as AddressInfo;
          const sent = request({
            host: "127.0.0.1",
            port,
            agent,
            signal,
            headers,
            method: call.method,
            path: call.path,
          });
          sent.on("error", () => {}).end(call.body && JSON.stringify(call.body));
          let answer: { status: number; body: string };
          try {
            const [response] = await once(sent, "response");
            answer = { status: response.statusCode, body: await text(response) };
          } catch (error) {
            // An export that runs out of time is broken off.
            if (!signal?.aborted && call.kind !== "export") throw error;
            return count(signal?.aborted ? "hung up" : "broken off");
          }
          // On a busy machine, any request may run out of time while it waits for a connection. A committed write then has no body.
          if (answer.body.includes("took longer than") || answer.status === 204) return count("timed out");
          expect(answer.status, `${call.kind}: ${answer.body}`).toBe(call.status ?? 200);
          const tenants = new Set(
            Array.from(answer.body.matchAll(/"tenant":"?(\w+)/g), ([, shown]) => shown),
          );
          expect([...tenants], call.kind).toEqual(
            call.status || call.kind === "rollback" ? [] : [String(tenant)],
          );
          count(call.kind);
        };
        let next = 0;
        await Promise.all(
          Array.from({ length: CLIENTS }, async () => {
            while (next < total) await send(next++);
          }),
        );

        expect(outcomes.get("hung up")).toBeGreaterThan(total / 200);
        expect(outcomes.get("timed out")).toBeGreaterThanOrEqual(Math.floor(total / 1000));
        for (const kind of ["nested", "write", "export"])
          expect(outcomes.get(kind), kind).toBeGreaterThan(total / 22);
        expect(faults.filter(({ message }) => !/^(Undone|The request took longer)/.test(message))).toEqual(
          [],
        );
        await expectNoLeak(connected, server.query, 3000);
        // All at once, so that each needs a connection of its own.
        const leftovers = await Promise.all(
          Array.from({ length: POOL }, () =>
            connected.query(`${LEFTOVERS}, pg_backend_pid() as pid from pg_sleep(0.3)`),
          ),
        );
        expect(leftovers.flat()).toMatchObject(leftovers.map(() => ({ role: "tester", tenant: "" })));
        expect(new Set(leftovers.flat().map(({ pid }) => pid)).size).toBe(POOL);
        expect(
          await server.query(
            "select id from notes where tenant::int <> id / 10 union all select id from comments where body = 'fail'",
          ),
        ).toEqual([]);
        if (REQUESTS) console.log(layer.name, Object.fromEntries(outcomes));
      },
    );
  });
});
