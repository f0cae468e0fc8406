import { Violation } from "../../contract/mutator.js";

/**
 * Writes each chunk with one statement. The database does not say which row it has refused, so such a chunk is halved
 * until that row stands alone. `write` must leave nothing behind when it fails for several rows.
 */
export async function inChunks<Row, Result>(
  chunks: readonly (readonly Row[])[],
  write: (rows: readonly Row[]) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let written = 0;
  const attempt = async (rows: readonly Row[]): Promise<void> => {
    try {
      results.push(await write(rows));
      written += rows.length;
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
      if (rows.length === 1 || error.kind === "contention") throw error.at(written);
      await attempt(rows.slice(0, rows.length >> 1));
      await attempt(rows.slice(rows.length >> 1));
    }
  };
  for (const chunk of chunks) await attempt(chunk);
  return results;
}
