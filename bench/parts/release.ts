import { deepStrictEqual } from "node:assert/strict";
import { fork } from "node:child_process";
import { loadChinook } from "../chinook/database.js";
import { CASES } from "../chinook/operations.js";
import type { Contenders } from "../contenders/contender.js";
import { buildBeside, releasedCommit, shortHash } from "../harness/builds.js";
import { geometricMean, measure } from "../harness/measure.js";
import { mapValues } from "../harness/objects.js";
import { adviceOn, CHINOOK_VARIABLES } from "../harness/parts.js";
import type { Result, Settings } from "../harness/results.js";
import { checkSameDocument, hotResponse } from "../harness/verify.js";
import { connectTo } from "../servers/compare.js";
import { createStore } from "../workloads/store.js";
import { type Format, FORMAT_TITLES, FORMATS, W1, type Workload, WORKLOADS } from "../workloads/workloads.js";

const MEASURED = "Working tree";
const BASELINE = "Baseline";

type Folders = Record<string, URL[]>;
type Figures = Result["figures"];

/** A copy serves the large schema before its first case. */
async function contenderIn(folder: URL): Promise<typeof import("../contenders/serigraph.js")> {
  const warmUp: typeof import("../warm-up/serve-large-schema.js") = await import(
    new URL("warm-up/serve-large-schema.js", folder).href
  );
  await warmUp.serveLargeSchema();
  return import(new URL("contenders/serigraph.js", folder).href);
}

function timesAsLong(unit: "ms" | "req/s", figures: Figures): Pick<Result, "unit" | "figures" | "score"> {
  const ratio = figures[MEASURED]! / figures[BASELINE]!;
  return { unit, figures, score: unit === "ms" ? ratio : 1 / ratio };
}

async function measureWorkload(
  folders: Folders,
  format: Format,
  workload: Workload,
  isQuick: boolean,
): Promise<Figures> {
  // Where records lie in memory changes the time by a fifth, so all copies read the same ones.
  const store = createStore();
  const contenders: Contenders = {};
  const responses = new Map<string, Uint8Array>();
  for (const [name, copies] of Object.entries(folders)) {
    for (const folder of copies) {
      const run = (await contenderIn(folder)).serigraph(format, workload, store);
      contenders[folder.href] = run;
      responses.set(name, await hotResponse(name, run));
    }
  }
  checkSameDocument(responses);
  const times = await measure(contenders, isQuick, 15);
  return mapValues(folders, (copies) => geometricMean(copies.map((folder) => times[folder.href]!)));
}

/** What one root field with a resolver of the user's own costs the rest of the operation. */
async function measureHello(folder: URL, isQuick: boolean): Promise<Figures> {
  const { gateway } = (await contenderIn(folder)).createBenchGateway(createStore(), W1, {
    typeDefs: "extend type Query { hello: String! }",
    resolvers: { Query: { hello: () => "world" } },
  });
  const query = W1.query.replace("{", "{ hello");
  const withHello = () => gateway.graphql({ query });
  const plain = () => gateway.graphql({ query: W1.query });

  const parse = (bytes: Uint8Array): any => JSON.parse(new TextDecoder().decode(bytes));
  deepStrictEqual(parse(await hotResponse(MEASURED, withHello)), {
    data: { hello: "world", posts: parse(await hotResponse(BASELINE, plain)).data.posts },
  });
  return measure({ [MEASURED]: withHello, [BASELINE]: plain }, isQuick, 15);
}

async function measurePage(folders: Folders, isQuick: boolean): Promise<Figures> {
  const { schema, drop } = await loadChinook();
  let servers;
  try {
    const serve = ([folder]: URL[]) =>
      fork(new URL("servers/serve.js", folder), ["chinook", "Serigraph", schema]);
    servers = await connectTo(mapValues(folders, serve));
    return await servers.compare(() => CASES.page!.operation, isQuick);
  } finally {
    servers?.stop();
    await drop();
  }
}

export async function* results({ isQuick, wants, commit }: Settings): AsyncGenerator<Result> {
  const hash = shortHash(commit ?? releasedCommit());
  const builds = buildBeside(hash);
  const folders = { [MEASURED]: builds.folders.current, [BASELINE]: builds.folders.earlier };
  try {
    for (const format of FORMATS) {
      for (const workload of Object.values(WORKLOADS)) {
        if (!wants(format, workload.name)) continue;
        yield {
          keys: [format, workload.name],
          title: `${FORMAT_TITLES[format]}, ${workload.name}, against ${hash}`,
          ...timesAsLong("ms", await measureWorkload(folders, format, workload, isQuick)),
        };
      }
    }
    if (wants("graphql", "page")) {
      const advice = adviceOn(CHINOOK_VARIABLES);
      if (advice) console.log(`The Chinook page was not run: ${advice}\n`);
      else
        yield {
          keys: ["graphql", "page"],
          title: `Chinook page over HTTP, against ${hash}`,
          ...timesAsLong("req/s", await measurePage(folders, isQuick)),
        };
    }
    // Last, since it runs code in one build that would change how V8 optimizes the cases above.
    if (wants("graphql", "hello")) {
      yield {
        keys: ["graphql", "hello"],
        title: "GraphQL, W1 with a custom resolver, against plain W1",
        ...timesAsLong("ms", await measureHello(folders[MEASURED][0]!, isQuick)),
      };
    }
  } finally {
    builds.remove();
  }
}
