// Runs Serigraph alone on one case, under V8's sampling profiler.
import { writeFileSync } from "node:fs";
import type { Profiler } from "node:inspector";
import { Session } from "node:inspector/promises";
import { loadChinook } from "./chinook/database.js";
import { CASES } from "./chinook/operations.js";
import { createChinookGateway } from "./chinook/serigraph.js";
import type { Contender } from "./contenders/contender.js";
import { serigraph } from "./contenders/serigraph.js";
import { openKysely } from "./harness/kysely.js";
import { timePerCall, warmUp } from "./harness/measure.js";
import { markdownTable } from "./harness/report.js";
import { rounded, SERIGRAPH } from "./harness/results.js";
import { hotResponse } from "./harness/verify.js";
import { listen } from "./servers/listen.js";
import { type Operation, requestsPerSecond } from "./servers/load.js";
import { createServerFor, type ServedPart } from "./servers/servers.js";
import { loadTracker } from "./tracker/database.js";
import { operationFor, CASES as TRACKER_CASES } from "./tracker/operations.js";
import { USERS } from "./tracker/users.js";
import { serveLargeSchema } from "./warm-up/serve-large-schema.js";
import { createStore } from "./workloads/store.js";
import { FORMATS, type Scenario, TENFOLD, VARIANTS, WORKLOADS } from "./workloads/workloads.js";

const SECONDS = 3;
const SCENARIOS: Record<string, Scenario> = { ...WORKLOADS, ...VARIANTS, tenfold: TENFOLD };

const USAGE = `Usage: npm run bench:profile -- ${FORMATS.join("|")} ${Object.keys(SCENARIOS).join("|")}
       npm run bench:profile -- http ${Object.keys(WORKLOADS).join("|")}
       npm run bench:profile -- chinook|floor ${Object.keys(CASES).join("|")}
       npm run bench:profile -- tracker ${Object.keys(TRACKER_CASES).join("|")}`;

const [kind = "", name = ""] = process.argv.slice(2);

function busiestFunctions({ nodes }: Profiler.Profile): Record<string, string>[] {
  const hits = new Map<string, number>();
  for (const { callFrame, hitCount = 0 } of nodes) {
    const { functionName, url, lineNumber } = callFrame;
    const place = url && `${url.replace(/^.*\/(node_modules|dist)\//, "")}:${lineNumber + 1}`;
    const label = `${functionName || "(anonymous)"} ${place}`;
    if (functionName !== "(idle)") hits.set(label, (hits.get(label) ?? 0) + hitCount);
  }
  const total = [...hits.values()].reduce((sum, count) => sum + count, 0);
  return [...hits]
    .sort(([, a], [, b]) => b - a)
    .slice(0, 25)
    .map(([label, count]) => ({ "Own time": `${((100 * count) / total).toFixed(1)}%`, Function: label }));
}

async function profile(work: () => Promise<string>): Promise<void> {
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.start");
  const figure = await work();
  const { profile } = await session.post("Profiler.stop");
  const file = `${kind}-${name}.cpuprofile`;
  writeFileSync(file, JSON.stringify(profile));
  console.log(`${figure}\n\n${markdownTable(busiestFunctions(profile))}\n\nThe whole profile is in ${file}.`);
}

async function profileCalls(run: Contender): Promise<void> {
  await hotResponse(SERIGRAPH, run);
  const plain = await timePerCall(run, 10 * (await warmUp(run, 1000)));
  await profile(async () => {
    await timePerCall(run, Math.ceil((SECONDS * 1000) / plain));
    return `${rounded(plain)} ms of CPU time for one response, without the profiler`;
  });
}

async function profileServer(part: ServedPart, operation: Operation, schema?: string): Promise<void> {
  const url = await listen(await createServerFor(part, SERIGRAPH, schema));
  await requestsPerSecond(url, operation, 2);
  await profile(
    async () => `${rounded(await requestsPerSecond(url, operation, SECONDS))} req/s, with the profiler`,
  );
}

async function profileFromDatabase(operation: Operation, schema: string): Promise<void> {
  await serveLargeSchema({ schema });
  const gateway = createChinookGateway(openKysely(schema));
  await profileCalls(() => gateway.graphql(operation));
}

const format = FORMATS.find((each) => each === kind);
if (format && Object.hasOwn(SCENARIOS, name)) {
  await serveLargeSchema();
  await profileCalls(serigraph(format, SCENARIOS[name]!, createStore(SCENARIOS[name])));
} else if (kind === "http" && Object.hasOwn(WORKLOADS, name))
  await profileServer(kind, { query: SCENARIOS[name]!.query });
else if (kind === "chinook" && Object.hasOwn(CASES, name)) {
  const { schema, drop } = await loadChinook();
  await profileServer(kind, CASES[name]!.operation, schema).finally(drop);
} else if (kind === "floor" && Object.hasOwn(CASES, name)) {
  const { schema, drop } = await loadChinook();
  await profileFromDatabase(CASES[name]!.operation, schema).finally(drop);
} else if (kind === "tracker" && Object.hasOwn(TRACKER_CASES, name)) {
  const { schema, drop } = await loadTracker();
  await profileServer(kind, operationFor(SERIGRAPH, TRACKER_CASES[name]!, USERS.member), schema).finally(
    drop,
  );
} else {
  console.error(USAGE);
  process.exitCode = 2;
}
// The server and its pool would keep the process alive.
process.exit();
