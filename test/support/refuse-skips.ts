import type { Reporter } from "vitest/node";

/** Fails a run in which a test was skipped, so that a missing database cannot pass for a success. */
export const refuseSkips: Reporter = {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    if (skipped.length === 0) return;
    console.error("With CI set, no test may be skipped. These were:");
    for (const test of skipped) console.error(`  ${test.module.relativeModuleId} > ${test.fullName}`);
    process.exitCode = 1;
  },
};
