import { describe, expect, it } from "vitest";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";
import { declareShop, openShop, OWNER } from "./shop.js";

const REST = "resource=papers&action=read&format=attributes";

describe.skipIf(!browserPath)("the explorer's address", () => {
  const open = useBrowser();

  it("gives the same request after a reload, in another browser and after Back, without the headers", async () => {
    const { explorer, received } = await openShop(open, `${REST}&size=1&sort=-mill.town&filter[name][ne]=`);
    const { page } = explorer;
    await explorer.fill("Filter 1 value", "a&b=#% ü+");
    await explorer.toggle("note", "mill", "mill.town");
    await explorer.fill("Request headers", OWNER);
    await explorer.press("Next page");
    expect(await explorer.ids()).toEqual([2]);
    const request = received.at(-1);
    const stored = () =>
      JSON.stringify([location.href, history.state, localStorage, sessionStorage, document.cookie]);
    expect(await page.evaluate(stored)).not.toContain("owner");

    await page.reload();
    expect([await explorer.ids(), received.at(-1), await explorer.value("Request headers")]).toEqual([
      [2],
      request,
      "",
    ]);
    const other = await open(page.url(), {});
    expect([await other.ids(), received.at(-1)]).toEqual([[2], request]);
    await other.pick("mills");
    await other.json();
    await other.back();
    expect([await other.ids(), received.at(-1)]).toEqual([[2], request]);
  });

  it("restores a write without running it, and keeps other tabs' typing out of the link", async () => {
    const { explorer, received, papers } = await openShop(
      open,
      "resource=papers&action=update&format=json&id=1",
    );
    await explorer.fill("Body", '{ "paper": { "name": "Unsent" } }');
    await explorer.tab("attributes");
    await explorer.fill("Body", '{ "name": "Sent" }');
    expect(await explorer.run()).toBe("200");
    expect(explorer.page.url()).not.toContain("Unsent");
    await explorer.page.reload();
    expect([await explorer.text("#status"), await explorer.value("Body")]).toEqual([
      "Press Run to send this write",
      '{ "name": "Sent" }',
    ]);
    await explorer.choose({ Action: "delete" });
    await explorer.back();
    await explorer.tab("json");
    expect(await explorer.value("Body")).toContain("Unsent");
    expect([await explorer.text("#status"), received.length, papers[0]!.name]).toEqual([
      "Press Run to send this write",
      1,
      "Sent",
    ]);
  });

  it("runs a typed request from a link only if it is a read of this gateway", async () => {
    const { explorer, received, origin } = await openShop(open, `${REST}&path=/mills/1`);
    expect(await explorer.json()).toMatchObject({ town: "Vosges" });
    await explorer.goTo("resource=papers&action=read&format=GraphQL&operation={mill(id:2){town}}&v=1");
    expect(await explorer.json()).toEqual({ data: { mill: { town: "Amalfi" } } });
    for (const fragment of [
      "resource=papers&action=read&format=GraphQL&operation=%23query%0Amutation{deletePaper(id:1)}",
      "resource=papers&action=create&format=json&method=GET",
      `${REST}&method=DELETE&path=/papers/1`,
      `${REST}&path=/sign-out`,
    ]) {
      await explorer.goTo(`${fragment}&v=1`);
      expect(await explorer.text("#status"), fragment).toMatch(/^Press Run/);
    }
    const other = await serveExplorer(declareShop().gateway());
    for (const path of [
      other.origin,
      other.origin.slice("http:".length),
      `${origin}@${other.origin.slice("http://".length)}`,
    ]) {
      await explorer.goTo(`${REST}&path=${path}/papers&v=1`);
      await explorer.press("Run");
      expect(await explorer.text("#problem"), path).toMatch(/^The path leads outside this gateway/);
    }
    expect([received.length, other.received]).toEqual([2, []]);
  });

  it("leaves out a password and a very long body, and says so", async () => {
    const { explorer } = await openShop(open, "resource=restock&action=mutate&format=json&input[paperId]=1");
    const { page } = explorer;
    await explorer.fill("Value of password", "hunter2");
    await explorer.fill("Body", await explorer.value("Body").then((body) => `${body} `));
    expect(await explorer.text("#edits-note")).toContain("as secret or too long: input[password], body.");
    expect(await page.evaluate(() => location.href + JSON.stringify(history.state))).not.toContain("hunter2");
    await page.reload();
    expect(await explorer.text("#notice-text")).toMatch(
      /^This address was made without input\[password\] and body/,
    );
    expect(await explorer.control("Send password").isChecked()).toBe(false);
    await explorer.fill("Body", `"${"x".repeat(9000)}"`);
    expect(page.url()).toMatch(/&body=&omitted=body&v=1$/);
  });

  it("explains an address that is damaged or outdated, and still works", async () => {
    const { explorer } = await openShop(open, "resource=gone&action=read&format=json");
    expect(await explorer.text("#notice-text")).toMatch(
      /^This address names "gone", which the gateway does not have/,
    );
    for (const [fragment, message] of [
      ["resource=papers&action=delete&format=json&id=1", /damaged or was cut short/],
      [`${REST}&id=%E0%A4&v=1`, /damaged or was cut short/],
      [`version=v9&${REST}&v=1`, /the version "v9"/],
      ["resource=mills&action=delete&format=json&v=1", /the action "delete" of mills/],
      ["resource=mills&action=read&format=xml&v=1", /the format "xml"/],
      [
        `${REST}&filter[finish][gt]=1&sort=__proto__&include=mill.owner&method=TRACE&v=1`,
        /ignored: filter\[finish\]\[gt\]=1, sort=__proto__, include=mill.owner, method=TRACE\.$/,
      ],
    ] as const) {
      await explorer.goTo(fragment);
      expect(await explorer.text("#notice-text")).toMatch(message);
      expect(await explorer.ids()).toEqual([1, 2, 3]);
    }
    await explorer.toggle("note");
    expect(await explorer.page.locator("#notice").isVisible()).toBe(false);
  });
});
