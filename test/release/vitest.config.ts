import { defineConfig } from "vitest/config";
import configure from "../../vitest.config.js";

const base = configure({ mode: "test", command: "serve" });

// The recorder runs under Vitest, to use the same scratch databases and clock as the tests.
export default defineConfig({
  resolve: base.resolve,
  test: {
    include: ["test/release/record.ts"],
    globalSetup: base.test?.globalSetup,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
