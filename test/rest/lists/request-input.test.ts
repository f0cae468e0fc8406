import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachStore } from "../../sources/stores.js";
import { openProtocols } from "../../support/protocols.js";

const NAMES = [
  "Bolt, small",
  "Bolt",
  "small",
  "5% off",
  "55 off",
  "a_b",
  "axb",
  "a\\b",
  "ab",
  "a!b",
  "[a].*",
  "Éa",
  "éa",
];
const KEY = "0b000000-0000-4000-8000-00000000000a";

describeEachStore("request input", (store) => {
  const Part = serializer("Part", {
    source: store.define(
      "parts",
      { id: "integer", name: "text", stock: "integer" },
      NAMES.map((name, id) => ({ id, name, stock: id })),
    ),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true }),
      stock: f.attribute(t.integer, { filter: true }),
    }),
  });
  const User = serializer("User", {
    source: store.define("users", { id: "uuid" }, [{ id: KEY }]),
    fields: (f) => ({ id: f.attribute(t.uuid, { filter: true }) }),
  });
  const { get, request, data, planned, calls, faults } = openProtocols({ resources: [Part, User] });
  const names = (parts: any[]) => parts.map(({ name }) => name);

  it.each([
    ["eq", "Bolt, small", ["Bolt, small"]],
    ["contains", "5%", ["5% off"]],
    ["contains", "a_b", ["a_b"]],
    ["contains", "\\", ["a\\b"]],
    ["contains", "!", ["a!b"]],
    ["contains", ".*", ["[a].*"]],
    ["startsWith", "[a]", ["[a].*"]],
    ["startsWith", "%", []],
    ["endsWith", "_b", ["a_b"]],
    ["endsWith", "SMALL", ["Bolt, small", "small"]],
    ["startsWith", "éA", ["Éa", "éa"]],
    ["contains", "", NAMES],
  ])("takes %s %j literally, but for letter case", async (operator, text, expected) => {
    expect(names(await get(`/parts?filter[name][${operator}]=${encodeURIComponent(text)}`))).toEqual(
      expected,
    );
    const { parts } = await data(
      `query ($text: String) { parts(filter: { name: { ${operator}: $text } }) { name } }`,
      { text },
    );
    expect(names(parts)).toEqual(expected);
  });

  it.each([
    ["filter[name]=Bolt, small", ["Bolt, small"]],
    ["filter[name][in]=Bolt,small", ["Bolt", "small"]],
    ["filter[name][in][]=Bolt, small", ["Bolt, small"]],
    ["filter[name][in]=Bolt, small&filter[name][in]=ab", ["Bolt, small", "ab"]],
    ["filter[stock][in]=1, 2", ["Bolt", "small"]],
    ["filter[stock][gt]=0&filter[stock][lte]=1", ["Bolt"]],
    ["filter[or][0][name]=ab&filter[or][1][stock]=1", ["Bolt", "ab"]],
  ])("reads %s", async (filter, expected) => {
    expect(names(await get(`/parts?${filter}`))).toEqual(expected);
  });

  it("answers a malformed UUID by itself: 404 as an id and 400 in a filter", async () => {
    expect([(await request("/users/xyz")).body.detail, calls]).toEqual([
      'There is no User with the id "xyz".',
      [],
    ]);
    expect((await request("/users/xyz")).status).toBe(404);
    const { status, body } = await request("/users?filter[id]=xyz");
    expect([status, body.detail, calls]).toEqual([400, 'filter[id]: expected uuid, found "xyz".', []]);
    expect(await data('{ user(id: "xyz") { id } }')).toEqual({ user: null });
    const { errors } = await planned('{ users(filter: { id: { eq: "xyz" } }) { id } }');
    expect(errors).toMatchObject([
      { message: expect.stringMatching(/uuid/i), extensions: { code: "GRAPHQL_VALIDATION_FAILED" } },
    ]);
    expect([calls, faults]).toEqual([[], []]);
  });

  it("finds a UUID in either case", async () => {
    expect(await get(`/users/${KEY.toUpperCase()}`)).toEqual({ id: KEY });
    expect(await get(`/users?filter[id]=${KEY.toUpperCase()}`)).toEqual([{ id: KEY }]);
  });

  it.each([
    ["filter[nmae]=x", "filter[nmae]", /no field "nmae".*name/],
    ["filter[id]=1", "filter[id]", /cannot be filtered on "id"/],
    ["filter[name][contain]=x", "filter[name][contain]", /no operator "contain".*contains/],
    ["filter[stock][contains]=1", "filter[stock][contains]", /no operator "contains"/],
    ["filter[stock]=many", "filter[stock]", /expected integer, found "many"/],
    ["filter[name]=a&filter[name]=b", "filter[name]", /use \[in\]/],
    ["filter[name]=%00", "filter[name]", /NUL/],
    ["filter[name.first]=x", "filter[name.first]", /no association/],
    ["filter[or][name]=x", "filter[or]", /numbered filters/],
    ["filter[__proto__][name]=x", "filter[__proto__]", /no field/],
    ["filter=x", "filter", /must name fields/],
    ["sort=stock", "sort", /cannot be sorted on "stock"/],
    ["sort=-nmae", "sort", /no field "nmae".*name/],
  ])("refuses %s, and says why", async (query, parameter, detail) => {
    const { body } = await request(`/parts?${query}`);
    expect(body).toMatchObject({ status: 400, parameter, detail: expect.stringMatching(detail) });
    expect(calls).toEqual([]);
  });
});
