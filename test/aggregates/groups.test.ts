import { describe, expect, it } from "vitest";
import { expectDocumented, parametersOf, sdlOf } from "../queries/support.js";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { openProtocols } from "../support/protocols.js";
import { ADMIN, BIG, shop } from "./shop.js";

function open(define: typeof memoryOf) {
  const { Customer, Order } = shop(define);
  const resources = [Customer, Order].map((serializer) => ({ serializer, aggregate: true }));
  return { resources, ...openProtocols({ resources }) };
}

const countsOf = (groups: any[]) =>
  groups.map(({ key, count }) => `${Object.values(key).map(String)}=${count}`);

describeEachStore("groups", ({ define, kind }) => {
  const { get, data, request, calls, as, resources } = open(define);

  it.each([
    ["orders", "status", "done=2 open=4"],
    ["orders", "quantity", "1=1 2=1 3=2 4=1 null=1"],
    ["orders", "price", `0.10=1 0.20=2 0.30=1 10.00=1 ${BIG}=1`],
    ["orders", "weight", "0.1=1 0.2=1 0.25=1 1=1 1.5=1 2=1"],
    ["orders", "serial", "-1=1 0=1 2=1 9=1 10=1 9007199254740993=1"],
    ["orders", "note", "B=1 a=2 b=1 c=1 null=1"],
    ["orders", "secret", "false=6"],
    ["orders", "placedAtDay", "2024-01-02=1 2024-01-31=1 2024-02-01=2 2024-03-05=1 null=1"],
    ["orders", "placedAtMonth", "2024-01-01=2 2024-02-01=2 2024-03-01=1 null=1"],
    ["orders", "due_on", "2024-02-01=2 2024-02-29=1 2024-03-10=1 null=2"],
    ["orders", "due_on_month", "2024-02-01=3 2024-03-01=1 null=2"],
    ["orders", "customer", "1=2 2=2 4=1 null=1"],
    ["orders", "regionName", "North=3 null=3"],
    ["orders", "siblings", "1=1 2=4 null=1"],
    ["orders", "status,regionName", "done,North=1 done,null=1 open,North=2 open,null=2"],
    ["customers", "region", "1=2 3=1 null=2"],
    ["customers", "orderCount", "0=2 1=1 2=2"],
    ["customers", "hasOpen", "false=2 true=3"],
    ["customers", "items", "-1=2 3=3"],
    ["customers", "meanItems", "1.5=1 3=2 null=2"],
    ["customers", "topSerial", "-1=1 10=1 9007199254740993=1 null=2"],
    ["customers", "spent", "0.30=2 12345678901234567.30=1 null=2"],
    ["customers", "lastAtMonth", "2024-01-01=1 2024-02-01=1 2024-03-01=1 null=2"],
    ["customers", "lastStatus", "done=2 open=1 null=2"],
  ])("count %s by %s, in the order of the keys", async (resource, keys, expected) => {
    expect(countsOf(await get(`/${resource}/aggregate?groupBy=${keys}`))).toEqual(expected.split(" "));
    // Both protocols send a source the same request.
    if (kind !== "memory") return;
    const { groups } = await data(
      `{ groups: ${resource}Aggregate(groupBy: [${keys}]) { key { ${keys} } count } }`,
    );
    expect(countsOf(groups)).toEqual(expected.split(" "));
  });

  it("add up exactly, in one call", async () => {
    const numbers = "quantity,price,serial";
    const expected = {
      count: 2,
      sum: { quantity: 3, price: "12345678901234567.30", serial: "9007199254740995", weight: 0.1 + 0.2 },
      avg: { quantity: 1.5, price: "6172839450617283.65", serial: "4503599627370497.5" },
      min: { price: "0.20", serial: "2", placedAt: "2024-01-31T23:30:00.000Z" },
      max: { price: BIG, serial: "9007199254740993", due_on: "2024-02-29" },
    };
    const asked = `sum=${numbers},weight&avg=${numbers}&min=price,serial,placedAt&max=price,serial,due_on`;
    expect(await get(`/orders/aggregate?filter[customer.name]=A&${asked}`)).toEqual([
      { key: {}, ...expected },
    ]);
    const selected = asked.replaceAll("=", " { ").replaceAll("&", " } ");
    expect(
      await data(`{ ordersAggregate(filter: { customer: { name: { eq: "A" } } }) { count ${selected} } } }`),
    ).toEqual({
      ordersAggregate: [expected],
    });
    if (kind !== "memory") expect(calls.map(({ statements }) => statements.length)).toEqual([1]);
  });

  it("leave nulls out of an average, and round one of decimals to 16 places", async () => {
    expect(await get("/orders/aggregate?filter[price][lt]=1&filter[price][gte]=0.2&avg=price")).toEqual([
      { key: {}, count: 3, avg: { price: "0.2333333333333333" } },
    ]);
    expect(await get("/orders/aggregate?filter[customer.name]=B&avg=quantity")).toEqual([
      { key: {}, count: 2, avg: { quantity: 3 } },
    ]);
  });

  it("give one empty total, but no groups, where nothing matches", async () => {
    for (const none of ["filter[note]=none", "filter[secret]=true"]) {
      expect(await get(`/orders/aggregate?${none}&sum=price&max=placedAt`)).toEqual([
        { key: {}, count: 0, sum: { price: null }, max: { placedAt: null } },
      ]);
      expect(await get(`/orders/aggregate?${none}&groupBy=status`)).toEqual([]);
    }
  });

  it("show hidden records and fields to a caller who may see them", async () => {
    expect(await as(ADMIN).get("/orders/aggregate?groupBy=secret&sum=margin")).toEqual([
      { key: { secret: false }, count: 6, sum: { margin: 26 } },
      { key: { secret: true }, count: 2, sum: { margin: 10 } },
    ]);
    expect(countsOf(await as(ADMIN).get("/customers/aggregate?groupBy=region"))).toEqual(
      "1=2 2=1 3=1 null=1".split(" "),
    );
  });

  it("come in pages", async () => {
    const page = async (number: number) =>
      countsOf(await get(`/orders/aggregate?groupBy=note&page[size]=2&page[number]=${number}`));
    expect([await page(1), await page(3), await page(4)]).toEqual([["B=1", "a=2"], ["null=1"], []]);
    const { some, rest, past } = await data(`{
      some: ordersAggregate(groupBy: [note], limit: 1, offset: 1) { key { note } count }
      rest: ordersAggregate(groupBy: [note], offset: 3) { key { note } count }
      past: ordersAggregate(offset: 1) { count } }`);
    expect([countsOf(some), countsOf(rest), past]).toEqual([["a=2"], ["c=1", "null=1"], []]);
    expect((await request("/orders/aggregate?page[size]=100000")).status).toBe(400);
  });

  it("are refused, not cut short, where there are more than a page can hold", async () => {
    const small = openProtocols({ resources, limits: { maxPageSize: 4 } });
    expect(await small.get("/orders/aggregate?groupBy=customer")).toHaveLength(4);
    expect(await small.get("/orders/aggregate?groupBy=note&page[size]=4")).toHaveLength(4);
    const { status, body } = await small.request("/orders/aggregate?groupBy=note");
    expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining("more than 4 groups")]);
  });
});

