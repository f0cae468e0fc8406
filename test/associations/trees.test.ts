import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { DIRECTIONS, ids, openProtocols, texts } from "../support/protocols.js";
import { connect } from "../writes/client.js";

// 5 ┬ 3 ┬ 1 ─ 6      7 ⇄ 8 ─ 9      10 ↺ ─ 11      (99) ─ 12
//   │   └ 2
//   └ 4
const PARENTS = { 1: 3, 2: 3, 3: 5, 4: 5, 5: null, 6: 1, 7: 8, 8: 7, 9: 8, 10: 10, 11: 10, 12: 99 };
const FOLDERS = Object.entries(PARENTS).map(([id, parent_id]) => ({
  id: Number(id),
  parent_id,
  name: "fedcbalkjihg"[Number(id) - 1],
}));
const GRANTS = [
  { id: 1, folder_id: 3, user: "ann" },
  { id: 2, folder_id: 7, user: "bob" },
];

describeEachStore("A tree", ({ kind, define }) => {
  const id = "integer";
  const folders = define("folders", { id, parent_id: id, name: "text" }, FOLDERS);
  const grants = define("grants", { id, folder_id: id, user: "text" }, GRANTS);
  const byParent = { foreignKey: "parent_id" };
  const Grant = serializer("Grant", { source: grants, fields: () => ({ id: t.id }) });
  const Remote = serializer("Remote", { source: memory(GRANTS), fields: () => ({ id: t.id }) });
  const Folder: any = serializer("Folder", {
    source: folders,
    rows: ({ scope }) => scope.rule ?? true,
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true }),
      ancestors: f.ancestors(() => Folder, byParent),
      descendants: f.descendants(() => Folder, byParent),
      near: f.descendants(() => Folder, { ...byParent, maxDepth: 2 }),
      nearAbove: f.ancestors(() => Folder, { ...byParent, maxDepth: 2 }),
      even: f.descendants(() => Folder, { ...byParent, rows: () => ({ id: { in: [2, 4, 6] } }) }),
      size: f.count("descendants", { filter: true, sort: true }),
      grants: f.hasMany(() => Grant, { foreignKey: "folder_id", internal: true }),
      remote: f.hasMany(() => Remote, { foreignKey: "folder_id", internal: true }),
    }),
  });
  const queries = { given: query({ returns: [Folder], resolve: () => FOLDERS }) };
  const { as, get, data, calls, faults, walkRest, gateway } = openProtocols({ resources: [Folder], queries });
  const walks = (field: string) => calls.filter(({ target }) => target === `Folder.${field}`).length;

  /** Each visible folder's list, if that is not empty. */
  async function lists(field: string, rule?: object): Promise<Record<string, string>> {
    const { folders } = await as({ rule }).data(`{ folders { id list: ${field} { id } } }`);
    const filled = folders.filter(({ list }: any) => list.length > 0);
    return Object.fromEntries(filled.map(({ id, list }: any) => [id, ids(list).join(" ")]));
  }

  it("gives the ancestors of all records, nearest first, and safe on cycles", async () => {
    expect(await lists("ancestors")).toEqual({
      1: "3 5",
      2: "3 5",
      3: "5",
      4: "5",
      6: "1 3 5",
      7: "8",
      8: "7",
      9: "8 7",
      11: "10",
    });
    expect(walks("ancestors")).toBe(1);
  });

  it("gives the descendants of all records, level by level, and safe on cycles", async () => {
    expect(await lists("descendants")).toEqual({
      1: "6",
      3: "1 2 6",
      5: "3 4 1 2 6",
      7: "8 9",
      8: "7 9",
      10: "11",
    });
    expect(walks("descendants")).toBe(1);
  });

  it("takes one statement on a table, and one call for each level elsewhere", async () => {
    expect(ids(await get("/folders/6/ancestors?fields[folders]=id"))).toEqual(texts(1, 3, 5));
    expect(walks("ancestors")).toBe(kind === "memory" ? 3 : 1);
  });

  it("is included only on request", async () => {
    const { relationships } = (await get("/folders/6?adapter=json_api&fields[folders]=ancestors")).data;
    expect(relationships?.ancestors?.data).toBeUndefined();
    expect(walks("ancestors")).toBe(0);
    expect(await get("/folders/6")).toEqual({ id: 6, name: "a", size: 0 });
    const { data, included } = await get("/folders/6?adapter=json_api&include=ancestors");
    expect([ids(data.relationships.ancestors.data), ids(included)]).toEqual([texts(1, 3, 5), texts(1, 3, 5)]);
  });

  it("stops at maxDepth, for each origin by itself", async () => {
    expect(await lists("near")).toMatchObject({ 3: "1 2 6", 5: "3 4 1 2" });
    expect(await lists("nearAbove")).toMatchObject({ 1: "3 5", 6: "1 3" });
  });

  it.each([
    ["a column", { id: { notIn: [3, 7] } }],
    ["an association", { not: { grants: { id: { gt: 0 } } } }],
    ["another source", { not: { remote: { id: { gt: 0 } } } }],
  ])("stops at a record that is hidden by %s", async (_, rule) => {
    expect(await lists("ancestors", rule)).toEqual({ 4: "5", 6: "1", 9: "8", 11: "10" });
    expect(await lists("descendants", rule)).toEqual({ 1: "6", 5: "4", 8: "9", 10: "11" });
    expect((await as({ rule }).get("/folders/5")).size).toBe(1);
  });

  it("passes through records that its own rows leave out", async () => {
    expect(await lists("even")).toEqual({ 1: "6", 3: "2 6", 5: "4 2 6" });
  });

  it("starts from the parent that a supplied record names", async () => {
    const draft = { id: 13, parent_id: 1 };
    const document: any = await gateway.serialize(Folder, draft, {
      include: "ancestors",
      fields: ["id", "ancestors"],
      scope: {},
    });
    expect(ids(document.ancestors)).toEqual(texts(1, 3, 5));
  });

  it("is filtered and sorted after the walk", async () => {
    expect(ids(await get("/folders/5/descendants?filter[name][notIn]=d,f"))).toEqual(texts(4, 2, 6));
    expect(ids(await get("/folders/5/descendants?sort=name"))).toEqual(texts(6, 4, 3, 2, 1));
  });

  it.each(DIRECTIONS)("is paged in its order, walking %s", async (direction) => {
    const path = "/folders/5/descendants?fields[folders]=id&page[size]=2";
    expect(ids(await walkRest(path, direction))).toEqual(texts(3, 4, 1, 2, 6));
    expect(ids(await walkRest(`${path}&sort=-name`, direction))).toEqual(texts(1, 2, 3, 4, 6));
  });

  it("has a connection with a total", async () => {
    const { folder } = await data(
      "{ folder(id: 5) { all: descendantsConnection(first: 3) { totalCount nodes { id } } } }",
    );
    expect([folder.all.totalCount, ids(folder.all.nodes)]).toEqual([5, texts(3, 4, 1)]);
  });

  it("filters and sorts its origins", async () => {
    expect(ids(await get("/folders?filter[ancestors.name]=d"))).toEqual(texts(1, 2, 6));
    expect(ids(await get("/folders?filter[size][gt]=1&sort=-size"))).toEqual(texts(5, 3, 7, 8));
  });

  it("filters its origins in their own statement, where there is one", async () => {
    expect(ids(await get("/folders?filter[ancestors.name]=d&fields[folders]=id"))).toEqual(texts(1, 2, 6));
    expect(calls.length === 1).toBe(kind !== "memory");
  });

  describe("in a rule", () => {
    const granted = (user: string) => {
      const own = { grants: { user: { eq: user } } };
      return { rule: { or: [own, { ancestors: own }] } };
    };

    it("passes a permission down, through records that are hidden", async () => {
      const result = await as(granted("ann")).data(
        "{ folders { id } given { id } foldersConnection { totalCount } }",
      );
      expect([ids(result.folders), ids(result.given)]).toEqual([texts(1, 2, 3, 6), texts(1, 2, 3, 6)]);
      expect(result.foldersConnection.totalCount).toBe(4);
      expect(ids(await as(granted("bob")).get("/folders"))).toEqual(texts(7, 8, 9));
      expect(
        ids(await as({ rule: { ancestors: { id: { eq: 5 } }, id: { gt: 5 } } }).get("/folders")),
      ).toEqual(texts(6));
    });

    it("takes a fixed number of calls", async () => {
      await as(granted("ann")).get("/folders?fields[folders]=id");
      expect(calls.map(({ target }) => target).sort()).toEqual([
        "Folder",
        "Folder.ancestors",
        "Folder.grants",
        "Folder.grants",
      ]);
    });

    it("shows no ancestor above the permission", async () => {
      expect(await lists("ancestors", granted("ann").rule)).toEqual({ 1: "3", 2: "3", 6: "1 3" });
      expect((await as(granted("ann")).request("/folders/5/descendants")).status).toBe(404);
    });

    it("passes a ban down", async () => {
      const rule = { not: granted("ann").rule };
      expect(ids(await as({ rule }).get("/folders"))).toEqual(texts(4, 5, 7, 8, 9, 10, 11, 12));
    });

    it("judges a move by where the record ends up", async () => {
      const Movable = serializer("Movable", {
        extends: Folder,
        writes: { update: true },
        fields: (f) => ({ parent_id: f.attribute(t.optional(t.integer), { write: true }) }),
      });
      const { patch } = connect({ resources: [{ serializer: Movable, path: "folders" }] }, granted("ann"));
      const move = async (parent_id: number | null) => (await patch("/folders/6", { parent_id })).status;
      expect([await move(4), await move(null), await move(2), await move(1)]).toEqual([403, 403, 200, 200]);
    });

    it("fails for a supplied record that lacks its parent's key", async () => {
      const scope = { rule: { not: { ancestors: { id: { eq: 3 } } } } };
      await expect(gateway.serialize(Folder, [{ id: 6 }], { fields: ["id"], scope })).rejects.toThrow(
        '"parent_id"',
      );
    });

    it("cannot inherit itself", async () => {
      expect((await as({ rule: { ancestors: true } }).request("/folders")).status).toBe(500);
      expect(String(faults[0])).toContain("depend on each other: Folder → Folder.");
    });
  });
});
