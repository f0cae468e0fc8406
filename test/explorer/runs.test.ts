import { describe, expect, it } from "vitest";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { openShop, OWNER } from "./shop.js";

const CREATE = "resource=papers&action=create&format=attributes";

describe.skipIf(!browserPath)("running requests in the explorer", () => {
  const open = useBrowser();

  it.each(["GraphQL", "json"])("sends a %s write once, until you press Send again", async (format) => {
    const { explorer, papers, received } = await openShop(
      open,
      `resource=papers&action=create&format=${format}`,
    );
    const { keyboard } = explorer.page;
    await explorer.button("Run").dblclick();
    await explorer.json();
    await keyboard.press("Enter");
    await explorer.toggle("note");
    await explorer.control("Request headers").fill(OWNER);
    await keyboard.press("Control+Enter");
    expect(await explorer.text("#run-note")).toContain("Sent. Run is off until you change this write.");
    expect([received.length, papers.length]).toEqual([1, 6]);

    await explorer.press("Send again");
    await explorer.json();
    // The second click of a double click, and the repeat of a held key, may come after the response.
    await explorer.button("Send again").dispatchEvent("click", { detail: 2 });
    await explorer.control("Response body").focus();
    await keyboard.down("Enter");
    await explorer.button("Send again").focus();
    await keyboard.down("Enter");
    await keyboard.up("Enter");
    await explorer.json();
    expect([received.length, papers.length]).toEqual([2, 7]);
  });

  it("lets a write that was refused run again, but not by a held key", async () => {
    const { explorer, papers, received } = await openShop(
      open,
      "resource=papers&action=delete&format=GraphQL&id=1",
    );
    const { keyboard } = explorer.page;
    await keyboard.down("Control");
    await keyboard.down("Enter");
    expect(await explorer.text("#status b")).toBe("200 · 1 error");
    await keyboard.down("Enter");
    await keyboard.up("Enter");
    await keyboard.up("Control");
    await explorer.fill("Request headers", OWNER);
    expect([await explorer.text("#status b"), received.length]).toEqual(["200 · 1 error", 1]);
    expect([await explorer.run(), papers.length]).toEqual(["200", 4]);
  });

  it("shows a slow write as running, and keeps its outcome through ticks and other tabs", async () => {
    const { explorer, papers, holdNext, received } = await openShop(open, CREATE);
    const holding = holdNext();
    await explorer.press("Run");
    const held = await holding;
    await explorer.toggle("note");
    expect(await explorer.page.locator("#status").textContent()).toBe("Running…");
    await explorer.tab("json");
    await explorer.page.keyboard.press("Control+Enter");
    expect(await explorer.text("#write-status")).toBe("POST /papers: Running…");
    held.release();
    await explorer.page.locator("#write-status").getByText("201").waitFor();
    await explorer.tab("attributes");
    expect(await explorer.json()).toMatchObject({ id: 6 });
    expect(await explorer.text("#run-note")).toMatch(
      /^Out of date: this is for your earlier POST \/papers\./,
    );
    expect([received.length, papers.length]).toEqual([1, 6]);
  });

  it("says that the outcome is unknown if a write is cancelled", async () => {
    const { explorer, papers, holdNext } = await openShop(open, CREATE);
    const holding = holdNext();
    await explorer.press("Run");
    const held = await holding;
    await explorer.press("Cancel");
    await held.closed;
    expect(await explorer.text("#status")).toBe("Outcome unknown");
    expect(await explorer.text("#problem")).toMatch(/^You cancelled .* may or may not have been made/);
    expect([await explorer.focused(), await explorer.button("Run").isDisabled()]).toEqual([
      "Response body",
      true,
    ]);
    expect(papers).toHaveLength(6);
  });

  it("says so too if the connection is cut, and writes once though the browser tries again", async () => {
    const { explorer, papers, holdNext } = await openShop(open, CREATE);
    for (const [index, failure] of (["cut", "cutHalfway", "replace"] as const).entries()) {
      const holding = holdNext();
      await explorer.press(index === 0 ? "Run" : "Send again");
      (await holding)[failure](502);
      expect(await explorer.text("#status b")).toBe(failure === "replace" ? "502" : "Outcome unknown");
      expect(await explorer.text("#problem")).toContain("may or may not have been made");
      expect(papers).toHaveLength(6 + index);
    }
  });

  it("clears the old response while a read hangs, and lets you cancel or replace it", async () => {
    const { explorer, holdNext } = await openShop(open);
    const hang = async (field: string) => {
      const holding = holdNext();
      await explorer.toggle(field);
      return holding;
    };
    const first = await hang("note");
    expect(await explorer.page.locator("#status, #document").allTextContents()).toEqual(["Running…", ""]);
    await explorer.toggle("weight");
    await first.closed;
    expect(Object.keys((await explorer.json()).data.papersConnection.nodes[0])).toEqual([
      "id",
      "name",
      "finish",
      "inStock",
    ]);

    const second = await hang("name");
    await explorer.press("Cancel");
    await second.closed;
    expect(await explorer.text("#status")).toBe("Cancelled");

    (await hang("finish")).cutHalfway();
    expect(await explorer.texts("#status, #document")).toEqual(["No response", ""]);
    expect(await explorer.text("#problem")).toMatch(/^The connection failed/);
    expect(await explorer.run()).toBe("200");
  });

  it("marks a response when its request changes, and clears it when the headers do", async () => {
    const { explorer, received } = await openShop(open, "resource=mills&action=read&format=attributes");
    await explorer.fill("Path", "/mills/1?include=");
    await explorer.fill("Request headers", OWNER);
    await explorer.press("Run");
    expect(await explorer.json()).toEqual({ id: 1, town: "Vosges", margin: 12 });
    await explorer.fill("Path", "/mills/2?include=");
    expect(await explorer.texts("#status, #run-note")).toEqual([
      "Press Run",
      "Out of date: this is for your earlier GET /mills/1.",
    ]);
    await explorer.fill("Path", "/mills/1?include=");
    await explorer.fill("Request headers", "");
    expect(await explorer.texts("#status, #document")).toEqual(["Press Run", ""]);
    await explorer.tab("json");
    await explorer.tab("attributes");
    expect(await explorer.texts("#status, #document, #calls")).toEqual(["Press Run", "", ""]);
    expect(received.filter((line) => line.includes("/mills/"))).toHaveLength(1);
  });
});
