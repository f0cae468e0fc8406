import { serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identities, open } from "../adapters/harness.js";
import { books, library, moss, orrin, tides, vale } from "../adapters/library.js";

const scope = (request: Request) => ({ admin: request.headers.has("admin") });
const asAdmin = { admin: "yes" };

describe("if", () => {
  const keysLoaded: unknown[] = [];
  const Book = serializer("Ranked", {
    extends: library({ "Book.reviews": { if: (book: any) => book.id === 2 } }).Book,
    fields: (f) => ({
      rank: f.attribute(t.integer, {
        if: (book, { scope }) => scope.admin || book.page_count > 50,
        load: (ids) => (keysLoaded.push(ids), ids),
      }),
    }),
  });
  const { get, data } = open({ resources: [{ serializer: Book, path: "books" }], scope });

  it("leaves a field out in REST, and loads it only for the records that show it", async () => {
    keysLoaded.length = 0;
    expect((await get("/books")).map((book: any) => ["rank" in book, "reviews" in book])).toEqual([
      [true, false],
      [false, true],
      [false, false],
    ]);
    await get("/books", asAdmin);
    expect(keysLoaded).toEqual([[1], [1, 2, 3]]);
  });

  it("hides linkage, included resources and side-loads with the association", async () => {
    const { data, included } = await get("/books/1?adapter=json_api&include=reviews");
    expect([Object.keys(data.relationships), included]).toEqual([["writer"], []]);
    const { Book } = library({ "Book.reviews": { if: () => false, embed: "ids", include: true } });
    expect(await open().show(Book, books[0], { adapter: "embed", except: ["writer"] })).toEqual({
      book: tides,
    });
  });

  it("makes it null in GraphQL", async () => {
    expect((await data("{ books: rankeds(limit: 2) { rank reviews { id } } }", {})).books).toEqual([
      { rank: 1, reviews: null },
      { rank: null, reviews: [{ id: "13" }] },
    ]);
  });

  it("cannot be async, since a promise would pass for yes", async () => {
    const { Book } = library({ "Book.writer": { if: async () => false } });
    await expect(open().show(Book, books[0])).rejects.toThrow("Book.writer: `if` cannot be async.");
  });
});

describe("allow", () => {
  const { resources } = library({ "Book.writer": { allow: ({ scope }: any) => scope.admin } });
  const { get, data, calls } = open({ resources, scope });

  it("shows a field to some callers, and loads nothing for the others", async () => {
    expect(await get("/books/2?include=writer")).toEqual(moss);
    expect(calls).toEqual(["Book"]);
    expect(await get("/books/2?include=writer", asAdmin)).toEqual({ ...moss, writer: orrin });
    expect(await data("{ book(id: 2) { writer { id } } }", {})).toEqual({ book: { writer: null } });
    expect(calls).toEqual(["Book"]);
    expect(await data("{ book(id: 2) { writer { id } } }", { admin: true })).toEqual({
      book: { writer: { id: "2" } },
    });
  });
});

describe("pick", () => {
  const asked: unknown[] = [];
  const pick = (names: string[], book: any, { scope }: any) => {
    asked.push([book.id, names]);
    return scope.admin || book.id === 2 ? names : ["title"];
  };
  const { get, data, calls } = open({ resources: library({ Book: { pick } }).resources, scope });

  it("filters the field list of each record, and is asked once for it", async () => {
    expect(await get("/books?include=writer&page[size]=2")).toEqual([
      { title: "Tides" },
      { ...moss, writer: orrin },
    ]);
    const names = ["id", "title", "page_count", "writer", "reviews"];
    expect(asked).toEqual([1, 2].map((id) => [id, names]));
    expect(calls).toEqual(["Book", "Book.writer"]);
  });

  it("holds where the record is nested, under json_api and in GraphQL", async () => {
    expect((await get("/reviews/11")).book).toEqual({ title: "Tides" });
    expect((await get("/books/1?adapter=json_api")).data).toEqual({
      id: "1",
      type: "books",
      attributes: { title: "Tides" },
    });
    const query = "{ book(id: 1) { title page_count writer { id } } }";
    expect((await data(query, {})).book).toEqual({ title: "Tides", page_count: null, writer: null });
    expect((await data(query, { admin: true })).book.page_count).toBe(90);
  });

  it("must give names", async () => {
    await expect(open().show(library({ Book: { pick: () => "title" } }).Book, books[0])).rejects.toThrow(
      "Book: `pick` must give names, but gave a string.",
    );
  });
});

