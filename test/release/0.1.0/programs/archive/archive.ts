import type { Kysely } from "kysely";
import { createGateway, type GatewayOptions, serializer, t } from "serigraph";
import { table } from "serigraph/sql";

const ttl = 3_600_000;
const sort = true;

// Entry keys hash the text of `from` and `load`. Made from strings, these have the same text under every transpiler.
const shout = new Function("book", "return book.title.toUpperCase()") as (book: any) => string;
const greet = new Function("ids", "{ scope }", "return ids.map((id) => `${scope.reader} reads ${id}`)") as (
  ids: readonly unknown[],
) => string[];

/** What the examples lack: a cache, every sortable type, and lists in an order that the caller cannot see. */
export function createArchive(db: Kysely<any>, options: Pick<GatewayOptions, "cacheStore" | "onBatch">) {
  const Author = serializer("Author", {
    source: table(db, "authors"),
    cache: { ttl },
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, { sort }) }),
  });

  const Book = serializer("Book", {
    source: table(db, "books"),
    cache: { ttl },
    rows: ({ scope }) => scope.staff || { restricted: { eq: 0 } },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { filter: true, sort }),
      addedAt: f.attribute(t.optional(t.timestamp), { from: "added_at", sort }),
      printedOn: f.attribute(t.optional(t.date), { from: "printed_on", sort }),
      serial: f.attribute(t.optional(t.bigint), { sort }),
      checksum: f.attribute(t.optional(t.bytes), { sort }),
      weight: f.attribute(t.optional(t.float), { sort }),
      price: f.attribute(t.optional(t.decimal), { sort }),
      cost: f.attribute(t.integer, { allow: ({ scope }) => scope.staff, sort }),
      spine: f.attribute(t.string, {
        from: shout,
        cache: { ttl, perScope: false, version: (book) => book.slot },
      }),
      greeting: f.attribute(t.string, { key: "id", load: greet, cache: { ttl, perScope: true } }),
      author: f.belongsTo(() => Author, { foreignKey: "author_id" }),
    }),
  });

  const Shelf = serializer("Shelf", {
    source: table(db, "shelves"),
    cache: { ttl, key: ({ scope }) => scope.staff },
    fields: (f) => ({
      id: t.id,
      label: t.string,
      // No field shows `slot`.
      books: f.hasMany(() => Book, {
        foreignKey: "shelf_id",
        order: { slot: "asc" },
        cache: { ttl, perScope: false },
      }),
      costliest: f.hasMany(() => Book, {
        foreignKey: "shelf_id",
        order: { cost: "desc" },
        includeByDefault: false,
        linkage: "included",
      }),
    }),
  });

  const Loan = serializer("Loan", {
    source: table(db, "loans", { key: ["book_id", "reader"] }),
    fields: (f) => ({ bookId: f.attribute(t.integer, { from: "book_id" }), reader: t.string }),
  });

  // Without a key, its cursors hold offsets.
  const Label = serializer("Label", {
    source: table(db, "books", { key: [] }),
    fields: (f) => ({ title: f.attribute(t.string, { sort }) }),
  });

  const gateway = createGateway({
    resources: [Author, Book, Shelf, Loan, Label],
    scope(request) {
      const reader = request.headers.get("authorization")?.replace("Bearer ", "") ?? "visitor";
      return { reader, staff: reader === "staff" };
    },
    ...options,
  });

  return {
    gateway,
    async changeRows() {
      await db.updateTable("books").set({ title: "Mesh, revised" }).where("id", "=", 1).execute();
      await db.updateTable("authors").set({ name: "Anonymous" }).execute();
    },
    async invalidate() {
      await gateway.invalidate(Book, 1);
      await gateway.invalidate(Author);
    },
  };
}
