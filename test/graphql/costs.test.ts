import { buildClientSchema, getIntrospectionQuery, type IntrospectionQuery } from "graphql";
import { createGateway, memory, serializer, t } from "serigraph";
import { expect, test } from "vitest";
import { EXCESSIVE, INVALID, REDUNDANT, repeat } from "./costly-documents.js";
import { openLibrary } from "./library.js";

test.each(Object.entries(REDUNDANT))("%s is answered with one source call", async (_, query) => {
  const { text, calls } = openLibrary();
  expect(await text(query)).toBe('{"data":{"book":{"title":"Ink"}}}');
  expect(calls).toEqual(["Book"]);
});

test.each(Object.entries(EXCESSIVE))(
  "%s is refused with the limit's name",
  async (_, [limit, query, variables]) => {
    const { ask, calls } = openLibrary();
    const { data, errors } = await ask(query, { variables });
    expect(data ?? null).toBeNull();
    expect(errors).toMatchObject([{ extensions: { code: "LIMIT_EXCEEDED", limit } }]);
    expect(errors![0]!.message).toContain(`limits.${limit}`);
    expect(errors![0]!.message).not.toContain("15000 tokens");
    expect(calls).toHaveLength(limit === "sourceCalls" ? 500 : 0);
  },
);

test.each(Object.entries(INVALID))("%s gives a bounded list of located errors", async (_, query) => {
  const { errors = [] } = await openLibrary().ask(query);
  expect(errors.length).toBeLessThanOrEqual(101);
  expect(errors[0]).toMatchObject({
    locations: expect.arrayContaining([expect.anything()]) as unknown,
    extensions: { code: "GRAPHQL_VALIDATION_FAILED" },
  });
});

test("thousands of aliases share their source calls", async () => {
  const { ask, calls } = openLibrary();
  const { data } = await ask(`{ book(id: 1) { ${repeat(2400, (n) => `a${n}: author { name }`)} } }`);
  expect(Object.values((data as { book: object }).book)).toEqual(Array(2400).fill({ name: "Ada" }));
  expect(calls).toEqual(["Book", "Book.author"]);
});

test.each([
  ["planned", ""],
  ["run by graphql-js", "__schema { __typename }"],
])(
  "aliases that would overfill the response are refused before they are loaded, when %s",
  async (_, extra) => {
    const { ask, calls } = openLibrary({ limits: { responseBytes: 10_000 } });
    const result = await ask(`{ ${extra} books { ${repeat(2000, (n) => `a${n}: author { id }`)} } }`);
    expect(result).toMatchObject({ data: null, errors: [{ extensions: { limit: "responseBytes" } }] });
    expect(calls).toEqual(["Book"]);
  },
);

test("a large variable with many mistakes is not spelled out for each", async () => {
  const f = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`k${index}`, 1]));
  const { errors } = await openLibrary().ask("query ($f: BookFilter) { books(filter: $f) { id } }", {
    variables: { f },
  });
  expect(errors).toHaveLength(6);
});

test("the introspection that tools send is answered for a large schema under tight limits", async () => {
  const attributes = Array.from({ length: 30 }, (_, index) => `field${index}`);
  const resources = Array.from({ length: 40 }, (_, index) =>
    serializer(`Table${index}Row`, {
      source: memory<Record<string, string>>([]),
      fields: (f) => ({
        id: t.id,
        ...Object.fromEntries(
          attributes.map((name) => [name, f.attribute(t.string, { filter: true, sort: true })]),
        ),
      }),
    }),
  );
  const gateway = createGateway({ resources, limits: { tokens: 1000, records: 1, depth: 1 } });
  const body = await gateway.graphql({ query: getIntrospectionQuery() });
  const { data } = JSON.parse(new TextDecoder().decode(body)) as { data: IntrospectionQuery };
  expect(buildClientSchema(data).getType("Table39RowFilter")).toBeDefined();
});
