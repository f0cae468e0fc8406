import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identities, mistakesOf, open } from "./harness.js";
import { books, library, moss, orrin, reviews, soft, vale, writers } from "./library.js";

// One test for each row of "Where AMS is not followed" in ../conformance/cases/README.md, in its order.

const { Book, Writer, Review, resources } = library();
const { show, calls, request, get } = open({ resources });

describe("where attributes and json differ from Rails", () => {
  it("ends ** on cyclic data at a record that is its own ancestor", async () => {
    for (const adapter of ["attributes", "json"]) {
      expect(await show(Writer, writers[0], { adapter, root: false, include: "**" })).toEqual({
        ...vale,
        mentor: { ...orrin, mentor: vale },
      });
      expect(calls).toEqual(["Writer.mentor", "Writer.mentor"]);
    }
  });

  it("takes the union of a wildcard and a path beside it", async () => {
    const everything = await show(Book, books[1], { include: "**" });
    expect(everything.writer.mentor.id).toBe(1);
    expect((await show(Book, books[1], { include: "**,writer" })).writer.mentor).toMatchObject(vale);
    expect(await show(Book, books[1], { include: "*.*,writer" })).toEqual(
      await show(Book, books[1], { include: "*.*" }),
    );
  });

  it("wraps each element of a polymorphic to-many", async () => {
    const { Book } = library({ "Book.reviews": { polymorphic: true } });
    expect((await show(Book, books[1])).reviews).toEqual([{ type: "review", review: soft }]);
  });

  it("leaves out an association that has no linkage, and does not load it", async () => {
    const { Book } = library({ "Book.reviews": { linkage: "never" } });
    expect(await show(Book, books[1], { adapter: "json" })).toEqual({ book: { ...moss, writer: orrin } });
    expect(calls).toEqual(["Book.writer"]);
  });

  it("filters fields by type, whatever the root", async () => {
    const options = { adapter: "json", root: "entry", fields: ["title"], include: "writer" };
    expect(await show(Book, books[1], options)).toEqual({ entry: { title: "Moss", writer: orrin } });
  });

  it("takes fields without bare keys, as a map or in a list", async () => {
    for (const fields of [{ writers: ["id"] }, [{ writers: ["id"] }]])
      expect(await show(Book, books[1], { fields, include: "writer" })).toEqual({
        ...moss,
        writer: { id: 2 },
      });
  });

  it("applies a transform once under json", async () => {
    const Plot = serializer("Plot", { fields: () => ({ point_x_y: t.integer }) });
    const document = await show(Plot, { point_x_y: 1 }, { adapter: "json", keyTransform: "camel_lower" });
    expect(document).toEqual({ plot: { pointXY: 1 } });
  });

  it("never changes the JSON value that it transforms", async () => {
    const Profile = serializer("Profile", { fields: () => ({ prefs: t.json }) });
    const record = { prefs: { side_panel: [{ tab_id: 1 }] } };
    const document = await show(Profile, record, { keyTransform: "dash", transformJson: true });
    expect(document).toEqual({ prefs: { "side-panel": [{ "tab-id": 1 }] } });
    expect(record).toEqual({ prefs: { side_panel: [{ tab_id: 1 }] } });
  });

  it("names an empty array for its model", async () => {
    expect(await show(Book, [], { adapter: "json" })).toEqual({ books: [] });
  });

  it("renders a null record", async () => {
    expect(await show(Book, null)).toBeNull();
    expect(await show(Book, null, { adapter: "json" })).toEqual({ book: null });
    expect(await show(Book, null, { adapter: "embed" })).toEqual({ book: null });
    expect(await show(Book, undefined, { adapter: "json_api" })).toEqual({ data: null });
  });
});

