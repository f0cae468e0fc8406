import { query, RequestError, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

const OPEN = { filter: true, sort: true };
const ADDRESSES = [
  { id: 6, user_id: 1, city: "Oslo", secret: false },
  { id: 7, user_id: 1, city: "Bern", secret: true },
  { id: 8, user_id: 2, city: "Rome", secret: false },
  { id: 9, user_id: 2, city: "Kyiv", secret: null },
];
const USERS = [
  { id: 1, salary: 90, manager_id: 2, home_id: 7 },
  { id: 2, salary: 40, home_id: 8 },
];

describeEachStore("authorization", (store) => {
  const addressesOf = (id: unknown) => ADDRESSES.filter(({ user_id }) => user_id === id);
  const through = store.define(
    "visits",
    { user_id: "integer", address_id: "integer" },
    ADDRESSES.map(({ id, user_id }) => ({ user_id, address_id: id })),
    { key: ["user_id", "address_id"] },
  );
  const User = serializer("User", {
    source: store.define(
      "users",
      { id: "integer", salary: "integer", manager_id: "integer", home_id: "integer" },
      USERS,
    ),
    fields: (f) => ({
      id: f.attribute(t.id, OPEN),
      salary: f.attribute(t.integer, { allow: ({ scope }) => scope.admin, ...OPEN }),
      wage: f.attribute(t.integer, { from: "salary", if: (user, { scope }) => user.id === scope.userId }),
      manager: f.belongsTo(() => User, { foreignKey: "manager_id" }),
      reports: f.hasMany(() => User, { foreignKey: "manager_id", allow: ({ scope }) => scope.admin }),
      home: f.belongsTo(() => Address, { foreignKey: "home_id" }),
      firstByCity: f.hasOne(() => Address, { foreignKey: "user_id", order: { city: "asc" } }),
      addresses: f.hasMany(() => Address, { foreignKey: "user_id" }),
      visited: f.hasMany(() => Address, { through, foreignKey: "user_id", otherKey: "address_id" }),
      loaded: f.hasMany(() => Address, { load: (keys) => keys.map(addressesOf) }),
      held: f.hasMany(() => Address, { from: (user) => addressesOf(user.id) }),
      abroad: f.hasMany(() => Address, { foreignKey: "user_id", rows: () => ({ city: { ne: "Oslo" } }) }),
      nested: f.attribute(t.array(t.nested(() => Address)), { from: (user) => addressesOf(user.id) }),
    }),
  });
  const Address = serializer("Address", {
    source: store.define(
      "addresses",
      { id: "integer", user_id: "integer", city: "text", secret: "boolean" },
      ADDRESSES,
    ),
    rows: ({ scope }) => (scope.banned ? false : scope.admin === true || { secret: { eq: false } }),
    fields: (f) => ({ id: t.id, city: f.attribute(t.string, OPEN) }),
  });
  const protocols = openProtocols({
    resources: [User, Address],
    queries: {
      anywhere: query({ returns: [Address], resolve: () => ADDRESSES }),
      bern: query({ returns: Address, resolve: () => ADDRESSES[1] }),
      found: query({
        returns: [User],
        resolve: async (_, { find }) => ((await find(Address, 7)) ? USERS : []),
      }),
    },
  });
  const { gateway, get, request, data, refusal, calls } = protocols;
  const admin = protocols.as({ admin: true });

  describe("of a field", () => {
    it.each([
      ["/users?filter[salary][gt]=50", "users(filter: { salary: { gt: 50 } }) { id }"],
      ["/users?filter[salary][gt]=500", "users(filter: { salary: { gt: 500 } }) { id }"],
      ["/users?sort=salary", "users(sort: [{ salary: ASC }]) { id }"],
      ["/users?sort=manager.salary", "usersConnection(sort: [{ manager: { salary: ASC } }]) { totalCount }"],
      [
        "/users?filter[or][0][not][manager.salary]=1",
        "users(filter: { or: [{ not: { manager: { salary: { eq: 1 } } } }] }) { id }",
      ],
      ["/users?filter[reports.id]=1", "users(filter: { reports: { id: { eq: 1 } } }) { id }"],
      ["/users/2/reports?sort=salary", "user(id: 2) { reports(sort: [{ salary: ASC }]) { id } }"],
      [
        "/users?include=reports&includeFilter[reports][salary]=1",
        "users { reports(filter: { salary: { eq: 1 } }) { id } }",
      ],
    ])("refuses %s before any call, unless the caller is allowed", async (path, field) => {
      expect([(await request(path)).status, calls]).toEqual([403, []]);
      expect([await refusal(`{ addresses { id } ${field} }`), calls]).toEqual(["FORBIDDEN", []]);
      expect((await admin.request(path)).status).toBe(200);
      await admin.data(`{ ${field} }`);
    });

    it("leaves it out in REST, and null in GraphQL", async () => {
      const own = protocols.as({ userId: 2 });
      expect(await own.get("/users?include=reports&fields=id,salary,wage,reports")).toEqual([
        { id: 1 },
        { id: 2, wage: 40 },
      ]);
      expect((await own.data("{ users { salary wage reports { id } } }")).users).toEqual([
        { salary: null, wage: null, reports: null },
        { salary: null, wage: 40, reports: null },
      ]);
      expect(calls).toHaveLength(1);
      expect((await request("/users/2/reports")).status).toBe(403);
      expect((await request("/users/2/relationships/reports")).status).toBe(403);
    });

    it("never lets a field with `if` be filtered or sorted on", async () => {
      for (const path of ["/users?filter[wage]=40", "/users?sort=wage"])
        expect([(await admin.request(path)).status, calls]).toEqual([400, []]);
    });
  });

  describe("of rows", () => {
    it("answers for a hidden record as for one that does not exist", async () => {
      const [hidden, absent] = [await request("/addresses/7"), await request("/addresses/5")];
      expect(hidden.body).toEqual({
        ...absent.body,
        status: 404,
        detail: absent.body.detail.replace("5", "7"),
      });
      expect(await data("{ address(id: 7) { id } }")).toEqual({ address: null });
      expect(await admin.get("/addresses/7")).toEqual({ id: 7, city: "Bern" });
    });

    it("keeps hidden records, and those for which the rule is unknown, out of the list and its total", async () => {
      const { body, headers } = await request("/addresses?page[total]=true");
      expect([ids(body), headers.get("x-total-count")]).toEqual([texts(6, 8), "2"]);
      expect(await get("/addresses?filter[or][0][city]=Bern&filter[or][1][not][city][isNull]=false")).toEqual(
        [],
      );
      expect(ids(await admin.get("/addresses"))).toEqual(texts(6, 7, 8, 9));
    });

    it("asks no source when the rule is false", async () => {
      const shown = await protocols
        .as({ banned: true })
        .data("{ address(id: 6) { id } addressesConnection { totalCount nodes { id } } }");
      expect([shown, calls]).toEqual([
        { address: null, addressesConnection: { totalCount: 0, nodes: [] } },
        [],
      ]);
    });

    it.each(["addresses", "visited", "loaded", "held"])(
      "holds for data, linkage, counts and filters through %s",
      async (name) => {
        const { body, headers } = await request(`/users/1/${name}?page[size]=1&sort=city&page[total]=true`);
        expect([ids(body), headers.get("x-total-count"), headers.get("link")]).toEqual([["6"], "1", null]);
        expect(ids((await get(`/users/1?include=${name}`))[name])).toEqual(["6"]);
        expect(ids((await get(`/users/1/relationships/${name}`)).data)).toEqual(["6"]);
        expect(ids((await get("/users/1?adapter=json_api")).data.relationships[name].data)).toEqual(["6"]);
        expect(ids((await get(`/users/1?adapter=json_api&include=${name}`)).included)).toEqual(["6"]);
        expect(
          await data(`{ user(id: 1) { list: ${name} { id } page: ${name}Connection { totalCount } } }`),
        ).toEqual({
          user: { list: [{ id: "6" }], page: { totalCount: 1 } },
        });
        expect(await get(`/users?include=&filter[${name}.city]=Bern`)).toEqual([]);
        expect(ids(await get(`/users?include=&filter[not][${name}.city]=Bern`))).toEqual(texts(1, 2));
        expect(ids(await admin.get(`/users?include=&filter[${name}.city]=Bern`))).toEqual(["1"]);
      },
    );

    it("holds for a to-one, even where the parent's own column holds the id", async () => {
      expect(await data("{ user(id: 1) { home { id } firstByCity { id } } }")).toEqual({
        user: { home: null, firstByCity: { id: "6" } },
      });
      expect((await get("/users/1?adapter=json_api")).data.relationships.home.data).toBeNull();
      expect((await get("/users/1/relationships/home")).data).toBeNull();
      expect(await get("/users/1/home")).toBeNull();
    });

    it("holds for sorts through an association", async () => {
      expect(ids(await get("/users?include=&sort=home.city"))).toEqual(texts(2, 1));
      expect(ids(await admin.get("/users?include=&sort=home.city"))).toEqual(texts(1, 2));
      const { page } = await data(
        "{ page: usersConnection(sort: [{ home: { city: ASC } }]) { edges { cursor } } }",
      );
      expect(page.edges.map(({ cursor }: any) => Buffer.from(cursor, "base64url").toString()).join()).toMatch(
        /^(?!.*Bern).*Rome/,
      );
    });

    it("adds an association's own rule to its target's", async () => {
      const query = "{ user(id: 1) { abroad { id } addresses { id } } }";
      expect((await data(query)).user).toEqual({ abroad: [], addresses: [{ id: "6" }] });
      expect(ids((await admin.data(query)).user.abroad)).toEqual(["7"]);
    });

    it("holds for queries, find, nested records and render", async () => {
      expect(
        await data("{ anywhere { id } bern { id } found { id } user(id: 1) { nested { id } } }"),
      ).toEqual({
        anywhere: [{ id: "6" }, { id: "8" }],
        bern: null,
        found: [],
        user: { nested: [{ id: "6" }] },
      });
      expect(ids(await get("/anywhere"))).toEqual(texts(6, 8));
      expect(ids((await admin.data("{ found { id } }")).found)).toEqual(texts(1, 2));
      expect(ids((await gateway.serialize(Address, ADDRESSES, { scope: {} })) as any[])).toEqual(texts(6, 8));
    });

    it("keeps callers who ask at the same time apart", async () => {
      const answers = await Promise.all(
        [admin, protocols, admin, protocols].map((caller) => caller.get("/users/1/addresses")),
      );
      expect(answers.map(ids)).toEqual([texts(6, 7), texts(6), texts(6, 7), texts(6)]);
    });
  });

  it.each([401, 403])("lets `scope` answer %i at both protocols", async (status) => {
    const scope = () => Promise.reject(new RequestError("Sign in first.", { status }));
    const closed = openProtocols({ resources: [Address], scope });
    for (const path of ["/addresses", "/graphql?query={addresses{id}}"]) {
      const answer = await closed.request(path);
      expect([answer.status, closed.calls]).toEqual([status, []]);
      expect(JSON.stringify(answer.body)).toContain("Sign in first.");
    }
  });
});
