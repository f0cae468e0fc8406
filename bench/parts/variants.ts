import { measure } from "../harness/measure.js";
import { CAN_RUN_GRAPHILE, leftOutNote } from "../harness/node-version.js";
import { type Result, type Settings, speedUp } from "../harness/results.js";
import { serveLargeSchema } from "../warm-up/serve-large-schema.js";
import { FORMAT_TITLES, FORMATS, VARIANTS } from "../workloads/workloads.js";
import { verifiedContenders } from "./side-by-side.js";

/** These are far behind on W1, and would take most of the run's time. */
const SLOW_PEERS = ["Zod", "class-transformer", "jsonapi-serializer"];

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  if (!CAN_RUN_GRAPHILE && wants("graphql")) console.log(leftOutNote("Grafast"));
  await serveLargeSchema();
  for (const format of FORMATS) {
    for (const [name, scenario] of Object.entries(VARIANTS)) {
      if (!wants(format, name)) continue;
      const contenders = await verifiedContenders(format, scenario, (peer) => !SLOW_PEERS.includes(peer));
      const times = await measure(contenders, isQuick);
      yield { keys: [format, name], title: `${FORMAT_TITLES[format]}, ${name}`, ...speedUp("ms", times) };
    }
  }
}
