import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { median } from "../harness/measure.js";
import type { Result, Settings } from "../harness/results.js";
import { LARGE_PROGRAM } from "../workloads/large-program.js";

const FOLDER = fileURLToPath(new URL("../large-program/", import.meta.url));
const TSC = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const compilerOptions = {
  target: "ES2023",
  module: "NodeNext",
  strict: true,
  skipLibCheck: true,
  types: ["node"],
};

function node(...args: string[]): string {
  try {
    return execFileSync(process.execPath, args, { cwd: FOLDER, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    // tsc reports on its standard output.
    throw new Error(
      `node ${args.join(" ")} failed.\n${(error as { stdout: string }).stdout.slice(0, 2000)}`,
      { cause: error },
    );
  }
}

export function* results({ isQuick, wants }: Settings): Generator<Result> {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}program.ts`, LARGE_PROGRAM);
  writeFileSync(`${FOLDER}tsconfig.json`, JSON.stringify({ compilerOptions, files: ["program.ts"] }));

  if (wants("types")) {
    const start = performance.now();
    node(TSC, "--noEmit");
    const elapsed = performance.now() - start;
    yield {
      keys: ["types"],
      title: "Type check",
      unit: "ms",
      figures: { "In all": elapsed },
      score: elapsed / 1000,
      required: 30,
    };
  }

  if (wants("start")) {
    node(TSC, "--noCheck");
    const starts = Array.from({ length: isQuick ? 1 : 5 }, () => JSON.parse(node("program.js")));
    const figures = {
      "In all": median(starts.map(({ answered }) => answered)),
      "Node and imports": median(starts.map(({ imported }) => imported)),
      "Declaring and `createGateway`": median(starts.map(({ imported, created }) => created - imported)),
      "First answers": median(starts.map(({ created, answered }) => answered - created)),
    };
    yield {
      keys: ["start"],
      title: "Start",
      unit: "ms",
      figures,
      score: figures["In all"] / 1000,
      required: 2,
    };
  }
}
