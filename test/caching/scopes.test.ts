import { type Context, serializer, source, t } from "serigraph";
import { expect, it, vi } from "vitest";
import { blog, blogRows, inMemory } from "./blog.js";
import { describeEachStore, open, ttl } from "./support.js";

type Cache = { ttl: number; perScope?: boolean; key?: (context: Context) => unknown };

/** Each tenant has a shop of its own under the id 1. */
function shops(cache: Cache, tenantOf = ({ scope }: Context): string => scope.tenant) {
  return serializer("Shop", {
    source: source({ list: (context) => [{ id: 1, name: tenantOf(context) }] }),
    cache,
    fields: (f) => ({
      name: t.string,
      sign: f.attribute(t.string, { from: ({ name }) => `${name}!`, cache: { ttl, perScope: false } }),
    }),
  });
}

const shopOf = (name: string) => ({ name, sign: `${name}!` });

describeEachStore("callers of a cache", (newStore) => {
  it("holds each caller to the row rule, and shares entries where it gives the same filter", async () => {
    const { ask, send, calls } = open({
      resources: blog(inMemory(blogRows())).resources,
      cacheStore: newStore(),
    });
    const sees = async (scope: object) => [
      (await send("GET", "/posts/2?fields[posts]=title", undefined, { scope })).status,
      (await ask("{ user(id: 1) { posts { id } } }", { scope })).data.user.posts.length,
    ];
    expect(await sees({ userId: 1 })).toEqual([200, 2]);
    expect(await sees({ userId: 2 })).toEqual([404, 1]);
    expect(await sees({ admin: true, userId: 8 })).toEqual([200, 2]);
    expect(await sees({})).toEqual([404, 1]);
    calls();
    expect(await sees({ admin: true, userId: 9 })).toEqual([200, 2]);
    expect(calls()).toEqual([]);
  });

  it("runs conditions on every request, and keeps a field for each scope where it says so", async () => {
    const { ask } = open({ resources: blog(inMemory(blogRows())).resources, cacheStore: newStore() });
    for (const userId of [1, 2, 1, 2]) {
      expect((await ask("{ user(id: 1) { email isMe } }", { scope: { userId } })).data.user).toEqual(
        userId === 1 ? { email: "ada@example.com", isMe: true } : { email: null, isMe: false },
      );
    }
  });

  it.each([
    ["by scope, unless told otherwise", { ttl }, 3],
    ["by a key of yours", { ttl, key: ({ scope }: Context) => scope.tenant }, 2],
  ])("keeps the records of your own functions, and their fields, apart %s", async (_, cache, loads) => {
    const { ask, calls } = open({ resources: [shops(cache)], cacheStore: newStore() });
    for (const [tenant, userId] of [
      ["a", 1],
      ["b", 1],
      ["a", 2],
      ["b", 1],
    ] as const)
      expect(await ask("/shops/1", { scope: { tenant, userId } })).toEqual(shopOf(tenant));
    expect(calls()).toHaveLength(loads);
  });

  it("shares those records between scopes when told that they are the same", async () => {
    const Shop = shops({ ttl, perScope: false }, () => "all");
    const { ask, calls } = open({ resources: [Shop], cacheStore: newStore() });
    for (const userId of [1, 2]) expect(await ask("/shops/1", { scope: { userId } })).toEqual(shopOf("all"));
    expect(calls()).toEqual(["Shop 1"]);
  });

  it("goes by a header that its key reads", async () => {
    const tenantOf = ({ header }: Context) => header("x-tenant")!;
    const { ask, calls } = open({
      resources: [shops({ ttl, key: tenantOf }, tenantOf)],
      cacheStore: newStore(),
    });
    for (const tenant of ["a", "b", "a"])
      expect(await ask("/shops/1", { headers: { "x-tenant": tenant } })).toEqual(shopOf(tenant));
    expect(calls()).toHaveLength(2);
  });

  it("counts a render's options as a part of its scope", async () => {
    const from = vi.fn((_: object, { options }: Context) => options.locale);
    const Page = serializer("Page", {
      fields: (f) => ({ id: t.id, locale: f.attribute(t.string, { from, cache: { ttl, perScope: true } }) }),
    });
    const { gateway } = open({ cacheStore: newStore() });
    for (const locale of ["en", "ja", "en"])
      expect(await gateway.serialize(Page, { id: 1 }, { options: { locale } })).toEqual({ id: 1, locale });
    expect(from).toHaveBeenCalledTimes(2);
  });

  class Session {
    readonly #tenant: string;
    constructor(tenant: string) {
      this.#tenant = tenant;
    }
    tenant() {
      return this.#tenant;
    }
  }
  const cyclic = (name: string) => {
    const scope = { self: {}, name };
    return (scope.self = scope);
  };

  it.each([
    [
      "an instance",
      (name: string) => new Session(name),
      (scope: any) => scope.tenant(),
      /instance of Session/,
    ],
    ["a function", (name: string) => ({ get: () => name }), (scope: any) => scope.get(), /a function/],
    ["a Map", (name: string) => new Map([[0, name]]), (scope: any) => scope.get(0), /instance of Map/],
    ["a cycle", cyclic, (scope: any) => scope.name, /holds itself/],
  ])("serves a scope with %s without the cache, and says so once", async (_, scopeOf, read, cause) => {
    const Shop = shops({ ttl }, ({ scope }) => read(scope));
    const { reference, calls, faults } = open({ resources: [Shop], cacheStore: newStore() });
    for (const name of ["a", "b", "a"])
      expect(await reference("{ shop(id: 1) { name } }", scopeOf(name))).toEqual({
        data: { shop: { name } },
      });
    expect(calls()).toHaveLength(3);
    expect(faults.map(({ code }) => code)).toEqual(["CACHE_UNUSABLE"]);
    expect(faults[0].message).toMatch(/^Shop is served without its cache\. Give its `cache` a `key`/);
    expect(faults[0].message).toMatch(cause);
  });

  it("serves records that are not plain data without the cache, and says so once", async () => {
    const Shop = serializer("Shop", {
      source: source({ list: () => [Object.assign(new Session("a"), { id: 1 })] }),
      cache: { ttl },
      fields: (f) => ({ name: f.attribute(t.string, { from: (shop) => shop.tenant() }) }),
    });
    const { ask, faults } = open({ resources: [Shop], cacheStore: newStore() });
    for (const _ of ["first", "second"]) expect(await ask("/shops/1")).toEqual({ name: "a" });
    expect(faults.map(({ message }) => message)).toEqual([
      "Shop is served without its cache. An instance of Session is not plain data.",
    ]);
  });
});
