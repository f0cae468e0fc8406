import { CompiledQuery, type DatabaseConnection } from "kysely";
import type { Members } from "../../../../util/objects.js";
import type { QueryOutcome, StatementContext } from "../../table/driver.js";
import { RowCollector } from "../row-collector.js";

/** Kysely's SQLite driver gives single rows whatever this is. */
const CHUNK_ROWS = 100;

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

export async function streamRows(
  connection: DatabaseConnection,
  query: CompiledQuery,
  context: StatementContext,
): Promise<QueryOutcome> {
  const collector = await RowCollector.start(context);
  for await (const chunk of connection.streamQuery<Members>(asSelect(query), CHUNK_ROWS))
    collector.add(chunk.rows);
  return { rows: collector.finish() };
}
