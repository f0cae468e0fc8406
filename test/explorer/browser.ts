import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type ConsoleMessage,
  type Page,
  type Request,
} from "playwright-core";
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

  /** Chooses from several menus, by their labels. */
  async choose(choices: Record<string, string | string[]>): Promise<void> {
    for (const [label, value] of Object.entries(choices)) await this.control(label).selectOption(value);
  }

  options(label: string): Promise<string[]> {
    return this.control(label).locator("option").allTextContents();
  }

  value(label: string): Promise<string> {
    return this.control(label).inputValue();
  }

  button(name: string) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async fill(label: string, text: string): Promise<void> {
    await this.control(label).fill(text);
    await this.control(label).blur();
  }

  async tab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name, exact: true }).click();
  }

  async press(name: string): Promise<void> {
    await this.button(name).click();
  }

  /** Presses Run, and gives the status that comes of it. */
  async run(): Promise<string> {
    await this.press("Run");
    return this.text("#status b");
  }

  /** The accessible name, or else the id, of what has the focus. */
  focused(): Promise<string> {
    return this.page.evaluate(() => document.activeElement!.ariaLabel ?? document.activeElement!.id);
  }

  /** Goes to another fragment without loading the page again, as when a link is pasted into the address bar. */
  async goTo(fragment: string): Promise<void> {
    await this.#navigate(fragment);
  }

  async back(): Promise<void> {
    await this.#navigate(undefined);
  }

  #navigate(fragment: string | undefined): Promise<void> {
    return this.page.evaluate(
      (hash) =>
        new Promise<void>((resolve) => {
          addEventListener("popstate", () => resolve(), { once: true });
          if (hash === undefined) history.back();
          else location.hash = hash;
        }),
      fragment,
    );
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

  /** The ids of the records in a list, in any format. */
  async ids(): Promise<number[]> {
    const body = await this.json();
    const [list] = Object.values<any>(
      Array.isArray(body) || Array.isArray(body.data) ? [body.data ?? body] : (body.data ?? body),
    );
    return (list.nodes ?? list).map(({ id }: { id: unknown }) => Number(id));
  }

  calls(): Promise<string[]> {
    return this.texts("#calls strong");
  }
}

/**
 * Starts one browser for a suite, and gives the function that opens a URL in it. A test fails if its page throws,
 * breaks its content security policy or turns to another host.
 *
 * A new page takes longer than most tests, so tests share one. They share no state, since each has a server, and
 * so an origin, of its own. Pass `options` for a page in a profile of its own.
 */
export function useBrowser(): (url: string, options?: BrowserContextOptions) => Promise<Explorer> {
  let browser: Browser;
  let shared: Page | undefined;
  beforeAll(
    async () => void (browser = await chromium.launch({ executablePath: browserPath, args: OFFLINE })),
  );
  afterAll(() => browser.close());
  const permissions = ["clipboard-read", "clipboard-write"];
  return async (url, options) => {
    const page = options
      ? await browser.newPage(options)
      : (shared ??= await browser.newPage({ permissions }));
    const faults: string[] = [];
    const onError = (error: Error) => faults.push(error.message);
    const onConsole = (message: ConsoleMessage) =>
      /Content.Security.Policy|Trusted/i.test(message.text()) && faults.push(message.text());
    const onRequest = (request: Request) => {
      const { origin, protocol } = new URL(request.url());
      if (protocol !== "data:" && origin !== new URL(url).origin) faults.push(request.url());
    };
    page.on("pageerror", onError).on("console", onConsole).on("request", onRequest);
    onTestFinished(async ({ task }) => {
      page.off("pageerror", onError).off("console", onConsole).off("request", onRequest);
      // A test that has failed may have left a key down or a request running.
      if (page === shared && task.result?.state === "fail") shared = undefined;
      await (page === shared ? page.goto("about:blank") : page.close());
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return new Explorer(page);
  };
}
