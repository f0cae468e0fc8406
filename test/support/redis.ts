import { spawnSync } from "node:child_process";
import { Redis } from "ioredis";
import { createClient } from "redis";
import { afterAll, beforeAll } from "vitest";
import { RedisServer } from "./redis-server.js";

/** Without `redis-server` on the path, the tests that need it are skipped. */
export const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;

export const REDIS_CLIENTS = ["ioredis", "redis"] as const;

const ignore = () => undefined;

/** A Redis for the enclosing suite, and a connected client of each package with its default settings. */
export function useRedis() {
  const server = new RedisServer();
  const clients = {} as { ioredis: Redis; redis: ReturnType<typeof nodeRedis> };
  const nodeRedis = () => createClient({ url: server.url }).on("error", ignore);
  beforeAll(async () => {
    await server.start();
    clients.ioredis = new Redis(server.url).on("error", ignore);
    clients.redis = nodeRedis();
    await Promise.all([clients.ioredis.ping(), clients.redis.connect()]);
  });
  afterAll(async () => {
    clients.ioredis?.disconnect();
    clients.redis?.destroy();
    await server.close();
  });
  return { server, clients };
}
