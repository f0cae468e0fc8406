import fc from "fast-check";
import { expect, test } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { openThings } from "./things.js";
import { damaged, escape, forgedCursors, headerFrom, INHERITED, joined, name, scalarText } from "./values.js";

const JSON_API = "application/vnd.api+json";
const ATOMIC = `${JSON_API}; ext="https://jsonapi.org/ext/atomic"`;

const adapter = fc.constantFrom("attributes", "json", "json_api", "embed");
const route = fc.constantFrom("", "", "/1", "/1/children", "/2/parent", "/1/relationships/children");

const ATTRIBUTES = {
  name: "a",
  size: 1,
  price: "1.50",
  madeAt: "2021-01-01T00:00:00Z",
  data: {},
  shape: { size: 1 },
};
const PLAIN = { ...ATTRIBUTES, parent: 1, children: [{ id: 3 }] };
const LINKAGE = { data: [{ type: "things", id: "3" }] };
const RESOURCE = {
  type: "things",
  attributes: ATTRIBUTES,
  relationships: { parent: { data: { type: "things", id: "1" } }, children: LINKAGE },
};

describeEachDatabase("odd input is answered without a server fault", (database) => {
  const { send, survives } = openThings(database);
  const reads = (query: fc.Arbitrary<string>) =>
    fc
      .tuple(route, adapter, query)
      .map(([path, layout, rest]) => ({ path: `/things${path}?adapter=${layout}&${rest}` }));
  const bodies = (method: string, path: string, document: unknown, type = "application/json") =>
    damaged(document).map((body) => ({
      method,
      path,
      headers: { "content-type": type },
      body: JSON.stringify(body),
    }));

  test("in parameters", async () => {
    const head = fc.constantFrom(
      "filter",
      "page",
      "fields",
      "includeLimit",
      "includeSort",
      "includeFilter",
      ...INHERITED.slice(0, 2),
    );
    const key = fc.oneof(name, fc.constantFrom("size", "number", "total", "children", "", "]["));
    const parameter = fc
      .tuple(head, fc.array(key, { maxLength: 3 }), scalarText, fc.constantFrom("", "", "", "%", "%ff"))
      .map(
        ([first, keys, value, tail]) =>
          `${first}${keys.map((each) => `[${escape(each)}]`).join("")}=${escape(value)}${tail}`,
      );
    await survives(reads(fc.array(parameter, { minLength: 1, maxLength: 2 }).map((all) => all.join("&"))));
  });

  test("in the operands of a filter", async () => {
    const field = fc.constantFrom(
      "id",
      "name",
      "size",
      "price",
      "madeAt",
      "kind",
      "parent.id",
      "children.size",
    );
    const operator = fc.constantFrom("eq", "gt", "in", "notIn", "isNull", "contains");
    await survives(
      fc
        .tuple(field, operator, scalarText)
        .map(([a, b, c]) => ({ path: `/things?filter[${a}][${b}]=${escape(c)}` })),
    );
  });

  test("in includes, sorts and fields", async () => {
    const list = joined(
      fc.oneof(name, fc.constantFrom("parent", "children")),
      ".",
      ".",
      ",",
      ",-",
      " ",
      "..",
    );
    const parameter = fc.constantFrom("include", "sort", "fields", "fields[things]", "includeSort[children]");
    await survives(reads(fc.tuple(parameter, list).map(([key, text]) => `${key}=${escape(text)}`)));
  });

  test("in paths", async () => {
    const segment = fc.oneof(
      scalarText.map(escape),
      fc.constantFrom("1", "relationships", "%", "%ff", "1.json"),
    );
    const method = fc.constantFrom("GET", "PATCH", "DELETE", "OPTIONS");
    await survives(fc.record({ method, path: joined(segment, "/").map((path) => `/things/${path}`) }));
  });

  test("in cursors", async () => {
    const requests = [];
    for (const sort of ["name", "-madeAt", "price", "size", "kind", "parent.name"]) {
      const path = `/things?page[size]=1&sort=${sort}`;
      requests.push(forgedCursors(path, (await send({ path })).headers));
    }
    await survives(fc.oneof(...requests));
  });

  test("in Accept, Content-Type and the conditional headers", async () => {
    const type = headerFrom(
      JSON_API,
      ATOMIC,
      "application/json",
      "*/*",
      ";q=",
      "0",
      ";charset=",
      "utf-16",
      ";ext=",
    );
    const tag = headerFrom("W/", '"a.b"', "v1", ".");
    const headers = fc.record(
      { accept: type, "content-type": type, "if-match": tag, "if-none-match": tag },
      { requiredKeys: [] },
    );
    const request = fc.constantFrom(
      { path: "/things/1" },
      { path: "/things/1", method: "PATCH", body: "{}" },
      { path: "/graphql", method: "POST", body: '{"query":"{ __typename }"}' },
      { path: "/operations", method: "POST", body: "{}" },
    );
    await survives(fc.tuple(request, headers).map(([each, given]) => ({ ...each, headers: given })));
  });

  test("in GraphQL requests", async () => {
    const query = `query Q($filter: ThingFilter, $sort: [ThingSort!], $first: Int, $after: String) {
      thingsConnection(filter: $filter, sort: $sort, first: $first, after: $after) { nodes { id } } }`;
    const filter = {
      or: [{ size: { gt: 0 } }, { parent: { id: { in: [1] } } }],
      madeAt: { lt: "2030-01-01T00:00:00Z" },
    };
    const variables = { filter, sort: [{ parent: { name: "ASC" } }], first: 1, after: null };
    await survives(
      bodies("POST", "/graphql", {
        query,
        variables,
        operationName: "Q",
        extensions: { persistedQuery: null },
      }),
    );
  });

  test("in the bytes of a body", async () => {
    const sound = [...Buffer.from('{"name":"é\\u00e9","size":10}')];
    const bytes = fc
      .tuple(
        fc.nat(sound.length),
        fc.nat(2),
        fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 0xff, 0xfe, 0x20)), { maxLength: 2 }),
      )
      .map(([at, removed, added]) => Uint8Array.from(sound.toSpliced(at, removed, ...added)));
    await survives(
      bytes.map((body) => ({ method: "PATCH", path: "/things/2", body })),
      150,
    );
  });

  test("in the bodies of writes", async () => {
    await survives(
      fc.oneof(
        bodies("POST", "/things", PLAIN),
        bodies("PATCH", "/things/2?adapter=json", { thing: PLAIN }),
        bodies("PATCH", "/things/2?adapter=embed", { thing: { name: "a", parent_id: 1, child_ids: [3] } }),
        bodies("PATCH", "/things/2", { data: { ...RESOURCE, id: "2" } }, JSON_API),
        bodies("POST", "/things/1/relationships/children", LINKAGE, JSON_API),
        bodies("POST", "/graphql", {
          query: "mutation ($input: UpdateThingInput!) { updateThing(id: 2, input: $input) { data } }",
          variables: { input: { ...PLAIN, children: [3] } },
        }),
      ),
    );
  });

  test("in atomic operations", async () => {
    const operations = [
      { op: "add", href: "/things", data: { ...RESOURCE, lid: "new" } },
      { op: "update", ref: { type: "things", lid: "new", relationship: "children" }, ...LINKAGE },
      { op: "remove", ref: { type: "things", lid: "new" } },
    ];
    await survives(bodies("POST", "/operations", { "atomic:operations": operations }, ATOMIC), 150);
  });

  test.each(["9999-12-31T23:59:59-01:00", "0000-01-01T00:00:00+01:00"])(
    "where %s would be stored and not read back",
    async (madeAt) => {
      const answer = await send({ method: "PATCH", path: "/things/2", body: JSON.stringify({ madeAt }) });
      expect(answer).toMatchObject({ status: 422, json: { errors: [{ pointer: "/madeAt" }] } });
    },
  );

  test.each(INHERITED)("where %s is named, which is an error or plain data", async (key) => {
    for (const query of [
      `${key}=1`,
      `include=${key}`,
      `sort=${key}`,
      `filter[${key}]=1`,
      `filter[name][${key}]=1`,
      `page[${key}]=1`,
      `adapter=${key}`,
    ]) {
      expect(await send({ path: `/things?${query}` })).toMatchObject({
        status: 400,
        json: { detail: expect.stringContaining(key) },
      });
    }
    const member = `{"${key}":{"admin":true}}`;
    const patch = (body: string) => send({ method: "PATCH", path: "/things/2", body });
    expect(await patch(member)).toMatchObject({ status: 422, json: { errors: [{ pointer: `/${key}` }] } });
    expect(await patch(`{"shape":${member}}`)).toMatchObject({ status: 422 });
    expect((await patch(`{"data":${member}}`)).text).toContain(`"data":${member}`);
  });
});
