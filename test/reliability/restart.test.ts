import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { notebookSql } from "./notebook.js";
import { type OwnPostgres, postgresPrograms, startPostgres } from "./postgres.js";
import { type ServerProcess, startServer } from "./server-process.js";
import { Visitor } from "./visitor.js";

const OWNERS = 16;
/** Enough for each visitor to make every kind of request. */
const ROUND = 10;

describe.skipIf(!postgresPrograms)("a database that is restarted under reads and writes", () => {
  let postgres: OwnPostgres;
  let server: ServerProcess;
  let visitors: Visitor[] = [];

  beforeAll(async () => {
    postgres = await startPostgres();
    await postgres.query(notebookSql(OWNERS));
    server = await startServer(fileURLToPath(new URL("notebook-server.ts", import.meta.url)), [postgres.url]);
    visitors = Array.from({ length: OWNERS }, (_, index) => new Visitor(server.origin, index + 1));
  });

  afterAll(async () => {
    for (const visitor of visitors) visitor.leave();
    server?.stop();
    await postgres?.remove();
  });

  /** Whether each request of a round was served, for all visitors at once. */
  async function round(): Promise<Set<boolean>> {
    const served = new Set<boolean>();
    await Promise.all(
      visitors.map(async (visitor) => {
        for (let turn = 0; turn < ROUND; turn++) served.add(await visitor.step());
      }),
    );
    return served;
  }

  async function underLoad(event: (isOver: () => boolean) => Promise<unknown>): Promise<void> {
    let isOver = false;
    const visiting = visitors.map(async (visitor) => {
      while (!isOver) await visitor.step();
    });
    await Promise.all([event(() => isOver), ...visiting].map((each) => each.finally(() => (isOver = true))));
  }

  test.each(["fast", "immediate"] as const)(
    "gives 503s after a %s shutdown, and then recovers",
    async (mode) => {
      expect(await round()).toEqual(new Set([true]));
      await underLoad(() => postgres.stop(mode));
      expect(await round()).toEqual(new Set([false]));
      await underLoad(postgres.start);
      expect(await round()).toEqual(new Set([true]));
      expect(await postgres.query("select 1 from pg_stat_activity where state like 'idle in%'")).toEqual([]);
    },
  );

  test("outlives connections that are ended again and again", async () => {
    const end =
      "select pg_terminate_backend(pid) from pg_stat_activity where usename = 'tester' and datname is not null and pid <> pg_backend_pid()";
    const refused = () => visitors.reduce((count, { unavailable }) => count + unavailable, 0);
    const enough = refused() + 100;
    await underLoad(async (isOver) => {
      while (refused() < enough && !isOver()) await postgres.query(end);
    });
    await round();
    expect(await round()).toEqual(new Set([true]));
  });
});
