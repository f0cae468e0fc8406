import { Cluster } from "ioredis";
import { createCluster } from "redis";
import { createGateway, DeclarationError, memory, memoryCache, redisCache, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { open, ttl } from "./support.js";

const source = memory([{ id: 1, name: "ink", tag_id: 1 }]);
const Tag = serializer("Tag", { source, fields: () => ({ id: t.id }) });
const shared = { ttl, perScope: false };
const from = () => "";

const withOptions = (options: any) => () =>
  createGateway({ serializers: [serializer("Post", { source, fields: () => ({ id: t.id }), ...options })] });
const withField = (field: (f: any) => unknown, options?: object) =>
  withOptions({ fields: (f: any) => ({ name: field(f) }), ...options });
const client = { call: () => Promise.resolve() };

describe("a mistake in a cache's declaration", () => {
  it.each<[string, () => unknown, string]>([
    ["no ttl", withOptions({ cache: true }), "`cache.ttl` must be a whole number of milliseconds above 0."],
    ["a ttl of 0", withOptions({ cache: { ttl: 0 } }), "`cache.ttl` must be"],
    ["a ttl in words", withOptions({ cache: { ttl: "1m" } }), "`cache.ttl` must be"],
    ["a misspelt option", withOptions({ cache: { ttl, perscope: true } }), 'Did you mean "perScope"?'],
    [
      "a key that is no function",
      withOptions({ cache: { ttl, key: "tenant" } }),
      "`key` must be a function.",
    ],
    [
      "a serializer with nothing to keep",
      withOptions({ source: undefined, cache: { ttl } }),
      "It has no source",
    ],
    [
      "a field that is silent on scopes",
      withField((f) => f.attribute(t.string, { from, cache: { ttl } })),
      "`cache` does not say whether the field differs by scope.",
    ],
    [
      "a perScope that is no boolean",
      withField((f) => f.attribute(t.string, { from, cache: { ttl, perScope: null } })),
      "`cache.perScope` must be true or false.",
    ],
    ["a column", withField((f) => f.attribute(t.string, { cache: shared })), "it comes with its record"],
    [
      "a belongsTo",
      withField((f) => f.belongsTo(() => Tag, { foreignKey: "tag_id", cache: shared })),
      "the `cache` of Tag serves it",
    ],
    [
      "a field of a view without a key",
      withField((f) => f.attribute(t.string, { from, cache: shared }), { source: memory([], { key: [] }) }),
      "Post has no key",
    ],
    [
      "a client in place of a store",
      () => createGateway({ cacheStore: client as any }),
      "It is not a cache store.",
    ],
    ["no bytes", () => memoryCache({ maxBytes: 0 }), "`maxBytes` must be a whole number above 0."],
    ["an unknown option of the store", () => memoryCache({ max: 5 } as any), 'There is no option "max".'],
    ["a URL in place of a client", () => redisCache("redis://" as any), "It needs a client."],
    ["a client that was not awaited", () => redisCache(Promise.resolve(client) as any), "It needs a client."],
    ["no time for Redis", () => redisCache(client, { timeout: 0 }), "`timeout` must be"],
    [
      "a cluster of ioredis",
      () => redisCache(new Cluster([], { lazyConnect: true })),
      "Cluster is not supported.",
    ],
    [
      "a cluster of redis",
      () => redisCache(createCluster({ rootNodes: [] }) as any),
      "Cluster is not supported.",
    ],
  ])("is named at start-up: %s", (_, start, message) => {
    expect(start).toThrow(DeclarationError);
    expect(start).toThrow(message);
  });

  it("is not made by `cache: false`, which turns it off", async () => {
    const cache: any = false;
    const Post = serializer("Post", {
      source,
      cache,
      fields: (f) => ({ name: f.attribute(t.string, { from: ({ name }) => name, cache }) }),
    });
    const { ask, calls } = open({ resources: [Post] });
    for (const _ of ["first", "second"]) expect(await ask("/posts/1")).toEqual({ name: "ink" });
    expect(calls()).toHaveLength(2);
  });
});
