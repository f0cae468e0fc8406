import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import pg from "pg";
import { freePort, ordinaryUser } from "../reliability/postgres.js";

/** The path of PgBouncer, if it is installed. Debian keeps it off an ordinary user's path. */
export const pgbouncerPath = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
  .map((folder) => join(folder, "pgbouncer"))
  .find((path) => existsSync(path));

/**
 * A PgBouncer of one's own in transaction mode, on a free loopback port, with `sessions` to the server.
 * Each session starts with `setUp`, which stands for the settings of a role.
 */
export async function startPgbouncer(databaseUrl: string, sessions: number, setUp: string) {
  const { host, port, database, user, password } = new pg.Client(databaseUrl);
  const listenPort = await freePort();
  const folder = mkdtempSync(join(tmpdir(), "serigraph-pgbouncer-"));
  chmodSync(folder, 0o755);
  const login = `user=${user}${password ? ` password='${password}'` : ""}`;
  const settings = [
    "[databases]",
    `pooled = host=${host} port=${port} dbname=${database} ${login} connect_query='${setUp.replaceAll("'", "''")}'`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${listenPort}`,
    "unix_socket_dir =",
    "auth_type = any",
    "pool_mode = transaction",
    `default_pool_size = ${sessions}`,
  ];
  const file = join(folder, "pgbouncer.ini");
  writeFileSync(file, settings.join("\n") + "\n");
  const child = spawn(pgbouncerPath!, [file], { ...ordinaryUser(), stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  await new Promise<void>((resolve, reject) => {
    child.stderr.on("data", (text) => (log += text).includes("process up") && resolve());
    child.on("error", reject).on("exit", () => reject(new Error(`PgBouncer did not start.\n${log}`)));
  }).finally(() => rmSync(folder, { recursive: true }));
  return {
    url: `postgres://tester@127.0.0.1:${listenPort}/pooled`,
    async stop(): Promise<void> {
      if (child.kill("SIGKILL")) await once(child, "exit");
    },
  };
}