describe("where json_api differs from Rails", () => {
  const adapter = "json_api";

  it("leaves the specification's member names alone under camel", async () => {
    const links = { self: { href: "/w/1", meta: { hit_count: 1 } }, next: null };
    const { Writer } = library({ Writer: { links }, "Writer.mentor": { links: { related: "/w/2" } } });
    expect(
      await show(Writer, writers[0], { adapter, keyTransform: "camel", links, meta: { a_b: 1 } }),
    ).toEqual({
      data: {
        id: "1",
        type: "Writers",
        attributes: { PenName: "Vale" },
        relationships: { Mentor: { data: { id: "2", type: "Writers" }, links: { related: "/w/2" } } },
        links: { self: { href: "/w/1", meta: { HitCount: 1 } } },
      },
      links: { self: { href: "/w/1", meta: { HitCount: 1 } }, next: null },
      meta: { AB: 1 },
    });
  });

  it("rejects an attribute named type", () => {
    const Part = serializer("Part", { fields: () => ({ id: t.id, type: t.string }) });
    expect(mistakesOf({ serializers: [Part] })).toEqual([
      'Part.type: JSON:API forbids a field named "type". Declare it under another name, with `from: "type"`, or leave json_api out of `adapters`. To show it anyway, set `typeAttribute: true`.',
    ]);
  });

  it("emits link names of the application's own, and relative URLs", async () => {
    const { Writer } = library({ Writer: { links: { home_page: "../home" } } });
    expect((await show(Writer, writers[0], { adapter })).data.links).toEqual({ "home-page": "../home" });
  });

  it("has `included` whenever include is given", async () => {
    expect((await show(Book, books[2], { adapter, include: "writer" })).included).toEqual([]);
    expect((await get("/books/3?adapter=json_api&include=")).included).toEqual([]);
    expect(await show(Book, books[2], { adapter })).not.toHaveProperty("included");
  });

  it("follows every path through a resource that is reached twice, or is primary", async () => {
    const twice = await show(Review, reviews[1], { adapter, include: "writer,book.writer.mentor" });
    expect(identities(twice.included)).toEqual(["books:1", "writers:1", "writers:2"]);
    const again = await show(Book, books[1], { adapter, include: "reviews.book.writer" });
    expect(identities(again.included)).toEqual(["reviews:13", "writers:2"]);
  });

  it("gives a resource the fields of both serializers that reach it", async () => {
    const source = memory([{ id: 1, name: "Vale", city: "Oslo" }]);
    const Name = serializer("Name", { source, model: "person", fields: () => ({ name: t.string }) });
    const City = serializer("City", { source, model: "person", fields: () => ({ city: t.string }) });
    const Note = serializer("Note", {
      fields: (f) => ({
        from: f.belongsTo(() => Name, { foreignKey: "by" }),
        to: f.belongsTo(() => City, { foreignKey: "by" }),
      }),
    });
    expect((await show(Note, { id: 1, by: 1 }, { adapter, include: "*" })).included).toEqual([
      { id: "1", type: "people", attributes: { name: "Vale", city: "Oslo" } },
    ]);
  });

  it("includes an association without linkage when it is named, and then links it", async () => {
    const { Book } = library({ "Book.reviews": { linkage: "never" } });
    const { data, included } = await show(Book, books[1], { adapter, include: "reviews" });
    expect(data.relationships.reviews).toEqual({ data: [{ id: "13", type: "reviews" }] });
    expect(identities(included)).toEqual(["reviews:13"]);
  });

  const Shelf = serializer("BookShelf", {
    fields: (f) => ({ shelf_label: t.string, width: t.integer, top_books: f.hasMany(() => Book) }),
  });
  const shelf = { id: 1, shelf_label: "A", width: 2, top_books: [books[2]] };

  it("accepts declared and rendered names in include and fields", async () => {
    for (const [include, label] of [
      ["top_books", "shelf_label"],
      ["top-books", "shelf-label"],
    ] as const) {
      const { data, included } = await show(Shelf, shelf, {
        adapter,
        include,
        fields: { "book-shelves": [label] },
      });
      expect([data.attributes, identities(included)]).toEqual([{ "shelf-label": "A" }, ["books:3"]]);
    }
  });

  it("accepts an untransformed type in fields", async () => {
    const { data } = await show(Shelf, shelf, { adapter, fields: { book_shelves: ["width"] } });
    expect(data).toEqual({ id: "1", type: "book-shelves", attributes: { width: 2 } });
  });

  it("trims spaces in include, and reports an unknown path", async () => {
    const { included } = await get("/books/2?adapter=json_api&include=writer,%20reviews");
    expect(identities(included)).toEqual(["reviews:13", "writers:2"]);
    const { status, body } = await request("/books/2?adapter=json_api&include=writer.mentr");
    expect([status, body.errors[0].source, calls]).toEqual([400, { parameter: "include" }, []]);
    await expect(show(Book, books[1], { include: "writer.mentr" })).rejects.toThrow(
      'Cannot include "writer.mentr": Writer has no association "mentr". Did you mean "mentor"?',
    );
  });
});

