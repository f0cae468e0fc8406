// One gateway process for replicas.test.ts. It sends its parent its port, and then answers its messages.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Redis } from "ioredis";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { createClient } from "redis";
import { createGateway, redisCache, serializer, type SerigraphError, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { table } from "serigraph/sql";
import { postgresUrl } from "../support/environment.js";
import "../support/old-pg.js";

export interface Report {
  /** Since the last report. */
  readonly statements: number;
  readonly faults: readonly string[];
}

process.on("disconnect", () => process.exit());

const [, , schema, url, client] = process.argv;
const ignore = () => undefined;
const redis =
  client === "ioredis"
    ? new Redis(url!).on("error", ignore)
    : await createClient({ url }).on("error", ignore).connect();
const pool = new pg.Pool({
  connectionString: postgresUrl,
  options: `-c search_path=${schema}`,
  application_name: schema,
});
pool.on("error", ignore).on("connect", (connection) => connection.on("error", ignore));
const statements: unknown[] = [];
const faults: string[] = [];
const db = new Kysely<{ tags: { id: number; label: string } }>({
  dialect: new PostgresDialect({ pool }),
  log: (event) => void statements.push(event),
});

const Tag = serializer("Tag", {
  source: table(db, "tags"),
  cache: { ttl: 600_000 },
  writes: { update: true },
  fields: (f) => ({ id: t.id, label: f.attribute(t.string, { write: true }) }),
});
const gateway = createGateway({
  resources: [Tag],
  cacheStore: redisCache(redis, { timeout: 1000 }),
  onError: ({ error }) => faults.push((error as SerigraphError).code),
});

process.on("message", async ({ invalidate }: { invalidate?: number }) => {
  if (invalidate !== undefined) await gateway.invalidate(Tag, invalidate);
  process.send!({ statements: statements.splice(0).length, faults: faults.splice(0) } satisfies Report);
});

const server = createServer(nodeHandler(gateway));
await once(server.listen(0, "127.0.0.1"), "listening");
process.send!((server.address() as AddressInfo).port);
