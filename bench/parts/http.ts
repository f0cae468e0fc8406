import { type Result, type Settings, speedUp } from "../harness/results.js";
import { startServers } from "../servers/compare.js";
import { W1, W3 } from "../workloads/workloads.js";

const CASES = [
  { ...W1, required: 5 },
  { ...W3, required: 1.2 },
];

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  const servers = await startServers("http");
  try {
    for (const { name, query, required } of CASES.filter(({ name }) => wants(name))) {
      const rates = await servers.compare(() => ({ query }), isQuick);
      yield { keys: ["http", name], title: name, ...speedUp("req/s", rates), required };
    }
  } finally {
    servers.stop();
  }
}
