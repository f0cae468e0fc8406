import { describe, expect, it } from "vitest";
import { createLibrary } from "../codegen/library.js";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";

const FORMATS = ["GraphQL", "attributes", "json", "json_api", "embed"];

describe.skipIf(!browserPath)("nested and bulk writes in the explorer", () => {
  const open = useBrowser();

  async function openLibrary(fragment: string, writes?: object) {
    const { gateway, rows } = createLibrary({}, writes);
    const { origin } = await serveExplorer(gateway);
    return { rows, explorer: await open(`${origin}/#resource=books&${fragment}&v=1`) };
  }

  it("creates with the samples for nested records", async () => {
    const { explorer, rows } = await openLibrary("action=create&format=json_api");
    await explorer.toggle("Send sections", "Send cover");
    expect(await explorer.run()).toBe("201");
    expect([rows.sections[2], rows.covers[0]]).toMatchObject([
      { bookId: 2, heading: "Sample" },
      { bookId: 2, inkColor: "Sample" },
    ]);
  });

  it.each(FORMATS)("sends recursive input as %s", async (format) => {
    const { explorer, rows } = await openLibrary(`action=update&format=${format}&id=1`);
    const subSections = [{ heading: "Soot", state: "in-draft", subSections: [{ heading: "Pine" }] }];
    await explorer.fill(
      "Value of sections",
      JSON.stringify([
        { id: 1, subSections },
        { id: 2, _destroy: true },
      ]),
    );
    await explorer.fill("Value of owner", '{ "type": "Club", "id": 1 }');
    expect(await explorer.run()).toBe("200");
    expect(rows.sections.map(({ heading }) => heading)).toEqual(["Black", "Soot", "Pine"]);
    expect(rows.books).toMatchObject([{ ownerType: "Club", ownerId: 1 }]);
  });

  it("sends a typed list with each method, and keeps a PUT in its address", async () => {
    const { explorer, rows } = await openLibrary("action=read&format=attributes");
    await explorer.fill("Path", "/books");
    for (const [method, list, status] of [
      ["POST", [{ isbn: "b", fullTitle: "Papers" }], "201"],
      ["PATCH", [{ id: 2, fullTitle: "Card" }], "200"],
      ["DELETE", [1], "204"],
      ["PUT", [{ isbn: "c", fullTitle: "Pens" }], "200"],
    ] as const) {
      await explorer.choose({ Method: method });
      await explorer.fill("Body", JSON.stringify(list));
      expect(await explorer.run(), method).toBe(status);
    }
    expect(rows.books.map(({ fullTitle }) => fullTitle)).toEqual(["Card", "Pens"]);
    await explorer.page.waitForURL(/method=PUT.*Pens/);
    await explorer.page.reload();
    expect([await explorer.text("#status"), await explorer.value("Method")]).toEqual([
      "Press Run to send this write",
      "PUT",
    ]);
  });

  it("reads a version, and treats an old one as a refusal that may be run again", async () => {
    const { explorer, rows } = await openLibrary("action=read&format=GraphQL", { versionColumn: "version" });
    rows.books[0].version = 3;
    const update = (version: number) =>
      `mutation { updateBook(id: 1, input: { fullTitle: "Dyes" }, ifVersion: ${version}) { _version } }`;
    await explorer.fill("Operation", update(2));
    await explorer.run();
    expect((await explorer.json()).errors).toMatchObject([{ extensions: { code: "PRECONDITION_FAILED" } }]);
    expect(await explorer.button("Run").getAttribute("aria-disabled")).not.toBe("true");
    await explorer.fill("Operation", update(3));
    await explorer.run();
    expect(await explorer.json()).toEqual({ data: { updateBook: { _version: 4 } } });
    expect(await explorer.button("Run").getAttribute("aria-disabled")).toBe("true");
  });
});
