import { query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

const ODD = ["a,b", '"q"', "a\\", "{x}", "NULL", "null", "%", "東京🙂", "", "it's", "red ", "1"];
const UUID = "0b6f1c1e-8a3b-4c58-9d0e-5a1f2b3c4d5e";

const ROWS = [
  { id: 1, words: ["red", "Blue"], numbers: [1, 20], sizes: ["small"], levels: [0], keys: [UUID] },
  { id: 2, words: ODD, numbers: [2, null], sizes: ["large", "small"], levels: [1, 0], keys: [] },
  { id: 3, words: [], numbers: [], sizes: [], levels: [], keys: [] },
  { id: 4, words: null, numbers: null, sizes: null, levels: null, keys: null },
].map((row) => ({
  ...row,
  json_words: row.words,
  json_numbers: row.numbers,
  undeclared: row.numbers,
  undeclared_sizes: row.sizes,
}));

describeEachStore("The has operator", ({ kind, define }) => {
  const source = define(
    "things",
    {
      id: "integer",
      words: "text[]",
      numbers: "integer[]",
      sizes: "size[]",
      levels: "integer[]",
      keys: "text[]",
      json_words: "json",
      json_numbers: "json",
      undeclared: "integer[]",
      undeclared_sizes: "size[]",
    },
    ROWS,
  );
  const Thing = serializer("Thing", {
    source,
    rows: ({ scope }) => scope.rule ?? true,
    fields: (f) => {
      const list = (element: any, from?: string) =>
        f.attribute(t.optional(t.array(element)), { filter: true, from });
      return {
        id: t.id,
        words: list(t.string),
        json_words: list(t.string),
        numbers: list(t.optional(t.integer)),
        json_numbers: list(t.optional(t.integer)),
        big: list(t.optional(t.bigint), "numbers"),
        refs: list(t.optional(t.id), "numbers"),
        sizes: list(t.enum("small", "medium", "large")),
        levels: list(t.enum("low", "high").stored({ low: 0, high: 1 })),
        keys: list(t.uuid),
      };
    },
  });
  const { as, get, data, request, calls } = openProtocols({
    resources: [Thing],
    queries: { given: query({ returns: [Thing], resolve: () => ROWS }) },
  });
  const found = async (filter: string) => ids(await get(`/things?fields[things]=id&${filter}`));

  describe.each(["words", "json_words"])("on %s", (field) => {
    it("finds text of any spelling", async () => {
      for (const word of ODD)
        expect([word, await found(`filter[${field}][has]=${encodeURIComponent(word)}`)]).toEqual([
          word,
          texts(2),
        ]);
    });

    it("matches a whole element exactly", async () => {
      expect(await found(`filter[${field}][has]=red`)).toEqual(texts(1));
      expect(calls).toHaveLength(1);
      for (const word of ["blue", "re", "a", "q", "x", "1.0"])
        expect(await found(`filter[${field}][has]=${word}`)).toEqual([]);
    });

    it("is unknown for null, and false for an empty array", async () => {
      expect(await found(`filter[not][${field}][has]=red`)).toEqual(texts(2, 3));
      expect(await found(`filter[${field}][isNull]=true`)).toEqual(texts(4));
    });
  });

  it.each([
    ["filter[numbers][has]=2", [2]],
    ["filter[numbers]=20", [1]],
    ["filter[not][numbers][has]=1", [2, 3]],
    ["filter[json_numbers][has]=2", [2]],
    ["filter[not][json_numbers][has]=1", [2, 3]],
    ["filter[numbers][has]=2147483648", []],
    ["filter[big][has]=20", [1]],
    ["filter[big][has]=9007199254740993", []],
    ["filter[refs][has]=20", [1]],
    ["filter[refs][has]=xyz", []],
    ["filter[not][refs][has]=xyz", [1, 2, 3]],
    ["filter[sizes][has]=large", [2]],
    ["filter[levels][has]=high", [2]],
    ["filter[levels][has]=low", [1, 2]],
    [`filter[keys][has]=${UUID}`, [1]],
    ["filter[and][0][sizes][has]=small&filter[and][1][sizes][has]=large", [2]],
  ])("serves %s", async (filter, expected) => {
    expect(await found(filter)).toEqual(texts(...expected));
  });

  it("serves GraphQL", async () => {
    const { things } = await data(
      "{ things(filter: { levels: { has: high }, numbers: { has: 2 } }) { levels } }",
    );
    expect(things).toEqual([{ levels: ["high", "low"] }]);
  });

  it.each([
    [{ words: { has: "red" } }, [1]],
    [{ not: { json_words: { has: "red" } } }, [2, 3]],
    [{ numbers: { has: "20" } }, [1]],
    [{ json_numbers: { has: "20" } }, [1]],
    [{ numbers: { has: "ann" } }, []],
    [{ numbers: { has: 2 ** 40 } }, []],
    [{ sizes: { has: "large" } }, [2]],
    [{ undeclared_sizes: { has: "huge" } }, []],
    [{ not: { numbers: { has: 1.5 } } }, [1, 2, 3]],
    [{ undeclared: { has: 2 } }, [2]],
    [{ not: { undeclared: { has: "2" } } }, [1, 3]],
    [{ levels: { has: "high" } }, [2]],
  ])("serves the rule %j, for supplied records too", async (rule, expected) => {
    const result = await as({ rule }).data("{ things { id } given { id } }");
    expect([ids(result.things), ids(result.given)]).toEqual([texts(...expected), texts(...expected)]);
  });

  if (kind !== "memory") return;

  it.each([
    ["filter[numbers][has]=x", 'expected integer, found "x"'],
    ["filter[keys][has]=xyz", "expected uuid"],
    ["filter[levels][has]=0", '"low"'],
    ["filter[words][eq]=red", "Use one of: has, isNull."],
    [
      "filter[words][has][]=a&filter[words][has][]=b",
      "takes one value. To match any of several, use [or] or [and].",
    ],
    ["sort=words", "words"],
  ])("refuses %s", async (filter, detail) => {
    const { status, body } = await request(`/things?${filter}`);
    expect([status, body.detail]).toEqual([400, expect.stringContaining(detail)]);
  });

  it.each([{ words: { has: null } }, { words: { has: ["red"] } }, { not: { levels: { has: 1 } } }])(
    "fails for the rule %j",
    async (rule) => {
      expect((await as({ rule }).request("/things")).status).toBe(500);
    },
  );
});
