import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { idsOf, numbersOf, upTo, useTracker } from "../examples/tracker-client.js";
import { Client, JSON_BODY } from "../serving/sockets.js";
import { DATABASE_KINDS, type DatabaseKind, isAvailable, useDatabase } from "../support/databases.js";
import { startServer } from "./server-process.js";
import type { Hold } from "./tracker-server.js";

const KEY = { "idempotency-key": "the-only-one" };
const NESTED = { project: 1, title: "Torn mesh", comments: [{ body: "Top left." }, { body: "And right." }] };
const IMPORTED = upTo(40, (n) => ({ project: 1, externalId: `old-${n}`, title: "Imported" }));
const CLOSED = [1, 2, 4, 5].map((id) => ({ id, status: "done" }));

/** Two processes can share SQLite only if it has a file. */
function useSqliteFile() {
  const folder = mkdtempSync(join(tmpdir(), "serigraph-"));
  const name = join(folder, "tracker.sqlite");
  const database = new Sqlite(name).exec("pragma synchronous = off");
  afterAll(() => {
    database.close();
    rmSync(folder, { recursive: true });
  });
  return { kind: "sqlite" as const, name, db: new Kysely<any>({ dialect: new SqliteDialect({ database }) }) };
}

/** A write in a database of its own, whose server is killed after the `count`th statement that matches. */
function useWrite(kind: DatabaseKind, request: string, body: object, statement: RegExp, count = 1) {
  const database = kind === "sqlite" ? useSqliteFile() : useDatabase(kind);
  const tracker = useTracker(database);
  let before: unknown[][];

  return {
    ...tracker,
    hold: { kind, name: database.name, pattern: statement.source, count } satisfies Hold,
    before: () => before,
    async start(client: Client) {
      before = await tracker.everything();
      const [method, path] = request.split(" ");
      const headers = { ...JSON_BODY, ...KEY, authorization: "Bearer demo-ben", "x-database": database.name };
      return client.send(path!, { method, headers, body: JSON.stringify(body) });
    },
    /** Sends the same request to a gateway in this process. */
    retry: () => tracker.send("ben", request, body, KEY),
    /** The number of rows that each table has gained. */
    async added() {
      const now = await tracker.everything();
      const [issues, , comments, events, keys] = now.map(({ length }, at) => length - before[at]!.length);
      return { issues, comments, events, keys };
    },
  };
}

for (const kind of DATABASE_KINDS) {
  describe.skipIf(!isAvailable(kind))(`a server that is killed (${kind})`, () => {
    const nested = useWrite(kind, "POST /issues", NESTED, /^insert into .comments/);
    const upsert = useWrite(kind, "PUT /issues", IMPORTED, /^insert into .issues\b/, 15);
    const bulk = useWrite(kind, "PATCH /issues", CLOSED, /^insert into .events/);
    const committed = useWrite(kind, "POST /issues", [NESTED, NESTED], /^commit/);

    beforeAll(async () => {
      const known = IMPORTED.slice(0, 10).map((issue) => ({ ...issue, title: "Known" }));
      await upsert.send("ben", "PUT /issues", known);

      const writes = [nested, upsert, bulk, committed];
      const holds = JSON.stringify(writes.map(({ hold }) => hold));
      const server = await startServer(join(import.meta.dirname, "tracker-server.ts"), [holds]);
      const client = new Client(server.origin);
      await Promise.all(
        writes.map((write) => expect(write.start(client)).rejects.toMatchObject({ code: "ECONNRESET" })),
      ).finally(server.stop);
      await server.ended;
      expect(server.signal()).toBe("SIGKILL");
    });

    it("leaves nothing of a nested write, which a retry then makes", async () => {
      expect(await nested.everything()).toEqual(nested.before());
      expect(await nested.retry()).toMatchObject({ status: 201, body: { number: 5, commentCount: 2 } });
      expect(await nested.added()).toEqual({ issues: 1, comments: 2, events: 1, keys: 1 });
    });

    it("leaves nothing of an import, which a retry then makes", async () => {
      expect(await upsert.everything()).toEqual(upsert.before());
      expect(numbersOf((await upsert.retry()).body)).toEqual(upTo(40, (n) => 4 + n));
      expect(await upsert.added()).toEqual({ issues: 30, comments: 0, events: 40, keys: 1 });
    });

    it("leaves nothing of a bulk close, which a retry then makes", async () => {
      expect(await bulk.everything()).toEqual(bulk.before());
      expect(idsOf((await bulk.retry()).body)).toEqual(idsOf(CLOSED));
      expect(await bulk.added()).toEqual({ issues: 0, comments: 0, events: 4, keys: 1 });
    });

    it("leaves all of a write that it has committed, whose lost response a retry gets", async () => {
      expect(await committed.added()).toEqual({ issues: 2, comments: 4, events: 2, keys: 1 });
      const stored = await committed.everything();
      const { status, headers, body } = await committed.retry();
      expect([status, headers.get("idempotent-replayed")]).toEqual([201, "true"]);
      expect(body).toMatchObject([
        { id: 8, number: 5, commentCount: 2 },
        { id: 9, number: 6, commentCount: 2 },
      ]);
      expect(await committed.everything()).toEqual(stored);
    });
  });
}
