import { defineConfig } from "vitest/config";

// Apart from `npm test`, because it needs the registry and takes minutes.
export default defineConfig({
  test: {
    root: import.meta.dirname,
    include: ["*.check.ts"],
    globalSetup: ["../../tools/setup.ts"],
    // Both files wait for npm much of the time.
    maxWorkers: 2,
    reporters: ["verbose"],
    testTimeout: 600_000,
    hookTimeout: 900_000,
  },
});
