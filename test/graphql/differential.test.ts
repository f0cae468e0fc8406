import {
  type DocumentNode,
  execute,
  getNullableType,
  GraphQLList,
  type GraphQLOutputType,
  type GraphQLSchema,
  isIntrospectionType,
  isListType,
  isObjectType,
  parse,
} from "graphql";
import { expect, test } from "vitest";
import { assertSameResult, type Result } from "./differential/compare.js";
import { GeneratedOperation } from "./differential/operations.js";
import { Random } from "./differential/random.js";
import { generateTables } from "./differential/records.js";
import { createWorld, generateScope } from "./differential/world.js";

// GRAPHQL_CASES=100000 makes a long run. GRAPHQL_SEED=n starts at the world that a failure names.
const CASES = Number(process.env.GRAPHQL_CASES ?? 1600);
const FIRST_SEED = Number(process.env.GRAPHQL_SEED ?? 0);

const OPERATIONS_PER_WORLD = 50;
/** All but the first run of an operation find it parsed, and planned unless other fields are switched on. */
const RUNS_PER_OPERATION = 4;
const WORLDS = Math.ceil(CASES / OPERATIONS_PER_WORLD / RUNS_PER_OPERATION);
const PERCENT_FLAWED = [0, 3, 1, 12];

/** These refuse an operation as a whole, before anything is loaded. */
const ARGUMENT_REFUSALS = ["BAD_REQUEST", "FORBIDDEN", "LIMIT_EXCEEDED"];

type Tally = Record<"cases" | "whole" | "partial" | "withoutData" | "refused", number>;

function fieldsOf(schema: GraphQLSchema) {
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !isIntrospectionType(type))
    .flatMap((type) => Object.values(type.getFields()));
}

/** Only graphql-js calls the schema's resolvers, so a call shows that it ran. */
function watchResolvers(schema: GraphQLSchema): { calls: number } {
  const watch = { calls: 0 };
  for (const field of fieldsOf(schema)) {
    const resolve = field.resolve!;
    field.resolve = (...args) => {
      watch.calls++;
      return resolve(...args);
    };
  }
  return watch;
}

/** Where everything may be null no error hides another, so graphql-js reports them all. */
function allowNulls(schema: GraphQLSchema): GraphQLSchema {
  const loosen = (type: GraphQLOutputType): GraphQLOutputType => {
    const nullable = getNullableType(type);
    return isListType(nullable) ? new GraphQLList(loosen(nullable.ofType)) : nullable;
  };
  for (const field of fieldsOf(schema)) field.type = loosen(field.type);
  return schema;
}

async function run(schema: GraphQLSchema, document: DocumentNode, call: object): Promise<Result> {
  const { data, errors } = await execute({ schema, document, ...call });
  return { data, errors: errors && (JSON.parse(JSON.stringify(errors)) as Result["errors"]) };
}

async function cursorsOf(schema: GraphQLSchema): Promise<Map<string, string[]>> {
  const edges = "{ edges { cursor } }";
  const document = parse(
    `{ PostConnection: postsConnection ${edges} CommentConnection: commentsConnection ${edges} }`,
  );
  const { data } = await run(schema, document, { contextValue: { scope: { admin: true, failing: [] } } });
  const pages = Object.entries(data as Record<string, { edges: { cursor: string }[] }>);
  return new Map(pages.map(([type, page]) => [type, page.edges.map(({ cursor }) => cursor)]));
}

async function compareInWorld(seed: number, tally: Tally): Promise<void> {
  const random = new Random(seed);
  const isStored = seed % 8 >= 4;
  const tables = generateTables(random, PERCENT_FLAWED[seed % 4]!, isStored);
  const gateway = createWorld(tables, isStored);
  const lenient = allowNulls(createWorld(tables, isStored).schema);
  const cursors = await cursorsOf(lenient);
  const watch = watchResolvers(gateway.schema);

  for (let count = 0; count < OPERATIONS_PER_WORLD; count++) {
    const operation = new GeneratedOperation(gateway.schema, random, cursors);
    const { query, operationName } = operation;
    const document = parse(query);
    for (let runs = 0; runs < RUNS_PER_OPERATION; runs++) {
      const [variables, scope] = [operation.drawVariables(), generateScope(random)];
      const call = { operationName, variableValues: variables, contextValue: { scope } };
      const reference = await run(gateway.schema, document, call);
      // After an error graphql-js answers without waiting for the other fields.
      await new Promise(setImmediate);
      watch.calls = 0;
      const text = new TextDecoder().decode(
        await gateway.graphql({ query, operationName, variables, scope }),
      );
      try {
        expect(watch.calls, "calls of resolvers").toBe(0);
        await assertSameResult(
          text,
          reference,
          async () => (await run(lenient, document, call)).errors ?? [],
        );
      } catch (cause) {
        const given = JSON.stringify({ variables, scope });
        throw new Error(`GRAPHQL_SEED=${seed}\n${query}\n${given}\n${text}\n${JSON.stringify(reference)}`, {
          cause,
        });
      }
      tally.cases++;
      tally[kindOf(reference)]++;
    }
  }
}

function kindOf({ data, errors }: Result): keyof Tally {
  if (!errors) return "whole";
  const { code, argument } = errors[0]!.extensions ?? {};
  if (data === undefined || (argument && ARGUMENT_REFUSALS.includes(code as string))) return "refused";
  return data === null ? "withoutData" : "partial";
}

test(
  "the planned path answers as graphql-js does, and never falls back to it",
  { timeout: 60_000 + 100 * CASES },
  async () => {
    const tally: Tally = { cases: 0, whole: 0, partial: 0, withoutData: 0, refused: 0 };
    for (let world = 0; world < WORLDS; world++) await compareInWorld(FIRST_SEED + world, tally);
    if (process.env.GRAPHQL_CASES) console.info(tally);

    // The comparison means little unless every kind of outcome is common.
    expect(tally.cases).toBeGreaterThanOrEqual(CASES);
    expect(tally.whole / tally.cases).toBeGreaterThan(0.4);
    expect(tally.partial / tally.cases).toBeGreaterThan(0.05);
    expect(tally.withoutData / tally.cases).toBeGreaterThan(0.05);
    expect(tally.refused / tally.cases).toBeGreaterThan(0.01);
  },
);
