import { GraphQLError } from "graphql";
import { createGateway, DeclarationError, type GatewayOptions, type ResolverContext } from "serigraph";
import { describe, expect, test } from "vitest";
import { Author, Book, BOOKS, openLibrary } from "./library.js";

type BookRow = (typeof BOOKS)[number];

const librarian = { scope: { librarian: true } };

const additions: GatewayOptions = {
  typeDefs: `
    type Shelf { label: String!, books: [Book!]!, opened: DateTime }
    union Found = Book | Author
    extend type Book { shout: String!, editor: Author, sequel: Book }
    extend type Query { shelves: [Shelf!]!, found: [Found]!, about: NoteAbout }`,
  resolvers: {
    Query: {
      shelves: () => [
        { label: "A", books: BOOKS.slice(0, 1), opened: new Date(0) },
        { label: "B", books: BOOKS.slice(1).map((book) => Promise.resolve(book)) },
      ],
      about: () => BOOKS[2],
      found: (_: unknown, __: unknown, { find }: ResolverContext) => [find(Author, 2), ...BOOKS],
    },
    NoteAbout: { __resolveType: () => "Book" },
    Found: { __resolveType: (record: object) => ("title" in record ? "Book" : "Author") },
    Book: {
      shout: ({ title }: BookRow) => title.toUpperCase(),
      editor: ({ author_id }: BookRow, _: unknown, { find }: ResolverContext) => find(Author, 3 - author_id),
      sequel: ({ id }: BookRow) => BOOKS[id],
    },
  },
};

describe("your own typeDefs and resolvers", () => {
  test("return serializer types, whose associations batch and whose row rules hold", async () => {
    const { ask, calls } = openLibrary(additions);
    expect(await ask("{ shelves { label opened books { title author { name } } } }")).toEqual({
      data: {
        shelves: [
          {
            label: "A",
            opened: "1970-01-01T00:00:00.000Z",
            books: [{ title: "Ink", author: { name: "Ada" } }],
          },
          { label: "B", opened: null, books: [{ title: "Mesh", author: { name: "Bo" } }] },
        ],
      },
    });
    expect(calls).toEqual(["Book.author"]);
  });

  test("extend serializer types, and `find` batches", async () => {
    const { ask, calls } = openLibrary(additions);
    expect((await ask("{ books { shout editor { name books { id } } } }")).data).toEqual({
      books: [
        { shout: "INK", editor: { name: "Bo", books: [{ id: "2" }] } },
        { shout: "MESH", editor: { name: "Ada", books: [{ id: "1" }] } },
      ],
    });
    expect(calls).toEqual(["Book", "Author", "Author.books"]);
  });

  test("give null for a record that the caller may not see", async () => {
    const { ask } = openLibrary(additions);
    const query = "{ book(id: 2) { sequel { title } } }";
    expect(await ask(query)).toEqual({ data: { book: { sequel: null } } });
    expect(await ask(query, librarian)).toEqual({ data: { book: { sequel: { title: "Stencil" } } } });
  });

  test("show no hidden record through a union", async () => {
    const { data, errors } = await openLibrary(additions).ask(
      "{ found { ... on Book { title } ... on Author { name } } }",
    );
    expect(data).toEqual({ found: [{ name: "Bo" }, { title: "Ink" }, { title: "Mesh" }, null] });
    expect(errors).toMatchObject([{ path: ["found", 3], extensions: { code: "NOT_FOUND" } }]);
  });

  test("show no hidden record through a generated union", async () => {
    const { ask } = openLibrary(additions);
    const query = "{ about { ... on Book { title } } }";
    expect((await ask(query)).data).toEqual({ about: null });
    expect((await ask(query, librarian)).data).toEqual({ about: { title: "Stencil" } });
  });

  test("count toward the depth and record limits", async () => {
    const { ask } = openLibrary({ ...additions, limits: { depth: 1, records: 2 } });
    expect((await ask("{ book(id: 1) { sequel { sequel { id } } } }")).errors).toMatchObject([
      { extensions: { limit: "depth" } },
    ]);
    expect(await ask("{ shelves { books { id } } }", librarian)).toMatchObject({
      data: null,
      errors: [{ extensions: { limit: "records" } }],
    });
  });

  test("may replace a generated field", async () => {
    const { ask } = openLibrary({ resolvers: { Book: { title: ({ title }: BookRow) => `The ${title}` } } });
    expect((await ask("{ book(id: 1) { title } }")).data).toEqual({ book: { title: "The Ink" } });
  });

  test("see after a mutation what it changed", async () => {
    const { ask, calls } = openLibrary({
      typeDefs: "type Mutation { touch: Book }",
      resolvers: {
        Mutation: { touch: (_: unknown, __: unknown, { find }: ResolverContext) => find(Book, 1) },
      },
    });
    await ask("mutation { a: touch { author { id } } b: touch { author { id } } }");
    expect(calls).toEqual(["Book", "Book.author", "Book", "Book.author"]);
  });

  test("are checked at start-up", () => {
    expect(() => openLibrary({ typeDefs: "extend type Query { lost: Nowhere }" })).toThrow(DeclarationError);
    expect(() => openLibrary({ resolvers: { Book: { titel: () => "" } } })).toThrow(/Book\.titel/);
  });
});

