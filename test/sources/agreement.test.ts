import fc from "fast-check";
import { type Fields, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { ids, openProtocols, range } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { memoryOf, type Store, storeOf } from "./stores.js";

// Random filters, sorts and pages give the same answers from a database as from memory.

const seeded = <T>(values: fc.Arbitrary<T>, count: number, seed: number): T[] =>
  fc.sample(values, { seed, numRuns: count });

/** Few values, so that ties are common. */
const VALUES = {
  name: [
    "",
    "a",
    "A",
    "a ",
    "ab",
    "a_b",
    "aXb",
    "5%",
    "\\",
    "!",
    "a.b",
    "a\n",
    "é",
    "É",
    "ｚ",
    "😀",
    "10",
    "9",
  ],
  rank: [-1, 0, 2, 10],
  score: [-0.5, 0.1, 0.1 + 0.2, 2, 1e21],
  price: ["-1.50", "0.00", "9.99", "10.00"],
  big: ["-5", "9007199254740992", "9007199254740993"],
  open: [true, false],
  day: ["1999-12-31", "2024-03-10"],
  at: ["2024-03-10T09:00:00.000Z", "2024-03-10T09:00:00.001Z", "1999-12-31T23:59:59.000Z"],
  size: ["small", "medium", "large"],
};
const COLUMNS = {
  id: "integer",
  name: "text",
  rank: "integer",
  score: "float",
  price: "decimal",
  big: "bigint",
  open: "boolean",
  day: "date",
  at: "timestamp",
  size: "size",
  shelf_id: "integer",
} as const;
const NAMES = Object.keys(VALUES) as (keyof typeof VALUES)[];

const valueOf = (values: readonly unknown[]) => fc.constantFrom(...values);
const orNull = (values: readonly unknown[]) => fc.option(valueOf(values), { freq: 4 });
const anyRow = fc.record({
  ...Object.fromEntries(NAMES.map((name) => [name, orNull(VALUES[name])])),
  shelf_id: orNull(range(9)),
});
const rowsOf = (count: number, seed: number) =>
  seeded(anyRow, count, seed).map((row: any, index) => ({
    ...row,
    id: count - index,
    at: row.at && new Date(row.at),
  }));
const SHELVES = rowsOf(8, 1);
const BOOKS = rowsOf(40, 2);
const LOANS = BOOKS.flatMap(({ id }) =>
  range(8)
    .filter((shelf) => (id * shelf) % 7 === 1 + (id % 2))
    .map((shelf) => ({ shelf_id: shelf, book_id: id })),
);

function library(defineShelves: Store["define"], defineBooks = defineShelves, suffix = "") {
  const open = { filter: true, sort: true };
  const types = {
    name: t.string,
    rank: t.integer,
    score: t.float,
    price: t.decimal,
    big: t.bigint,
    open: t.boolean,
    day: t.date,
    at: t.timestamp,
    size: t.enum(VALUES.size, { name: "Size" }),
  };
  const attributes = (f: Fields<any>) => ({
    id: t.id,
    ...Object.fromEntries(NAMES.map((name) => [name, f.attribute(t.optional(types[name]), open)])),
  });
  const through = defineShelves(`loans${suffix}`, { shelf_id: "integer", book_id: "integer" }, LOANS, {
    key: ["shelf_id", "book_id"],
  });
  const Shelf = serializer("Shelf", {
    source: defineShelves(`shelves${suffix}`, COLUMNS, SHELVES),
    rows: () => ({ id: { ne: 3 } }),
    fields: (f) => ({
      ...attributes(f),
      books: f.hasMany(() => Book, { foreignKey: "shelf_id" }),
      best: f.hasOne(() => Book, { foreignKey: "shelf_id", order: { score: "desc" } }),
      lent: f.hasMany(() => Book, { through, foreignKey: "shelf_id", otherKey: "book_id" }),
    }),
  });
  const Book = serializer("Book", {
    source: defineBooks(`books${suffix}`, COLUMNS, BOOKS),
    rows: () => ({ or: [{ rank: { ne: 2 } }, { not: { open: { eq: true } } }, { rank: { isNull: true } }] }),
    fields: (f) => ({ ...attributes(f), shelf: f.belongsTo(() => Shelf, { foreignKey: "shelf_id" }) }),
  });
  return openProtocols({ resources: [Shelf, Book] });
}

const single = (name: string, values: fc.Arbitrary<unknown>) => values.map((value) => ({ [name]: value }));

const comparison = fc.oneof(
  ...["name" as const, ...NAMES].map((name) => {
    const value = valueOf(VALUES[name]);
    const ranges = name === "open" || name === "size" ? [] : ["gt", "gte", "lt", "lte"];
    const searches = name === "name" ? ["contains", "startsWith", "endsWith"] : [];
    return single(
      name,
      fc.oneof(
        ...["eq", "ne", ...ranges].map((operator) => single(operator, value)),
        ...searches.map((operator) => ({
          weight: 3,
          arbitrary: single(operator, fc.oneof(value, valueOf(["%", "_", "B", "."]))),
        })),
        ...["in", "notIn"].map((operator) => single(operator, fc.array(value, { maxLength: 3 }))),
        single(
          "notIn",
          fc.array(value, { minLength: 1, maxLength: 2 }).map((few) => Array(20).fill(few).flat()),
        ),
        single("isNull", fc.boolean()),
      ),
    );
  }),
);

const filters = fc.letrec((tie) => {
  const filter = (self: string, relations: Record<string, string>) =>
    fc.oneof(
      { maxDepth: 3, depthIdentifier: "filter" },
      { weight: 3, arbitrary: comparison },
      single("not", tie(self)),
      ...["and", "or"].map((name) => single(name, fc.array(tie(self), { maxLength: 3 }))),
      ...Object.entries(relations).map(([name, target]) => single(name, tie(target))),
    );
  return {
    book: filter("book", { shelf: "shelf" }),
    shelf: filter("shelf", { books: "book", best: "book", lent: "book" }),
  };
});

const sortKey = fc
  .tuple(valueOf(NAMES), valueOf(["ASC", "DESC"]))
  .map(([name, direction]) => ({ [name as string]: direction }));
const bookSort = fc.array(
  fc.oneof(sortKey, sortKey, single("shelf", sortKey), single("shelf", single("best", sortKey))),
  { maxLength: 3 },
);
const sortText = (sort: unknown) => `sort: ${JSON.stringify(sort).replaceAll('"', "")}`;

describeEachDatabase("a database agrees with memory", (database) => {
  const { define } = storeOf(database);
  const inMemory = library(memoryOf);
  const libraries = {
    "in one database": library(define),
    "with the books elsewhere": library(define, memoryOf, "2"),
  };

  for (const [where, stored] of Object.entries(libraries)) {
    const runs = stored === libraries["in one database"] ? 1 : 0.25;
    const agree = async (query: string, variables: Record<string, unknown>) => {
      const expected = await inMemory.planned(query, variables);
      expect(expected.errors).toBeUndefined();
      expect(
        await stored.planned(query, variables),
        JSON.stringify(variables) + stored.faults.join(),
      ).toEqual(expected);
      return expected.data;
    };

    it(`on filters and totals, ${where}`, async () => {
      const totals = new Set<number>();
      for (const [book, shelf] of seeded(fc.tuple(filters.book, filters.shelf), 120 * runs, 3)) {
        const query = `query ($book: BookFilter, $shelf: ShelfFilter) {
          booksConnection(filter: $book) { totalCount nodes { id } } shelves(filter: $shelf) { id }
        }`;
        totals.add((await agree(query, { book, shelf })).booksConnection.totalCount);
      }
      expect(totals.size).toBeGreaterThan(8);
    });

    it(`on each parent's page, ${where}`, async () => {
      const cases = fc.record({
        filter: fc.option(filters.book),
        sort: bookSort,
        size: fc.nat(3),
        offset: fc.nat(2),
      });
      const query = `query ($filter: BookFilter, $sort: [BookSort!], $size: Int, $offset: Int) { shelves {
        books(filter: $filter, sort: $sort, limit: $size, offset: $offset) { id }
        lentConnection(filter: $filter, sort: $sort, last: $size) { totalCount nodes { id } pageInfo { hasPreviousPage } }
      } }`;
      for (const variables of seeded(cases, 40 * runs, 4)) await agree(query, variables);
    });

    it(`on cursor walks in both directions, ${where}`, async () => {
      for (const [sort, size] of seeded(fc.tuple(bookSort, fc.integer({ min: 3, max: 9 })), 20 * runs, 5)) {
        const { books } = await agree(`{ books(${sortText(sort)}) { id } }`, {});
        for (const direction of ["forward", "backward"] as const)
          expect(
            await stored.walkGraphQL("booksConnection", sortText(sort), size, direction),
            sortText(sort),
          ).toEqual(ids(books));
      }
    });
  }
});
