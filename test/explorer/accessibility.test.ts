import { describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";
import { openShop } from "./shop.js";

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

describe.skipIf(!browserPath)("the explorer by keyboard and on a phone", () => {
  const open = useBrowser();

  it("can be worked by keyboard alone, and keeps the focus", async () => {
    const { explorer, papers } = await openShop(open);
    const { keyboard } = explorer.page;
    const press = async (keys: string) => {
      for (const key of keys.split(" ")) await keyboard.press(key);
      return explorer.focused();
    };
    const tabTo = async (name: string, key = "Tab") => {
      for (let count = 0; count < 40; count++) if ((await press(key)) === name) return;
      expect.fail(`${key} does not reach ${name}.`);
    };
    await tabTo("add Filter");
    expect(await press("Enter ArrowDown")).toBe("Filter 1 field");
    expect(await explorer.ids()).toEqual([2, 4]);
    expect(await press("Tab Tab Tab Enter")).toBe("add Filter");
    expect(await press("Tab Tab Tab Space")).toBe("name");
    await tabTo("tab-0");
    expect(await press("ArrowLeft Home ArrowRight ArrowRight")).toBe("tab-2");
    await tabTo("Next page");
    await explorer.json();
    await press("Enter");
    expect([await explorer.ids(), await explorer.focused()]).toEqual([[4, 5], "Next page"]);
    await tabTo("Method", "Shift+Tab");
    expect(await press("ArrowDown")).toBe("Method");
    await tabTo("action", "Shift+Tab");
    expect(await press("ArrowDown")).toBe("action");
    await press("Tab 1 Tab Tab x Control+Enter");
    await explorer.page.getByRole("status").getByText("200").waitFor();
    expect([papers[0]!.name, await explorer.focused()]).toEqual(["x", "Value of name"]);
  });

  it("at 390 px has the response in view, large and named controls, and no sideways scrolling", async () => {
    const { origin } = await serveExplorer(createBlog().gateway);
    const list =
      "action=read&format=json_api&filter[author.name][ne]=x&sort=title&include=comments&include=comments.author";
    const explorer = await open(`${origin}/#resource=posts&${list}&v=1`, PHONE);
    const { page } = explorer;
    const expectToFit = async () => {
      await explorer.text("#status");
      const small = await page
        .locator("a, button, input, select, textarea, summary")
        .evaluateAll((controls) =>
          controls
            .filter((control) => control.checkVisibility())
            .map((control) => control.closest("label") ?? control)
            .filter(
              (target) =>
                Math.min(target.getBoundingClientRect().width, target.getBoundingClientRect().height) < 44,
            )
            .map((target) => target.outerHTML),
        );
      expect(small).toEqual([]);
      expect(await page.locator("body").ariaSnapshot()).not.toMatch(
        /- (button|checkbox|combobox|textbox|spinbutton|listbox)(?! ")/,
      );
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    };
    for (const field of ["title", "comments.author.name"]) {
      await explorer.toggle(field);
      await explorer.json();
      const answer = (await explorer.control("Response body").boundingBox())!;
      const ticked = (await page.getByRole("checkbox", { name: field, exact: true }).boundingBox())!;
      expect(answer.height).toBeGreaterThan(250);
      expect(answer.y + answer.height).toBeLessThanOrEqual(844);
      expect(ticked.y).toBeLessThan(answer.y);
    }
    await expectToFit();
    await explorer.choose({ Action: "create" });
    await explorer.fill("Body", `{ "long": "${"x".repeat(200)}" }`);
    expect(await explorer.run()).toBe("400");
    await expectToFit();
  });
});
