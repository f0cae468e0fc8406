import { serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { expectDocumented, sdlOf } from "../queries/support.js";
import { describeEachStore, memoryOf, type Store, storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { DIRECTIONS, ids, openProtocols, texts } from "../support/protocols.js";
import { ADMIN, BIG, shop } from "./shop.js";

/** What a guest sees of customers 1 to 5, and their ids in ascending order of that. */
const EXPECTED: Record<string, [values: unknown[], order: string]> = {
  orderCount: [[2, 2, 0, 1, 0], "35412"],
  openCount: [[1, 1, 0, 1, 0], "35124"],
  hasOpen: [[true, true, false, true, false], "35124"],
  isLastOpen: [[false, false, false, true, false], "12354"],
  hasRegion: [[true, false, false, true, true], "23145"],
  tagCount: [[2, 1, 0, 0, 0], "34521"],
  points: [[110, 100, 0, 0, 0], "34521"],
  items: [[3, 3, -1, 3, -1], "35124"],
  meanItems: [[1.5, 3, null, 3, null], "12435"],
  spent: [["12345678901234567.30", "0.30", null, "0.30", null], "24135"],
  meanPrice: [["6172839450617283.65", "0.15", null, "0.30", null], "24135"],
  topPrice: [[BIG, "0.20", null, "0.30", null], "24135"],
  weight: [[0.1 + 0.2, 3.5, null, 0.25, null], "41235"],
  serials: [["9007199254740995", "19", null, "-1", null], "42135"],
  topSerial: [["9007199254740993", "10", null, "-1", null], "42135"],
  lastAt: [
    ["2024-02-01T00:30:00.250Z", "2024-03-05T12:00:00.000Z", null, "2024-01-02T12:00:00.000Z", null],
    "41235",
  ],
  firstDue: [["2024-02-01", "2024-03-10", null, "2024-02-01", null], "14235"],
  firstNote: [["a", "c", null, "B", null], "41235"],
  regionName: [["North", null, null, "North", "East"], "51423"],
  lastStatus: [["done", "done", null, "open", null], "12435"],
};
const NAMES = Object.keys(EXPECTED);
const CUSTOMERS = "/customers?include=&fields[customers]=id";
const columnsOf = (records: any[], names: string[]) =>
  Object.fromEntries(names.map((name) => [name, records.map((record) => record[name])]));
const VALUES = Object.fromEntries(NAMES.map((name) => [name, EXPECTED[name]![0]]));

function suite(define: Store["define"], defineRelated = define) {
  const { Customer, Order } = shop(define, defineRelated);
  const { get, data, request, refusal, walkRest, calls, as } = openProtocols({
    resources: [Customer, Order],
  });

  it("give exact values over the records that the caller may see", async () => {
    expect(columnsOf(await get(`${CUSTOMERS},${NAMES}`), NAMES)).toEqual(VALUES);
    expect(columnsOf((await data(`{ customers { ${NAMES} } }`)).customers, NAMES)).toEqual(VALUES);
  });

  it("count hidden records for a caller who may see them", async () => {
    expect(await as(ADMIN).data("{ customer(id: 1) { orderCount points margins auditCount tax } }")).toEqual({
      customer: { orderCount: 3, points: 1110, margins: 6, auditCount: 3, tax: 5 },
    });
  });

  it("share one call for each association", async () => {
    await data("{ customers { orderCount openCount hasOpen items spent lastAt again: orderCount } }");
    expect(calls.map(({ target }) => target)).toEqual(["Customer", "Customer.orders"]);
  });

  it.each(NAMES)("sort by %s, with cursors in both directions", async (name) => {
    for (const direction of DIRECTIONS)
      expect(ids(await walkRest(`${CUSTOMERS}&sort=${name}&page[size]=2`, direction))).toEqual([
        ...EXPECTED[name]![1],
      ]);
  });

  it("sort downwards, and by several at once", async () => {
    for (const direction of DIRECTIONS) {
      const walk = async (sort: string) =>
        ids(await walkRest(`${CUSTOMERS}&sort=${sort}&page[size]=2`, direction));
      expect(await walk("-spent")).toEqual([..."35124"]);
      expect(await walk("-items,weight")).toEqual([..."41235"]);
    }
  });

  it.each(NAMES)("find each value of %s that they show", async (name) => {
    const [values] = EXPECTED[name]!;
    for (const value of new Set([values[1], values[2], values[3]])) {
      const filter = value === null ? "[isNull]=true" : `[eq]=${value}`;
      const expected = values.flatMap((each, index) => (each === value ? String(index + 1) : []));
      expect(ids(await get(`${CUSTOMERS}&filter[${name}]${filter}`)), filter).toEqual(expected);
    }
  });

  it.each([
    ["{ items: { lt: 0 } }", [3, 5]],
    ["{ orderCount: { in: [0, 1] } }", [3, 4, 5]],
    ['{ serials: { gt: "9007199254740994" } }', [1]],
    ['{ topSerial: { eq: "9007199254740992" } }', []],
    ['{ lastAt: { gte: "2024-02-01T09:30:00.250+09:00" } }', [1, 2]],
    ["{ meanItems: { gt: 1.25, lt: 2 } }", [1]],
    ['{ not: { spent: { gt: "1" } } }', [2, 4]],
    ['{ or: [{ tagCount: { gt: 1 } }, { regionName: { eq: "East" } }] }', [1, 5]],
    ['{ regionName: { eq: "Hidden" } }', []],
    ["{ orders: { siblings: { eq: 1 } } }", [4]],
  ])("filter by %s", async (filter, expected) => {
    expect(ids((await data(`{ customers(filter: ${filter}) { id } }`)).customers)).toEqual(
      texts(...expected),
    );
  });

  it("follow a path, and end in a count", async () => {
    const { orders } = await data("{ orders { regionName siblings } }");
    expect(columnsOf(orders, ["regionName", "siblings"])).toEqual({
      regionName: ["North", "North", null, null, "North", null],
      siblings: [2, 2, 2, 2, 1, null],
    });
    for (const sort of ["siblings", "customer.orderCount"]) {
      const path = `/orders?include=&fields[orders]=id&page[size]=2&sort=${sort}`;
      expect(ids(await walkRest(path, "forward")), sort).toEqual([..."612458"]);
    }
  });

  it.each(["auditCount", "margins", "tax"])("hide %s as what it reads is hidden", async (name) => {
    expect(await get(`/customers/1?include=&fields[customers]=id,${name}`)).toEqual({ id: 1 });
    expect(await data(`{ customer(id: 1) { ${name} } }`)).toEqual({ customer: { [name]: null } });
    for (const parameter of [`filter[${name}][gt]=1`, `sort=${name}`])
      expect([(await request(`/customers?${parameter}`)).status, calls]).toEqual([403, []]);
    expect(await refusal(`{ customers(filter: { ${name}: { gt: 1 } }) { id } }`)).toBe("FORBIDDEN");
  });
}

describeEachStore("counts, aggregates and `through`", ({ define }) => suite(define));

describeEachDatabase(
  "counts, aggregates and `through` from a table to another source",
  (database) => suite(storeOf(database).define, memoryOf),
  ["sqlite"],
);

describe("counts and aggregates", () => {
  const { Customer, Order, customers, orderRows } = shop(memoryOf);
  const { gateway } = openProtocols({ resources: [Customer, Order] });

  it("are in the schema, and nullable where they can be missing or hidden", () => {
    expect(sdlOf(gateway, "Customer")).toEqual(
      expect.arrayContaining([
        "orderCount: Int!",
        "hasOpen: Boolean!",
        "auditCount: Int",
        "items: Int!",
        "spent: Decimal",
        "regionName: String",
      ]),
    );
  });

  it("match the OpenAPI document", async () => {
    await expectDocumented(gateway, {
      "/customers": ["/customers?include="],
      "/orders": ["/orders?include="],
    });
  });

  it("load an association that has `load` once, and leave out its hidden records", async () => {
    const batches: unknown[] = [];
    const Buyer = serializer("Buyer", {
      source: customers,
      fields: (f) => ({
        id: t.id,
        orders: f.hasMany(() => Order, {
          load(keys) {
            batches.push(keys);
            return keys.map((key) => orderRows.filter((order) => order.customer_id === key));
          },
        }),
        total: f.count("orders"),
        open: f.count("orders", { rows: () => ({ state: { eq: "open" } }) }),
        spent: f.aggregate(t.decimal, { over: "orders", sum: "price", default: "0.00" }),
      }),
    });
    const { planned } = openProtocols({ resources: [Buyer] });
    const { data } = await planned("{ buyers { total open spent orders { id } } }");
    expect(columnsOf(data.buyers, ["total", "open", "spent"])).toEqual({
      total: [2, 2, 0, 1, 0],
      open: [1, 1, 0, 1, 0],
      spent: ["12345678901234567.30", "0.30", "0.00", "0.30", "0.00"],
    });
    expect(batches).toEqual([[1, 2, 3, 4, 5]]);
  });

  it("are computed for a record of your own", async () => {
    const options = { scope: {}, only: ["orderCount", "regionName"] };
    expect(await gateway.serialize(Customer, { id: 1, region_id: 3 }, options)).toEqual({
      orderCount: 2,
      regionName: "East",
    });
  });
});
