import { measure } from "../harness/measure.js";
import { type Result, SERIGRAPH, type Settings } from "../harness/results.js";
import { type Format, FORMATS, type Scenario, TENFOLD, W1 } from "../workloads/workloads.js";
import { growth } from "./growth.js";
import { verifiedContenders } from "./side-by-side.js";

/** One peer in each format confirms the larger document. */
const WITNESSES = ["graphql-jit", "by hand", "json-api-serializer"];

async function verified(format: Format, scenario: Scenario) {
  return (await verifiedContenders(format, scenario, (peer) => WITNESSES.includes(peer)))[SERIGRAPH]!;
}

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  for (const format of FORMATS.filter((each) => wants(each))) {
    const sizes = { once: await verified(format, W1), tenfold: await verified(format, TENFOLD) };
    const { once, tenfold } = await measure(sizes, isQuick);
    yield growth(format, "ms", once!, tenfold!);
  }
}
