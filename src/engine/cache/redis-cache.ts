import { SerigraphError } from "../../errors/errors.js";
import { Problems } from "../../errors/problems.js";
import { isObject } from "../../util/objects.js";
import type { CacheStore } from "./cache-store.js";

/** A client of `ioredis`, or a connected one of `redis`. */
export type RedisClient =
  | { call(command: string, args: string[]): Promise<unknown> }
  | { sendCommand(args: string[]): Promise<unknown> };

export interface RedisCacheOptions {
  /**
   * The text that every key starts with. Defaults to `serigraph:`. Gateways that serve different data from
   * one Redis need different prefixes.
   */
  readonly prefix?: string;
  /** How many milliseconds a request waits for Redis before it goes on without the cache. Defaults to 250. */
  readonly timeout?: number;
}

/**
 * KEYS are ARGV[1] entries and then the stamps. ARGV[2] is a fresh stamp. One that has less than ARGV[3]
 * milliseconds left gets ARGV[4], which is longer, so that most reads write nothing.
 */
const READ = `
local found = {}
for index, key in ipairs(KEYS) do
  found[index] = redis.call("GET", key)
  if index > tonumber(ARGV[1]) and redis.call("PTTL", key) < tonumber(ARGV[3]) then
    found[index] = found[index] or ARGV[2]
    redis.call("SET", key, found[index], "PX", ARGV[4])
  end
end
return found`;

const WRITE = `for index, key in ipairs(KEYS) do redis.call("SET", key, ARGV[index + 1], "PX", ARGV[1]) end`;

/**
 * Creates a cache store in Redis, so that all replicas share entries and invalidations. If Redis fails,
 * requests go on without the cache. Redis Cluster is not supported.
 *
 * @param client A client from `ioredis`, or a connected client from `redis`.
 *
 * @example
 * import { Redis } from "ioredis";
 * const redis = new Redis("redis://cache.example.com", { lazyConnect: true });
 * createGateway({ resources: [Post], cacheStore: redisCache(redis, { prefix: "blog:" }) });
 */
export function redisCache(client: RedisClient, options: RedisCacheOptions = {}): CacheStore {
  check(client, options);
  const { prefix = "serigraph:", timeout = 250 } = options;
  const send = (command: string, args: string[]): Promise<unknown> =>
    withinTime(
      timeout,
      "call" in client ? client.call(command, args) : client.sendCommand([command, ...args]),
    );
  const prefixed = (keys: readonly string[]): string[] => keys.map((key) => prefix + key);
  const run = (script: string, keys: readonly string[], args: readonly string[]): Promise<unknown> =>
    send("EVAL", [script, String(keys.length), ...prefixed(keys), ...args]);
  return {
    async read({ keys, stamps, fresh, ttl }) {
      const args = [keys.length, fresh, ttl, 2 * ttl].map(String);
      return (await run(READ, [...keys, ...stamps], args)) as (string | null)[];
    },
    async write(entries, ttl) {
      await run(
        WRITE,
        entries.map(([key]) => key),
        [String(ttl), ...entries.map(([, text]) => text)],
      );
    },
    async drop(stamps) {
      await send("DEL", prefixed(stamps));
    },
  };
}

function check(client: unknown, options: RedisCacheOptions): void {
  const problems = new Problems();
  const place = { serializer: "redisCache" };
  if (!isObject(client) || !("call" in client || "sendCommand" in client))
    problems.add(place, "It needs a client.", "Pass one of `ioredis`, or a connected one of `redis`.");
  // One script reads all the keys of a batch, and a cluster has them on different servers.
  else if ("masters" in client || ("isCluster" in client && client.isCluster))
    problems.add(place, "Redis Cluster is not supported.", "Pass the client of one server.");
  problems.checkOptions(place, options, ["prefix", "timeout"]);
  if (options.timeout !== undefined && !(options.timeout >= 1 && options.timeout < 2 ** 31))
    problems.add(place, "`timeout` must be a number of milliseconds from 1.", "Correct it, or leave it out.");
  problems.throwIfAny();
}

/** Clients queue commands while they reconnect, and would keep a request waiting for as long. */
function withinTime<T>(timeout: number, answer: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new SerigraphError(`Redis did not answer within ${timeout} ms.`));
    // Where this process was the busy one, the answer is waiting, and gets one more pass of the event loop to be read.
    let timer = setTimeout(() => (timer = setTimeout(giveUp)), timeout);
    answer.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
