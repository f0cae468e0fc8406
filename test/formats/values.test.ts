import { adapter, createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { openProtocols } from "../support/protocols.js";
import { connect } from "../writes/client.js";
import { describeEachStore } from "../writes/tables.js";

const FORMATS = { timeZone: "Australia/Sydney", decimals: "trimmed" } as const;
const UTC = "2024-03-10T09:00:00.000Z";
const SYDNEY = "2024-03-10T20:00:00.000+11:00";
const TOKYO = "2024-03-10T18:00:00.000+09:00";

const STORED = { at: UTC, total: "12.50" };
const SHOWN = { at: SYDNEY, total: "12.5" };

function declareShop(ofLine: { timeZone?: string; decimals?: "stored" } = {}) {
  const Line = serializer("Line", {
    source: memory([{ id: 1, order_id: 1, ...STORED }]),
    fields: () => ({ id: t.id, at: t.timestamp, total: t.decimal }),
    timeZone: ofLine.timeZone,
    decimals: ofLine.decimals,
  });
  const Order = serializer("Order", {
    source: memory([{ id: 1, ...STORED }]),
    cache: { ttl: 60_000 },
    fields: (f) => ({
      id: t.id,
      at: t.timestamp,
      total: t.decimal,
      lines: f.hasMany(() => Line, { foreignKey: "order_id" }),
    }),
  });
  return Order;
}

const openShop = (options: GatewayOptions = {}) =>
  openProtocols({ resources: [{ serializer: declareShop(), export: true }], ...FORMATS, ...options });

describe("timeZone and decimals", () => {
  const order = { id: 1, ...SHOWN, lines: [{ id: 1, ...SHOWN }] };

  it.each([
    ["attributes", order],
    ["json", { order }],
    ["embed", { order }],
    ["json_api", { data: { attributes: SHOWN }, included: [{ attributes: SHOWN }] }],
  ])("apply under %s, to included records too", async (name, expected) => {
    expect(await openShop().get(`/orders/1?adapter=${name}&include=lines`)).toMatchObject(expected);
  });

  it("apply to what an adapter of your own receives", async () => {
    const own = adapter("own", { render: ({ data }) => [data!].flat().map(({ attributes }) => attributes) });
    expect(await openShop({ adapters: [own], adapter: own }).get("/orders/1")).toEqual([{ id: 1, ...SHOWN }]);
  });

  it("apply to an export", async () => {
    const headers = { accept: "application/x-ndjson", "x-scope": "{}" };
    const response = await openShop().gateway.fetch(new Request("http://localhost/orders", { headers }));
    expect(JSON.parse(await response.text())).toEqual(order);
  });

  it("do not apply to GraphQL", async () => {
    const { data, get } = openShop();
    await get("/orders/1");
    expect(await data("{ order(id: 1) { at total lines { at total } } }")).toEqual({
      order: { ...STORED, lines: [STORED] },
    });
  });

  it("apply inside lists, objects and nested records, but not to dates, text or JSON", async () => {
    const members = { at: t.timestamp, total: t.decimal };
    const Part = serializer("Part", { fields: () => members });
    const Report = serializer("Report", {
      fields: (f) => ({
        list: t.array(t.object(members)),
        part: t.nested(() => Part),
        either: t.any(t.boolean, t.timestamp),
        absent: t.optional(t.timestamp),
        computed: f.attribute(t.timestamp, { from: () => new Date(UTC) }),
        coerced: t.decimal.coerce((cents: number) => (cents / 100).toFixed(2)),
        day: t.date,
        text: t.string,
        json: t.json,
      }),
    });
    const unchanged = { absent: null, day: "2024-03-10", text: UTC, json: STORED };
    const report = { ...unchanged, list: [STORED], part: STORED, either: UTC, coerced: 1250 };
    const day = new Date("2024-03-10T23:00Z");
    expect(await createGateway(FORMATS).serialize(Report, { ...report, day })).toEqual({
      ...unchanged,
      list: [SHOWN],
      part: SHOWN,
      either: SYDNEY,
      computed: SYDNEY,
      coerced: "12.5",
    });
  });

  it.each([
    ["a decimal", t.decimal, "1.50"],
    ["a timestamp", t.timestamp, UTC],
  ])("show an id that is %s so that it still finds its record", async (_, type, id) => {
    const Rate = serializer("Rate", { source: memory([{ id }]), fields: () => ({ id: type }) });
    const { get } = openProtocols({ resources: [Rate], ...FORMATS });
    const [plain] = await get("/rates");
    const { data } = await get("/rates?adapter=json_api");
    for (const shown of [plain.id, data[0].id])
      expect(await get(`/rates/${encodeURIComponent(shown)}`)).toEqual(plain);
  });

  it("come from the nearest of the gateway, a version, the serializer and the route", async () => {
    const Order = declareShop({ timeZone: "Asia/Tokyo", decimals: "stored" });
    const { get } = openProtocols({
      ...FORMATS,
      versions: {
        v1: { resources: [Order] },
        v2: { resources: [Order], timeZone: "UTC" },
        v3: { resources: [{ serializer: Order, timeZone: "UTC", decimals: "trimmed" }] },
      },
    });
    const line = { at: TOKYO, total: "12.50" };
    expect(await get("/v1/orders/1")).toMatchObject({ ...SHOWN, lines: [line] });
    expect(await get("/v2/orders/1")).toMatchObject({ at: UTC, total: "12.5", lines: [line] });
    expect(await get("/v3/orders/1")).toMatchObject({ at: UTC, lines: [{ at: UTC, total: "12.5" }] });
  });

  it("may differ from one call to the next", async () => {
    const Order = declareShop();
    const gateway = createGateway();
    const record = { id: 1, ...STORED };
    const calls = [FORMATS, {}, { timeZone: "Asia/Tokyo" }, { decimals: "trimmed" }, FORMATS] as const;
    const expected = [SHOWN, STORED, { ...STORED, at: TOKYO }, { ...SHOWN, at: UTC }, SHOWN];
    for (const [index, options] of calls.entries()) {
      expect(await gateway.serialize(Order, record, options)).toMatchObject(expected[index]!);
      const bytes = await gateway.render(Order, record, options);
      expect(JSON.parse(new TextDecoder().decode(bytes))).toMatchObject(expected[index]!);
    }
  });

  it.each([
    ["/local/1", "/orders/1"],
    ["/orders/1", "/local/1"],
  ])("are not kept in the cache, when %s is read before %s", async (...paths) => {
    const Order = declareShop();
    const { get, calls } = openProtocols({
      resources: [Order, { serializer: Order, path: "local", graphql: false, ...FORMATS }],
    });
    for (const path of paths)
      expect(await get(`${path}?include=`)).toEqual({ id: 1, ...(path === "/local/1" ? SHOWN : STORED) });
    expect(calls.filter(({ target }) => target === "Order")).toEqual([]);
  });

  it.each([
    [{ timeZone: "Sydney" }, '"Sydney" is not a time zone. Give `timeZone` an IANA name'],
    [{ timeZone: "" }, '"" is not a time zone.'],
    [{ timeZone: 10 }, "10 is not a time zone."],
    [{ decimals: "short" }, "trimmed"],
  ])("are checked wherever they are set: %j", async (wrong: any, message) => {
    const Order = declareShop();
    expect(() => createGateway(wrong)).toThrow(message);
    expect(() => createGateway({ versions: { v1: { resources: [Order], ...wrong } } })).toThrow(message);
    expect(() => createGateway({ resources: [{ serializer: Order, ...wrong }] })).toThrow(message);
    expect(() => createGateway({ resources: [declareShop(wrong)] })).toThrow(message);
    await expect(createGateway().serialize(Order, { id: 1, ...STORED }, wrong)).rejects.toThrow(message);
  });
});

describe('decimals: "trimmed"', () => {
  const Price = serializer("Price", { fields: () => ({ amount: t.decimal }) });
  const gateway = createGateway({ decimals: "trimmed" });

  // What Active Support 6.1 gives for a BigDecimal's `as_json`.
  it.each([
    ["12.50", "12.5"],
    ["12", "12.0"],
    ["100", "100.0"],
    ["0.000", "0.0"],
    ["-0.50", "-0.5"],
    ["-0", "-0.0"],
    [".5", "0.5"],
    ["1e-10", "0.0000000001"],
    ["12345678901234567.10", "12345678901234567.1"],
    [12.5, "12.5"],
    [1e20, "100000000000000000000.0"],
    [12n, "12.0"],
  ])("shows %s as %s", async (amount, expected) => {
    expect(await gateway.serialize(Price, { amount })).toEqual({ amount: expected });
  });
});

const TABLES = {
  shops: { columns: { id: "SERIAL" }, rows: [{ id: 1 }] },
  sales: { columns: { id: "SERIAL", shop_id: "integer", at: "TIME", total: "decimal(10, 2)" } },
};

describeEachStore("times and decimals of a table", TABLES, ({ sources }) => {
  const offered = { filter: true, sort: true, write: true } as const;
  const Sale = serializer("Sale", {
    source: sources.sales,
    fields: (f) => ({
      id: t.id,
      shop_id: f.attribute(t.integer, offered),
      at: f.attribute(t.timestamp, offered),
      total: f.attribute(t.decimal, offered),
    }),
    writes: { create: true, bulk: true },
  });
  const Shop = serializer("Shop", {
    source: sources.shops,
    fields: (f) => ({
      sales: f.hasMany(() => Sale, { foreignKey: "shop_id", includeByDefault: false }),
      revenue: f.aggregate(t.optional(t.decimal), { over: "sales", sum: "total" }),
      latest: f.aggregate(t.optional(t.timestamp), { over: "sales", max: "at" }),
    }),
  });
  const { get, post, send } = connect({
    resources: [{ serializer: Sale, aggregate: true }, Shop],
    ...FORMATS,
  });

  // The clocks went back between these, so the later one shows the earlier time of day.
  const [earlier, later] = ["2024-04-07T02:45:00.000+11:00", "2024-04-07T02:15:00.000+10:00"];
  const fill = () =>
    post("/sales", [
      { shop_id: 1, at: "2024-04-06T16:15:00Z", total: "12.50" },
      { shop_id: 1, at: earlier, total: "7.50" },
    ]);

  it("are shown by writes, aggregates and groups", async () => {
    expect((await fill()).body).toMatchObject([
      { at: later, total: "12.5" },
      { at: earlier, total: "7.5" },
    ]);
    expect(await get("/shops/1")).toEqual({ revenue: "20.0", latest: later });
    expect(await get("/sales/aggregate?sum=total&min=at")).toMatchObject([
      { sum: { total: "20.0" }, min: { at: earlier } },
    ]);
    expect(await get("/sales/aggregate?groupBy=total")).toMatchObject([
      { key: { total: "7.5" } },
      { key: { total: "12.5" } },
    ]);
  });

  it("are grouped by their days in UTC", async () => {
    await fill();
    expect(await get("/sales/aggregate?groupBy=atDay")).toEqual([{ key: { atDay: "2024-04-06" }, count: 2 }]);
  });

  it("can be filtered on as they are shown, and are paged by their instants", async () => {
    await fill();
    const filter = `filter[at]=${encodeURIComponent(later)}&filter[total]=12.5`;
    expect(await get(`/sales?${filter}`)).toMatchObject([{ at: later }]);
    const first = await send("GET", "/sales?sort=at&page[size]=1");
    const [, next] = /<http:\/\/localhost([^>]*)>; rel="next"/.exec(first.headers.get("link")!)!;
    expect([...first.body, ...(await get(next!))]).toMatchObject([{ at: earlier }, { at: later }]);
  });
});
