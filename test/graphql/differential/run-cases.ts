import { deepStrictEqual } from "node:assert/strict";
import { GraphQLError, OperationTypeNode, parse, Source } from "graphql";
import { assertSameResult } from "./compare.js";
import { Coverage, type Outcome, outcomeOf, SPECIAL_FIELDS } from "./coverage.js";
import { type Focus, GeneratedOperation } from "./operations.js";
import { isOwnField, ownAdditions } from "./own-resolvers.js";
import { Random } from "./random.js";
import { generateTables } from "./records.js";
import { allowNulls, cursorsOf, run, watchResolvers } from "./schemas.js";
import { generateScope } from "./scope.js";
import { Store } from "./store.js";
import { createWorld } from "./world.js";

const PERCENT_FLAWED = [0, 3, 1, 12];
const PERCENT_FLAWED_ANSWERS = [6, 2, 12, 0];
/** Each share of flawed values, in memory and in SQLite. */
const KINDS_OF_WORLD = 8;
/** The name of the documents that the test itself gives to graphql-js. */
const REFERENCE = "reference";

const WRITES = ["createPost", "updatePost", "deletePost", "createComment", "updateComment", "retitle"];

const FOCUSES = {
  "generated queries": {},
  "own resolvers": {},
  "subtypes, aggregates and queries": { favoured: SPECIAL_FIELDS },
  introspection: { hasIntrospection: true },
  mutations: { type: OperationTypeNode.MUTATION, favoured: [...WRITES, "publish", "bump", "ping"] },
  entities: { favoured: ["_entities", "_entities", "_entities", "_entities", "_service"] },
} satisfies Record<string, Focus>;

export type Topic = keyof typeof FOCUSES;

export interface Suite {
  /** Whether the gateway has the user's own types and resolvers, and is a subgraph. */
  readonly hasAdditions: boolean;
  /** Operations take these in turn. */
  readonly topics: readonly Topic[];
  readonly operationsPerWorld: number;
  /** All but the first run of an operation find it parsed, and planned unless other fields are switched on. */
  readonly runsPerOperation: number;
}

export class Report {
  readonly tally: Record<Outcome | "cases", number> = {
    cases: 0,
    whole: 0,
    partial: 0,
    withoutData: 0,
    refused: 0,
  };
  readonly coverage = new Coverage();
  /** The first case that the two paths answered differently. */
  mismatch: Error | undefined;
  /** For each topic, the first case in which the gateway called a generated resolver. */
  readonly fallbacks = new Map<Topic, string>();
  /** Rejections that nothing handled, each of which would end a server's process. */
  readonly unhandled: unknown[] = [];
}

/** Runs at least `cases` cases, or up to the first mismatch. */
export async function runCases(suite: Suite, cases: number, firstSeed: number): Promise<Report> {
  const report = new Report();
  // At a null that a resolver's list may not hold, graphql-js 16 abandons the promises of earlier elements.
  const onUnhandled = (reason: unknown) => {
    const isOfReference = reason instanceof GraphQLError && reason.source?.name === REFERENCE;
    if (!suite.hasAdditions || !isOfReference) report.unhandled.push(reason);
  };
  process.on("unhandledRejection", onUnhandled);
  try {
    for (let world = 0; report.tally.cases < cases && !report.mismatch; world++)
      await compareInWorld(suite, firstSeed + world, report);
    // Abandoned fields may still be running.
    await new Promise((resolve) => setTimeout(resolve, 20));
  } finally {
    process.off("unhandledRejection", onUnhandled);
  }
  return report;
}

/** The same gateway three times, each with its own records. */
function createSides({ hasAdditions }: Suite, seed: number, random: Random, coverage: Coverage) {
  const isStored = seed % KINDS_OF_WORLD >= 4;
  const tables = generateTables(random, PERCENT_FLAWED[seed % 4]!, isStored);
  const flawed = PERCENT_FLAWED_ANSWERS[seed % 4]!;
  const createSide = (note: (kind: string) => void = () => undefined) => {
    const store = new Store(tables, isStored);
    const gateway = createWorld(store, (serializers) =>
      hasAdditions ? ownAdditions({ store, serializers, flawed, note }) : {},
    );
    return { store, gateway, schema: gateway.schema };
  };
  const createLenient = () => {
    const side = createSide();
    allowNulls(side.schema);
    return side;
  };
  let lenient: ReturnType<typeof createSide> | undefined;
  return {
    planned: createSide(),
    reference: createSide(coverage.note),
    lenient: () => (lenient ??= createLenient()),
  };
}

async function compareInWorld(suite: Suite, seed: number, report: Report): Promise<void> {
  const { tally, coverage, fallbacks } = report;
  const random = new Random(seed);
  const { planned, reference, lenient } = createSides(suite, seed, random, coverage);
  const cursors = await cursorsOf(reference.schema);

  const isGateways = (type: string, field: string) => !suite.hasAdditions || !isOwnField(type, field);
  // The fields of the subgraph specification do not come from a serializer, so a plan may call their resolvers.
  const isGenerated = (type: string, field: string) =>
    isGateways(type, field) && type !== "_Service" && !field.startsWith("_");
  let called: string | undefined;
  // Only graphql-js calls the generated resolvers, so a call shows that it ran.
  watchResolvers(
    planned.schema,
    isGenerated,
    (info) => (called ??= `${info.parentType.name}.${info.fieldName}`),
  );
  if (suite.hasAdditions) coverage.watch(reference.schema, reference.store, isGateways);

  for (let count = 0; count < suite.operationsPerWorld; count++) {
    const topic = suite.topics[count % suite.topics.length]!;
    const operation = new GeneratedOperation(reference.schema, random, cursors, FOCUSES[topic]);
    const { query, operationName } = operation;
    const document = parse(new Source(query, REFERENCE));
    for (let runs = 0; runs < suite.runsPerOperation; runs++) {
      const [variables, scope] = [operation.drawVariables(), generateScope(random)];
      const call = { operationName, variableValues: variables, contextValue: { scope } };
      const expected = await run(reference.schema, document, call);
      called = undefined;
      const bytes = await planned.gateway.graphql({ query, operationName, variables, scope });
      const text = new TextDecoder().decode(bytes);
      // After an error graphql-js answers without waiting for the other fields.
      await new Promise(setImmediate);
      const describeCase = () => `GRAPHQL_SEED=${seed}\n${query}\n${JSON.stringify({ variables, scope })}`;
      if (called && !fallbacks.has(topic)) fallbacks.set(topic, `${called} in ${describeCase()}`);
      try {
        await assertSameResult(text, expected, () => {
          lenient().store.reset();
          return run(lenient().schema, document, call);
        });
        if (topic === "mutations") deepStrictEqual(planned.store.contents(), reference.store.contents());
      } catch (cause) {
        report.mismatch = new Error(`${describeCase()}\n${text}\n${JSON.stringify(expected)}`, { cause });
        return;
      }
      if (topic === "mutations") for (const { store } of [planned, reference]) store.reset();
      coverage.noteResult(document, expected);
      tally.cases++;
      tally[outcomeOf(expected)]++;
    }
  }
}