describe("where embed differs from Rails 0.9", () => {
  const { show, calls } = open({ adapter: "embed", associations: { embed: "ids" } });

  it("renames with idsKey, and picks the column with embedKey", async () => {
    const idsOf = (options: object) =>
      show(library({ "Book.reviews": options }).Book, books[1], { only: ["reviews"] });
    expect(await idsOf({ idsKey: "code" })).toEqual({ book: { code: [13] } });
    expect(await idsOf({ embedKey: "code" })).toEqual({ book: { review_ids: ["r-c"] } });
  });

  it("visits each record once where serializers refer to each other, and does not follow plain ids", async () => {
    expect(await show(Writer, writers[0])).toEqual({ writer: { ...vale, mentor_id: 2 } });
    expect(calls).toEqual([]);
    const { mentors } = await show(library({ "Writer.mentor": { include: true } }).Writer, writers[0]);
    expect(mentors.toSorted((a: any, b: any) => a.id - b.id)).toEqual([
      { ...vale, mentor_id: 2 },
      { ...orrin, mentor_id: 1 },
    ]);
  });

  it("leaves out side-loads below an association that has only ids", async () => {
    const { Book } = library({ "Review.writer": { include: true } });
    expect(await show(Book, books[1])).toEqual({ book: { ...moss, writer_id: 2, review_ids: [13] } });
    expect(calls).toEqual(["Book.reviews"]);
  });

  it("appends side-loads to a collection of their key, and refuses to replace one record", async () => {
    const { Writer } = library({ "Writer.mentor": { include: true, root: "writer" } });
    expect(await show(Writer, [writers[0]])).toEqual({
      writers: [
        { ...vale, mentor_id: 2 },
        { ...orrin, mentor_id: 1 },
      ],
    });
    await expect(show(Writer, writers[0], { root: "writers" })).rejects.toThrow(
      'Side-loads under "writers" would replace the primary record. Give one of them another `root`.',
    );
  });

  it("side-loads only with ids", async () => {
    const { Book } = library({ "Book.writer": { embed: "objects", include: true } });
    expect(await show(Book, books[1], { only: ["writer"] })).toEqual({
      book: { writer: { ...orrin, mentor_id: 1 } },
    });
  });

  it("keeps a serializer's default of ids to itself and its children", async () => {
    const { show } = open({ adapter: "embed" });
    const Flat = serializer("Flat", { extends: Review, associations: { embed: "ids" } });
    const Child = serializer("Child", { extends: Flat });
    const Later = serializer("Later", { extends: Review });
    const keysOf = async (each: any) => Object.keys(await show(each, reviews[2], { root: false }));
    expect(await keysOf(Flat)).toEqual(["id", "body", "writer_id", "book_id"]);
    expect(await keysOf(Child)).toEqual(["id", "body", "writer_id", "book_id"]);
    expect(await keysOf(Later)).toEqual(["id", "body", "writer", "book"]);
  });

  it("applies a call's key transform to every record", async () => {
    const { Book } = library({ "Book.writer": { embed: "objects" }, "Book.reviews": { include: true } });
    expect(await show(Book, books[1], { keyTransform: "camel_lower", except: ["id", "title"] })).toEqual({
      book: { pageCount: 40, writer: { id: 2, penName: "Orrin", mentorId: 1 }, reviewIds: [13] },
      reviews: [{ ...soft, writerId: 1, bookId: 2 }],
    });
  });
});
