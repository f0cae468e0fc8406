import { lexicographicSortSchema, printSchema } from "graphql";
import { memory, serializer, t } from "serigraph";
import { describe, expect, test } from "vitest";
import { Author, openLibrary } from "./library.js";

const librarian = { scope: { librarian: true } };

test("the schema is the one that was reviewed", async () => {
  const printed = printSchema(lexicographicSortSchema(openLibrary().gateway.schema));
  await expect(`${printed}\n`).toMatchFileSnapshot("library.graphql.snap");
});

describe("selections", () => {
  test("aliases name the keys, in the order asked, and lookups share one call", async () => {
    const { text, calls } = openLibrary();
    expect(await text("{ z: book(id: 2) { name: title id } a: book(id: 1) { __proto__: title } }")).toBe(
      '{"data":{"z":{"name":"Mesh","id":"2"},"a":{"__proto__":"Ink"}}}',
    );
    expect(calls).toEqual(["Book"]);
  });

  test("fields under one key merge at the place of the first", async () => {
    const { text, calls } = openLibrary();
    const query = `{ book(id: 1) { author { name } ...Rest } }
      fragment Rest on Book { title ... { author { id name } } }`;
    expect(await text(query)).toBe('{"data":{"book":{"author":{"name":"Ada","id":"1"},"title":"Ink"}}}');
    expect(calls).toEqual(["Book", "Book.author"]);
  });

  test("a union shows the fields of each record's own type", async () => {
    const { ask, calls } = openLibrary();
    const { data } = await ask(
      "{ notes { about { __typename ... on Book { title } ... on Author { name } } } }",
    );
    expect(data).toEqual({
      notes: [
        { about: { __typename: "Book", title: "Ink" } },
        { about: { __typename: "Author", name: "Bo" } },
      ],
    });
    expect(calls).toEqual(["Note", "Note.about", "Note.about"]);
  });

  test("a field that is skipped is not loaded, whatever ran before", async () => {
    const { ask, calls } = openLibrary();
    const query = `query ($show: Boolean!, $hide: Boolean = false) {
      book(id: 1) { author @include(if: $show) @skip(if: $hide) { name } } }`;
    const run = async (variables: Record<string, boolean>) => (await ask(query, { variables })).data;
    expect(await run({ show: true })).toEqual({ book: { author: { name: "Ada" } } });
    expect(await run({ show: false })).toEqual({ book: {} });
    expect(await run({ show: true, hide: true })).toEqual({ book: {} });
    expect(calls).toEqual(["Book", "Book.author", "Book", "Book"]);
  });

  test("a connection's cursor leads to the next page, and it counts only when asked", async () => {
    const { ask, calls } = openLibrary();
    const query = `query ($after: String, $count: Boolean!) { page: booksConnection(first: 2, after: $after) {
      totalCount @include(if: $count) nodes { title } pageInfo { hasNextPage endCursor } } }`;
    const first = await ask(query, { ...librarian, variables: { count: false } });
    expect(calls).toHaveLength(1);
    const after = (first.data as { page: { pageInfo: { endCursor: string } } }).page.pageInfo.endCursor;
    expect((await ask(query, { ...librarian, variables: { after, count: true } })).data).toMatchObject({
      page: { totalCount: 3, nodes: [{ title: "Stencil" }], pageInfo: { hasNextPage: false } },
    });
    expect(calls).toHaveLength(3);
  });
});

describe("variables and operations", () => {
  test("a variable that is left out takes its default, and null lifts the argument", async () => {
    const { ask } = openLibrary();
    const query = "query ($limit: Int = 1) { books(limit: $limit, sort: { title: DESC }) { id } }";
    expect((await ask(query)).data).toEqual({ books: [{ id: "2" }] });
    expect((await ask(query, { variables: { limit: null } })).data).toEqual({
      books: [{ id: "2" }, { id: "1" }],
    });
  });

  test("a cached plan keeps nothing of an earlier caller", async () => {
    const { ask } = openLibrary();
    const query = "{ author(id: 1) { fee books { id } } }";
    expect((await ask(query, librarian)).data).toEqual({
      author: { fee: "10.50", books: [{ id: "1" }, { id: "3" }] },
    });
    expect((await ask(query)).data).toEqual({ author: { fee: null, books: [{ id: "1" }] } });
  });

  test("the operation's name chooses among several", async () => {
    const query = "query A { a: __typename } query B { b: __typename }";
    expect(await openLibrary().text(query, { operationName: "B" })).toBe('{"data":{"b":"Query"}}');
  });

  test("a byte order mark and comments are ignored", async () => {
    expect(await openLibrary().text("\ufeff# hello\r\n{ __typename }")).toBe(
      '{"data":{"__typename":"Query"}}',
    );
  });

  test.each([
    ["{ books { id }", {}, "GRAPHQL_PARSE_FAILED", "Syntax Error"],
    ["{ books { titel } }", {}, "GRAPHQL_VALIDATION_FAILED", 'Did you mean "title"?'],
    ["query ($id: ID!) { book(id: $id) { id } }", {}, "BAD_USER_INPUT", '"$id"'],
    ["query A { __typename } query B { __typename }", {}, "OPERATION_RESOLUTION_FAILURE", "operation name"],
    ["query A { __typename }", { operationName: "C" }, "OPERATION_RESOLUTION_FAILURE", '"C"'],
  ])("%s cannot start, and has no data", async (query, call, code, words) => {
    const result = await openLibrary().ask(query, call);
    expect(Object.keys(result)).toEqual(["errors"]);
    expect(result.errors).toMatchObject([{ extensions: { code } }]);
    expect(result.errors![0]!.message).toContain(words);
  });
});

