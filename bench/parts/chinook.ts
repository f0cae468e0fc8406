import { loadChinook } from "../chinook/database.js";
import { CASES } from "../chinook/operations.js";
import { type Result, type Settings, speedUp } from "../harness/results.js";
import { startServers } from "../servers/compare.js";

/** Times the requests per second of mercurius. */
const REQUIRED: Record<string, number> = { row: 1, page: 1.5, catalogue: 1.5 };

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  const { schema, drop } = await loadChinook();
  let servers;
  try {
    servers = await startServers("chinook", schema);
    for (const [name, { title, operation, forPostGraphile }] of Object.entries(CASES)) {
      if (!wants(name)) continue;
      const rates = await servers.compare(
        (server) => (server === "PostGraphile" ? forPostGraphile : operation),
        isQuick,
      );
      const keys = ["chinook", name];
      const required = REQUIRED[name];
      const mercurius = Object.keys(rates).filter((server) => server.startsWith("mercurius"));
      const againstAll = speedUp("req/s", rates);
      // The requirement is set against mercurius, and the goal against whichever peer is fastest.
      if (mercurius.includes(againstAll.peer!)) yield { keys, title, ...againstAll, required, goal: 2 };
      else {
        yield { keys, title, ...againstAll, goal: 2 };
        yield {
          keys,
          title: `${title}, against mercurius`,
          ...speedUp("req/s", rates, mercurius),
          required,
        };
      }
    }
  } finally {
    servers?.stop();
    await drop();
  }
}
