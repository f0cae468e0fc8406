import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { open } from "./harness.js";
import { books, library, moss, orrin, soft, writers } from "./library.js";

describe("embed", () => {
  const served = (more: Parameters<typeof library>[0], associations = {}) =>
    open({
      resources: library(more).resources,
      adapter: "embed",
      associations: { embed: "ids", ...associations },
    });

  it("gives ids without loading what a foreign key already says", async () => {
    const { get, calls } = served({});
    expect((await get("/books")).books.map((book: any) => [book.writer_id, book.review_ids])).toEqual([
      [1, [11, 12]],
      [2, [13]],
      [null, []],
    ]);
    expect(calls).toEqual(["Book", "Book.reviews"]);
  });

  it("can leave the suffix off", async () => {
    expect(await served({}, { idSuffix: false }).get("/books/2")).toEqual({
      book: { ...moss, writer: 2, reviews: [13] },
    });
  });

  it("side-loads in the call that finds the ids", async () => {
    const { get, calls } = served({ "Book.reviews": { include: true }, "Review.writer": { include: true } });
    const document = await get("/books");
    expect([document.reviews.length, document.writers.length]).toEqual([3, 2]);
    expect(calls).toEqual(["Book", "Book.reviews", "Review.writer"]);
  });

  it("side-loads what a client includes", async () => {
    expect(await served({}).get("/books/2?include=writer")).toEqual({
      book: { ...moss, writer_id: 2, review_ids: [13] },
      writers: [{ ...orrin, mentor_id: 1 }],
    });
  });

  it("groups ids in a namespace and side-loads under a key, by another column", async () => {
    const options = { include: true, embedKey: "code", embedNamespace: "links", embedInRootKey: "linked" };
    expect(await served({ "Book.reviews": options }).get("/books/2")).toEqual({
      book: { ...moss, writer_id: 2, links: { review_ids: ["r-c"] } },
      linked: { reviews: [{ ...soft, writer_id: 1, book_id: 2 }] },
    });
  });

  it("leaves out a namespace that has nothing to show", async () => {
    const { get } = served({ "Book.reviews": { embedNamespace: "links", if: (book: any) => book.id === 2 } });
    expect((await get("/books")).books.map(({ links }: any) => links)).toEqual([
      undefined,
      { review_ids: [13] },
      undefined,
    ]);
  });

  it("keeps hidden records out of ids and side-loads", async () => {
    const { get } = served(
      { Writer: { rows: () => false }, Review: { rows: () => false } },
      { include: true },
    );
    expect(await get("/books/2")).toEqual({
      book: { ...moss, writer_id: null, review_ids: [] },
      writers: [],
      reviews: [],
    });
  });

  const { show, text } = open({ adapter: "embed", associations: { embed: "ids" } });

  it("shows null for an `embedKey` column that holds it", async () => {
    const { Book } = library();
    const Shelf = serializer("Shelf", {
      fields: (f) => ({ books: f.hasMany(() => Book, { embedKey: "writer_id" }) }),
    });
    expect(await show(Shelf, { books })).toEqual({ shelf: { book_ids: [1, 2, null] } });
  });

  it("writes a key once where an attribute and an association's ids share it", async () => {
    const Book = serializer("Book", {
      extends: library().Book,
      fields: () => ({ writer_id: t.optional(t.id) }),
    });
    expect(await text(Book, books[1], { only: ["writer", "writer_id"] })).toBe('{"book":{"writer_id":2}}');
  });

  it("side-loads equal entries once, in whatever order their serializers write them", async () => {
    const source = memory(writers);
    const First = serializer("First", { source, fields: () => ({ id: t.id, pen_name: t.string }) });
    const Second = serializer("Second", { source, fields: () => ({ pen_name: t.string, id: t.id }) });
    const Book = serializer("Book", {
      fields: (f) => ({
        writer: f.belongsTo(() => First, { foreignKey: "writer_id", include: true }),
        editor: f.belongsTo(() => Second, { foreignKey: "writer_id", include: true, root: "writer" }),
      }),
    });
    expect((await show(Book, books[1])).writers).toEqual([orrin]);
  });

  it("names a list for its model, and keeps an empty meta as Rails 0.9 does", async () => {
    const Preview = serializer("BookPreview", { extends: library().Book });
    expect(await show(Preview, [], { meta: {} })).toEqual({ books: [], meta: {} });
  });
});
