import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { isAvailable, useDatabase } from "../support/databases.js";
import { hasRedis, REDIS_CLIENTS, useRedis } from "../support/redis.js";
import type { Report } from "./replica.js";
import { PATIENT } from "./support.js";

describe.skipIf(!hasRedis || !isAvailable("postgres"))(
  "two processes on one PostgreSQL and one Redis",
  () => {
    const { name, run } = useDatabase("postgres");
    const { server, clients } = useRedis();
    const children: ChildProcess[] = [];
    afterAll(() => children.forEach((child) => child.kill()));

    async function startReplica(client: string) {
      const file = fileURLToPath(new URL("replica.ts", import.meta.url));
      const child = fork(file, [name, server.url, client], { execArgv: ["--import", "tsx"] });
      children.push(child);
      const exited = new AbortController();
      child.on("exit", () => exited.abort());
      const received = async () => (await once(child, "message", exited))[0];
      const port = await received();
      const tell = (message: { invalidate?: number } = {}): Promise<Report> => (
        child.send(message),
        received()
      );

      /** A tag's label, with what it took to get it. */
      async function label(id: number, change?: string) {
        const body = change && JSON.stringify({ label: change });
        const init = change ? { method: "PATCH", headers: { "content-type": "application/json" }, body } : {};
        const response = await fetch(`http://127.0.0.1:${port}/tags/${id}`, init);
        expect(response.status).toBe(200);
        return { label: ((await response.json()) as any).label, ...(await tell()) };
      }
      return { tell, label };
    }

    type Replica = Awaited<ReturnType<typeof startReplica>>;
    let replicas: Replica[];

    beforeAll(async () => {
      await run("create table tags (id integer primary key, label text not null)");
      await run("insert into tags select n, 'old' from generate_series(1, 3) n");
      replicas = await Promise.all(REDIS_CLIENTS.map(startReplica));
    });

    /** A response does not wait for its entry to be stored. */
    const cached = (replica: Replica, id: number, label: string) =>
      expect
        .poll(() => replica.label(id), { timeout: PATIENT })
        .toEqual({ label, statements: 0, faults: [] });

    async function shareEntriesAndInvalidation(one: Replica, other: Replica, id: number) {
      expect(await one.label(id)).toMatchObject({ label: "old", statements: 1 });
      await expect.poll(() => clients.ioredis.keys(`*:Tag:*:${id}`), { timeout: PATIENT }).toHaveLength(1);
      expect(await other.label(id)).toEqual({ label: "old", statements: 0, faults: [] });

      await one.label(id, "written");
      expect(await other.label(id)).toMatchObject({ label: "written", statements: 1 });
      await cached(one, id, "written");

      await run(`update tags set label = 'outside' where id = ${id}`);
      expect(await one.label(id)).toMatchObject({ label: "written", statements: 0 });
      await other.tell({ invalidate: id });
      expect(await one.label(id)).toMatchObject({ label: "outside", statements: 1 });
    }

    it("share entries and invalidation, serve while Redis is stopped, and share again once it is started", async () => {
      const [one, other] = replicas as [Replica, Replica];
      for (const replica of replicas) await cached(replica, 1, "old");
      await shareEntriesAndInvalidation(one, other, 2);

      await server.stop();
      expect(await Promise.all(replicas.map((replica) => replica.label(1)))).toEqual(
        replicas.map(() => ({ label: "old", statements: 1, faults: ["CACHE_UNAVAILABLE"] })),
      );
      await one.label(1, "while down");
      expect(await other.label(1)).toMatchObject({ label: "while down", statements: 1 });

      await server.start();
      for (const replica of replicas) await cached(replica, 1, "while down");
      await shareEntriesAndInvalidation(other, one, 3);
    });

    it("go on after PostgreSQL has closed their connections", async () => {
      for (const replica of replicas) await replica.label(1, "before");
      await run(
        `select pg_terminate_backend(pid, 10000) from pg_stat_activity where application_name = '${name}'`,
      );
      for (const replica of replicas)
        await expect
          .poll(() => replica.label(1, "after"), { timeout: PATIENT })
          .toMatchObject({ label: "after" });
    });
  },
);
