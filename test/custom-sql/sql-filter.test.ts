import { sql } from "kysely";
import { memory, query, serializer, t } from "serigraph";
import { sqlFilter } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

const BOOKS = [
  { id: 1, shelf_id: 1, pages: 10 },
  { id: 2, shelf_id: 1, pages: 15 },
  { id: 3, shelf_id: 2, pages: 20 },
  { id: 4, shelf_id: 3, pages: null },
];
const SHELVES = [{ id: 1 }, { id: 2 }, { id: 3 }];

const multipleOf = (n: number) => sqlFilter((row) => sql`${row.pages} % ${n} = 0`);
const even = multipleOf(2);

const RULES = {
  alone: [even, [1, 3]],
  "under not, where unknown stays hidden": [{ not: even }, [2]],
  "under or": [{ or: [multipleOf(3), { pages: { isNull: true } }] }, [2, 4]],
  "under and": [{ and: [even, multipleOf(4)], id: { gt: 0 } }, [3]],
  "under two nots": [{ not: { or: [{ not: even }, { id: { eq: 1 } }] } }, [3]],
  "at the end of associations": [{ shelf: { books: multipleOf(3) } }, [1, 2]],
} as const;

describeEachDatabase("sqlFilter", (database) => {
  const { define } = storeOf(database);
  const books = define("books", { id: "integer", shelf_id: "integer", pages: "integer" }, BOOKS);
  const shelvesIn = {
    "the database": define("shelves", { id: "integer" }, SHELVES),
    memory: memory(SHELVES),
  };

  describe.each(Object.entries(shelvesIn))("with parents in %s", (place, shelves) => {
    const Book: any = serializer("Book", {
      source: books,
      rows: ({ scope }) => (scope.rule ? (RULES as any)[scope.rule][0] : true),
      filters: { multipleOf: { type: t.integer, rows: multipleOf } },
      fields: (f) => ({
        id: t.id,
        shelf: f.belongsTo(() => Shelf, { foreignKey: "shelf_id", internal: true }),
      }),
    });
    const Shelf: any = serializer("Shelf", {
      source: shelves,
      associations: { includeByDefault: false },
      fields: (f) => ({
        id: t.id,
        books: f.hasMany(() => Book, { foreignKey: "shelf_id" }),
        evenBooks: f.hasMany(() => Book, { foreignKey: "shelf_id", rows: () => even }),
        evenCount: f.count("books", { rows: () => even, filter: true }),
        held: f.hasMany(() => Book, { from: () => BOOKS }),
      }),
    });
    const { as, get, data, calls, gateway } = openProtocols({
      resources: [Book, Shelf],
      queries: {
        given: query({ returns: [Book], resolve: () => BOOKS }),
        evens: query({ returns: [Book], rows: () => even }),
      },
    });
    const reads = () => calls.flatMap(({ statements }) => statements);

    it.each(Object.entries(RULES))("is a row rule %s", async (rule, [, expected]) => {
      const client = as({ rule });
      expect(ids(await client.get("/books"))).toEqual(texts(...expected));
      if (place !== "memory") expect(reads()).toHaveLength(1);
      const result = await client.data("{ given { id } booksConnection { totalCount } }");
      expect([ids(result.given), result.booksConnection.totalCount]).toEqual([
        texts(...expected),
        expected.length,
      ]);
    });

    it("checks supplied records by their rows, in one statement", async () => {
      calls.length = 0;
      const supplied = [{ id: 1, pages: 1 }, { id: 2, pages: 2 }, { id: 99, pages: 2 }, { id: null }];
      expect(await gateway.serialize(Book, supplied, { scope: { rule: "alone" } })).toEqual([{ id: 1 }]);
      expect(reads()).toHaveLength(1);
    });

    it("hides a supplied record that has no row, under not too", async () => {
      const scope = { rule: "under not, where unknown stays hidden" };
      expect(await gateway.serialize(Book, [{ id: 2 }, { id: 99 }, { pages: 1 }], { scope })).toEqual([
        { id: 2 },
      ]);
    });

    it("narrows an association, a count and a query", async () => {
      const { shelves, evens } = await data("{ shelves { evenCount evenBooks { id } } evens { id } }");
      expect(shelves.map((shelf: any) => [shelf.evenCount, ids(shelf.evenBooks)])).toEqual([
        [1, texts(1)],
        [1, texts(3)],
        [0, []],
      ]);
      expect(ids(evens)).toEqual(texts(1, 3));
      expect(ids(await get("/shelves?filter[evenCount]=0"))).toEqual(texts(3));
    });

    it.each([
      ["/books?filter[multipleOf]=4", [3]],
      ["/books?filter[not][multipleOf]=4", [1, 2]],
      ["/shelves?filter[books.multipleOf]=3", [1]],
      ["/shelves?filter[not][books][multipleOf]=2", [3]],
      ["/shelves/1/held?filter[multipleOf]=10", [1, 3]],
      ["/evens?filter[multipleOf]=4", [3]],
    ])("serves the named filter in %s", async (path, expected) => {
      expect(ids(await get(path))).toEqual(texts(...expected));
    });
  });
});

describe("sqlFilter without a table", () => {
  it("fails the request, and names the serializer", async () => {
    const Book = serializer("Book", {
      source: memory(BOOKS),
      rows: () => ({ not: even }),
      fields: () => ({ id: t.id }),
    });
    const { request, faults } = openProtocols({ resources: [Book] });
    expect((await request("/books")).status).toBe(500);
    expect(String(faults[0])).toContain("has a sqlFilter, but the source of Book is no table.");
  });
});
