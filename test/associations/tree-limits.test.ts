import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { ids, openProtocols, range, texts } from "../support/protocols.js";

function treeOf(source: any, options: object = {}, tree: object = {}, id: any = t.id): any {
  const Step: any = serializer("Step", {
    source,
    ...options,
    fields: (f: any) => ({
      id,
      up: f.ancestors(() => Step, { foreignKey: "parent_id", ...tree }),
      down: f.descendants(() => Step, { foreignKey: "parent_id", ...tree }),
    }),
  });
  return Step;
}

describeEachStore("A tree", ({ define }) => {
  const NESTING = 8;
  // A chain from 1 down to 20, and a ring of as many others as the limit has levels.
  const chain = range(20).map((id) => ({ id, parent_id: id - 1 || null }));
  const ring = range(NESTING).map((n) => ({ id: 100 + n, parent_id: 101 + (n % NESTING) }));
  const steps = define("steps", { id: "integer", parent_id: "integer" }, [...chain, ...ring]);
  const open = (limits: object, options?: object, tree?: object) =>
    openProtocols({ resources: [treeOf(steps, options, tree)], limits });

  it("may be as deep as the limit on nesting, and no deeper", async () => {
    const { get, request, refusal } = open({ nesting: NESTING });
    expect(await get("/steps/9/up")).toHaveLength(NESTING);
    expect(await get("/steps/12/down")).toHaveLength(NESTING);
    const { status, body } = await request("/steps/10/up");
    expect([status, body.detail]).toEqual([400, expect.stringContaining("Step.up has more than 8 levels")]);
    expect(await refusal("{ step(id: 11) { down { id } } }")).toBe("LIMIT_EXCEEDED");
  });

  it("goes round a long cycle once", async () => {
    expect(ids(await open({ nesting: NESTING }).get("/steps/101/up"))).toEqual(
      texts(102, 103, 104, 105, 106, 107, 108),
    );
  });

  it("fails only for the origin that is too deep", async () => {
    const { data } = await open({ nesting: NESTING }).planned(
      "{ a: step(id: 2) { up { id } } b: step(id: 20) { up { id } } }",
    );
    expect(data).toEqual({ a: { up: [{ id: "1" }] }, b: null });
  });

  it("is not too deep beyond maxDepth, or beyond a hidden record", async () => {
    expect(await open({ nesting: NESTING }, {}, { maxDepth: NESTING }).get("/steps/20/up")).toHaveLength(
      NESTING,
    );
    const { get } = open({ nesting: NESTING }, { rows: () => ({ id: { ne: 17 } }) });
    expect(ids(await get("/steps/20/up"))).toEqual(texts(19, 18));
  });

  it("never takes a walk that was cut short for a complete one in a rule", async () => {
    const rows = () => ({ not: { up: { id: { eq: 1 } } } });
    expect((await open({ nesting: NESTING }, { rows }).request("/steps/20")).body.code).toBe(
      "LIMIT_EXCEEDED",
    );
  });

  it("counts each origin's records against the limit on records", async () => {
    const { data, refusal } = open({ records: 100 });
    expect((await data("{ step(id: 1) { down { id } } }")).step.down).toHaveLength(19);
    expect(await refusal("{ steps { down { id } } }")).toBe("LIMIT_EXCEEDED");
  });

  const lists = async (Step: any, selection = "id") => {
    const { steps } = await openProtocols({ resources: [Step] }).data(
      `{ steps { up { ${selection} } down { ${selection} } } }`,
    );
    return steps.map(({ up, down }: any) => [ids(up), ids(down)]);
  };
  const lineOf = (a: string, b: string, c: string) => [
    [[], [b, c]],
    [[a], [c]],
    [[b, a], []],
  ];
  const line = (keys: readonly unknown[]) =>
    keys.map((id, index) => ({ id, parent_id: keys[index - 1] ?? null }));

  const KEYS = {
    uuid: range(3).map((n) => `0000000${n}-8a3b-4c58-9d0e-5a1f2b3c4d5e`),
    text: ["01", "1", "a much longer key, that's odd"],
    bigint: [9007199254740992n, 9007199254740993n, 9007199254740994n],
  };
  for (const [type, keys] of Object.entries(KEYS) as [keyof typeof KEYS, unknown[]][]) {
    const source = define(`${type}_steps`, { id: type, parent_id: type }, line(keys));
    it(`follows ${type} keys`, async () => {
      const Step = treeOf(source, {}, {}, type === "uuid" ? t.uuid : t.id);
      expect(await lists(Step)).toEqual(lineOf(...(texts(...keys) as [string, string, string])));
    });
  }

  const tenants = define(
    "tenant_steps",
    { tenant: "integer", n: "integer", parent_n: "integer", label: "text", parent_label: "text" },
    [
      { tenant: 1, n: 1, label: "a" },
      { tenant: 1, n: 2, parent_n: 1, label: "b", parent_label: "a" },
      { tenant: 1, n: 3, parent_n: 2, label: "c", parent_label: "b" },
      { tenant: 2, n: 2, parent_n: 1, label: "d" },
    ],
    { key: ["tenant", "n"] },
  );

  it.each([
    ["a composite key", { foreignKey: ["tenant", "parent_n"] }],
    ["another column than the key", { foreignKey: "parent_label", primaryKey: "label" }],
  ])("follows %s", async (_, tree) => {
    const Step: any = serializer("Step", {
      source: tenants,
      fields: (f: any) => ({
        id: t.id,
        label: t.string,
        up: f.ancestors(() => Step, tree),
        down: f.descendants(() => Step, tree),
      }),
    });
    expect(await lists(Step, "id: label")).toEqual([...lineOf("a", "b", "c"), [[], []]]);
  });
});

describeEachDatabase(
  "A tree whose keys ignore case",
  ({ kind, db, run }) => {
    it("links records as its collation does", async () => {
      const text = kind === "sqlite" ? "text collate nocase" : "varchar(9)";
      await run(`
        create table steps (id ${text} primary key, parent_id ${text});
        insert into steps values ('a', null), ('b', 'A'), ('c', 'b');
      `);
      const { get } = openProtocols({ resources: [treeOf(table(db, "steps"))] });
      expect(ids(await get("/steps/c/up"))).toEqual(["b", "a"]);
      expect(ids(await get("/steps/a/down"))).toEqual(["b", "c"]);
      const Unbanned = treeOf(table(db, "steps"), { rows: () => ({ not: { up: { id: { eq: "a" } } } }) });
      expect(ids(await openProtocols({ resources: [Unbanned] }).get("/steps"))).toEqual(["a"]);
    });
  },
  ["sqlite", "mysql"],
);
