import { sql } from "kysely";
import { query, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { DIRECTIONS, ids, openProtocols, texts } from "../support/protocols.js";
import { connect } from "../writes/client.js";

const ITEMS = [
  { id: 1, shop_id: 1, name: "Ink", price: 5, stock: 2, owner_id: 1 },
  { id: 2, shop_id: 1, name: "pen", price: 3, stock: null, owner_id: 2 },
  { id: 3, shop_id: 1, name: "Nib", price: 1, stock: 4, owner_id: 1 },
  { id: 4, shop_id: 2, name: "pad", price: 2, stock: 5, owner_id: 2 },
  { id: 5, shop_id: 2, name: "Wax", price: 9, stock: null, owner_id: null },
];

const computed = {
  worth: (row: any) => sql`${row.price} * ${row.stock}`,
  doubled: (row: any) => sql`${row.worth} + ${row.worth}`,
  slug: (row: any) => sql`lower(${row.name})`,
  mine: (row: any, { scope }: any) => sql`coalesce(${row.owner_id} = ${scope.userId ?? null}, false)`,
  next_shop_id: (row: any) => sql`${row.shop_id} + 1`,
  cheaper: (row: any) => sql`select count(*) from items other where other.price < ${row.price}`,
};

describeEachDatabase("A computed column", (database) => {
  const { db, statements } = database;
  const { define } = storeOf(database);
  const id = "integer";
  const shops = define("shops", { id }, [{ id: 1 }, { id: 2 }]);
  define("items", { id, shop_id: id, name: "text", price: id, stock: id, owner_id: id }, ITEMS);
  const both = { filter: true, sort: true } as const;
  const Item: any = serializer("Item", {
    source: table(db, "items", { computed }),
    rows: ({ scope }) => scope.Item ?? true,
    associations: { includeByDefault: false },
    fields: (f) => ({
      id: t.id,
      worth: f.attribute(t.optional(t.integer), both),
      doubled: t.optional(t.integer),
      handle: f.attribute(t.string, { from: "slug", ...both }),
      mine: f.attribute(t.boolean, both),
      cheaper: f.attribute(t.integer, both),
      label: f.attribute(t.string, { from: (item: any) => `${item.name}/${item.slug}` }),
      shout: f.attribute(t.string, { from: (item: any) => `${item.slug}!`, needs: ["slug"] }),
      nextShop: f.belongsTo(() => Shop, { foreignKey: "next_shop_id" }),
    }),
  });
  const Shop: any = serializer("Shop", {
    source: shops,
    rows: ({ scope }) => scope.Shop ?? true,
    associations: { includeByDefault: false },
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      items: f.hasMany(() => Item, { foreignKey: "shop_id", order: { slug: "desc" } }),
      best: f.hasOne(() => Item, { foreignKey: "shop_id", order: { worth: "asc" } }),
      previousItems: f.hasMany(() => Item, { foreignKey: "next_shop_id" }),
    }),
  });
  let given: object[] = ITEMS;
  const { as, get, data, calls, gateway, walkRest, walkGraphQL } = openProtocols({
    resources: [{ serializer: Item, findBy: ["handle"] }, Shop],
    queries: { given: query({ returns: [Item], resolve: () => given }) },
  });

  it("is shown by a field, and given to a field's function, in one statement", async () => {
    expect(await as({ userId: 1 }).get("/items/1")).toEqual({
      id: 1,
      worth: 10,
      doubled: 20,
      handle: "ink",
      mine: true,
      cheaper: 3,
      label: "Ink/ink",
      shout: "ink!",
    });
    expect(statements).toHaveLength(1);
  });

  it("is computed only if the request needs it", async () => {
    expect(await data("{ item(id: 2) { worth shout } }")).toEqual({ item: { worth: null, shout: "pen!" } });
    expect(statements.at(-1)).not.toContain("count(*)");
  });

  it("has each caller's own value", async () => {
    const mine = async (userId?: number) => ids(await as({ userId }).get("/items?filter[mine]=true"));
    expect([await mine(1), await mine(2), await mine()]).toEqual([texts(1, 3), texts(2, 4), []]);
  });

  it.each([
    ["/items?filter[worth][gte]=10", [1, 4]],
    ["/items?filter[worth][isNull]=true", [2, 5]],
    ["/items?filter[not][worth]=10", [3]],
    ["/items?filter[handle][in]=ink,wax", [1, 5]],
    ["/items?filter[handle][startsWith]=P", [2, 4]],
    ["/items?filter[cheaper][lt]=2", [3, 4]],
    ["/shops?filter[items.worth]=4", [1]],
    ["/shops?filter[best.handle]=ink", []],
    ["/items?filter[nextShop.id]=2", [1, 2, 3]],
    ["/shops?sort=-best.worth", [2, 1]],
  ])("serves %s in the statement", async (path, expected) => {
    expect(ids(await get(path))).toEqual(texts(...expected));
    expect(calls).toHaveLength(1);
  });

  it("finds a record", async () => {
    expect(await data('{ itemByHandle(handle: "nib") { id } }')).toEqual({ itemByHandle: { id: "3" } });
  });

  describe.each(DIRECTIONS)("walking %s", (direction) => {
    it.each([
      ["worth", [3, 1, 4, 2, 5]],
      ["-worth,-handle", [5, 2, 4, 1, 3]],
      ["-mine,cheaper", [4, 2, 3, 1, 5]],
    ])("sorts by %s, and gives each record once", async (sort, expected) => {
      const path = `/items?fields[items]=id&page[size]=2&sort=${sort}`;
      expect(ids(await as({ userId: 2 }).walkRest(path, direction))).toEqual(texts(...expected));
    });

    it("orders an association and its cursors", async () => {
      expect(ids(await walkRest("/shops/1/items?page[size]=1", direction))).toEqual(texts(2, 3, 1));
      expect(await walkGraphQL("itemsConnection", "sort: [{ handle: DESC }]", 3, direction)).toEqual(
        texts(5, 2, 4, 3, 1),
      );
    });
  });

  it("cuts each parent's list in its order", async () => {
    const { shops } = await data("{ shops { best { id } itemsConnection(first: 2) { nodes { id } } } }");
    expect(shops.map((shop: any) => [shop.best.id, ids(shop.itemsConnection.nodes)])).toEqual([
      ["3", texts(2, 3)],
      ["4", texts(5, 4)],
    ]);
  });

  it("is the key of an association, on either side", async () => {
    const { items, shops } = await data("{ items { nextShop { id } } shops { previousItems { id } } }");
    expect(items.map(({ nextShop }: any) => nextShop?.id)).toEqual(["2", "2", "2", undefined, undefined]);
    expect(shops.map(({ previousItems }: any) => ids(previousItems))).toEqual([[], texts(1, 2, 3)]);
  });

  it.each([
    [{ worth: { gt: 4 } }, [1, 4]],
    [{ not: { worth: { gt: 4 } } }, [3]],
    [{ worth: { isNull: true } }, [2, 5]],
    [{ mine: { eq: true } }, [1, 3]],
    [{ slug: { eq: "ink" } }, [1]],
    [{ doubled: { in: [8, "20"] } }, [1, 3, 4]],
    [{ next_shop_id: { eq: "3" } }, [4, 5]],
    [{ nextShop: true }, [1, 2, 3]],
    [{ not: { nextShop: true } }, [4, 5]],
  ])("serves the rule %j, for supplied records too", async (rule, expected) => {
    const client = as({ userId: 1, Item: rule });
    expect(ids(await client.get("/items?fields[items]=id"))).toEqual(texts(...expected));
    expect(calls).toHaveLength(1);
    expect(ids(await client.get("/given?fields[items]=id"))).toEqual(texts(...expected));
  });

  it("serves a rule through an association", async () => {
    const client = as({ userId: 2, Shop: { items: { mine: { eq: true }, worth: { eq: 10 } } } });
    expect(ids(await client.get("/shops"))).toEqual(texts(2));
  });

  describe("of a supplied record", () => {
    const supply = async (records: object[], selection: string) => {
      given = records;
      return data(`{ given { ${selection} } }`)
        .then((result) => result.given)
        .finally(() => (given = ITEMS));
    };
    const reads = () => calls.flatMap((call) => call.statements);

    it("is read by key, in one statement for all records and columns", async () => {
      expect(await supply(ITEMS.slice(0, 2), "worth handle")).toEqual([
        { worth: 10, handle: "ink" },
        { worth: null, handle: "pen" },
      ]);
      expect(reads()).toHaveLength(1);
      expect(ITEMS[0]).not.toHaveProperty("worth");
    });

    it("is taken from the record if that has it, and is not read unless needed", async () => {
      expect(await supply([{ id: 1, worth: 7 }], "id worth")).toEqual([{ id: "1", worth: 7 }]);
      expect(reads()).toEqual([]);
    });

    it("is null for a record that has no row", async () => {
      expect(await supply([{ id: 99 }, { id: 3 }], "worth")).toEqual([{ worth: null }, { worth: 4 }]);
    });

    it("reaches a function that needs it, and an association that it is the key of", async () => {
      expect(await supply([ITEMS[0]!], "shout nextShop { id }")).toEqual([
        { shout: "ink!", nextShop: { id: "2" } },
      ]);
    });

    it("is read for an instance of a class with private members", async () => {
      class Entity {
        readonly #id = 3;
        get id() {
          return this.#id;
        }
      }
      const document = await gateway.serialize(Item, new Entity(), { fields: ["id", "worth"], scope: {} });
      expect(document).toEqual({ id: 3, worth: 4 });
    });
  });

  it("is cached for each caller whose value may differ", async () => {
    const Cached = serializer("Cached", { extends: Item, cache: { ttl: 60_000 } });
    const cached = openProtocols({ resources: [{ serializer: Cached, path: "cached" }] });
    const mine = async (userId: number) => (await cached.as({ userId }).get("/cached/1")).mine;
    expect([await mine(1), await mine(2), await mine(1)]).toEqual([true, false, true]);
    expect(cached.calls).toEqual([]);
  });

  it("is in the answer to a write, and its rule judges the write", async () => {
    const Stock = serializer("Stock", {
      source: table(db, "items", { computed }),
      rows: () => ({ worth: { lt: 100 } }),
      writes: { create: true, update: true, delete: true },
      fields: (f) => ({
        id: f.attribute(t.integer, { write: true }),
        price: f.attribute(t.integer, { write: true }),
        stock: f.attribute(t.integer, { write: true }),
        worth: t.integer,
      }),
    });
    const { post, patch, send } = connect({ resources: [Stock] });
    expect((await post("/stocks", { id: 6, price: 50, stock: 2 })).status).toBe(403);
    expect((await post("/stocks", { id: 6, price: 7, stock: 2 })).body.worth).toBe(14);
    expect((await patch("/stocks/6", { stock: 3 })).body.worth).toBe(21);
    expect((await patch("/stocks/6", { stock: 30 })).status).toBe(403);
    expect((await send("DELETE", "/stocks/6")).status).toBe(204);
  });
});
