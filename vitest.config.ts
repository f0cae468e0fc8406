import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { refuseSkips } from "./test/support/refuse-skips.js";

const source = (file: string): string => fileURLToPath(new URL(`src/${file}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      // Vite would pick graphql's ES build and Node its CommonJS one, and two copies refuse each other's schemas.
      { find: /^graphql$/, replacement: "graphql/index.js" },
      { find: /^serigraph$/, replacement: source("index.ts") },
      { find: /^serigraph\/(\w+)$/, replacement: source("$1.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    typecheck: { enabled: true, include: ["test/**/*.test-d.ts"], tsconfig: "test/tsconfig.types.json" },
    reporters: process.env.CI ? ["default", refuseSkips] : ["default"],
    // Without it, @apollo/gateway reports to Apollo and probes for cloud providers.
    env: { APOLLO_TELEMETRY_DISABLED: "true" },
    globalSetup: ["tools/setup.ts"],
    // Loading the source again for each file would take a third of the run.
    isolate: false,
    setupFiles: ["test/support/restore-globals.ts"],
    // The tests wait for databases and child processes much of the time.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
