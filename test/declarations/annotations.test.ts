import { printSchema } from "graphql";
import { composite, memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { open } from "../adapters/harness.js";
import { books, library, moss, orrin, tides, vale, writers } from "../adapters/library.js";

describe("links and meta", () => {
  const { Book, resources } = library({
    Book: {
      links: { self: (book: any) => `/b/${book.id}`, cover: () => null },
      meta: async (book: any, { scope }: any) => ({ read_by: scope, is_long: book.page_count > 50 }),
      document: {
        meta: ({ records, page }: any) => ({ shown_count: records.length, size: page?.size }),
        links: { docs: "/docs" },
      },
    },
    "Book.reviews": {
      linkage: "included",
      links: (book: any) => ({ related: { href: `/b/${book.id}/r`, meta: { per_page: 5 } } }),
      meta: { is_open: true },
    },
  });
  const { get, show, calls } = open({ resources, scope: () => "Odile" });

  it("show on the document, the resource and the association, with no call for a link", async () => {
    expect(await get("/books/1?adapter=json_api&fields[books]=reviews")).toEqual({
      data: {
        id: "1",
        type: "books",
        relationships: {
          reviews: {
            links: { related: { href: "/b/1/r", meta: { "per-page": 5 } } },
            meta: { "is-open": true },
          },
        },
        links: { self: "/b/1" },
        meta: { "read-by": "Odile", "is-long": true },
      },
      links: { docs: "/docs" },
      meta: { "shown-count": 1 },
    });
    expect(calls).toEqual(["Book"]);
  });

  it("stand beside a page's own links, and are told of the page", async () => {
    const { links, meta } = await get("/books?adapter=json_api&page[size]=2");
    expect(links).toMatchObject({ docs: "/docs", next: expect.stringContaining("/books?") });
    expect(meta).toEqual({ "shown-count": 2, size: 2 });
  });

  it("leave only the document's meta under json, and nothing under attributes", async () => {
    expect(await get("/books/2?adapter=json&include=")).toEqual({ book: moss, meta: { shown_count: 1 } });
    expect(await get("/books/2?include=")).toEqual(moss);
  });

  it("must be JSON objects", async () => {
    await expect(show(Book, [], { adapter: "json", meta: async () => ({}) })).rejects.toThrow(
      "The document's `meta` must be a JSON object, or a function that gives one at once.",
    );
  });
});

describe("descriptions and deprecations", () => {
  const Tag = serializer("Tag", {
    source: memory([{ id: 1, name: "ink" }]),
    description: 'A """label""".',
    fields: (f) => ({
      name: f.attribute(t.string, { description: "As typed, \\ and all.", deprecated: 'Use "title".' }),
      twin: f.belongsTo(() => Tag, { foreignKey: "id", description: "Itself.", deprecated: "Gone soon." }),
    }),
  });
  const any = query({ returns: Tag, resolve: () => null, description: "Any tag.", deprecated: "Use tags." });
  const { gateway, get, data } = open({ resources: [Tag], queries: { any } });

  it("flow into the schema as they were written", async () => {
    const fields = "fields(includeDeprecated: true) { name description deprecationReason }";
    const { tag, root } = await data(
      `{ tag: __type(name: "Tag") { description ${fields} } root: __type(name: "Query") { ${fields} } }`,
    );
    expect(tag).toEqual({
      description: 'A """label""".',
      fields: [
        { name: "name", description: "As typed, \\ and all.", deprecationReason: 'Use "title".' },
        { name: "twin", description: "Itself.", deprecationReason: "Gone soon." },
      ],
    });
    expect(root.fields).toContainEqual({
      name: "any",
      description: "Any tag.",
      deprecationReason: "Use tags.",
    });
    expect(printSchema(gateway.schema)).toContain('twin: Tag @deprecated(reason: "Gone soon.")');
  });

  it("leave the field working", async () => {
    expect(await get("/tags/1")).toEqual({ name: "ink", twin: { name: "ink" } });
  });
});

describe("a composite", () => {
  const { Book, Writer } = library({ Book: { rows: () => ({ page_count: { gt: 0 } }) } });
  const Home = composite("Home", {
    featured: t.nested(() => Writer),
    me: t.optional(t.nested(() => Writer)),
    new_books: t.array(t.nested(() => Book)),
    counts: t.object({ all_books: t.integer }),
  });
  const home = { featured: writers[0]!, new_books: books, counts: { all_books: 3 } };
  const { get, show, data, calls } = open({
    queries: { home: query({ returns: Home, resolve: () => home }) },
  });

  it("holds named records, lists and optional parts, within their row rules and in batches", async () => {
    const document = await get("/home");
    expect(document).toMatchObject({
      featured: { ...vale, mentor: orrin },
      me: null,
      new_books: [
        { ...tides, writer: vale },
        { ...moss, writer: orrin },
      ],
      counts: { all_books: 3 },
    });
    expect(calls.filter((target) => target === "Book.reviews")).toHaveLength(1);
    expect(calls.length).toBeLessThanOrEqual(4);
    expect(await get("/home?adapter=json")).toEqual(document);
  });

  it("is the document's meta under json_api", async () => {
    const document = await get("/home?adapter=json_api");
    expect(Object.keys(document)).toEqual(["meta"]);
    expect(document.meta).toMatchObject({ counts: { "all-books": 3 }, "new-books": [{ id: 1 }, { id: 2 }] });
  });

  it("keeps a caller's meta and links beside its parts under json_api", async () => {
    const document = await show(Home, home, {
      adapter: "json_api",
      meta: { took: 2 },
      links: { self: "/home" },
    });
    expect(document).toMatchObject({ meta: { took: 2, me: null }, links: { self: "/home" } });
  });

  it("lets include reach into a part", async () => {
    const { new_books } = await get("/home?include=new_books.reviews.writer");
    expect(new_books[1]).toEqual({ ...moss, reviews: [{ id: 13, body: "Soft", writer: vale }] });
  });

  it("is an object type in GraphQL", async () => {
    expect(await data("{ home { me { id } counts { all_books } new_books { reviews { id } } } }")).toEqual({
      home: {
        me: null,
        counts: { all_books: 3 },
        new_books: [{ reviews: [{ id: "11" }, { id: "12" }] }, { reviews: [{ id: "13" }] }],
      },
    });
    expect(calls).toHaveLength(2);
  });

  it("refuses a missing or misshapen part", async () => {
    await expect(show(Home, { ...home, featured: undefined })).rejects.toThrow(
      /^Home\.featured .*expected record, found undefined/,
    );
    await expect(show(Home, { ...home, new_books: books[0] })).rejects.toThrow(
      /^Home\.new_books .*expected array of record/,
    );
  });
});
