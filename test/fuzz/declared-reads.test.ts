import fc from "fast-check";
import { test } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { openCatalog } from "./catalog.js";
import { damaged, escape, forgedCursors, INHERITED, joined, name, scalarText } from "./values.js";

const one = fc.constantFrom;
const SORTABLE = [
  ...["id", "slug", "code", "kind", "size", "price", "serial", "madeAt", "twice"],
  ...["count", "busy", "total", "serials", "mean", "latest", "parentSize", "parent.count", "parent.total"],
];
const OTHERS = [
  "words",
  "sizes",
  "numbers",
  "label",
  "grip",
  "parent",
  "parts",
  "ancestors",
  "madeAtDay",
  "latestMonth",
];
const field = fc.oneof({ weight: 6, arbitrary: one(...SORTABLE, ...OTHERS) }, name);
const value = fc.oneof(
  { weight: 3, arbitrary: scalarText },
  one(
    "small",
    "large",
    "a",
    "1,2",
    "a,b",
    "false",
    "9223372036854775808",
    "1e-400",
    `0.${"1".repeat(99)}`,
    "1e38",
  ),
);
const adapter = one("attributes", "json", "json_api", "embed");
const route = one(
  ...["/items", "/items", "/items/aggregate", "/items/a", "/items/a/ancestors", "/items/a/parts"],
  ...["/items/a/relationships/ancestors", "/tools", "/tools/aggregate", "/recent", "/answer"],
);

/** `head[key][key]=value`. */
const parameter = (head: fc.Arbitrary<string>, keys: fc.Arbitrary<string[]>, given = value) =>
  fc
    .tuple(head, keys, given)
    .map(
      ([first, rest, text]) => `${first}${rest.map((key) => `[${escape(key)}]`).join("")}=${escape(text)}`,
    );
const reads = (path: fc.Arbitrary<string>, each: fc.Arbitrary<string>, maxLength = 2) =>
  fc
    .tuple(path, adapter, fc.array(each, { minLength: 1, maxLength }))
    .map(([start, layout, parameters]) => ({ path: `${start}?adapter=${layout}&${parameters.join("&")}` }));

