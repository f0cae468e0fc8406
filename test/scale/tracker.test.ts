import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { SqliteDialect } from "kysely";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DATABASE_KINDS, type DatabaseKind, isAvailable, useDatabase } from "../support/databases.js";
import { canCountReads } from "./reads.js";
import { openTracker } from "./tracker-client.js";
import { CALLERS, trackerScript, VACUUM } from "./tracker-data.js";
import { bestForAll, trackerRequests } from "./tracker-requests.js";

/** SQLite's pages can be counted only if it has a file. */
function useSqliteFile() {
  const folder = mkdtempSync(join(tmpdir(), "serigraph-"));
  const database = new Sqlite(join(folder, "tracker.sqlite"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return {
    dialect: new SqliteDialect({ database }),
    run: (script: string) => void database.exec(`begin; ${script}; commit`),
  };
}

function useLargeTracker(kind: DatabaseKind) {
  const { dialect, run } = kind === "sqlite" ? useSqliteFile() : useDatabase(kind);
  const tracker = openTracker(kind, dialect);
  beforeAll(async () => {
    await run(trackerScript(kind));
    // As autovacuum would, which lets an index answer by itself.
    if (kind === "postgres") await run(VACUUM);
  });
  afterAll(() => tracker.db.destroy());
  return tracker;
}

for (const kind of DATABASE_KINDS) {
  describe.skipIf(!isAvailable(kind) || !canCountReads(kind))(`what the tracker reads (${kind})`, () => {
    const { ask, run, measure, compare } = useLargeTracker(kind);

    it.each(trackerRequests(kind, CALLERS[0]).map(({ title }, index) => ({ title, index })))(
      "$title",
      async ({ index }) => {
        const results = [];
        for (const caller of CALLERS) {
          const { serigraph, others } = await compare(caller, trackerRequests(kind, caller)[index]!);
          expect(serigraph.answer).not.toEqual([]);
          for (const { name, answer } of others) expect(serigraph.answer, name).toEqual(answer);
          results.push({ caller, ours: serigraph.reads, byHand: others.map(({ reads }) => reads) });
        }
        const best = bestForAll(results.map(({ byHand }) => byHand));
        for (const { caller, ours, byHand } of results)
          expect(ours, caller.name).toBeLessThanOrEqual(2 * byHand[best]!);
      },
    );

    describe("without a scan of the issues", () => {
      const [admin] = CALLERS;
      let scan: number;
      beforeAll(async () => {
        scan = (await measure(() => run("select max(body) from issues"))).reads;
      });

      async function expectNoScan(field: string): Promise<any> {
        const { answer, reads } = await measure(() => ask(admin, field));
        expect(reads).toBeLessThan(scan / 4);
        return answer;
      }

      it("walks the trees of a page", async () => {
        const issues = await expectNoScan(
          `issues(limit: 20, filter: { projectSlug: { eq: "p1" } }, sort: [{ createdAt: ASC }]) { ancestors { id } subIssues { id } }`,
        );
        expect(issues[2]).toEqual({ ancestors: [{ id: "20" }, { id: "10" }], subIssues: [{ id: "40" }] });
      });

      it("counts and sums for a page of projects", async () => {
        const projects = await expectNoScan("projects(limit: 20, offset: 1) { openIssues workLeft }");
        expect(projects.filter(({ openIssues, workLeft }: any) => openIssues && workLeft)).toHaveLength(20);
      });

      it("counts the comments of a page", async () => {
        const issues = await expectNoScan(
          "issues(limit: 20, sort: [{ createdAt: DESC }]) { id commentCount }",
        );
        const [{ count }] = await run(
          `select count(*) as count from comments where issue_id in (${issues.map(({ id }: any) => id)})`,
        );
        expect(Number(count)).toBeGreaterThan(0);
        expect(issues.reduce((sum: number, { commentCount }: any) => sum + commentCount, 0)).toBe(
          Number(count),
        );
      });

      it("lists the caller's inbox", async () => {
        expect(await expectNoScan("inbox { id }")).not.toEqual([]);
      });

      // SQLite and MariaDB have no index for the elements of an array.
      if (kind === "postgres")
        it("finds a label", async () => {
          const field = `issuesConnection(filter: { labels: { has: "urgent" } }) { totalCount }`;
          expect(await expectNoScan(field)).toEqual({ totalCount: 98 });
        });
    });
  });
}
