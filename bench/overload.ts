// Overloads a server whose heap is capped, on a forum of 500,000 posts in PostgreSQL: `npm run bench:overload`.
// An argument keeps only the loads that contain it. `--keep` leaves the forum in place for the next run.

import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { type ServerProcess, startServer } from "../test/reliability/server-process.js";
import { connectionLoads } from "./overload/connections.js";
import { openDatabase, poolSettings, SCHEMA } from "./overload/database.js";
import type { Bench } from "./overload/load.js";
import { memoryLoads } from "./overload/memory.js";

const SERVER = fileURLToPath(new URL("overload/server.js", import.meta.url));

const { values, positionals } = parseArgs({ options: { keep: { type: "boolean" } }, allowPositionals: true });
const url = process.env.SERIGRAPH_TEST_POSTGRES;
if (!url) throw new Error("Set SERIGRAPH_TEST_POSTGRES to a database in which a schema may be created.");
const database = await openDatabase(url);

try {
  for (const [name, load] of Object.entries({ ...memoryLoads, ...connectionLoads })) {
    if (!name.includes(positionals[0] ?? "")) continue;
    let server: ServerProcess | undefined;
    const check: Bench["check"] = (holds, expected) => {
      if (holds) return;
      console.error(`${name}: expected ${expected}.`);
      process.exitCode = 1;
    };
    const start: Bench["start"] = async (settings) => {
      const pool = { ...poolSettings(url), ...settings?.pool };
      return (server = await startServer(SERVER, [JSON.stringify({ ...settings, pool })]));
    };
    const result = await load({ database, url, start, check }).catch((error: Error) => {
      check(false, "the server to stay up");
      return error.cause ?? error;
    });
    console.log(`${name}\n  ${result}.`);
    server?.stop();
    await server?.ended;
  }
} finally {
  if (!values.keep) await database.query(`drop schema ${SCHEMA} cascade`);
  await database.end();
}
