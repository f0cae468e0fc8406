import { measure } from "../harness/measure.js";
import { CAN_RUN_GRAPHILE, leftOutNote } from "../harness/node-version.js";
import { type Result, type Settings, speedUp } from "../harness/results.js";
import { serveLargeSchema } from "../warm-up/serve-large-schema.js";
import { FORMAT_TITLES, FORMATS, WORKLOADS } from "../workloads/workloads.js";
import { verifiedContenders } from "./side-by-side.js";

/** Times faster than the fastest peer. */
const TARGETS = {
  graphql: { W1: { required: 7, goal: 15 }, W2: { required: 3, goal: 6 }, W3: { required: 1, goal: 2 } },
  plain: { W1: { required: 2, goal: 4 }, W2: { required: 1.2, goal: 2 }, W3: { required: 0.6, goal: 1 } },
  jsonapi: { W1: { required: 8, goal: 15 }, W2: { required: 5, goal: 8 }, W3: { required: 1.5, goal: 3 } },
};

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  if (!CAN_RUN_GRAPHILE && wants("graphql")) console.log(leftOutNote("Grafast"));
  await serveLargeSchema();
  for (const format of FORMATS) {
    for (const workload of Object.values(WORKLOADS)) {
      const { name } = workload;
      if (!wants(format, name)) continue;
      const times = await measure(await verifiedContenders(format, workload), isQuick);
      yield {
        keys: [format, name],
        title: `${FORMAT_TITLES[format]}, ${name}`,
        ...speedUp("ms", times),
        ...TARGETS[format][name],
      };
    }
  }
}
