import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { SqliteDialect } from "kysely";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DATABASE_KINDS, type DatabaseKind, isAvailable, useDatabase } from "../support/databases.js";
import { openForum } from "./client.js";
import { forumScript } from "./forum.js";
import { canCountReads, readsOf } from "./reads.js";
import { type ForumRequest, forumRequests } from "./requests.js";

const SMALL = 3000;
const LARGE = 30_000;
/** Covers one more descent of an index, or a few rows that show where a page ends. */
const SLACK = 10;

/** SQLite's pages can be counted only if it has a file. */
function useForum(kind: DatabaseKind, posts: number) {
  const folder = kind === "sqlite" ? mkdtempSync(join(tmpdir(), "serigraph-")) : undefined;
  const file = folder ? new Sqlite(join(folder, "forum.sqlite")) : undefined;
  const { dialect, run } = file
    ? {
        dialect: new SqliteDialect({ database: file }),
        run: (script: string) => void file.exec(`begin; ${script}; commit`),
      }
    : useDatabase(kind);
  const forum = openForum(kind, dialect);
  beforeAll(async () => {
    await run(forumScript(kind, posts));
    // As autovacuum would, which lets an index answer by itself.
    if (kind === "postgres") await run("vacuum users, tags, posts, comments, post_tags");
  });
  afterAll(async () => {
    await forum.db.destroy();
    if (folder) rmSync(folder, { recursive: true });
  });
  const measure = async (work: () => Promise<unknown>) =>
    readsOf(kind, forum.db, await forum.statementsOf(work));
  return {
    ...forum,
    measure,
    async compare(request: ForumRequest) {
      const { serigraph, byHand } = await forum.contenders(request);
      const ids = await serigraph();
      expect(ids).toEqual(await byHand());
      return { ids, serigraph: await measure(serigraph), byHand: await measure(byHand) };
    },
  };
}

for (const kind of DATABASE_KINDS) {
  describe.skipIf(!isAvailable(kind) || !canCountReads(kind))(`what a request reads (${kind})`, () => {
    const small = useForum(kind, SMALL);
    const large = useForum(kind, LARGE);

    it.each(forumRequests(kind, LARGE).map((request, index) => ({ ...request, index })))(
      "$title",
      async (request) => {
        const { ids, serigraph, byHand } = await large.compare(request);
        expect(ids).not.toEqual([]);
        expect(byHand).toBeGreaterThan(0);
        expect(serigraph).toBeLessThanOrEqual(2 * byHand + SLACK);
        if (request.grows) return;
        const inSmall = await small.compare(forumRequests(kind, SMALL)[request.index]!);
        expect(serigraph).toBeLessThanOrEqual(2 * inSmall.serigraph + SLACK);
      },
    );

    it.each(["createdAt", "-publishedAt"])("an export by %s reads as much for each row", async (sort) => {
      const readsPerRow = async (forum: typeof small, posts: number) => {
        const request = new Request(`http://localhost/posts?sort=${sort}&fields=id,title&include=`, {
          headers: { accept: "application/x-ndjson" },
        });
        const reads = await forum.measure(async () => {
          const lines = (await (await forum.gateway.fetch(request)).text()).trimEnd().split("\n");
          expect(new Set(lines).size).toBe(posts);
        });
        return reads / posts;
      };
      expect(await readsPerRow(large, LARGE)).toBeLessThan(1.5 * (await readsPerRow(small, SMALL)));
    });
  });
}
