import { afterAll, beforeAll, beforeEach, expect, it, vi } from "vitest";
import { type OwnPostgres, startPostgres } from "../reliability/postgres.js";
import { startProxy } from "../support/tcp-proxy.js";
import { describeOwnServer } from "./layers.js";
import {
  asMember,
  connect,
  expectNoLeak,
  type Extras,
  POLICIES,
  rowsOf,
  serveNotes,
  TABLES,
} from "./notes.js";

describeOwnServer("a streaming replica", (eachLayer) => {
  let primary: OwnPostgres;
  let replica: OwnPostgres;

  async function catchUp(): Promise<void> {
    await replica.query("select pg_wal_replay_resume()");
    const [{ at }] = await primary.query("select pg_current_wal_lsn() as at");
    await vi.waitFor(
      async () =>
        expect(await replica.query(`select pg_last_wal_replay_lsn() >= '${at}' as is`)).toEqual([
          { is: true },
        ]),
      10_000,
    );
  }

  beforeAll(async () => {
    primary = await startPostgres();
    await primary.query(TABLES + POLICIES);
    replica = await startPostgres(primary.url);
  });
  // From then on the replica has "note of 1" where the primary has "newer".
  beforeEach(async () => {
    await primary.query(rowsOf(2));
    await catchUp();
    await replica.query("select pg_wal_replay_pause()");
    await vi.waitFor(async () =>
      expect(await replica.query("select pg_get_wal_replay_pause_state() as is")).toEqual([{ is: "paused" }]),
    );
    await primary.query("update notes set title = 'newer' where id = 11");
  });
  afterAll(() => Promise.all([replica.remove(), primary.remove()]));

  eachLayer((layer) => {
    function serve(options = {}, extras: Extras = {}, replicaUrl = replica.url) {
      const [main, standby] = [connect(layer, primary.url), connect(layer, replicaUrl)];
      const served = serveNotes(layer, main.db, { replica: standby.db, ...options }, extras);
      const titleFor = async (scope = {}) => (await served.as({ tenant: "1", ...scope }).titles())[0];
      return { ...served, main, standby, titleFor };
    }

    it("takes the reads, under the request's settings", async () => {
      const { as, main, standby } = serve({ settings: asMember });
      expect(await as({ tenant: "1" }).titles()).toEqual(["note of 1", "note of 1"]);
      expect(main.pool?.totalCount ?? 0).toBe(0);
      await expectNoLeak(standby, replica.query);
    });

    it("gets nothing of a request that writes", async () => {
      const { as, standby } = serve();
      expect(await as({}).json("PATCH", "/notes/12", { title: "x" })).toMatchObject({ title: "x" });
      const { data } = await as({}).graphql(
        'mutation { comment(id: 11, body: "more") { title commentCount } }',
      );
      expect(data).toEqual({ comment: { title: "newer", commentCount: 2 } });
      expect(standby.pool?.totalCount ?? 0).toBe(0);
    });

    it("is left by a caller whom the hooks have pinned", async () => {
      const pinned = new Set<string>();
      const { as, titleFor, gateway, Note } = serve({
        afterWrite: async ({ scope }: any) => void (await new Promise(setImmediate), pinned.add(scope.user)),
        usePrimary: async ({ scope }: any) => pinned.has(scope.user),
      });
      await as({ user: "failed" }).graphql('mutation { comment(id: 11, body: "fail") { id } }');
      await as({ user: "rest" }).json("PATCH", "/notes/12", { title: "x" });
      await as({ user: "graphql" }).graphql('mutation { comment(id: 11, body: "more") { id } }');
      await gateway.transaction({ scope: { user: "job" } }, (tx) =>
        tx.update(Note, 12, { title: "y" } as never),
      );
      expect([...pinned]).toEqual(["rest", "graphql", "job"]);
      expect([await titleFor({ user: "rest" }), await titleFor({ user: "other" })]).toEqual([
        "newer",
        "note of 1",
      ]);
    });

    it.each(["records", "fields"] as const)("cannot put stale %s back into the cache", async (cached) => {
      const { as, gateway, Note } = serve(
        { settings: () => ({ role: "member", "app.tenant": "1" }) },
        { cached },
      );
      const shown = async () => {
        await as({}).get("/comments");
        const { data } = await as({}).graphql(
          `{ comments { id } note(id: 11) { shown: ${cached === "records" ? "title" : "loud"} } }`,
        );
        return data.note.shown.toLowerCase();
      };
      await as({}).json("PATCH", "/notes/11", { title: "written" });
      expect(await shown()).toBe("written");
      await primary.query("update notes set title = 'behind' where id = 11");
      expect(await shown()).toBe("written");
      await gateway.invalidate(Note, 11);
      await as({}).get("/notes");
      expect(await shown()).toBe("behind");
    });

    it("gives way to the primary while it is down, and takes the reads again afterwards", async () => {
      const { titleFor, faults } = serve({ settings: asMember });
      expect(await titleFor()).toBe("note of 1");
      await replica.stop("immediate");
      try {
        expect(await Promise.all([titleFor(), titleFor(), titleFor()])).toEqual(["newer", "newer", "newer"]);
        expect(faults.map(({ code }) => code)).toEqual(["REPLICA_UNAVAILABLE"]);
      } finally {
        await replica.start();
      }
      await catchUp();
      await replica.query("select pg_wal_replay_pause()");
      await primary.query("update notes set title = 'newest' where id = 11");
      await vi.waitFor(async () => expect(await titleFor()).toBe("newer"), 15_000);
    });

    it("gives way when it goes silent, without failing the request that finds out", async () => {
      const proxy = await startProxy(replica.url);
      const { titleFor, faults } = serve({}, {}, proxy.url);
      expect(await titleFor()).toBe("note of 1");
      proxy.silence();
      const resume = proxy.holdNew();
      expect([await titleFor(), await titleFor()]).toEqual(["newer", "newer"]);
      expect(faults.map(({ code }) => code)).toEqual(["REPLICA_UNAVAILABLE"]);
      resume();
      await vi.waitFor(async () => expect(await titleFor()).toBe("note of 1"), 15_000);
    });

    it("is not given up for a slow statement", async () => {
      const { as, faults } = serve({ settings: asMember });
      expect(await as({ tenant: "1", nap: 1.3 }).get("/naps")).toHaveLength(2);
      expect(faults).toEqual([]);
    });

    it("serves a snapshot, which is an error and no mixture if the replica is lost", async () => {
      const { as } = serve({ snapshot: true }, { gateway: { limits: { maxPageSize: 1 } } });
      const response = await as({}).send("GET", "/notes", undefined, {
        headers: { accept: "application/x-ndjson" },
      });
      await replica.query(
        "select pg_terminate_backend(pid, 1000) from pg_stat_activity where state = 'idle in transaction'",
      );
      await expect(response.text()).rejects.toThrow();
    });
  });
});
