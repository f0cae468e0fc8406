import { existsSync, readFileSync } from "node:fs";
import { CompiledQuery, type Kysely } from "kysely";
import type { Kind } from "./forum-data.js";

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

export const UNITS: Record<Kind, string> = { postgres: "buffers", mysql: "rows", sqlite: "pages" };

const THREAD_IO = "/proc/thread-self/io";

/** SQLite counts nothing for us, so its pages are counted as it reads them from its file, which only Linux shows. */
export const canCountReads = (kind: Kind): boolean => kind !== "sqlite" || existsSync(THREAD_IO);

/** Runs the statements again, and gives how much the database read for them. */
export async function readsOf(
  kind: Kind,
  db: Kysely<any>,
  statements: readonly Statement[],
): Promise<number> {
  return db.connection().execute(async (connection) => {
    const run: Run = async (sql, parameters = []) =>
      (await connection.executeQuery<any>(CompiledQuery.raw(sql, [...parameters]))).rows;
    if (kind === "sqlite") await run("pragma shrink_memory");
    let reads = 0;
    for (const statement of statements) reads += await COUNTERS[kind](run, statement);
    return reads;
  });
}

type Run = (sql: string, parameters?: readonly unknown[]) => Promise<any[]>;

const COUNTERS: Record<Kind, (run: Run, statement: Statement) => Promise<number>> = {
  async postgres(run, { sql, parameters }) {
    const [row] = await run(`explain (analyze, buffers, format json) ${sql}`, parameters);
    const { Plan } = row["QUERY PLAN"][0];
    return Plan["Shared Hit Blocks"] + Plan["Shared Read Blocks"];
  },
  // The rows of temporary tables count too.
  async mysql(run, { sql, parameters }) {
    const total = async () =>
      (await run("show session status like 'Handler_read%'")).reduce(
        (sum, { Value }) => sum + Number(Value),
        0,
      );
    const [first, second] = [await total(), await total()];
    await run(sql, parameters);
    return (await total()) - second - (second - first);
  },
  async sqlite(run, { sql, parameters }) {
    const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync(THREAD_IO, "utf8"))![1]);
    const before = bytesRead();
    await run(sql, parameters);
    return Math.round((bytesRead() - before) / 4096);
  },
};
