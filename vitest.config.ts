import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defaultExclude, defineConfig } from "vitest/config";
import { LongFirst } from "./test/support/long-first.js";
import { refuseSkips } from "./test/support/refuse-skips.js";

const source = (file: string): string => fileURLToPath(new URL(`src/${file}`, import.meta.url));

/** These drive a browser, start and kill servers, or work through much data. `npm run test:slow` runs them. */
const SLOW = [
  "test/{explorer,fuzz,rails,reliability,scale,tenancy}/**/*.test.ts",
  "test/authorization/non-interference/*.test.ts",
  "test/caching/{interleaving,outages,replicas}.test.ts",
  "test/cli/import/libraries.test.ts",
  "test/cli/init-*chinook.test.ts",
  "test/cli/init-{drizzle,prisma}.test.ts",
  "test/cli/init-*shapes.test.ts",
  "test/cli/serve-process.test.ts",
  "test/graphql/differential.test.ts",
  "test/lenient/csrf-browser.test.ts",
  "test/limits/{caches,limits}.test.ts",
  "test/paging/{gems,id,options,reads}.test.ts",
  "test/prisma/values.test.ts",
  "test/sources/{chunks,rule-operands,server-settings}.test.ts",
  "test/sources/column-types/column-types.test.ts",
  "test/writes/{batch-agreement,bulk,hooks,interruptions}.test.ts",
];

// `--mode quick` and `--mode slow` each choose one part of the tests. Without a mode, any file can be named.
export default defineConfig(({ mode: suite }) => ({
  resolve: {
    alias: [
      // Vite would pick graphql's ES build and Node its CommonJS one, and two copies refuse each other's schemas.
      { find: /^graphql$/, replacement: "graphql/index.js" },
      { find: /^serigraph$/, replacement: source("index.ts") },
      { find: /^serigraph\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    include: suite === "slow" ? SLOW : ["test/**/*.test.ts"],
    exclude: [...defaultExclude, ...(suite === "quick" ? SLOW : [])],
    typecheck: {
      enabled: suite !== "slow",
      include: ["test/**/*.test-d.ts"],
      tsconfig: "test/tsconfig.types.json",
    },
    reporters: process.env.CI ? ["default", refuseSkips] : ["default"],
    // Without it, @apollo/gateway reports to Apollo and probes for cloud providers.
    env: { APOLLO_TELEMETRY_DISABLED: "true" },
    globalSetup: ["tools/setup.ts"],
    // Loading the source again for each file would take a third of the run.
    isolate: false,
    setupFiles: ["test/support/restore-globals.ts"],
    // The tests wait for databases and timers so much that two workers would not keep two cores busy.
    // The slow ones bring browsers and servers, which do.
    maxWorkers: Math.max(suite === "slow" ? 2 : 3, availableParallelism() - 1),
    sequence: { sequencer: LongFirst },
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
}));
