import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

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
