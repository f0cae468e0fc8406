import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { memory, serializer, t, upstream } from "serigraph";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { describeEachStore, open, ttl } from "./support.js";

const users = memory([{ id: 1, name: "Ada", email: "ada@example.com", token: "secret" }]);
const Order = serializer("Order", {
  source: memory([{ id: 5, user_id: 1 }]),
  cache: { ttl },
  fields: () => ({ id: t.id }),
});

const seen: string[] = [];
const service = createServer(({ url, headers }, response) => {
  seen.push(`${url} ${headers.authorization}`);
  response.setHeader("content-type", "application/json");
  setTimeout(
    () => response.end(JSON.stringify({ id: "me", name: `Holder of ${headers.authorization}` })),
    20,
  );
});
beforeAll(() => once(service.listen(0, "127.0.0.1"), "listening"));
afterAll(() => void service.close().closeAllConnections());

const bothOrders = <T>(pair: readonly T[]): T[][] => [[...pair], pair.toReversed()];

const PROTOCOLS = [
  {
    protocol: "REST",
    name: "/users/1?fields[users]=name",
    whole: "/users/1",
    orders: "/users/1?include=orders",
    me: "/accounts/me",
    read: (): string => "/users/1",
    recordIn: (body: any) => body,
  },
  {
    protocol: "GraphQL",
    name: "{ user(id: 1) { name } }",
    whole: "{ user(id: 1) { id name email } }",
    orders: "{ user(id: 1) { id email orders { id } } }",
    me: '{ user: account(id: "me") { name greeting } }',
    read: (fields: string): string => `{ user(id: 1) { ${fields} } }`,
    recordIn: (body: any) => body.data.user,
  },
];

describeEachStore("the pitfalls of caching", (newStore) => {
  describe.each(PROTOCOLS)("through $protocol", ({ name, whole, orders, me, read, recordIn }) => {
    it("answers for some fields and for all as it does without a cache, in either order", async () => {
      const fields = () => ({ id: t.id, name: t.string, email: t.string });
      const uncached = open({ resources: [serializer("User", { source: users, fields })] });
      for (const requests of bothOrders([name, whole])) {
        const User = serializer("User", { source: users, fields, cache: { ttl } });
        const { ask, calls } = open({ resources: [User], cacheStore: newStore() });
        for (const request of requests) expect(await ask(request)).toEqual(await uncached.ask(request));
        expect(recordIn(await ask(name))).toEqual({ name: "Ada" });
        expect(calls()).toEqual(["User 1"]);
      }
    });

    it("shows an admin's fields to every admin and to no guest, whoever comes first", async () => {
      const allow = ({ scope }: { scope: any }) => scope.admin;
      const User = serializer("User", {
        source: users,
        cache: { ttl },
        fields: (f) => ({
          id: t.id,
          email: f.attribute(t.string, { allow }),
          orders: f.hasMany(() => Order, { foreignKey: "user_id", allow, cache: { ttl, perScope: false } }),
        }),
      });
      for (const callers of bothOrders([true, false])) {
        const { ask, calls } = open({ resources: [User], cacheStore: newStore() });
        for (const admin of [...callers, ...callers]) {
          const user = recordIn(await ask(orders, { scope: { admin } }));
          expect([String(user.id), user.email ?? null, user.orders?.length ?? null]).toEqual(
            admin ? ["1", "ada@example.com", 1] : ["1", null, null],
          );
        }
        expect(calls()).toEqual(["User 1", "User.orders 1"]);
      }
    });

    it("keeps serializers of one record apart, and shows a new field at once", async () => {
      const cacheStore = newStore();
      const release = (fields: (f: any) => any) =>
        open({ resources: [serializer("User", { source: users, cache: { ttl }, fields })], cacheStore });
      const withToken = release(() => ({ name: t.string, token: t.string }));
      const without = release(() => ({ name: t.string }));
      const extended = release(() => ({ name: t.string, email: t.string }));
      expect(recordIn(await withToken.ask(read("name token")))).toEqual({ name: "Ada", token: "secret" });
      expect(recordIn(await without.ask(read("name")))).toEqual({ name: "Ada" });
      expect(JSON.stringify(await without.ask(read("token")))).not.toContain("secret");
      expect(recordIn(await extended.ask(read("name email")))).toEqual({
        name: "Ada",
        email: "ada@example.com",
      });
      for (const { calls } of [withToken, without, extended]) expect(calls()).toEqual(["User 1"]);
    });

    it.each(["in turn", "at the same time"])(
      "gives each forwarded token its own body, %s",
      async (manner) => {
        const { port } = service.address() as AddressInfo;
        const Account = serializer("Account", {
          source: upstream(`http://127.0.0.1:${port}/`, { forwardHeaders: ["Authorization"] }),
          cache: { ttl },
          fields: (f) => ({
            id: t.id,
            name: t.string,
            greeting: f.attribute(t.string, {
              from: (it) => `Hi, ${it.name}`,
              cache: { ttl, perScope: false },
            }),
          }),
        });
        const { ask } = open({ resources: [Account], cacheStore: newStore() });
        const check = async (authorization: string) =>
          expect(recordIn(await ask(me, { headers: { authorization } }))).toMatchObject({
            name: `Holder of ${authorization}`,
            greeting: `Hi, Holder of ${authorization}`,
          });
        const tokens = ["A", "B", "A", "B"];
        seen.splice(0);
        if (manner === "in turn") for (const token of tokens) await check(token);
        else await Promise.all(tokens.map(check));
        expect(seen.toSorted()).toEqual(["/me A", "/me B"]);
      },
    );
  });
});
