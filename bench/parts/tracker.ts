import { type Result, type Settings, speedUp } from "../harness/results.js";
import { startServers } from "../servers/compare.js";
import { checkRules } from "../tracker/check-rules.js";
import { loadTracker } from "../tracker/database.js";
import { CASES, operationFor } from "../tracker/operations.js";
import { USERS } from "../tracker/users.js";

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  const { schema, drop } = await loadTracker();
  let servers;
  try {
    servers = await startServers("tracker", schema);
    for (const [name, request] of Object.entries(CASES)) {
      if (!wants(name)) continue;
      await checkRules(servers.urls, schema, request);
      const rates = await servers.compare((server) => operationFor(server, request, USERS.member), isQuick);
      // Again with full caches and compiled plans, which could carry one user's rows over to another.
      await checkRules(servers.urls, schema, request);
      yield { keys: ["tracker", name], title: request.title, ...speedUp("req/s", rates) };
    }
  } finally {
    servers?.stop();
    await drop();
  }
}
