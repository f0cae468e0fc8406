import { beforeAll, describe, expect, test } from "vitest";
import type { Outcome } from "./differential/coverage.js";
import { type Report, runCases, type Suite } from "./differential/run-cases.js";

// GRAPHQL_CASES=100000 makes a long run. GRAPHQL_SEED=n starts at the world that a failure names.
const CASES = Number(process.env.GRAPHQL_CASES ?? 2400);
const FIRST_SEED = Number(process.env.GRAPHQL_SEED ?? 0);

/** Runs half of the cases, and tests what holds for every suite. `least` is the share that each outcome must exceed. */
function testSuite(suite: Suite, least: Record<Outcome, number>): () => Report {
  const cases = CASES / 2;
  let report: Report;
  beforeAll(
    async () => {
      report = await runCases(suite, cases, FIRST_SEED);
      if (process.env.GRAPHQL_CASES) console.info(report.tally);
    },
    60_000 + 100 * cases,
  );

  test("the planned path answers as graphql-js does", () => {
    if (report.mismatch) throw report.mismatch;
    expect(report.tally.cases).toBeGreaterThanOrEqual(cases);
  });

  test.each([...new Set(suite.topics)])("the planned path calls no generated resolver for %s", (topic) => {
    expect(report.fallbacks.get(topic)).toBeUndefined();
  });

  test("the planned path leaves no rejection unhandled", () => {
    expect(report.unhandled).toEqual([]);
  });

  // The comparison means little otherwise.
  test("every kind of outcome is common", () => {
    const { tally } = report;
    expect(tally.whole / tally.cases).toBeGreaterThan(least.whole);
    expect(tally.partial / tally.cases).toBeGreaterThan(least.partial);
    expect(tally.withoutData / tally.cases).toBeGreaterThan(least.withoutData);
    expect(tally.refused / tally.cases).toBeGreaterThan(least.refused);
  });
  return () => report;
}

describe("a generated schema", () => {
  testSuite(
    {
      hasAdditions: false,
      topics: ["generated queries", "generated queries", "subtypes, aggregates and queries"],
      operationsPerWorld: 38,
      runsPerOperation: 4,
    },
    { whole: 0.4, partial: 0.05, withoutData: 0.05, refused: 0.01 },
  );
});

describe("a subgraph with your own types and resolvers", () => {
  const report = testSuite(
    {
      hasAdditions: true,
      topics: [
        "own resolvers",
        "mutations",
        "own resolvers",
        "entities",
        "own resolvers",
        "mutations",
        "introspection",
        "subtypes, aggregates and queries",
      ],
      operationsPerWorld: 50,
      runsPerOperation: 3,
    },
    { whole: 0.3, partial: 0.2, withoutData: 0.02, refused: 0.005 },
  );

  test("every kind of resolver, value, mutation and representation comes up", () => {
    expect(report().coverage.missing).toEqual([]);
  });
});
