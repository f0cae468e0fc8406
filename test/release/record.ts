// Records the version in package.json from this checkout. See README.md.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { format, resolveConfig } from "prettier";
import { redisCache } from "serigraph";
import { describe, expect, it } from "vitest";
import { DATABASE_KINDS, describeEachDatabase, isAvailable } from "../support/databases.js";
import { hasRedis, useRedis } from "../support/redis.js";
import type { CacheRecording } from "./cache.js";
import { sendAll } from "./exchange.js";
import { describeProgram, loadRelease, useFixedDate } from "./releases.js";
import { REQUESTS } from "./requests/index.js";
import { manifest, readCommands, readDigests, readExports, readSchemas } from "./surface.js";
import { type Step, walk } from "./walk.js";

const release = await loadRelease(manifest.version);
const git = (...args: string[]) => execFileSync("git", args, { encoding: "utf8" }).trim();

if (release.has("."))
  throw new Error(`${release.version} is recorded already, and a recording is never replaced.`);
if (git("status", "--porcelain", "src")) throw new Error("src has changes. Record from the released code.");
if (!hasRedis || !DATABASE_KINDS.every(isAvailable))
  throw new Error("Recording needs redis-server, SERIGRAPH_TEST_POSTGRES and SERIGRAPH_TEST_MYSQL.");

async function save(file: string, content: unknown): Promise<void> {
  const filepath = release.path(file);
  const text = typeof content === "string" ? content : JSON.stringify(content);
  mkdirSync(dirname(filepath), { recursive: true });
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

useFixedDate();

it("records the library", async () => {
  await save("origin.json", { commit: git("rev-parse", "HEAD") });
  await save("exports.json", await readExports());
  await save("commands.json", await readCommands());
  const results: Record<string, unknown> = {};
  for (const [name, call] of Object.entries(release.calls)) results[name] = await call();
  await save("calls.json", results);
});

for (const [name, program] of Object.entries(release.programs)) {
  const { responses, walks, cached } = REQUESTS[name]!;

  // Every database is held to the answers of SQLite.
  describeProgram(name, { ...program, databases: ["sqlite"] }, (opened) => {
    it("records schemas and responses", async () => {
      const { sdl, openApi, typeNames } = readSchemas(opened().gateway);
      await save(`${name}/schema.graphql`, sdl);
      if (!program.withoutOpenApi) await save(`${name}/openapi.json`, openApi);
      if (program.folder) await save(`${name}/files.json`, readDigests(program.folder));
      await save(`${name}/type-names.json`, typeNames);
      await save(`${name}/responses.json`, await sendAll(opened().gateway, responses));
    });
  });

  describeProgram(name, program, (opened, kind) => {
    it("records cursors", async () => {
      const recorded: Record<string, Step[]> = {};
      for (const [title, start] of Object.entries(walks)) {
        recorded[title] = await walk(opened().gateway, start);
        expect(recorded[title].length, `The steps of "${title}"`).toBeGreaterThan(1);
      }
      await save(`${name}/cursors.${kind}.json`, recorded);
    });
  });

  if (!cached) continue;
  describe("in Redis", () => {
    const { clients } = useRedis();
    describeEachDatabase(
      name,
      (database) => {
        it("records cache entries", async () => {
          const redis = clients.ioredis;
          await redis.flushall();
          const opened = await program.open(database, { cacheStore: redisCache(redis, { timeout: 10_000 }) });
          const exchanges = await sendAll(opened.gateway, cached);
          const stored: Record<string, string> = {};
          for (const key of (await redis.keys("*")).sort()) stored[key] = (await redis.get(key))!;

          await opened.changeRows!();
          await opened.invalidate!();
          const invalidated = await sendAll(opened.gateway, cached);
          expect(invalidated).not.toEqual(exchanges);
          await save(`${name}/cache.${database.kind}.json`, {
            stored,
            exchanges,
            invalidated,
          } satisfies CacheRecording);
          await opened.close?.();
        });
      },
      program.databases ?? ["sqlite"],
    );
  });
}
