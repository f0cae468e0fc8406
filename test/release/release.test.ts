import { readFileSync } from "node:fs";
import { type BatchEvent, type CacheStore, redisCache } from "serigraph";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { describeEachDatabase, type ScratchDatabase } from "../support/databases.js";
import { hasRedis, useRedis } from "../support/redis.js";
import { type CacheRecording, storeHolding } from "./cache.js";
import { nameBreaks, openApiBreaks, responseBreaks, sdlBreaks, valueBreaks } from "./compare.js";
import { CORRECTIONS, expectNoBreaks } from "./corrections.js";
import { type Exchange, send, sendAll } from "./exchange.js";
import { describeProgram, loadReleases, type Program, type Release, useFixedDate } from "./releases.js";
import { readCommands, readDigests, readExports, readSchemas } from "./surface.js";
import { pageOf, type Step, walk } from "./walk.js";

useFixedDate();

const releases = await loadReleases();

it("the recordings go back to the first release", () => {
  expect(releases.map(({ version }) => version)).toContain("0.1.0");
});

it("each correction has its line in the changelog", () => {
  const text = readFileSync(new URL("../../CHANGELOG.md", import.meta.url), "utf8").replace(/\s+/g, " ");
  expect(CORRECTIONS.filter(({ changelog }) => !changelog.trim() || !text.includes(changelog))).toEqual([]);
});

for (const release of releases) {
  describe(release.version, () => {
    describeLibrary(release);
    for (const [name, program] of Object.entries(release.programs)) {
      describeResponses(release, name, program);
      describeCursors(release, name, program);
      if (release.has(`${name}/cache.sqlite.json`)) describeCache(release, name, program);
    }
  });
}

function describeLibrary({ version, calls, read }: Release): void {
  it("keeps its exports", async () => {
    expectNoBreaks(`${version} exports`, nameBreaks(read("exports.json"), await readExports()));
  });

  it("keeps its commands and flags", async () => {
    expectNoBreaks(`${version} commands`, nameBreaks(read("commands.json"), await readCommands()));
  });

  it.each(Object.entries(read("calls.json")))("keeps the result of %s", async (name, result) => {
    expectNoBreaks(`${version} ${name}`, valueBreaks(result, await calls[name]!()));
  });
}

function describeResponses({ version, read }: Release, name: string, program: Program): void {
  describeProgram(name, program, (opened, kind) => {
    const recorded = read<Exchange[]>(`${name}/responses.json`);
    let current: Exchange[];
    beforeAll(async () => void (current = await sendAll(opened().gateway, requestsOf(recorded))));

    for (const [index, exchange] of recorded.entries()) {
      const title = `response ${index}, ${exchange.request.route}`;
      it(`keeps ${title}`, () => {
        expectNoBreaks(
          `${version} ${name} (${kind}) ${title}`,
          responseBreaks(exchange, current[index]!.response),
        );
      });
    }

    if (kind !== "sqlite") return;
    it("keeps its generated schemas", () => {
      const { sdl, openApi, typeNames } = readSchemas(opened().gateway);
      expectNoBreaks(`${version} ${name} schemas`, [
        ...sdlBreaks(read(`${name}/schema.graphql`), sdl),
        ...(program.withoutOpenApi ? [] : openApiBreaks(read(`${name}/openapi.json`), openApi)),
        ...nameBreaks(read(`${name}/type-names.json`), typeNames),
      ]);
    });

    if (!program.folder) return;
    it("still has the files of the release", () => {
      expect(readDigests(program.folder!)).toEqual(read(`${name}/files.json`));
    });
  });
}

function describeCursors({ version, read }: Release, name: string, program: Program): void {
  describeProgram(`${name} cursors`, program, (opened, kind) => {
    for (const [title, steps] of Object.entries(
      read<Record<string, Step[]>>(`${name}/cursors.${kind}.json`),
    )) {
      const check = `${version} ${name} (${kind}) cursors ${title}`;

      it(`${title}: stored ones give the recorded pages`, async () => {
        const pages = [];
        for (const { request } of steps) pages.push(pageOf(await send(opened().gateway, request)));
        expectNoBreaks(`${check}, stored`, valueBreaks(pagesOf(steps), pages));
      });

      it(`${title}: new ones give the same pages`, async () => {
        const current = await walk(opened().gateway, steps[0]!.request);
        expectNoBreaks(`${check}, new`, valueBreaks(pagesOf(steps), pagesOf(current)));
      });
    }
  });
}

function describeCache({ version, read }: Release, name: string, program: Program): void {
  const suite =
    (preload: (stored: CacheRecording["stored"]) => Promise<CacheStore>) => (database: ScratchDatabase) => {
      it("serve the recorded answers with no source call, until they are invalidated", async () => {
        const { stored, exchanges, invalidated } = read<CacheRecording>(
          `${name}/cache.${database.kind}.json`,
        );
        const check = `${version} ${name} (${database.kind}) cache`;
        const cacheStore = await preload(stored);
        const write = vi.spyOn(cacheStore, "write");
        const calls: BatchEvent[] = [];
        const opened = await program.open(database, { cacheStore, onBatch: (call) => calls.push(call) });
        const replay = async (recorded: readonly Exchange[]) => {
          const current = await sendAll(opened.gateway, requestsOf(recorded));
          return recorded.flatMap((each, index) =>
            responseBreaks(each, current[index]!.response).map((text) => `Response ${index}: ${text}`),
          );
        };

        await opened.changeRows!();
        expectNoBreaks(check, [
          ...(await replay(exchanges)),
          ...calls.map(({ target }) => `${target} was read from its source`),
          // A computed field that misses calls no source, but it is stored again.
          ...write.mock.calls.flatMap(([entries]) => entries.map(([key]) => `${key} was not found`)),
        ]);

        await opened.invalidate!();
        expectNoBreaks(`${check}, invalidated`, await replay(invalidated));
        await opened.close?.();
      });
    };

  const inOwnStore = suite(async (stored) => storeHolding(stored));
  describeEachDatabase(`${name} cache entries`, inOwnStore, program.databases ?? ["sqlite"]);

  describe.skipIf(!hasRedis)("in Redis", () => {
    const { clients } = useRedis();
    const inRedis = suite(async (stored) => {
      await clients.ioredis.mset(stored);
      // On a busy machine the default timeout would turn a hit into a miss.
      return redisCache(clients.ioredis, { timeout: 10_000 });
    });
    describeEachDatabase(`${name} cache entries`, inRedis, ["sqlite"]);
  });
}

function requestsOf(exchanges: readonly Exchange[]) {
  return exchanges.map(({ request }) => request);
}

function pagesOf(steps: readonly Step[]) {
  return steps.map(({ page }) => page);
}
