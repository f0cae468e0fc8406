import { createServer } from "node:http";
import { connect, type Socket } from "node:net";
import { promisify } from "node:util";
import pg from "pg";
import type { GatewayOptions } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../serving/sockets.js";
import { notebookSql, openNotebook } from "./notebook.js";
import { type OwnPostgres, postgresPrograms, startPostgres } from "./postgres.js";
import { ATOMIC } from "./visitor.js";

/** More than the pool has connections. */
const CLIENTS = 15;
const PATIENT = { timeout: 20_000 };

function message(line: string, body = "", type = "application/json"): string {
  const headers = `Host: localhost\r\nAuthorization: 1\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}`;
  return `${line} HTTP/1.1\r\n${headers}\r\n\r\n${body}`;
}

const WRITES = {
  REST: message("PATCH /notes/1", '{"text":"lost"}'),
  GraphQL: message(
    "POST /graphql",
    JSON.stringify({ query: 'mutation { updateNote(id: 1, input: { text: "lost" }) { id } }' }),
  ),
  "/operations": message(
    "POST /operations",
    JSON.stringify({
      "atomic:operations": [2, 1].map((id) => ({ op: "remove", ref: { type: "notes", id: `${id}` } })),
    }),
    ATOMIC,
  ),
};

describe.skipIf(!postgresPrograms)("slow and vanishing clients", () => {
  let postgres: OwnPostgres;

  beforeAll(async () => {
    postgres = await startPostgres();
    await postgres.query(`${notebookSql(2)} update notes set text = repeat('x', 1000000) where owner_id = 2`);
  });
  afterAll(() => postgres?.remove());

  async function open(options?: GatewayOptions) {
    const faults: unknown[] = [];
    const statuses: number[] = [];
    const { gateway, pool } = openNotebook(postgres.url, {
      onError: ({ error }) => void faults.push(error),
      onRequest: ({ status }) => void statuses.push(status),
      ...options,
    });
    onTestFinished(() => pool.end());
    const server = createServer(nodeHandler(gateway));
    const client = await listen(server);
    const counts = { begun: 0 };
    server.on("request", () => counts.begun++);
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
    const timersBefore = timers();
    return {
      pool,
      statuses,
      read: (path: string) => client.read(path, { authorization: "1", connection: "close" }),
      /** Sends the text on many connections, and reads nothing. */
      async send(text: string, count = CLIENTS): Promise<Socket[]> {
        const port = Number(new URL(client.origin).port);
        const sockets = Array.from({ length: count }, () => connect(port, "127.0.0.1").on("error", () => {}));
        for (const socket of sockets) socket.write(text);
        await expect.poll(() => counts.begun, PATIENT).toBe(count);
        return sockets;
      },
      async expectNothingLeft(): Promise<void> {
        const left = async () => ({
          requests: counts.begun - statuses.length,
          sockets: await promisify(server.getConnections.bind(server))(),
          connections: pool.totalCount - pool.idleCount + pool.waitingCount,
          transactions: (await postgres.query("select 1 from pg_stat_activity where state like 'idle in%'"))
            .length,
          // The pool has one for each idle connection, and the polling has its own.
          timers: Math.max(0, timers() - timersBefore - pool.idleCount - 1),
        });
        await expect
          .poll(left, PATIENT)
          .toEqual({ requests: 0, sockets: 0, connections: 0, transactions: 0, timers: 0 });
        expect(faults).toEqual([]);
      },
    };
  }

  /** Keeps every statement on the notes waiting, until the function that it gives is called. */
  async function lockNotes(): Promise<() => Promise<void>> {
    const holder = new pg.Client(postgres.url);
    await holder.connect();
    await holder.query("begin; lock table notes");
    return () => holder.end();
  }

  const vanish = (sockets: Socket[]) => sockets.forEach((socket) => socket.resetAndDestroy());

  test.each(Object.entries(WRITES))(
    "hold no connection while a body for %s is on its way",
    async (_, text) => {
      const { send, pool, expectNothingLeft } = await open();
      const sockets = await send(text.slice(0, -5));
      expect(pool.totalCount).toBe(0);
      vanish(sockets);
      await expectNothingLeft();
    },
  );

  test.each(Object.entries(WRITES))(
    "are cut off by the time limit when a body for %s never ends",
    async (_, text) => {
      const { send, expectNothingLeft } = await open({ limits: { timeout: 100 } });
      const [socket] = await send(text.slice(0, -5), 1);
      let answer = "";
      socket!.on("data", (chunk) => (answer += chunk));
      await expect
        .poll(() => answer, PATIENT)
        .toMatch(/^HTTP\/1.1 408 [^]*connection: close[^]*limits\.timeout/);
      socket!.end();
      await expectNothingLeft();
    },
  );

  test.each(Object.entries({ ...WRITES, "a read": message("GET /notes") }))(
    "leave nothing behind when they go while %s waits for the database",
    async (_, text) => {
      const { send, pool, read, statuses, expectNothingLeft } = await open();
      const unlock = await lockNotes();
      const sockets = await send(text);
      await expect.poll(() => pool.waitingCount, PATIENT).toBeGreaterThan(0);
      vanish(sockets);
      await expect.poll(() => statuses.length, PATIENT).toBe(CLIENTS);
      await unlock();
      await expectNothingLeft();
      expect((await read("/notes?page[size]=2")).map(({ text }: any) => text)).toEqual(["<1>", "<1><1>"]);
    },
  );

  test("leave no transaction behind when their writes run out of time", async () => {
    const { send, statuses, expectNothingLeft } = await open({ limits: { timeout: 500 } });
    const unlock = await lockNotes();
    const sockets = await send(WRITES.REST);
    await expect.poll(() => statuses, PATIENT).toEqual(Array(CLIENTS).fill(504));
    await unlock();
    vanish(sockets);
    await expectNothingLeft();
    expect(await postgres.query("select 1 from notes where text = 'lost'")).toEqual([]);
  });

  test.each([
    ["a page", ""],
    ["an export", "\r\nAccept: application/x-ndjson"],
  ])("hold no connection while they do not read %s, and others are served", async (_, accept) => {
    const { send, statuses, pool, read, expectNothingLeft } = await open();
    const sockets = await send(
      message("GET /notes").replace("Authorization: 1", `Authorization: 2${accept}`),
      2,
    );
    await expect.poll(() => statuses, PATIENT).toEqual([200, 200]);
    expect(pool.idleCount).toBe(pool.totalCount);
    expect(await read("/notes/1")).toMatchObject({ text: "<1>" });
    vanish(sockets);
    await expectNothingLeft();
  });
});
