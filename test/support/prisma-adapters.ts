import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { PrismaPg } from "@prisma/adapter-pg";
import type { ScratchDatabase } from "./databases.js";

export const PROVIDERS = { sqlite: "sqlite", postgres: "postgresql", mysql: "mysql" } as const;

/** The options of MariaDB's connector for a URL. It opens connections only when they are needed. */
export function mariadbConfig(url: string) {
  const { hostname, port, username, password, pathname } = new URL(url);
  return {
    host: hostname,
    port: Number(port || 3306),
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: pathname.slice(1),
    minimumIdle: 1,
    allowPublicKeyRetrieval: true,
  };
}

/** Prisma's driver adapter for a scratch database. That of a suite which is skipped never connects. */
export function adapterFor({ kind, name, url }: Pick<ScratchDatabase, "kind" | "name" | "url">) {
  if (kind === "sqlite") return new PrismaBetterSqlite3({ url });
  if (kind === "postgres") return new PrismaPg({ connectionString: url }, { schema: name });
  return new PrismaMariaDb(url ? mariadbConfig(url) : {});
}

/** Feeds the database's list of statements from the query log of a client that emits it as events. */
export function logQueries(
  client: { $on(event: any, listener: any): unknown },
  { log }: Pick<ScratchDatabase, "log">,
): void {
  client.$on("query", ({ query, params }: { query: string; params: string }) =>
    log(query, JSON.parse(params)),
  );
}
