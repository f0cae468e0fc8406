import { fork } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { adviceOn, ALLOCATORS, PARTS } from "./harness/parts.js";
import { report } from "./harness/report.js";
import { meets, type Result, RESULTS_FILE, type Run } from "./harness/results.js";

const USAGE = `Usage: npm run bench -- [part…] [case…] [--quick] [--allocator retaining|default] [--out file] [--commit ref]

${Object.entries(PARTS)
  .map(
    ([name, { dimensions }]) => `  ${name.padEnd(10)}${dimensions.map((keys) => keys.join("|")).join("  ")}`,
  )
  .join("\n")}`;

function refuse(problem: string): never {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

function readCommandLine() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        quick: { type: "boolean" },
        allocator: { type: "string" },
        out: { type: "string" },
        commit: { type: "string" },
      },
    });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const { values: options, positionals: words } = readCommandLine();
const named = words.filter((word) => Object.hasOwn(PARTS, word));
const cases = words.filter((word) => !named.includes(word));
const usual = Object.keys(PARTS).filter((part) => !PARTS[part]!.program);
const parts = (named.length > 0 ? named : usual).filter((part) =>
  cases.every((word) => PARTS[part]!.dimensions.flat().includes(word)),
);
if (parts.length === 0) refuse(`No benchmark matches "${words.join(" ")}".`);
const allocators = Object.keys(ALLOCATORS).filter((name) => name === (options.allocator ?? name));
if (allocators.length === 0) refuse(`There is no allocator setting "${options.allocator}".`);

/** Gives the results that a part reached, even if it then failed. */
async function runPart(part: string, allocator: string): Promise<Result[]> {
  const child = fork(
    new URL("harness/run-part.js", import.meta.url),
    [part, options.quick ? "quick" : "full", options.commit ?? "", ...cases],
    {
      // graphql and Grafast run development checks otherwise.
      env: { ...process.env, ...ALLOCATORS[allocator], NODE_ENV: "production" },
      execArgv: [...(PARTS[part]!.nodeFlags ?? [])],
    },
  );
  const results: Result[] = [];
  child.on("message", (result: Result) => results.push(result));
  const [code] = await once(child, "close");
  if (code !== 0) {
    console.log("**This part failed.**\n");
    process.exitCode = 1;
  }
  return results;
}

const conditions = [
  `Node ${process.versions.node}`,
  `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? process.arch}`,
  new Date().toISOString().slice(0, 10),
  ...(process.env.TEXT === "mixed" ? ["mixed text"] : []),
  ...(options.quick ? ["quick run"] : []),
].join(", ");
const run: Run = { conditions, sections: [] };
console.log(`# Benchmarks\n\n${conditions}\n`);

for (const part of parts) {
  const { title, scoreHeading, ignoresAllocator, needs = [], program } = PARTS[part]!;
  console.log(`## ${title}\n`);
  const advice = adviceOn(needs);
  if (advice) {
    console.log(`Not run: ${advice}\n`);
    if (named.includes(part)) process.exitCode = 1;
    continue;
  }
  if (program) {
    const env = { ...process.env, NODE_ENV: "production" };
    const [code] = await once(
      fork(new URL(program, import.meta.url), [options.quick ? "quick" : "full", ...cases], { env }),
      "close",
    );
    if (code !== 0) process.exitCode = 1;
    continue;
  }
  for (const allocator of ignoresAllocator ? ["default"] : allocators) {
    if (!ignoresAllocator) console.log(`### With the ${allocator} allocator\n`);
    const results = await runPart(part, allocator);
    if (results.length === 0) continue;
    console.log(`${report(results, scoreHeading)}\n`);
    run.sections.push({ part, allocator, results });
    writeFileSync(options.out ?? RESULTS_FILE, `${JSON.stringify(run, null, 2)}\n`);
  }
}

const judged = run.sections
  .flatMap(({ results }) => results)
  .filter(({ required }) => required !== undefined);
const met = judged.filter((result) => meets(result, result.required!));
if (judged.length > 0)
  console.log(
    `${met.length} of ${judged.length} required figures met, in ${Math.round(process.uptime())} s.`,
  );
