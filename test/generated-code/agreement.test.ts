import fc from "fast-check";
import { createGateway, serializer, t } from "serigraph";
import { describe, expect, test } from "vitest";
import { GeneratedOperation } from "../graphql/differential/operations.js";
import { ownAdditions } from "../graphql/differential/own-resolvers.js";
import { Random } from "../graphql/differential/random.js";
import { generateTables } from "../graphql/differential/records.js";
import { cursorsOf } from "../graphql/differential/schemas.js";
import { generateScope } from "../graphql/differential/scope.js";
import { Store } from "../graphql/differential/store.js";
import { createWorld } from "../graphql/differential/world.js";
import { declarations, HOSTILE_NAMES, openGateway } from "./declarations.js";
import { canGenerate, coldAndHot, textOf, watchGeneration } from "./support.js";

const CASES = 80;

const REQUESTS: [string, object | undefined][] = [
  ["GraphQL", undefined],
  ["attributes", { adapter: "attributes", include: "children.parent" }],
  ["json, in a time zone", { adapter: "json", include: "children", timeZone: "Australia/Adelaide" }],
  ["attributes, with a cycle", { adapter: "attributes", include: "**", keyTransform: "dash" }],
  ["json_api", { adapter: "json_api", include: "children.parent" }],
];

test.each(REQUESTS)("a hot plan gives the same bytes and errors as a cold one: %s", async (_, options) => {
  const { sources, refusals } = watchGeneration();
  let failures = 0;
  for (const declared of fc.sample(declarations, { seed: 20_240_310, numRuns: CASES })) {
    const { gateway, Parent, records, operation, reads, calls } = openGateway(declared);
    const generated = sources.length;
    const [cold, hot] = await coldAndHot(async () => {
      const answer = options
        ? gateway.render(Parent, records, options)
        : gateway.graphql({ query: operation });
      const outcome = await answer.then(textOf, (error: Error) => ({ error, message: error.message }));
      return { outcome, reads: reads.splice(0), calls: calls.splice(0).map(({ target }) => target) };
    });
    expect(hot, fc.stringify(declared)).toEqual(cold);
    if (typeof cold.outcome !== "string" || cold.outcome.includes(',"errors":[')) failures++;
    else expect(sources.length).toBeGreaterThan(generated);
  }
  // The comparison means little unless both outcomes are common.
  expect(failures / CASES).toBeGreaterThan(0.2);
  expect(failures / CASES).toBeLessThan(0.8);
  expect(refusals).toHaveLength(canGenerate ? 0 : sources.length);
  expect(globalThis).not.toHaveProperty("injected");
});

test.each([0, 1, 2, 3, 5, 7])(
  "so does any operation over unions, pages and resolvers, in world %i",
  async (seed) => {
    const { sources } = watchGeneration();
    const random = new Random(seed);
    const [flawed, isStored] = [[0, 3, 1, 12][seed % 4]!, seed >= 4];
    const store = new Store(generateTables(random, flawed, isStored), isStored);
    const gateway = createWorld(store, (serializers) =>
      ownAdditions({ store, serializers, flawed, note: () => undefined }),
    );
    const cursors = await cursorsOf(gateway.schema);
    for (let count = 0; count < 20; count++) {
      const operation = new GeneratedOperation(gateway.schema, random, cursors, {});
      const { query, operationName } = operation;
      const call = {
        query,
        operationName,
        variables: operation.drawVariables(),
        scope: generateScope(random),
      };
      const [cold, hot] = await coldAndHot(async () => textOf(await gateway.graphql(call)));
      expect(hot, query).toBe(cold);
    }
    expect(sources.length).toBeGreaterThan(20);
  },
);

describe("generated code", () => {
  const withoutComment = (source: string) => source.replace(/\/\/.*/, "");

  test.each(HOSTILE_NAMES)(
    "is the same whatever a column, a key or a value is called: %j",
    async (hostile) => {
      const { sources } = watchGeneration();
      for (const name of ["title", hostile]) {
        const Post = serializer("Post", {
          fields: (f: any) => ({ id: t.id, title: f.attribute(t.enum({ ONE: name }), { from: name }) }),
        });
        const gateway = createGateway();
        const [, hot] = await coldAndHot(() => gateway.serialize(Post, { id: 1, [name]: name } as never));
        expect(hot).toEqual({ id: 1, title: name });
      }
      expect(sources).toHaveLength(2);
      expect(withoutComment(sources[1]!)).toBe(withoutComment(sources[0]!));
      expect(sources[0]).not.toMatch(/title|Post/);
    },
  );

  test("holds no alias that a client chose", async () => {
    const { sources } = watchGeneration();
    const [declared] = fc.sample(declarations, { seed: 1, numRuns: 1 });
    const { gateway } = openGateway(declared!);
    const query = "{ constants: parents { interpreter: id chosenByClient: __typename } }";
    const [, hot] = await coldAndHot(async () => JSON.parse(textOf(await gateway.graphql({ query }))));
    expect(hot.data.constants[0]).toEqual({ interpreter: "1", chosenByClient: "Parent" });
    expect(sources).toHaveLength(2);
    expect(sources.join()).not.toMatch(/chosenByClient|Parent/);
  });
});

test.each([
  ["grows its buffer", undefined],
  ["is refused as too large", 40_000],
])("a hot response that %s ends as a cold one", async (_, responseBytes) => {
  const Note = serializer("Note", { fields: () => ({ id: t.id, text: t.string, at: t.timestamp }) });
  const gateway = createGateway({ limits: responseBytes ? { responseBytes } : {} });
  const notes = Array.from({ length: 300 }, (_, id) => ({
    id,
    text: "\u0001é".repeat(id),
    at: new Date(id),
  }));
  // Small responses make the plan hot, and leave the buffer small.
  await coldAndHot(() => gateway.render(Note, notes.slice(0, 1)));
  const rendering = gateway.render(Note, notes);
  if (responseBytes) await expect(rendering).rejects.toMatchObject({ limit: "responseBytes" });
  else expect(Buffer.from(await rendering).toString()).toBe(JSON.stringify(notes));
});
