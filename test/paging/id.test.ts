import { memory, query, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { ids, openProtocols, range, texts } from "../support/protocols.js";
import { ADAPTERS, blogOf, idsIn, linksIn, LISTS, refusalIn } from "./support.js";

const isNoId = (parameter: string) => expect.stringMatching(new RegExp(`^${parameter} .* id\\b`));

describeEachStore('paging: "id"', ({ define, kind }) => {
  const { open } = blogOf(define);
  const { follow, get, request, faults } = open({ paging: "id" });

  describe.each(LISTS)("%s", (list) => {
    it.each(ADAPTERS)("shows each visible record once, newest first, under %s", async (adapter) => {
      const pages = await follow(`${list}?limit=4&adapter=${adapter}`, "next");
      expect(pages.map(idsIn)).toEqual([[11, 10, 9, 7], [6, 5, 3, 2], [1]]);
    });

    it("leads through `prev` to every newer record", async () => {
      const pages = await follow(`${list}?limit=3&min_id=1`, "prev");
      expect(pages.map(idsIn)).toEqual([[5, 3, 2], [9, 7, 6], [11, 10], []]);
    });

    // The results of Mastodon's `to_a_paginated_by_id`, in app/models/concerns/paginable.rb.
    it.each([
      ["max_id=7", [6, 5, 3]],
      ["since_id=3", [11, 10, 9]],
      ["min_id=3", [7, 6, 5]],
      ["max_id=10&since_id=2", [9, 7, 6]],
      ["max_id=10&min_id=2", [6, 5, 3]],
      ["max_id=6&min_id=2", [5, 3]],
      ["since_id=9&min_id=2", [6, 5, 3]],
      ["max_id=3&min_id=9", []],
      ["max_id=5&since_id=5", []],
      ["max_id=&since_id=&min_id=", [11, 10, 9]],
      ["min_id=0", [3, 2, 1]],
      ["max_id=500", [11, 10, 9]],
      ["max_id=9&filter[score]=1", [7, 5, 3]],
    ])("reads %s as Mastodon does", async (parameters, expected) => {
      expect(idsIn(await get(`${list}?limit=3&${parameters}`))).toEqual(expected);
    });

    it.each(["max_id", "since_id", "min_id"])("refuses a %s that is no id", async (parameter) => {
      for (const bound of ["abc", "2.5", "1%20or%201", "%00"]) {
        const answer = await request(`${list}?${parameter}=${bound}`);
        expect(refusalIn(answer), bound).toEqual([400, parameter, isNoId(parameter)]);
        expect(faults).toEqual([]);
      }
    });

    it("takes a bound beyond the range of the key's column", async () => {
      for (const bound of ["9999999999", "99999999999999999999999"]) {
        expect(idsIn(await get(`${list}?limit=2&max_id=${bound}`))).toEqual([11, 10]);
        expect(await get(`${list}?min_id=${bound}`)).toEqual([]);
      }
    });
  });

  it("counts the whole list, whatever the bounds", async () => {
    const counted = open({ paging: { style: "id", headers: { Total: "total" } } });
    for (const list of LISTS)
      expect((await counted.request(`${list}?max_id=7&min_id=2`)).headers.get("total")).toBe("9");
  });

  describe("at a bound whose record the caller cannot get", () => {
    const pruned = serializer("Post", {
      source: define(
        "pruned",
        { id: "integer" },
        range(12).flatMap((id) => (id % 4 === 0 ? [] : { id })),
      ),
      fields: () => ({ id: t.id }),
    });
    const withoutDrafts = openProtocols({ resources: [pruned], paging: "id" });

    it.each([
      ["max_id=8", [7, 6]],
      ["min_id=8", [10, 9]],
      ["since_id=4&max_id=8", [7, 6]],
    ])("answers %s alike for a hidden and a deleted one", async (parameters, expected) => {
      const url = `/posts?limit=2&${parameters}`;
      const [hidden, deleted] = [await request(url), await withoutDrafts.request(url)];
      expect([idsIn(hidden.body), idsIn(deleted.body)]).toEqual([expected, expected]);
      expect(linksIn(hidden)).toEqual(linksIn(deleted));
    });
  });

  describe("over other keys", () => {
    const uuid = (start: string) => `${start}-0000-4000-8000-000000000000`;
    const UUIDS = ["00000009", "0000000a", "10000000", "a0000000", "f0000000"].map(uuid);
    /** Each in ascending order. */
    const KEYS = [
      ["bigint", t.id, [9, 10, 9007199254740992n, 9007199254740993n, 9007199254740994n]],
      ["bigint", t.bigint, [9n, 10n, 9007199254740992n, 9007199254740993n, 9007199254740994n]],
      ["uuid", t.uuid, UUIDS],
      ["uuid", t.id, UUIDS],
      ["text", t.id, ["10", "9", "A", "a", "b"]],
      ["text", t.string, ["10", "9", "A&b=c", "a b+%", "é/>"]],
    ] as const;

    for (const [index, [column, type, keys]] of KEYS.entries()) {
      const Item = serializer("Item", {
        source: define(
          `items${index}`,
          { id: column },
          keys.map((id) => ({ id })),
        ),
        fields: () => ({ id: type }),
      });
      const items = openProtocols({ resources: [Item], paging: "id" });
      const [lowest, ...others] = texts(...keys);

      it(`walks a ${column} column as ${type.definition.name}, down and up`, async () => {
        expect(ids((await items.follow("/items?limit=1", "next")).flat())).toEqual(texts(...keys).reverse());
        expect(ids((await items.follow(`/items?limit=1&min_id=${lowest}`, "prev")).flat())).toEqual(others);
      });

      // Only PostgreSQL has a type for UUIDs. Elsewhere, a bare `t.id` may be any text there.
      if (column === "text" || (column === "uuid" && type === t.id && kind !== "postgres")) continue;
      it(`refuses other text for a ${column} column as ${type.definition.name}`, async () => {
        const answer = await items.request("/items?max_id=xyz");
        expect(refusalIn(answer)).toEqual([400, "max_id", isNoId("max_id")]);
      });
    }
  });

  describe("where the id is not the primary key", () => {
    const Ticket = serializer("Ticket", {
      source: define(
        "tickets",
        { id: "integer", number: "integer", title: "text" },
        range(3).map((id) => ({ id: 700 + id, number: 4 - id, title: `T${4 - id}` })),
      ),
      fields: (f) => ({ id: f.attribute(t.integer, { from: "number" }), title: t.string }),
    });

    it("pages by the id that clients see, even if they do not select it", async () => {
      const tickets = openProtocols({ resources: [Ticket], paging: "id" });
      const answer = await tickets.request("/tickets?limit=2&fields=title");
      expect(answer.body).toEqual([{ title: "T3" }, { title: "T2" }]);
      expect(linksIn(answer)).toEqual({
        next: "fields=title&limit=2&max_id=2",
        prev: "fields=title&limit=2&min_id=3",
      });
    });
  });

  describe("where a rule hides ids", () => {
    const rows = define(
      "secrets",
      { id: "integer", name: "text" },
      range(3).map((n) => ({ id: 700 + n, name: `N${n}` })),
    );
    const hiding = (rule: object) =>
      serializer("Secret", {
        source: rows,
        fields: (f) => ({ id: f.attribute(t.id, rule), name: t.string }),
      });
    const ByCaller = hiding({ allow: ({ scope }: any) => scope.admin });
    const ByRecord = hiding({ if: ({ name }: any) => name !== "N2" });

    it("refuses the list before it reads anything, whatever the bound", async () => {
      for (const Secret of [ByCaller, ByRecord]) {
        const secrets = openProtocols({ resources: [Secret], paging: "id" });
        for (const parameters of ["", "max_id=702", "min_id=abc"]) {
          const { status, body } = await secrets.request(`/secrets?${parameters}`);
          expect([status, body.detail]).toEqual([403, "You may not see the ids that Secret is paged by."]);
          expect(secrets.calls).toEqual([]);
        }
      }
    });

    it("serves a caller who may see them", async () => {
      const { as } = openProtocols({ resources: [ByCaller], paging: "id" });
      expect(ids(await as({ admin: true }).get("/secrets?max_id=703"))).toEqual(texts(702, 701));
    });

    it.each([
      ["page", "per_page=1&page=2"],
      ["offset", "limit=1&offset=1"],
    ] as const)('shows none under paging: "%s"', async (paging, parameters) => {
      const answer = await openProtocols({ resources: [ByCaller], paging }).request(`/secrets?${parameters}`);
      expect(answer.body).toEqual([{ name: "N2" }]);
      expect(answer.headers.get("link")).not.toMatch(/70\d/);
    });
  });

  describe("over other associations", () => {
    const Tag = serializer("Tag", {
      source: define(
        "tags",
        { id: "integer", note_id: "integer" },
        range(12).map((id) => ({ id, note_id: id % 2 })),
      ),
      rows: () => ({ id: { ne: 5 } }),
      fields: () => ({ id: t.id }),
    });
    const linked = [3, 11, 5, 1, 9, 7];
    const through = define(
      "taggings",
      { note_id: "integer", tag_id: "integer" },
      linked.map((tag_id) => ({ note_id: 1, tag_id })),
      { key: ["note_id", "tag_id"] },
    );
    const Note = serializer("Note", {
      source: define("notes", { id: "integer", tag_ids: "integer[]" }, [{ id: 1, tag_ids: linked }]),
      fields: (f) => ({
        id: t.id,
        ordered: f.hasMany(() => Tag, { foreignKey: "note_id", order: { id: "asc" } }),
        joined: f.hasMany(() => Tag, { through, foreignKey: "note_id", otherKey: "tag_id" }),
        listed: f.hasMany(() => Tag, { ids: "tag_ids" }),
        supplied: f.hasMany(() => Tag, { from: () => linked.map((id) => ({ id, note_id: 1 })) }),
      }),
    });
    const notes = openProtocols({ resources: [Note], paging: "id" });

    it.each(["ordered", "joined", "listed", "supplied"])("orders and bounds the %s tags", async (name) => {
      const pages = await notes.follow(`/notes/1/${name}?limit=2`, "next");
      expect(pages.map(idsIn)).toEqual([[11, 9], [7, 3], [1]]);
      expect(idsIn(await notes.get(`/notes/1/${name}?limit=2&min_id=1&max_id=11`))).toEqual([7, 3]);
    });
  });
});

describe('the parameters and links of paging: "id"', () => {
  const { open, Post } = blogOf(memoryOf);
  const { request } = open({ paging: { style: "id", size: 3 } });

  it.each([
    ["", { next: "max_id=9", prev: "min_id=11" }],
    ["since_id=1&max_id=9", { next: "max_id=5", prev: "min_id=7" }],
    ["min_id=1&limit=2", { next: "limit=2&max_id=2", prev: "limit=2&min_id=3" }],
    ["max_id=5", { next: "max_id=1", prev: "min_id=3" }],
    ["max_id=3", { prev: "min_id=2" }],
    ["max_id=1", {}],
  ])("links from %j", async (parameters, links) => {
    expect(Object.entries(linksIn(await request(`/posts?${parameters}`)))).toEqual(Object.entries(links));
  });

  it.each([
    ["sort=score", "sort", expect.stringContaining('There is no parameter "sort" here.')],
    ["offset=1", "offset", expect.stringContaining('There is no parameter "offset" here.')],
    ["max_id=1&max_id=2", "max_id", "max_id takes one value."],
    ["max_id[gt]=1", "max_id", "max_id takes one value."],
    ["limit=1001", "limit", "limit can be at most 1000 (limits.maxPageSize)."],
  ])("refuses %s", async (parameters, parameter, message) => {
    expect(refusalIn(await request(`/posts?${parameters}`))).toEqual([400, parameter, message]);
  });

  it("takes another name for `limit`", async () => {
    const renamed = open({ paging: { style: "id", parameters: { size: "count" } } });
    expect(linksIn(await renamed.request("/posts?count=1")).next).toBe("count=1&max_id=11");
  });

  it("cannot be widened past a query's own rows", async () => {
    const old = query({ returns: [Post], rows: () => ({ id: { lt: 6 } }), order: { id: "desc" } });
    const { get } = openProtocols({ queries: { old }, paging: "id" });
    expect(idsIn(await get("/old?max_id=12&since_id=2"))).toEqual([5, 3]);
  });

  it("neither skips nor repeats when records come and go between pages", async () => {
    const rows = range(6).map((id) => ({ id }));
    const Item = serializer("Item", { source: memory(rows), fields: () => ({ id: t.id }) });
    const items = openProtocols({ resources: [Item], paging: { style: "id", size: 2 } });
    const { next, prev } = linksIn(await items.request("/items"));
    rows.splice(4, 2, { id: 7 });
    expect(idsIn(await items.get(`/items?${next}`))).toEqual([4, 3]);
    expect(idsIn(await items.get(`/items?${prev}`))).toEqual([7]);
  });

  it("serves a related list that cannot be paged by id whole, and refuses a page of it", async () => {
    const Pair = serializer("Pair", {
      source: memory([{ user_id: 1, n: 2 }], { key: ["user_id", "n"] }),
      fields: () => ({ n: t.integer }),
    });
    const User = serializer("User", {
      source: memory([{ id: 1 }]),
      fields: (f) => ({ id: t.id, pairs: f.hasMany(() => Pair, { foreignKey: "user_id" }) }),
    });
    const users = openProtocols({ resources: [User], paging: "id" });
    expect(await users.get("/users/1/pairs")).toEqual([{ n: 2 }]);
    expect((await users.request("/users/1/pairs?max_id=3")).status).toBe(400);
  });

  it("pages a source of functions", async () => {
    const list = () => [2, 10, 1, 9].map((id) => ({ id }));
    const Item = serializer("Item", { source: source({ list }), fields: () => ({ id: t.id }) });
    const { follow } = openProtocols({ resources: [Item], paging: "id" });
    expect((await follow("/items?limit=3", "next")).map(idsIn)).toEqual([[10, 9, 2], [1]]);
  });
});
