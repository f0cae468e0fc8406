import { createGateway, type Gateway, type Limits, memory, serializer, t } from "serigraph";
import { expect, onTestFinished, test, vi } from "vitest";
import { typeConstant } from "../../src/adapters/nested.js";
import { HOT_RUNS, PlanCache } from "../../src/engine/plan/plan-cache.js";
import { compilePlan, type Plan } from "../../src/engine/plan/plan.js";
import { DEFAULT_LIMITS } from "../../src/engine/request/limits.js";
import { range } from "../support/protocols.js";
import { coldAndHot, textOf, watchGeneration } from "./support.js";

const Part = serializer("Part", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });

const open = (limits: Partial<Limits> = {}) => createGateway({ resources: [Part], limits });

const aliases = (count: number) =>
  range(count)
    .map((index) => `a${index}: id`)
    .join(" ");

/** Runs an operation until it is hot, if it can be. */
async function repeat(gateway: Gateway, query: string): Promise<void> {
  const [cold, hot] = await coldAndHot(async () => textOf(await gateway.graphql({ query })));
  expect(cold).not.toContain("errors");
  expect(hot).toBe(cold);
}

test.each([
  ["GraphQL", (gateway: Gateway) => gateway.graphql({ query: "{ parts { id } }" }), 2],
  ["REST", (gateway: Gateway) => gateway.fetch(new Request("http://localhost/parts")), 1],
])("a plan of %s gets its code after a few runs, and only once", async (_, run, objects) => {
  const { sources } = watchGeneration();
  const gateway = open();
  for (let runs = 1; runs < HOT_RUNS; runs++) await run(gateway);
  expect(sources).toHaveLength(0);
  for (let runs = 0; runs < 3 * HOT_RUNS; runs++) {
    await run(gateway);
    expect(sources).toHaveLength(objects);
  }
});

test("an object that is never written gets none", async () => {
  const { sources } = watchGeneration();
  await repeat(open(), "{ part(id: 2) { id } }");
  expect(sources).toHaveLength(1);
});

test("a very wide object stays with the interpreter, and so does a very large plan", async () => {
  const { sources } = watchGeneration();
  await repeat(open(), `{ parts { ${aliases(201)} } }`);
  expect(sources).toHaveLength(1);
  await repeat(
    open(),
    `{ ${range(10)
      .map((index) => `p${index}: parts { ${aliases(150)} }`)
      .join(" ")} }`,
  );
  expect(sources).toHaveLength(1);
});

test("code takes at most half of the cache, and a plan that is dropped gives its share back some minutes later", async () => {
  const { sources } = watchGeneration();
  // The code for each of these plans counts as about 160 kB.
  const queryFor = (name: string) => `{ ${name}: parts { ${aliases(100)} } }`;
  const gateway = open({ cachedPlanBytes: 1e6, cachedPlans: 4 });
  for (const name of ["a", "b", "c", "d"]) await repeat(gateway, queryFor(name));
  expect(sources).toHaveLength(3 * 2);

  await gateway.graphql({ query: "{ parts { id } }" });
  await gateway.graphql({ query: queryFor("d") });
  expect(sources).toHaveLength(3 * 2);

  vi.spyOn(Date, "now").mockReturnValue(Date.now() + 5 * 60_000);
  onTestFinished(() => void vi.restoreAllMocks());
  await gateway.graphql({ query: queryFor("d") });
  expect(sources).toHaveLength(4 * 2);
});

// The runtime keeps generated code after its plan is gone.
test("clients who keep replacing hot plans cannot have more code generated", async () => {
  const { sources } = watchGeneration();
  const gateway = open({ cachedPlanBytes: 1e6, cachedPlans: 1 });
  for (const index of range(10)) await repeat(gateway, `{ p${index}: parts { ${aliases(100)} } }`);
  expect(sources).toHaveLength(3 * 2);
});

test("code counts against the cache's size, and so pushes other plans out", () => {
  const selection = { fields: range(100).map(String).map(typeConstant) };
  const cache = new PlanCache<{ plan: Plan }>({ ...DEFAULT_LIMITS, cachedPlanBytes: 400_000 }, () => 100_000);
  for (const key of ["a", "b", "c"]) cache.add(key, { plan: compilePlan([selection]) });
  for (let runs = 2; runs < HOT_RUNS; runs++) for (const key of ["a", "b", "c"]) cache.get(key);
  expect(cache.get("c")!.plan.isHot).toBe(true);
  expect(cache.get("a")).toBeUndefined();
  expect(cache.get("b")!.plan.isHot).toBe(false);
});

test("a plan that is too large to be cached gets none", async () => {
  const { sources } = watchGeneration();
  await repeat(open({ cachedPlanBytes: 1 }), "{ parts { id } }");
  expect(sources).toHaveLength(0);
});
