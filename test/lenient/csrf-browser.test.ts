import type { RequestListener } from "node:http";
import { chromium } from "playwright-core";
import { createGateway, memory, mutation, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, onTestFinished } from "vitest";
import { listen } from "../serving/sockets.js";
import { browserPath } from "../support/environment.js";

const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"];

const formsFor = (api: string) => `<!doctype html>
  <form method="post" action="${api}/posts"><input name="post[title]" value="Ink"><button>Create</button></form>
  <form method="post" action="${api}/posts/2" enctype="multipart/form-data">
    <input name="_method" value="delete"><input type="file" name="unused"><button>Delete</button>
  </form>`;

describe.skipIf(!browserPath)("forms in a browser", () => {
  it("write with the user's cookie from the gateway's own origin, and from no other", async () => {
    const rows = [
      { id: 1, title: "Mesh" },
      { id: 2, title: "Foil" },
    ];
    const Post = serializer("Post", {
      source: memory(rows),
      fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
      writes: { create: true, delete: true },
    });
    const star = mutation({
      route: "POST posts/:id/star",
      returns: Post,
      args: { id: t.id },
      resolve: () => Object.assign(rows[0]!, { title: "Starred" }),
    });
    // A browser stays on its page after a 204, and Playwright would wait for it to leave.
    const resources = [{ serializer: Post, status: { destroy: 200 } }];
    const handler = nodeHandler(createGateway({ resources, mutations: { star }, lenientInput: true }));
    const cookies: unknown[] = [];
    const servePage: RequestListener = (_, response) =>
      void response.setHeader("content-type", "text/html").end(formsFor(api.origin));
    const api = await listen((request, response) => {
      if (request.method !== "POST") return servePage(request, response.setHeader("set-cookie", "session=1"));
      cookies.push(request.headers.cookie);
      void handler(request, response);
    });
    // Another port is another origin but the same site, so SameSite does not hold the cookie back.
    const other = await listen(servePage);

    const browser = await chromium.launch({ executablePath: browserPath, args: OFFLINE });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();

    async function statusesFrom(origin: string): Promise<number[]> {
      const withoutBody = (url: string) =>
        fetch(url, { method: "POST", mode: "no-cors", credentials: "include" }).then(() => undefined);
      const actions = [
        () => page.getByRole("button", { name: "Create" }).click(),
        () => page.getByRole("button", { name: "Delete" }).click(),
        () => page.evaluate(withoutBody, `${api.origin}/posts/1/star`),
      ];
      const statuses = [];
      for (const act of actions) {
        await page.goto(origin);
        const [response] = await Promise.all([
          page.waitForResponse((each) => each.request().method() === "POST"),
          act(),
        ]);
        statuses.push(response.status());
      }
      return statuses;
    }

    await page.goto(api.origin);
    expect(await statusesFrom(other.origin)).toEqual([403, 403, 403]);
    expect(rows.map(({ title }) => title)).toEqual(["Mesh", "Foil"]);
    expect(await statusesFrom(api.origin)).toEqual([201, 200, 200]);
    expect(rows.map(({ title }) => title)).toEqual(["Starred", "Ink"]);
    expect(cookies).toEqual(Array(6).fill("session=1"));
  });
});
