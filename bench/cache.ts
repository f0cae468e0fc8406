// Measures how long a request takes with no cache, with the memory store and with Redis: `npm run bench:cache`.
// It starts its own Redis and upstream service, and needs SERIGRAPH_TEST_POSTGRES. It prints the caching
// table of docs/performance.md.

import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { loadavg } from "node:os";
import Sqlite from "better-sqlite3";
import { Redis } from "ioredis";
import { Kysely, PostgresDialect, sql, SqliteDialect } from "kysely";
import pg from "pg";
import {
  type CacheStore,
  createGateway,
  type GatewayOptions,
  memoryCache,
  redisCache,
  serializer,
  type Source,
  t,
  upstream,
} from "serigraph";
import { table } from "serigraph/sql";
import { RedisServer } from "../test/support/redis-server.js";

const ROUNDS = 15;
const WARM_UP_ROUNDS = 5;
/** Each contender's turn in a round. */
const TURN_MS = 30;
const UPSTREAM_MS = 20;

const REQUESTS = {
  "One user": "{ user(id: 1) { name email bio } }",
  "100 posts with authors": "{ posts { title author { name email bio } } }",
};

const users = Array.from({ length: 100 }, (_, index) => ({
  id: index + 1,
  name: `User ${index + 1}`,
  email: `user${index + 1}@example.com`,
  bio: "Prints posters by hand, two colours at a time. ".repeat(4),
}));
const posts = users.map(({ id }) => ({ id, title: `Post ${id}`, author_id: id }));

type Database = Kysely<{ users: (typeof users)[number]; posts: (typeof posts)[number] }>;

interface Sources {
  readonly users: Source<any>;
  readonly posts: Source<any>;
}

async function seed(db: Database): Promise<Sources> {
  await sql`create table users (id integer primary key, name text, email text, bio text)`.execute(db);
  await sql`create table posts (id integer primary key, title text, author_id integer)`.execute(db);
  await db.insertInto("users").values(users).execute();
  await db.insertInto("posts").values(posts).execute();
  return { users: table(db, "users"), posts: table(db, "posts") };
}

/** Without a store, the users are not cached. A contender that misses has them invalidated before each request. */
function contender(sources: Sources, query: string, cacheStore?: CacheStore, misses = false) {
  const User = serializer("User", {
    source: sources.users,
    cache: cacheStore && { ttl: 600_000 },
    fields: () => ({ id: t.id, name: t.string, email: t.string, bio: t.string }),
  });
  const Post = serializer("Post", {
    source: sources.posts,
    fields: (f) => ({
      id: t.id,
      title: t.string,
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
    }),
  });
  const onError = ({ error }: { error: unknown }) => {
    console.error(error);
    process.exitCode = 1;
  };
  const options: GatewayOptions = { resources: [User, Post], cacheStore, onError };
  const gateway = createGateway(options);
  const prepare = async () => misses && gateway.invalidate(User);
  return {
    /** Gives the response, and checks that the users are loaded just where they should be. Hooks cost time, so this has its own gateway. */
    async check(): Promise<string> {
      await gateway.graphql({ query });
      await prepare();
      let loads = 0;
      const onBatch: GatewayOptions["onBatch"] = ({ source }) =>
        (loads += Number(source === sources.users.name));
      const response = new TextDecoder().decode(
        await createGateway({ ...options, onBatch }).graphql({ query }),
      );
      if (loads !== Number(!cacheStore || misses)) throw new Error(`The users were loaded ${loads} times.`);
      return response;
    },
    /** The milliseconds of each request in one turn. */
    async turn(): Promise<number[]> {
      const times = [];
      for (const end = performance.now() + TURN_MS; performance.now() < end;) {
        await prepare();
        const startedAt = performance.now();
        await gateway.graphql({ query });
        times.push(performance.now() - startedAt);
      }
      return times;
    },
  };
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

async function measure(sources: Sources, query: string, redis: Redis): Promise<number[]> {
  const stores = () => [memoryCache(), redisCache(redis, { prefix: `${randomUUID()}:`, timeout: 10_000 })];
  const contenders = [
    contender(sources, query),
    ...[false, true].flatMap((misses) => stores().map((store) => contender(sources, query, store, misses))),
  ];
  const responses = new Set<string>();
  for (const { check } of contenders) responses.add(await check());
  if (responses.size > 1) throw new Error(`The responses to ${query} differ.`);

  const times = contenders.map((): number[] => []);
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    for (const place of contenders.keys()) {
      const index = (place + round) % contenders.length;
      const turn = await contenders[index]!.turn();
      if (round >= WARM_UP_ROUNDS) times[index]!.push(...turn);
    }
  }
  return times.map(median);
}

const connectionString = process.env.SERIGRAPH_TEST_POSTGRES;
if (!connectionString)
  throw new Error("Set SERIGRAPH_TEST_POSTGRES to a database in which this may create a schema.");

const schema = `serigraph_${randomUUID().replaceAll("-", "")}`;
const pool = new pg.Pool({ connectionString, options: `-c search_path=${schema}` });
const server = new RedisServer();
const service = createServer((request, response) => {
  const ids = new URL(request.url!, "http://localhost").searchParams.get("ids")!.split(",");
  response.setHeader("content-type", "application/json");
  setTimeout(() => response.end(JSON.stringify(ids.map((id) => users[Number(id) - 1]))), UPSTREAM_MS);
});

await pool.query(`create schema ${schema}`);
let redis: Redis | undefined;
try {
  await server.start();
  redis = new Redis(server.url);
  await once(service.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(service.address() as AddressInfo).port}/users`;
  const sqlite = await seed(new Kysely({ dialect: new SqliteDialect({ database: new Sqlite(":memory:") }) }));
  const origins = {
    SQLite: sqlite,
    PostgreSQL: await seed(new Kysely({ dialect: new PostgresDialect({ pool }) })),
    [`Upstream, ${UPSTREAM_MS} ms`]: { ...sqlite, users: upstream(url, { batchBy: { id: "ids" } }) },
  };
  console.log("| Users from | Request | No cache | Memory hit | Redis hit | Memory miss | Redis miss |");
  console.log("| --- | --- | --: | --: | --: | --: | --: |");
  for (const [origin, sources] of Object.entries(origins)) {
    for (const [request, query] of Object.entries(REQUESTS)) {
      const figures = (await measure(sources, query, redis)).map((time) => time.toFixed(2));
      console.log(`| ${[origin, request, ...figures].join(" | ")} |`);
    }
  }
  console.log(
    `\nMedian milliseconds. Node ${process.versions.node}, load average ${loadavg()[0]!.toFixed(1)}.`,
  );
} finally {
  redis?.disconnect();
  service.close().closeAllConnections();
  await server.close();
  await pool.query(`drop schema ${schema} cascade`).finally(() => pool.end());
}