describe.each([[""], [" \n"], [[]], [[""]]])("typeDefs of %j", (typeDefs) => {
  test("do not put off the check of resolvers", () => {
    const resolvers = { Query: { lost: () => 1 } };
    expect(() => openLibrary({ typeDefs, resolvers })).toThrow(
      /Query\.lost.*Correct `typeDefs` or `resolvers`/,
    );
  });

  test("count as none, so that a gateway without resources has no endpoint", async () => {
    const gateway = createGateway({ typeDefs, resolvers: {} });
    expect((await gateway.fetch(new Request("http://localhost/graphql?query={__typename}"))).status).toBe(
      404,
    );
  });
});

describe("errors in your own resolvers", () => {
  const cause = new Error("the password is hunter2");
  const fail = () => {
    throw cause;
  };
  const open = (resolvers: GatewayOptions["resolvers"]) =>
    openLibrary({
      typeDefs:
        "union Found = Book | Author extend type Query { word: String, words: [String], found: Found }",
      resolvers,
    });

  test.each([
    ["thrown", "{ word }", { Query: { word: fail } }],
    ["returned", "{ word }", { Query: { word: () => cause } }],
    ["returned in a list", "{ words }", { Query: { words: () => ["a", cause] } }],
    ["rejected in a list", "{ words }", { Query: { words: () => ["a", Promise.reject(cause)] } }],
    [
      "thrown by __resolveType",
      "{ found { __typename } }",
      { Query: { found: () => ({}) }, Found: { __resolveType: fail } },
    ],
  ])("an error that is %s goes to the log, and not to the client", async (_, query, resolvers) => {
    const { ask, faults } = open(resolvers);
    expect((await ask(query)).errors).toMatchObject([{ message: "Something went wrong on the server." }]);
    expect(faults).toEqual([cause]);
  });

  test("a GraphQLError is meant for the client", async () => {
    const word = () => Promise.reject(new GraphQLError("Not today.", { extensions: { code: "CLOSED" } }));
    expect((await open({ Query: { word } }).ask("{ word }")).errors).toEqual([
      {
        message: "Not today.",
        locations: [{ line: 1, column: 3 }],
        path: ["word"],
        extensions: { code: "CLOSED" },
      },
    ]);
  });

  // The test run fails on a rejection that nothing handles, as a server's process would end.
  test.each([
    ["throws", fail],
    ["gives null", () => null],
    ["gives the wrong type", () => ({})],
  ])("a required field that %s leaves no rejection of an earlier element unhandled", async (_, atOnce) => {
    const { ask } = openLibrary({
      typeDefs: "extend type Book { word: String! }",
      resolvers: { Book: { word: ({ id }: BookRow) => (id === 1 ? Promise.reject(cause) : atOnce()) } },
    });
    expect((await ask("{ books { word } }")).data).toBeNull();
    await new Promise(setImmediate);
  });
});
