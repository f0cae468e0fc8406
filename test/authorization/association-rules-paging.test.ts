import { memory, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../support/protocols.js";

// A scan reads 100 rows, then 400, then the rest. These stand on both sides of each border.
const GRANTED = [1, 2, 100, 101, 500, 501, 620];

describeEachDatabase("A list whose rule passes through another source", (database) => {
  const rows = range(620).map((id) => ({ id, shelf_id: 1 + (id % 2), rank: id % 5 === 0 ? null : id % 3 }));
  const source = storeOf(database).define(
    "docs",
    { id: "integer", shelf_id: "integer", rank: "integer" },
    rows,
  );
  const Grant = serializer("Grant", {
    source: memory(GRANTED.map((id) => ({ id, doc_id: id, user: "ann" }))),
    fields: () => ({ id: t.id }),
  });
  const Doc = serializer("Doc", {
    source,
    rows: ({ scope }) => ({ grants: { user: { eq: scope.user } }, id: { gt: scope.above ?? 0 } }),
    fields: (f) => ({
      id: t.id,
      rank: f.attribute(t.optional(t.integer), { filter: true, sort: true }),
      grants: f.hasMany(() => Grant, { foreignKey: "doc_id", internal: true }),
    }),
  });
  const Shelf = serializer("Shelf", {
    source: memory([{ id: 1 }, { id: 2 }]),
    fields: (f) => ({ id: t.id, docs: f.hasMany(() => Doc, { foreignKey: "shelf_id" }) }),
  });
  const { as, calls } = openProtocols({ resources: [Doc, Shelf] });
  const ann = as({ user: "ann" });
  const checked = () => calls.filter(({ target }) => target === "Doc.grants").map(({ keys }) => keys);

  it("stops reading once the page is full", async () => {
    expect(ids(await ann.get("/docs?page[size]=2"))).toEqual(texts(1, 2));
    expect(checked()).toEqual([100]);
  });

  it("reads growing chunks until it is", async () => {
    expect(ids(await ann.get("/docs?page[size]=6"))).toEqual(texts(1, 2, 100, 101, 500, 501));
    expect(checked()).toEqual([100, 400, 120]);
  });

  it("leaves to the database the part of the rule that it can run", async () => {
    expect(ids(await as({ user: "ann", above: 600 }).get("/docs"))).toEqual(texts(620));
    expect(checked()).toEqual([20]);
  });

  it.each(DIRECTIONS)("gives each record once, walking %s", async (direction) => {
    expect(ids(await ann.walkRest("/docs?page[size]=3", direction))).toEqual(texts(...GRANTED));
    expect(ids(await ann.walkRest("/docs?page[size]=3&sort=-rank", direction))).toEqual(
      texts(100, 500, 620, 2, 101, 1, 501),
    );
  });

  it("numbers pages and counts by visible records alone", async () => {
    const pages = await ann.follow("/docs?page[size]=3&page[number]=2", "next");
    expect(pages.map(ids)).toEqual([texts(101, 500, 501), texts(620)]);
    const { docsConnection } = await ann.data(
      "{ docsConnection(first: 1, filter: { rank: { isNull: false } }) { totalCount nodes { id } } }",
    );
    expect(docsConnection).toEqual({ totalCount: 4, nodes: [{ id: "1" }] });
  });

  it("gives no link to a page that only hidden records would fill", async () => {
    const { headers, body } = await ann.request("/docs?page[size]=4&filter[rank][isNull]=false");
    expect(ids(body)).toEqual(texts(1, 2, 101, 501));
    expect(headers.get("link") ?? "").not.toContain('rel="next"');
  });

  it("cuts each parent's page after the rule", async () => {
    const { shelves } = await ann.data("{ shelves { docsConnection(last: 2) { totalCount nodes { id } } } }");
    expect(shelves.map(({ docsConnection: { totalCount, nodes } }: any) => [totalCount, ids(nodes)])).toEqual(
      [
        [4, texts(500, 620)],
        [3, texts(101, 501)],
      ],
    );
  });

  it("fails at the limit on records, and never gives a short page", async () => {
    const limited = openProtocols({ resources: [Doc], limits: { records: 300 } }).as({ user: "ann" });
    expect(ids(await limited.get("/docs?page[size]=2"))).toEqual(texts(1, 2));
    expect(await limited.refusal("{ docsConnection(first: 6) { nodes { id } } }")).toBe("LIMIT_EXCEEDED");
  });
});
