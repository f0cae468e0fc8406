// The process of one part. An allocator is chosen when a process starts, and no part should warm up another's code.
import { PARTS } from "./parts.js";
import type { Result, Settings } from "./results.js";

const [name, pace, commit, ...words] = process.argv.slice(2) as [string, string, string, ...string[]];

/** A key is wanted if it is named, or if no key of its dimension is. */
function isWanted(key: string): boolean {
  const dimension = PARTS[name]!.dimensions.find((keys) => keys.includes(key))!;
  return words.includes(key) || !dimension.some((other) => words.includes(other));
}

const part = (await import(`../parts/${name}.js`)) as {
  results(settings: Settings): AsyncIterable<Result> | Iterable<Result>;
};
for await (const result of part.results({
  isQuick: pace === "quick",
  commit: commit || undefined,
  wants: (...keys) => keys.every(isWanted),
})) {
  await new Promise((resolve) => process.send!(result, resolve));
}
