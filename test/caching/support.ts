import { randomUUID } from "node:crypto";
import { graphql } from "graphql";
import { type CacheStore, createGateway, type GatewayOptions, memoryCache, redisCache } from "serigraph";
import { describe } from "vitest";
import { hasRedis, REDIS_CLIENTS, useRedis } from "../support/redis.js";

export const ttl = 600_000;

/** So that a busy machine does not pass for a Redis that is down. */
export const PATIENT = 30_000;

/** One suite for memory, and one for each Redis client. Each call of `newStore` gives an empty store. */
export function describeEachStore(title: string, suite: (newStore: () => CacheStore) => void): void {
  describe(`${title} (memory)`, () => suite(() => memoryCache()));
  for (const name of REDIS_CLIENTS) {
    describe.skipIf(!hasRedis)(`${title} (${name})`, () => {
      const { clients } = useRedis();
      suite(() => redisCache(clients[name], { prefix: `${randomUUID()}:`, timeout: PATIENT }));
    });
  }
}

export interface Sending {
  readonly scope?: object;
  readonly headers?: Record<string, string>;
  readonly signal?: AbortSignal;
}

export type Opened = ReturnType<typeof open>;

/** A gateway and its clients. Requests may overlap, so nothing is forgotten between them. */
export function open(options: GatewayOptions) {
  const calls: string[] = [];
  const faults: any[] = [];
  const gateway = createGateway({
    scope: (request) => JSON.parse(request.headers.get("x-scope")!),
    onBatch: ({ target, keys }) => calls.push(`${target} ${keys}`),
    onError: ({ error }) => faults.push(error),
    ...options,
  });

  async function send(method: string, path: string, body?: object, sending: Sending = {}) {
    const { scope = {}, signal } = sending;
    const headers = {
      "x-scope": JSON.stringify(scope),
      "content-type": "application/json",
      ...sending.headers,
    };
    const request = new Request(`http://localhost${path}`, {
      method,
      headers,
      signal,
      body: JSON.stringify(body),
    });
    const response = await gateway.fetch(request);
    const text = await response.text();
    return { status: response.status, body: text === "" ? null : JSON.parse(text) };
  }

  return {
    gateway,
    faults,
    send,
    /** The body for a REST path, or the result of a GraphQL operation. */
    async ask(text: string, sending?: Sending): Promise<any> {
      const isPath = text.startsWith("/");
      const answer = isPath
        ? send("GET", text, undefined, sending)
        : send("POST", "/graphql", { query: text }, sending);
      return (await answer).body;
    },
    /** The result that graphql-js gives. */
    async reference(source: string, scope: object = {}): Promise<any> {
      return JSON.parse(
        JSON.stringify(await graphql({ schema: gateway.schema, source, contextValue: { scope } })),
      );
    },
    /** The source calls since it was last asked, each as its target and its number of keys. */
    calls: () => calls.splice(0).sort(),
  };
}

/** A place where a function of the test's waits until it is let go. */
export function gate() {
  const resolvers = {} as { arrive: () => void; open: () => void };
  const reached = new Promise<void>((resolve) => (resolvers.arrive = resolve));
  const opened = new Promise<void>((resolve) => (resolvers.open = resolve));
  return { reached, open: resolvers.open, pass: () => (resolvers.arrive(), opened) };
}

/** The same store, with a log of its finished round trips. */
export function watched(store: CacheStore): CacheStore & { readonly trips: string[] } {
  const trips: string[] = [];
  return {
    trips,
    read: (lookup) => store.read(lookup).finally(() => trips.push(`read ${lookup.keys.length}`)),
    write: (entries, time) => store.write(entries, time).finally(() => trips.push(`write ${entries.length}`)),
    drop: (stamps) => store.drop(stamps).finally(() => trips.push("drop")),
  };
}
