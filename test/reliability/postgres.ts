import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";

/** Debian keeps the server's programs off the path. */
const DEBIAN = "/usr/lib/postgresql";

/** The folder with `initdb`, `pg_ctl` and `pg_basebackup`, if PostgreSQL's server is installed. */
export const postgresPrograms = [
  ...(process.env.PATH ?? "").split(delimiter),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : []),
].find((folder) => ["initdb", "pg_basebackup"].every((program) => existsSync(join(folder, program))));

/** PostgreSQL refuses to run as root. */
export function ordinaryUser(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = (flag: string) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: idOf("-u"), gid: idOf("-g") };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export type OwnPostgres = Awaited<ReturnType<typeof startPostgres>>;

/**
 * A PostgreSQL server in a temporary folder, which can be stopped without troubling anything else. Given the URL of
 * another, it is a streaming replica of that one.
 */
export async function startPostgres(primaryUrl?: string) {
  if (!postgresPrograms) throw new Error("Install PostgreSQL's server, or put initdb on the path.");
  const folder = mkdtempSync(join(tmpdir(), "serigraph-postgres-"));
  const user = ordinaryUser();
  if (user) chownSync(folder, user.uid, user.gid);
  const run = (program: string, ...args: string[]) =>
    promisify(execFile)(join(postgresPrograms, program), ["-D", join(folder, "data"), ...args], {
      ...user,
      cwd: folder,
    });
  const port = await freePort();
  const url = `postgres://tester@127.0.0.1:${port}/postgres`;
  const settings = `-p ${port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off`;
  const start = () => run("pg_ctl", "start", "-w", "-l", join(folder, "log"), "-o", settings);
  /** `"fast"` tells each connection that it is ending, and `"immediate"` is a crash. */
  const stop = (mode: "fast" | "immediate") => run("pg_ctl", "stop", "-w", "-m", mode);
  if (primaryUrl)
    await run("pg_basebackup", "-d", primaryUrl, "--write-recovery-conf", "--checkpoint=fast", "--no-sync");
  else await run("initdb", "--no-sync", "--auth=trust", "--username=tester", "--encoding=UTF8", "--locale=C");
  await start();
  return {
    url,
    start,
    stop,
    async query(sql: string): Promise<any[]> {
      const client = new pg.Client(url).on("error", () => {});
      await client.connect();
      return (await client.query(sql).finally(() => client.end())).rows;
    },
    async remove(): Promise<void> {
      if (existsSync(join(folder, "data", "postmaster.pid"))) await stop("immediate");
      rmSync(folder, { recursive: true });
    },
  };
}
