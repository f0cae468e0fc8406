import { describe, expect, it } from "vitest";
import { browserPath } from "../support/environment.js";
import { type Explorer, useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";
import { declareShop, openShop } from "./shop.js";

const PAPERS = "resource=papers&action=read&format=GraphQL";

/** Expects the same records from GraphQL and REST. */
async function expectIds(explorer: Explorer, ids: number[]): Promise<void> {
  for (const tab of ["attributes", "GraphQL"]) {
    await explorer.tab(tab);
    expect(await explorer.ids(), tab).toEqual(ids);
  }
}

describe.skipIf(!browserPath)("lists in the explorer", () => {
  const open = useBrowser();

  it("offers each field's own operators and values", async () => {
    const { explorer } = await openShop(open, `${PAPERS}&size=9`);
    const equality = ["eq", "ne", "in", "notIn", "isNull"];
    await explorer.press("Add filter");
    expect(await explorer.options("Filter 1 field")).toEqual([
      "name",
      "finish",
      "weight",
      "inStock",
      "note",
      "mill ›",
    ]);
    await explorer.choose({ "Filter 1 field": "weight" });
    expect(await explorer.options("Filter 1 operator")).toEqual([...equality, "gt", "gte", "lt", "lte"]);
    await explorer.choose({ "Filter 1 field": "finish" });
    expect(await explorer.options("Filter 1 operator")).toEqual(equality);
    expect(await explorer.options("Filter 1 value")).toEqual(["hot-pressed", "rough"]);
    await expectIds(explorer, [2, 4]);
    await explorer.choose({ "Filter 1 operator": "notIn", "Filter 1 value": ["hot-pressed"] });
    await expectIds(explorer, [1, 3, 5]);
    await explorer.choose({
      "Filter 1 field": "note",
      "Filter 1 operator": "isNull",
      "Filter 1 value": "false",
    });
    await expectIds(explorer, [1]);
  });

  it("escapes filter values, also a # that is typed in the path", async () => {
    const { explorer } = await openShop(open, `${PAPERS}&filter[name][contains]=`);
    await explorer.fill("Filter 1 value", "#2 & c");
    await expectIds(explorer, [2]);
    await explorer.choose({ "Filter 1 operator": "in" });
    await explorer.fill("Filter 1 value", JSON.stringify(["Cotton, fine", 'Etching "+"']));
    await expectIds(explorer, [3, 5]);
    await explorer.tab("json");
    await explorer.fill("Path", "/papers?filter[name][contains]=#2&fields=id&include=");
    await explorer.press("Run");
    expect(await explorer.json()).toEqual([{ id: 2 }]);
  });

  it("combines filters, and filters and sorts through associations", async () => {
    const { explorer } = await openShop(
      open,
      `${PAPERS}&size=9&filter[weight][ne]=100&filter[weight][ne]=400`,
    );
    await explorer.press("Add sort");
    expect(await explorer.options("Sort 1 field")).toEqual(["name", "finish", "weight", "mill ›"]);
    await explorer.choose({ "Sort 1 field": "mill" });
    expect(await explorer.options("Sort 1 field of mill")).toEqual(["town"]);
    await explorer.press("Add sort");
    await explorer.choose({ "Sort 2 field": "weight", "Sort 2 direction": "descending" });
    await expectIds(explorer, [5, 3, 2]);
    await explorer.press("Remove filter 1");
    await explorer.choose({ "Filter 1 field": "mill" });
    await explorer.fill("Filter 1 value", "Amalfi");
    await expectIds(explorer, [2, 1]);
  });

  it.each(["by cursor", "by number"])("turns pages %s in every format", async (style) => {
    const { explorer } = await openShop(open, `${PAPERS}&size=2&sort=-weight`);
    await explorer.choose({ Pages: style });
    const turn = async (direction: string) => {
      await explorer.press(`${direction} page`);
      return explorer.ids();
    };
    for (const tab of ["GraphQL", "attributes", "json", "json_api", "embed"]) {
      await explorer.tab(tab);
      expect([await turn("Next"), await turn("Previous")], tab).toEqual([
        [3, 2],
        [5, 4],
      ]);
      expect(await explorer.button("Previous page").isDisabled()).toBe(true);
    }
    await turn("Next");
    await explorer.tab("GraphQL");
    expect([await turn("Next"), await explorer.button("Next page").isDisabled()]).toEqual([[1], true]);
    await explorer.choose({ "Sort 1 direction": "ascending" });
    expect(await explorer.ids()).toEqual([1, 2]);
  });

  it.each([undefined, "https://shop.example.com/outer"])(
    "follows a pasted links.next, with the public URL %s",
    async (publicUrl) => {
      const { gateway, declarations } = declareShop();
      const { origin, received } = await serveExplorer(
        gateway({ basePath: "/api", publicUrl, versions: { v1: declarations } }),
      );
      const explorer = await open(`${origin}/api#resource=papers&action=read&format=json_api&size=2&v=1`);
      const { next } = (await explorer.json()).links;
      for (const link of [next, next.replace(/^https?:\/\/[^/]+/, "")]) {
        await explorer.fill("Path", link);
        await explorer.press("Run");
        expect(await explorer.ids()).toEqual([3, 4]);
      }
      await explorer.press("Next page");
      expect(await explorer.ids()).toEqual([5]);
      expect(received.map((line) => line.split("?")[0])).toEqual(Array(4).fill("GET /api/v1/papers"));
    },
  );
});
