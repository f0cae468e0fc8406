import { onTestFinished, vi } from "vitest";
import { HOT_RUNS } from "../../src/engine/plan/plan-cache.js";

/** CI runs this folder a second time, where Node forbids code generation. */
export const canGenerate = !process.execArgv.includes("--disallow-code-generation-from-strings");

/** Notes the source of each serializer that is offered to the runtime during this test. */
export function watchGeneration(): { sources: string[]; refusals: unknown[] } {
  const [sources, refusals] = [[] as string[], [] as unknown[]];
  const watched = new Proxy(Function, {
    apply(target, _, args: string[]) {
      if (args.at(-1)?.includes("function writeMembers")) sources.push(args.at(-1)!);
      try {
        return target(...args);
      } catch (error) {
        refusals.push(error);
        throw error;
      }
    },
  });
  vi.stubGlobal("Function", watched);
  onTestFinished(() => void vi.unstubAllGlobals());
  return { sources, refusals };
}

/** What the first run of a request gives, and what it gives once its plan is hot. */
export async function coldAndHot<T>(run: () => Promise<T>): Promise<[cold: T, hot: T]> {
  const cold = await run();
  for (let runs = 2; runs < HOT_RUNS; runs++) await run();
  return [cold, await run()];
}

/** A response as text, without the random ids of its errors. */
export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(/"id":"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}"/g, '"id":"…"');
}
