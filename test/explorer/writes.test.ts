import { adapter, createGateway, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";
import { declareShop, openShop, OWNER } from "./shop.js";

const FORMATS = ["GraphQL", "attributes", "json", "json_api", "embed"];
const SAMPLE = { name: "Sample", finish: "hot-pressed", weight: 1, in_stock: false };

describe.skipIf(!browserPath)("writes in the explorer", () => {
  const open = useBrowser();

  it("offers only the actions and methods that a resource has, and turns a list's GET into a create", async () => {
    const { explorer, papers } = await openShop(open, "resource=mills&action=read&format=attributes");
    expect([await explorer.options("Action"), await explorer.options("Method")]).toEqual([[], ["GET"]]);
    await explorer.pick("papers");
    expect(await explorer.options("Action")).toEqual(["Read", "Create", "Update", "Delete"]);
    expect(await explorer.options("Method")).toEqual(["GET", "POST", "PATCH", "DELETE"]);
    await explorer.choose({ Method: "POST" });
    expect([await explorer.run(), await explorer.value("Action")]).toEqual(["201", "create"]);

    await explorer.choose({ Method: "GET" });
    const typed = `${await explorer.value("Path")}&sort=name&filter[weight]=1`;
    await explorer.fill("Path", typed);
    await explorer.choose({ Method: "POST" });
    expect(await explorer.run()).toBe("201");
    expect(papers.slice(5)).toMatchObject([SAMPLE, SAMPLE]);
    await explorer.choose({ Method: "GET" });
    expect(await explorer.value("Path")).toBe(typed);

    // The sample follows a typed path, which here names no adapter.
    await explorer.tab("json");
    await explorer.fill("Path", "/papers/1");
    await explorer.choose({ Method: "PATCH" });
    expect([await explorer.value("Body"), await explorer.run()]).toEqual(["{}", "200"]);
  });

  it("creates in every format, under a key transform, a base path and a version", async () => {
    const { gateway, papers, declarations } = declareShop();
    const own = adapter("own", { render: ({ data }) => ({ result: data }) });
    const { origin } = await serveExplorer(
      gateway({
        basePath: "/api",
        versions: { v1: declarations },
        keyTransform: "camel",
        adapters: [...FORMATS.slice(1), own],
      }),
    );
    const explorer = await open(`${origin}/api/v1/#resource=papers&action=create&format=json&v=1`);
    await explorer.fill("Value of mill", "2");
    expect(JSON.parse(await explorer.value("Body"))).toEqual({
      Paper: { Name: "Sample", Finish: "hot-pressed", Weight: 1, InStock: false, Mill: "2" },
    });
    for (const tab of [...FORMATS, "own"]) {
      await explorer.tab(tab);
      expect(await explorer.run(), tab).toBe(tab === "GraphQL" ? "200" : "201");
    }
    expect(papers.slice(5)).toMatchObject(Array(6).fill({ ...SAMPLE, mill_id: 2 }));
  });

  it("has a sample that is accepted for every type", async () => {
    const { id, optional, array, enum: enumeration, any, object, nested, custom, ...scalars } = t;
    const types = {
      ...scalars,
      level: enumeration(1, 2),
      either: any(t.integer, t.string),
      parts: array(object({ partName: t.string, at: t.timestamp })),
      colour: custom({
        name: "Colour",
        check: (value): value is string => /^#\w+$/.test(String(value)),
        schema: { type: "string", examples: ["#fff"] },
      }),
    };
    const rows: Record<string, any>[] = [];
    const Thing = serializer("Thing", {
      source: memory(rows),
      writes: { create: true },
      fields: (f) => ({
        id: f.attribute(id, { write: true }),
        ...Object.fromEntries(
          Object.entries(types).map(([name, type]) => [
            name,
            f.attribute(type as typeof t.json, { write: { required: true } }),
          ]),
        ),
      }),
    });
    const { origin } = await serveExplorer(createGateway({ resources: [Thing] }));
    const explorer = await open(`${origin}/#resource=things&action=create&format=GraphQL&v=1`);
    expect(await explorer.run()).toBe("200");
    await explorer.tab("json_api");
    await explorer.fill("Value of id", "7");
    expect(await explorer.run()).toBe("201");
    expect(rows).toEqual([rows[0], { ...rows[0], id: 7 }]);
    expect(Object.keys(rows[0]!).sort()).toEqual(["id", ...Object.keys(types)].sort());
  });

  it("updates only the fields that you choose, and deletes, in every format", async () => {
    const { explorer, papers } = await openShop(open, "resource=papers&action=update&format=json");
    const before = structuredClone(papers);
    expect([await explorer.text("#status"), await explorer.value("Body")]).toEqual([
      "Fill in the id",
      '{\n  "paper": {}\n}',
    ]);
    await explorer.fill("Value of weight", "90");
    await explorer.toggle("Send note", "Send mill");
    const inEachFormat = async (check: (status: string) => void) => {
      for (const [index, tab] of FORMATS.entries()) {
        await explorer.tab(tab);
        await explorer.control("Id").fill(String(index + 1));
        check(await explorer.run());
      }
    };
    await inEachFormat((status) => expect(status).toBe("200"));
    expect(papers).toEqual(before.map((paper) => ({ ...paper, weight: 90, note: null, mill_id: null })));
    await explorer.choose({ Action: "delete" });
    await explorer.fill("Request headers", OWNER);
    await inEachFormat((status) => expect(status).toMatch(/^20[04]$/));
    expect(papers).toEqual([]);
  });

  it("gives a mutation the same arguments in GraphQL and REST, and guesses no id", async () => {
    const { explorer, restocks } = await openShop(open);
    await explorer.pick("restock");
    expect(await explorer.text("#status")).toBe("Fill in paperId");
    await explorer.fill("Value of paperId", "3");
    await explorer.fill("Value of order", "{ sheetCount");
    expect(await explorer.text("#status")).toBe("Write order as JSON");
    await explorer.fill(
      "Value of order",
      '{ "sheetCount": "9007199254740993", "finishes": ["hot-pressed"] }',
    );
    for (const tab of ["GraphQL", "json", "json_api"]) {
      await explorer.tab(tab);
      expect(await explorer.run(), tab).toBe("200");
    }
    const order = { sheetCount: 9007199254740993n, finishes: ["hot-pressed"] };
    expect(restocks).toEqual(Array(3).fill({ paperId: "3", order }));
  });

  it("keeps what you typed when you tick, give an id or look elsewhere", async () => {
    const { explorer, papers, received } = await openShop(
      open,
      "resource=papers&action=read&format=json_api",
    );
    await explorer.choose({ Method: "PATCH" });
    await explorer.fill("Body", (await explorer.value("Body")).replace("{}", '{ "name": "Typed" }'));
    await explorer.toggle("note");
    await explorer.control("Id").pressSequentially("12");
    await explorer.fill("Id", "2");
    await explorer.pick("mills");
    await explorer.fill("Path", "/mills?filter[town]=Amalfi");
    await explorer.toggle("town");
    await explorer.pick("papers");
    expect([await explorer.run(), papers[1]!.name]).toEqual(["200", "Typed"]);
    expect(received.at(-1)).toBe(
      "PATCH /papers/2?adapter=json_api&include=&fields[papers]=id,name,finish,weight,inStock",
    );
    await explorer.pick("mills");
    expect(await explorer.value("Path")).toBe("/mills?filter[town]=Amalfi");
    await explorer.press("Discard edits");
    expect(await explorer.ids()).toEqual([1, 2]);
  });
});
