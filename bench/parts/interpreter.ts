import type { Contender } from "../contenders/contender.js";
import { serigraph } from "../contenders/serigraph.js";
import { measure } from "../harness/measure.js";
import type { Result, Settings } from "../harness/results.js";
import { checkSameDocument, hotResponse } from "../harness/verify.js";
import { serveLargeSchema } from "../warm-up/serve-large-schema.js";
import { createStore } from "../workloads/store.js";
import { FORMAT_TITLES, FORMATS, WORKLOADS } from "../workloads/workloads.js";

const [GENERATED, INTERPRETED] = ["Generated code", "Interpreter"];

/** Makes a plan hot while `Function` throws, as it does where code generation is forbidden. */
async function withoutGeneration(run: Contender): Promise<Uint8Array> {
  const original = Function;
  let refusals = 0;
  globalThis.Function = new Proxy(original, {
    apply() {
      throw new EvalError(`Refusal ${++refusals}`);
    },
  });
  const response = await hotResponse(INTERPRETED, run).finally(() => (globalThis.Function = original));
  if (refusals === 0)
    throw new Error("Serigraph did not try to generate code, so there is nothing to compare.");
  return response;
}

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  await serveLargeSchema();
  const store = createStore();
  for (const format of FORMATS) {
    for (const workload of Object.values(WORKLOADS)) {
      const { name } = workload;
      if (!wants(format, name)) continue;
      const [generated, interpreted] = [
        serigraph(format, workload, store),
        serigraph(format, workload, store),
      ];
      checkSameDocument(
        new Map([
          [GENERATED, await hotResponse(GENERATED, generated)],
          [INTERPRETED, await withoutGeneration(interpreted)],
        ]),
      );
      const figures = await measure({ [GENERATED]: generated, [INTERPRETED]: interpreted }, isQuick);
      const score = figures[INTERPRETED]! / figures[GENERATED]!;
      yield { keys: [format, name], title: `${FORMAT_TITLES[format]}, ${name}`, unit: "ms", figures, score };
    }
  }
}