describe.each([
  ["planned", ""],
  ["under graphql-js", '__type(name: "Nothing") { name }'],
])("errors, %s", (_, extra) => {
  test("a nullable field that fails is null, with its path and every place that asks for it", async () => {
    const { ask, faults } = openLibrary();
    const { data, errors } = await ask(`{\r\n  books { size: length\n size: length } ${extra} }`);
    expect(data).toMatchObject({ books: [{ size: 120 }, { size: null }] });
    expect(errors).toEqual([
      {
        message: "Book.length of record 2: expected integer, found a string.",
        locations: [
          { line: 2, column: 11 },
          { line: 3, column: 2 },
        ],
        path: ["books", 1, "size"],
        extensions: { code: "TYPE_MISMATCH", id: expect.any(String) as unknown },
      },
    ]);
    expect(faults).toHaveLength(1);
  });

  test("a required field that fails makes the nearest nullable field null", async () => {
    const { data, errors } = await openLibrary().ask(
      `{ a: author(id: 1) { books { pages } } b: author(id: 2) { name books { pages } } ${extra} }`,
    );
    expect(data).toMatchObject({ a: { books: [{ pages: 120 }] }, b: null });
    expect(errors).toMatchObject([{ path: ["b", "books", 0, "pages"] }]);
  });

  test("a record is whole wherever it repeats, though its first place became null", async () => {
    const prints = memory([
      { id: 1, author_id: 1, copies: null as unknown as number },
      { id: 2, author_id: 1, copies: 5 },
    ]);
    const Print = serializer("Print", {
      source: prints,
      fields: (f) => ({
        id: t.id,
        copies: t.integer,
        author: f.belongsTo(() => Author, { foreignKey: "author_id" }),
      }),
    });
    const Frame = serializer("Frame", {
      source: prints,
      fields: (f) => ({ id: t.id, print: f.belongsTo(() => Print, { foreignKey: "id" }) }),
    });
    const { data } = await openLibrary({ resources: [Frame] }).ask(
      `{ frames { print { author { name } copies } } ${extra} }`,
    );
    expect(data).toMatchObject({
      frames: [{ print: null }, { print: { author: { name: "Ada" }, copies: 5 } }],
    });
  });

  test("an error in place of a record is a mismatch, and its message stays hidden", async () => {
    const held = new Error("the password is hunter2");
    const Box = serializer("Box", {
      source: memory([{ id: 1, nested: held, owner: held }]),
      fields: (f) => ({
        id: t.id,
        nested: t.optional(t.nested(() => Author)),
        owner: f.hasOne(() => Author),
      }),
    });
    const { errors } = await openLibrary({ resources: [Box] }).ask(
      `{ box(id: 1) { nested { id } owner { id } } ${extra} }`,
    );
    expect(errors!.map(({ message }) => message)).toEqual([
      "Box.nested of record 1: expected record, found an error.",
      "Box.owner of record 1: expected a record, found an error.",
    ]);
  });

  test("a foreign key that is no key fails its own record alone", async () => {
    const Loan = serializer("Loan", {
      source: memory([1, new Date(NaN)].map((to, id) => ({ id, to }))),
      fields: (f) => ({ id: t.id, author: f.belongsTo(() => Author, { foreignKey: "to" }) }),
    });
    expect(
      await openLibrary({ resources: [Loan] }).ask(`{ loans { author { name } } ${extra} }`),
    ).toMatchObject({
      data: { loans: [{ author: { name: "Ada" } }, { author: null }] },
      errors: [{ path: ["loans", 1, "author"] }],
    });
  });

  test("a year beyond 9999 is no error", async () => {
    const far = new Date("+012000-01-02T00:00:00Z");
    const Era = serializer("Era", {
      source: memory([{ id: 1, day: far, instant: far }]),
      fields: () => ({ id: t.id, day: t.date, instant: t.timestamp }),
    });
    const { data } = await openLibrary({ resources: [Era] }).ask(`{ eras { day instant } ${extra} }`);
    expect(data).toMatchObject({ eras: [{ day: "+012000-01-02", instant: "+012000-01-02T00:00:00.000Z" }] });
  });

  test("with nothing nullable above it, the data is null", async () => {
    expect(await openLibrary().ask(`{ books { pages } ${extra} }`)).toMatchObject({
      data: null,
      errors: [{ path: ["books", 1, "pages"] }],
    });
  });

  test("a refused argument anywhere stops the operation before any source call", async () => {
    const { ask, calls } = openLibrary();
    const { errors } = await ask(
      `{ books { id } authors(sort: { name: ASC }) { books(limit: -1) { id } } ${extra} }`,
    );
    expect(errors![0]).toMatchObject({ extensions: { code: "BAD_REQUEST", argument: "limit" } });
    expect(calls).toEqual([]);
  });
});