describeEachDatabase(
  "odd input to aggregates, named filters and arguments is no server fault",
  (database) => {
    const { send, survives } = openCatalog(database);

    test("in groupings", async () => {
      const list = parameter(
        one("groupBy", "groupBy", "sum", "avg", "min", "max"),
        one([], [], [], [], [""], ["0"], ["size"]),
        fc.oneof({ weight: 3, arbitrary: field }, joined(field, ",", ",", ",", ".", " ", ",-")),
      );
      const page = parameter(
        one("page"),
        fc.tuple(one("size", "number", "number", "after", "total")),
        fc.oneof(value, one("9007199254740991", "1000")),
      );
      const stray = parameter(one("sort", "include", "fields", "fieldArgs", "filter"), one([]), field);
      await survives(
        reads(
          one("/items/aggregate", "/tools/aggregate.json"),
          fc.oneof(list, list, list, page, page, stray),
          3,
        ),
        70,
      );
    });

    test("in the operands of derived attributes and arrays", async () => {
      const operator = one("eq", "ne", "gt", "lte", "in", "notIn", "isNull", "has", "contains");
      const keys = fc.oneof(
        { weight: 3, arbitrary: fc.tuple(one(...SORTABLE, "parts.count", "ancestors.size"), operator) },
        fc.tuple(one("words", "sizes", "numbers", "parts.words"), one("has")),
      );
      await survives(
        reads(one("/items", "/items/aggregate", "/recent"), parameter(one("filter"), keys), 1),
        150,
      );
    });

    test("in named filters", async () => {
      const named = fc.tuple(
        one([], [], ["not"], ["or", "0"], ["parent"], ["ancestors"]),
        one("search", "among", "span", "parts.search"),
      );
      const below = fc.array(one("from", "from", "size", "", "0", "eq", ...INHERITED.slice(0, 2)), {
        maxLength: 2,
      });
      const keys = fc.tuple(named, fc.oneof(one([]), below)).map((parts) => parts.flat(2));
      await survives(reads(route, parameter(one("filter"), keys)), 70);
    });

    test("in the arguments of fields and queries", async () => {
      const attribute = fc.oneof(
        one("label", "grip", "items.label", "tools.grip"),
        joined(fc.oneof(field, one("items", "")), "."),
      );
      const below = fc.array(fc.oneof(one("size", "words", "shape", "", "0"), name), { maxLength: 3 });
      const keys = fc
        .tuple(attribute, fc.oneof(one(["size"], ["words"], ["shape", "size"]), below))
        .map((parts) => parts.flat());
      const own = parameter(one("least", "slug", "fieldArgs"), one([], [], [], [""], ["size"]));
      const shown = parameter(one("fields[items]", "fields[tools]", "include", "sort"), one([]), field);
      await survives(
        reads(route, fc.oneof({ weight: 4, arbitrary: parameter(one("fieldArgs"), keys) }, own, shown)),
        70,
      );
    });

    test("in paths that hold a param", async () => {
      const segment = fc.oneof(
        value.map(escape),
        one(
          "aggregate",
          "%61ggregate",
          "aggregate.json",
          "a",
          "1",
          "relationships",
          "ancestors",
          "parts",
          "%",
        ),
      );
      const path = fc
        .tuple(one("items", "tools", "recent", "answer"), fc.array(segment, { maxLength: 3 }))
        .map((parts) => `/${parts.flat().join("/")}`);
      const method = one(
        { method: "GET" },
        { method: "GET" },
        { method: "DELETE" },
        { method: "OPTIONS" },
        { method: "PATCH", body: "{}" },
        { method: "POST", body: "{}" },
      );
      await survives(
        fc.tuple(path, method).map(([each, rest]) => ({ path: each, ...rest })),
        70,
      );
    });

    test("in cursors", async () => {
      const paths = [
        "count",
        "-busy",
        "total",
        "mean",
        "serials",
        "-latest",
        "size",
        "-kind",
        "parentSize",
        "twice",
      ]
        .map((sort) => `/items?sort=${sort}`)
        .concat("/items/%61ggregate/ancestors?include=", "/recent?least=0")
        .map((path) => `${path}&page[size]=1`);
      const requests = [];
      for (const path of paths) requests.push(forgedCursors(path, (await send({ path })).headers));
      await survives(fc.oneof(...requests), 70);
    });

    test("in GraphQL's variables and in writes", async () => {
      const query = `query ($filter: ItemFilter, $by: [ItemGroupBy!], $offset: Int, $code: UUID!, $serial: BigInt!, $slug: String!, $size: Int) {
      itemsAggregate(filter: $filter, groupBy: $by, limit: 2, offset: $offset) { count avg { price } }
      itemByCode(code: $code) { id } itemBySerialAndSize(serial: $serial, size: small) { id }
      itemBySlug(slug: $slug) { label(size: $size) } }`;
      const filter = {
        among: [1],
        span: { from: "2021-01-01T00:00:00Z" },
        words: { has: "ink" },
        total: { gt: "1" },
      };
      const code = "3f2504e0-4f89-11d3-9a0c-0305e82c3301";
      const sound = { filter, by: ["parent", "madeAtDay"], offset: 0, code, serial: "1", slug: "a", size: 1 };
      await survives(
        fc.oneof(
          damaged(sound).map((variables) => ({
            method: "POST",
            path: "/graphql",
            body: JSON.stringify({ query, variables }),
          })),
          damaged({ kind: "ink", size: "large", parts: [1, "3"] }).map((body) => ({
            method: "PATCH",
            path: "/items/b",
            body: JSON.stringify(body),
          })),
        ),
        70,
      );
    });
  },
);