describe("a request for groups", () => {
  const { gateway, get, data, request, refusal, calls, resources } = open(memoryOf);

  it("may use fragments, aliases, variables and directives", async () => {
    const query = `query ($by: [OrderGroupBy!], $no: Boolean!) {
        ordersAggregate(groupBy: $by, limit: 1) { __typename n: count k: key { s: status note } ...Sums
          a: sum { __typename q: quantity } max @include(if: $no) { price } } }
      fragment Sums on OrderAggregate { b: sum { ... on OrderAggregateSum { price } } }`;
    expect(await data(query, { by: ["status", "status"], no: false })).toEqual({
      ordersAggregate: [
        {
          __typename: "OrderAggregate",
          n: 2,
          k: { s: "done", note: null },
          a: { __typename: "OrderAggregateSum", q: 5 },
          b: { price: "0.40" },
        },
      ],
    });
  });

  it("is not refused for a hidden field that it skips", async () => {
    expect(await data("{ ordersAggregate { count sum { quantity margin @skip(if: true) } } }")).toEqual({
      ordersAggregate: [{ count: 6, sum: { quantity: 13 } }],
    });
  });

  it("may pass null for each argument", async () => {
    expect(
      await data("{ ordersAggregate(filter: null, groupBy: null, limit: null, offset: null) { count } }"),
    ).toEqual({
      ordersAggregate: [{ count: 6 }],
    });
  });

  it.each([
    ["groupBy=margin", 403, "margin"],
    ["sum=margin", 403, "margin"],
    ["max=margin", 403, "margin"],
    ["filter[margin]=1", 403, "margin"],
    ["groupBy=unfiltered", 400, 'no "unfiltered" for groupBy'],
    ["sum=unfiltered", 400, 'no "unfiltered" for sum'],
    ["groupBy=placedAt", 400, "placedAtDay"],
    ["groupBy=statos", 400, 'Did you mean "status"?'],
    ["sum=note", 400, 'no "note" for sum'],
    ["groupBy[a]=status", 400, "groupBy"],
    ["sort=status", 400, "sort"],
    ["include=customer", 400, "include"],
    ["page[after]=x", 400, "page[after]"],
    ["page[size]=0", 400, "page[size]"],
    ["page[number]=0", 400, "page[number]"],
  ])("is refused for %s before any call", async (parameters, expected, words) => {
    const { status, body } = await request(`/orders/aggregate?${parameters}`);
    expect([status, JSON.stringify(body).replaceAll('\\"', '"'), calls]).toEqual([
      expected,
      expect.stringContaining(words),
      [],
    ]);
  });

  it.each([
    ["{ ordersAggregate { sum { margin } } }", "FORBIDDEN"],
    ["{ ordersAggregate(groupBy: [margin]) { count } }", "FORBIDDEN"],
    ["{ customersAggregate(groupBy: [tax]) { count } }", "FORBIDDEN"],
    ["{ customersAggregate(groupBy: [auditCount]) { count } }", "FORBIDDEN"],
    ["{ ordersAggregate(offset: -1) { count } }", "BAD_REQUEST"],
  ])("is refused for %s", async (query, code) => {
    expect([await refusal(query), calls]).toEqual([code, []]);
  });

  it("is answered in each adapter's envelope", async () => {
    const groups = [{ key: {}, count: 6 }];
    const under = (adapter: string) => get(`/orders/aggregate?adapter=${adapter}`);
    expect(await under("json")).toEqual({ ordersAggregate: groups });
    expect(await under("embed")).toEqual({ ordersAggregate: groups });
    expect((await under("json_api")).meta).toEqual({ "orders-aggregate": groups });
  });

  it("is not changed by the gateway's options for records", async () => {
    const { get } = openProtocols({ resources, only: ["id"] });
    expect(await get("/orders/aggregate")).toEqual([{ key: {}, count: 6 }]);
  });

  it("takes and gives transformed keys", async () => {
    const dashed = openProtocols({ resources, keyTransform: "dash" });
    const path = "/orders/aggregate?groupBy=placed-at-month,due-on-month&max=placed-at&page[size]=1";
    expect(await dashed.get(path)).toEqual([
      {
        key: { "placed-at-month": "2024-01-01", "due-on-month": "2024-02-01" },
        count: 2,
        max: { "placed-at": "2024-01-31T23:30:00.000Z" },
      },
    ]);
    await expectDocumented(dashed.gateway, { "/orders/aggregate": [path] });
  });

  it("is in the schema, with only what clients may filter on", () => {
    expect(sdlOf(gateway, "Query")).toContain(
      "ordersAggregate(filter: OrderFilter, groupBy: [OrderGroupBy!], limit: Int, offset: Int): [OrderAggregate!]!",
    );
    expect(sdlOf(gateway, "OrderGroupBy").slice(1, -1).join(" ")).toBe(
      "status quantity price weight serial placedAtDay placedAtMonth due_on due_on_month note secret margin customer regionName siblings",
    );
    expect(sdlOf(gateway, "OrderAggregateSum").slice(1, -1)).toEqual([
      "quantity: Float",
      "price: Decimal",
      "weight: Float",
      "serial: BigInt",
      "margin: Float",
    ]);
  });

  it("is in the OpenAPI document", async () => {
    expect(parametersOf(gateway, "/orders/aggregate")).toEqual(
      expect.arrayContaining(["groupBy", "sum", "avg", "min", "max", "page[size]", "page[number]"]),
    );
    await expectDocumented(gateway, {
      "/orders/aggregate": [
        "/orders/aggregate",
        "/orders/aggregate?groupBy=status,customer,placedAtDay,note&sum=price,serial&avg=quantity&min=due_on",
        "/orders/aggregate?filter[note]=none&sum=price",
      ],
    });
  });
});
