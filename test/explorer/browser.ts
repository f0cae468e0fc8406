import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { browserPath } from "../support/environment.js";

const OFFLINE = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--disable-gpu",
  "--no-first-run",
];

/** The explorer, as its user works it. */
export class Explorer {
  constructor(readonly page: Page) {}

  control(label: string) {
    return this.page.getByLabel(label, { exact: true });
  }

  async toggle(...names: string[]): Promise<void> {
    for (const name of names) await this.page.getByRole("checkbox", { name, exact: true }).click();
  }

  async pick(path: string): Promise<void> {
    await this.page.getByRole("combobox", { name: "Resource" }).selectOption(path);
  }

  async fill(label: string, text: string): Promise<void> {
    await this.control(label).fill(text);
    await this.control(label).blur();
  }

  async tab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name, exact: true }).click();
  }

  async press(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  /** The text of everything that matches, once no request is under way. */
  async texts(selector: string): Promise<string[]> {
    await this.page.waitForSelector('#panel[aria-busy="false"]');
    return this.page.locator(selector).allTextContents();
  }

  async text(selector: string): Promise<string> {
    return (await this.texts(selector)).join("");
  }

  async json(): Promise<any> {
    return JSON.parse(await this.text("#document"));
  }

  calls(): Promise<string[]> {
    return this.texts("#calls strong");
  }
}

/**
 * Starts one browser for a suite, and gives the function that opens a URL in it. A test fails if its page throws,
 * breaks its content security policy or turns to another host.
 */
export function useBrowser(): (url: string) => Promise<Explorer> {
  let browser: Browser;
  beforeAll(
    async () => void (browser = await chromium.launch({ executablePath: browserPath, args: OFFLINE })),
  );
  afterAll(() => browser.close());
  return async (url) => {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"] });
    const page = await context.newPage();
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /Content.Security.Policy|Trusted/i.test(message.text()) && faults.push(message.text()),
    );
    page.on("request", (request) => {
      const { origin, protocol } = new URL(request.url());
      if (protocol !== "data:" && origin !== new URL(url).origin) faults.push(request.url());
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return new Explorer(page);
  };
}
