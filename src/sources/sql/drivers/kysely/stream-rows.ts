import { CompiledQuery, type DatabaseConnection } from "kysely";
import { afterPollPhase } from "../../../../util/after-poll-phase.js";
import type { Members } from "../../../../util/objects.js";
import type { QueryOutcome } from "../../table/driver.js";
import { rowBytes } from "../row-bytes.js";
import type { StatementContext } from "../watched-connection.js";

/** Kysely's SQLite driver gives single rows whatever this is. */
const CHUNK_ROWS = 100;
/** Rows are counted, and the deadline is checked, after so many bytes. */
const COUNT_BYTES = 64 * 1024;

/** Kysely streams only what it knows to be a `select`. */
function asSelect(query: CompiledQuery): CompiledQuery {
  return { ...query, query: { kind: "SelectQueryNode" } };
}

/** Many SQLite drivers other than better-sqlite3 cannot. */
export async function canStream(connection: DatabaseConnection): Promise<boolean> {
  try {
    const rows: unknown[] = [];
    for await (const chunk of connection.streamQuery(asSelect(CompiledQuery.raw("select 1")), CHUNK_ROWS))
      rows.push(...chunk.rows);
    return rows.length === 1;
  } catch {
    return false;
  }
}

/** Reads from SQLite row by row, so that the request can stop before all have loaded. */
export async function streamRows(
  connection: DatabaseConnection,
  query: CompiledQuery,
  context: StatementContext,
): Promise<QueryOutcome> {
  // better-sqlite3 refuses writes while rows are being read. In a task of its own, no other code runs in between.
  await afterPollPhase()();
  context.stopSignal.checkpoint();
  const rows: Members[] = [];
  let bytes = 0;
  for await (const chunk of connection.streamQuery<Members>(asSelect(query), CHUNK_ROWS)) {
    for (const row of chunk.rows) rows.push(row);
    bytes += rowBytes(chunk.rows);
    if (bytes < COUNT_BYTES) continue;
    context.countBytes(bytes);
    context.stopSignal.checkpoint();
    bytes = 0;
  }
  context.countBytes(bytes);
  return { rows };
}
