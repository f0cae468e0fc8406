import { createGateway, type GatewayOptions, memory, query, serializer, source, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { listen } from "./sockets.js";

/** Five books. The last has no author, and only the first two have reviews. */
export function declareShelf() {
  const books = [
    { id: 1, title: "Ink", year: 2001, authorId: 1 },
    { id: 2, title: "Mesh", year: 1999, authorId: 2 },
    { id: 3, title: "Bolt, small", year: 2001, authorId: 1 },
    { id: 4, title: "Paper", year: 2010, authorId: 2 },
    { id: 5, title: "Éclat", year: 1987, authorId: null },
  ];
  const Book = serializer("Book", {
    source: memory(books),
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      title: f.attribute(t.string, { filter: true, sort: true }),
      firstPrinted: f.attribute(t.integer, { from: "year", filter: true, sort: true }),
      author: f.belongsTo(() => Author, { foreignKey: "authorId" }),
      reviews: f.hasMany(() => Review, { foreignKey: "bookId" }),
    }),
  });
  const Author = serializer("Author", {
    source: memory([
      { id: 1, name: "Zed" },
      { id: 2, name: "Amy" },
    ]),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true }),
      ownBooks: f.hasMany(() => Book, { foreignKey: "authorId", linkage: "included" }),
    }),
  });
  const Review = serializer("Review", {
    source: memory([
      { id: 1, bookId: 1, authorId: 2, stars: 3 },
      { id: 2, bookId: 1, authorId: 1, stars: 5 },
      { id: 3, bookId: 1, authorId: 2, stars: 4 },
      { id: 4, bookId: 2, authorId: 1, stars: 1 },
    ]),
    fields: (f) => ({
      id: t.id,
      stars: f.attribute(t.integer, { filter: true, sort: true }),
      book: f.belongsTo(() => Book, { foreignKey: "bookId" }),
      author: f.belongsTo(() => Author, { foreignKey: "authorId" }),
    }),
  });
  const printedIn = query({
    returns: [Book],
    args: { anyYear: t.array(t.integer) },
    resolve: ({ anyYear }) => books.filter(({ year }) => anyYear.includes(year)),
  });
  return { books, Book, Author, Review, queries: { printedIn } };
}

export type Shelf = ReturnType<typeof declareShelf>;
type Options = GatewayOptions | ((shelf: Shelf) => GatewayOptions);

/** `calls` gains an entry for each source call, and `faults` for each logged error. */
export function shelfGateway(options: Options = {}) {
  const shelf = declareShelf();
  const calls: string[] = [];
  const faults: unknown[] = [];
  const gateway = createGateway({
    resources: [{ serializer: shelf.Book, export: true }, shelf.Author, shelf.Review],
    queries: shelf.queries,
    onBatch: ({ target }) => void calls.push(target),
    onError: ({ error }) => void faults.push(error),
    ...(typeof options === "function" ? options(shelf) : options),
  });
  return { ...shelf, gateway, calls, faults };
}

export async function serveShelf(options?: Options) {
  const made = shelfGateway(options);
  return { ...made, client: await listen(nodeHandler(made.gateway)) };
}

/** A serializer whose source answers only once it is told to stop. `started` gives the signal of its first call. */
export function declareSlow() {
  let start: (signal: AbortSignal) => void;
  const started = new Promise<AbortSignal>((resolve) => (start = resolve));
  const Job = serializer("Job", {
    source: source({
      list: ({ signal }) => {
        start(signal);
        return new Promise<{ id: number; ownerId: number }[]>((resolve) => {
          signal.addEventListener("abort", () => resolve([{ id: 1, ownerId: 1 }]));
        });
      },
    }),
    fields: (f) => ({ id: t.id, owner: f.belongsTo(() => Owner, { foreignKey: "ownerId" }) }),
  });
  const Owner = serializer("Owner", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
  return { Job, started };
}