describe("rewrite", () => {
  const rewrite = ({ mentor, ...output }: any, writer: any, { options }: any) => ({
    ...output,
    mentored: `${options.mark}${writer.mentor_id}`,
  });
  const { get, data, calls } = open({
    resources: library({ Writer: { rewrite } }).resources,
    options: { mark: "#" },
  });

  it("rewrites a record's output wherever it shows in REST", async () => {
    expect(await get("/writers/1")).toEqual({ ...vale, mentored: "#2" });
    expect((await get("/reviews")).map(({ writer }: any) => writer.mentored)).toEqual(["#1", "#2", "#2"]);
    expect(calls).toHaveLength(3);
    expect(await get("/writers/1?adapter=embed")).toEqual({ writer: { ...vale, mentored: "#2" } });
  });

  it("gets the attributes under json_api", async () => {
    const { included } = await get("/books/1?adapter=json_api&include=writer");
    expect(included[0].attributes).toEqual({ "pen-name": "Vale", mentored: "#2" });
  });

  it("does not run in GraphQL, where the schema fixes the shape", async () => {
    expect(await data("{ writer(id: 1) { mentor { id } } }")).toEqual({ writer: { mentor: { id: "2" } } });
  });

  it("must give an object at once", async () => {
    const { Book } = library({ Book: { rewrite: async () => ({}) } });
    await expect(open().show(Book, books[0])).rejects.toThrow(
      "`rewrite` must give an object, but gave a promise.",
    );
  });
});

describe("the scope and the caller's options", () => {
  const Leaf = serializer("Leaf", {
    fields: (f) => ({
      said: f.attribute(t.string, { from: async (_, { scope, options }) => `${options.word} ${scope.name}` }),
    }),
  });
  const Book = serializer("Serial", {
    extends: library().Book,
    fields: (f) => ({
      sequel: f.hasOne(() => Book, { from: () => books[1] }),
      leaf: f.attribute(
        t.nested(() => Leaf),
        { from: () => ({}) },
      ),
    }),
  });
  const { gateway, show } = open({ resources: [Book], options: { word: "hello" } });
  const call = { scope: { name: "Odile" }, options: { word: "hej" } };

  it("reach every nested serializer", async () => {
    const document = await show(Book, books[0], { ...call, include: "sequel.sequel" });
    expect(document.sequel.sequel.leaf).toEqual({ said: "hej Odile" });
    expect((await show(Book, books[0], { scope: call.scope })).leaf).toEqual({ said: "hello Odile" });
  });

  it("reach them in GraphQL", async () => {
    const bytes = await gateway.graphql({
      ...call,
      query: "{ book: serial(id: 1) { sequel { leaf { said } } } }",
    });
    expect(JSON.parse(new TextDecoder().decode(bytes)).data.book.sequel.leaf).toEqual({ said: "hej Odile" });
  });
});

describe("an association's own rows", () => {
  const rows = ({ scope }: any) => scope.admin || { writer_id: { eq: 1 } };
  const { get, data, calls } = open({ resources: library({ "Book.reviews": { rows } }).resources, scope });
  const reviewIds = (list: any[]) => list.map(({ reviews }) => reviews.map(({ id }: any) => Number(id)));

  it("narrow it for the scope, in one call", async () => {
    expect(reviewIds(await get("/books?include=reviews"))).toEqual([[12], [13], []]);
    expect(calls).toEqual(["Book", "Book.reviews"]);
    expect(reviewIds(await get("/books", asAdmin))).toEqual([[11, 12], [13], []]);
    expect(reviewIds((await data("{ books { reviews { id } } }", {})).books)).toEqual([[12], [13], []]);
    expect(calls).toEqual(["Book", "Book.reviews"]);
  });

  it("narrow its linkage, route and count, but not the target's own list", async () => {
    const { relationships } = (await get("/books/1?adapter=json_api")).data;
    expect(identities(relationships.reviews.data)).toEqual(["reviews:12"]);
    expect(await get("/books/1/reviews")).toHaveLength(1);
    const { book, reviews } = await data(
      "{ book(id: 1) { reviewsConnection { totalCount } } reviews { id } }",
      {},
    );
    expect([book.reviewsConnection.totalCount, reviews.length]).toEqual([1, 3]);
  });
});
