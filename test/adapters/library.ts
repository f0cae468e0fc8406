import { memory, serializer, t } from "serigraph";

export const writers = [
  { id: 1, pen_name: "Vale", mentor_id: 2 },
  { id: 2, pen_name: "Orrin", mentor_id: 1 },
];

export const books = [
  { id: 1, title: "Tides", page_count: 90, writer_id: 1 },
  { id: 2, title: "Moss", page_count: 40, writer_id: 2 },
  { id: 3, title: "Untitled", page_count: 0, writer_id: null },
];

export const reviews = [
  { id: 11, body: "Wet", code: "r-a", book_id: 1, writer_id: 2 },
  { id: 12, body: "Deep", code: "r-b", book_id: 1, writer_id: 1 },
  { id: 13, body: "Soft", code: "r-c", book_id: 2, writer_id: 1 },
];

type Place =
  "Book" | "Book.writer" | "Book.reviews" | "Writer" | "Writer.mentor" | "Review" | "Review.writer";

/** Three serializers that refer to each other, with further options for any serializer or association. */
export function library(more: Partial<Record<Place, object>> = {}) {
  const Book = serializer("Book", {
    source: memory(books),
    fields: (f) => ({
      id: t.id,
      title: t.string,
      page_count: t.integer,
      writer: f.belongsTo(() => Writer, { foreignKey: "writer_id", ...more["Book.writer"] }),
      reviews: f.hasMany(() => Review, { foreignKey: "book_id", ...more["Book.reviews"] }),
    }),
    ...more.Book,
  });
  const Writer = serializer("Writer", {
    source: memory(writers),
    fields: (f) => ({
      id: t.id,
      pen_name: t.string,
      mentor: f.belongsTo(() => Writer, { foreignKey: "mentor_id", ...more["Writer.mentor"] }),
    }),
    ...more.Writer,
  });
  const Review = serializer("Review", {
    source: memory(reviews),
    fields: (f) => ({
      id: t.id,
      body: t.string,
      writer: f.belongsTo(() => Writer, { foreignKey: "writer_id", ...more["Review.writer"] }),
      book: f.belongsTo(() => Book, { foreignKey: "book_id" }),
    }),
    ...more.Review,
  });
  return { Book, Writer, Review, resources: [Book, Writer, Review] };
}

// The attributes of some records, as `attributes` shows them.
export const tides = { id: 1, title: "Tides", page_count: 90 };
export const moss = { id: 2, title: "Moss", page_count: 40 };
export const vale = { id: 1, pen_name: "Vale" };
export const orrin = { id: 2, pen_name: "Orrin" };
export const soft = { id: 13, body: "Soft" };
