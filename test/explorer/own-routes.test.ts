import { rails } from "serigraph/rails";
import { describe, expect, it } from "vitest";
import { createSocial, REPLACING, type SocialChanges } from "../codegen/social.js";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { serveExplorer } from "./server.js";

const POSTS = "resource=posts&action=read&format=attributes";

describe.skipIf(!browserPath)("routes, actions and paging styles in the explorer", () => {
  const open = useBrowser();

  async function openSocial(changes: SocialChanges, fragment = POSTS) {
    const social = createSocial(changes);
    const server = await serveExplorer(social.gateway);
    const explorer = await open(`${server.origin}/#${fragment}&v=1`);
    await explorer.text("#status");
    return { ...social, ...server, explorer };
  }

  it("puts arguments in the path, and the others in the query string or the body", async () => {
    const { explorer, given, received } = await openSocial({ gateway: rails() });
    await explorer.pick("GET @:name");
    expect(await explorer.text("#status")).toContain("Fill in name");
    await explorer.fill("Value of name", "b/n.json");
    expect(await explorer.json()).toEqual({ id: 2, name: "b/n.json" });

    await explorer.pick("GET accounts/:owner/timeline");
    await explorer.choose({ "Value of sort": "hot" });
    await explorer.fill("Value of owner", "2");
    expect(await explorer.ids()).toEqual([7]);
    expect(received.at(-1)).toMatch(/^GET \/accounts\/2\/timeline\?adapter=attributes&sort=hot&per_page=3&/);
    expect(await explorer.button("Add sort").count()).toBe(0);

    for (const [route, parameter, tab, status] of [
      ["POST posts/:postId/like", "postId", "json_api", "201"],
      ["DELETE posts/:id/like", "id", "json", "204"],
      ["PUT posts/:id/rating", "id", "json", "200"],
      ["PUT posts/:id/rating", "id", "GraphQL", "200"],
    ] as const) {
      await explorer.tab(tab);
      await explorer.pick(route);
      await explorer.fill(`Value of ${parameter}`, "3");
      expect(await explorer.run(), route).toContain(status);
    }
    expect(given).toEqual([{ postId: "3" }, { id: "3" }, { id: "3", stars: 1 }, { id: "3", stars: 1 }]);
  });

  it("offers only what `actions` and other routes leave of a resource", async () => {
    const post = { actions: ["index", "show", "create", "update"] };
    const { explorer } = await openSocial({ ...REPLACING, post });
    expect(await explorer.options("Action")).toEqual(["Read", "Create", "Update"]);
    await explorer.fill("Id", "2");
    expect(await explorer.text("#status")).toContain("Another route or the fallback serves this in REST");
    await explorer.tab("GraphQL");
    expect((await explorer.json()).data.post.title).toBe("Print 2");
    await explorer.pick("accounts");
    expect(await explorer.text("#status")).toContain("Fill in the id");
    await explorer.tab("json");
    await explorer.pick("GET posts/:number");
    await explorer.fill("Value of number", "2");
    expect((await explorer.json()).post.title).toBe("Replaced");
  });

  it("sends no parameter that `builtInParameters` leaves out", async () => {
    const { explorer, received } = await openSocial({ gateway: { builtInParameters: ["sort"] } });
    expect([await explorer.ids(), received.at(-1)]).toEqual([[1, 2, 3], "GET /posts?page[size]=3"]);
    expect(await explorer.texts("#list button")).toEqual(["Add sort"]);
    await explorer.tab("json");
    expect(await explorer.text("#status")).toContain("This route serves only attributes and json_api");
    await explorer.tab("json_api");
    expect((await explorer.json()).data[0].type).toBe("posts");
  });

  it("sends a read to the fallback only when Run is pressed", async () => {
    const gateway = { fallbackRoutes: ["GET posts/trending"] };
    const { explorer, forwarded } = await openSocial({ gateway }, `${POSTS}&path=/posts/1/publish`);
    await explorer.goTo(`#${POSTS}&id=trending&v=1`);
    expect((await explorer.json()).detail).toContain("leaves this path to its fallback");
    expect(forwarded).toEqual([]);
    expect(await explorer.run()).toContain("418");
    expect(forwarded).toEqual(["GET /posts/trending"]);
  });

  it.each([
    [{ style: "page", parameters: { number: "p" } }, "json_api", [1, 2, 3], [4, 5, 6]],
    [{ style: "offset", link: false }, "json", [1, 2, 3], [4, 5, 6]],
    ["id", "attributes", [7, 6, 5], [4, 3, 2]],
  ])("turns the pages of %j", async (paging, format, first, second) => {
    const { explorer } = await openSocial(
      { post: { paging } },
      `resource=posts&action=read&format=${format}`,
    );
    const turn = async (button: string) => (await explorer.press(button), explorer.ids());
    expect(await explorer.ids()).toEqual(first);
    expect(await turn("Next page")).toEqual(second);
    await explorer.page.reload();
    expect(await explorer.ids()).toEqual(second);
    expect(await turn("Previous page")).toEqual(first);
    if (format === "json") return;
    await explorer.fill("Path", `${await explorer.value("Path")}&filter[title][ne]=a+b`);
    await explorer.run();
    expect(await turn("Next page")).toEqual(second);
    expect(await turn("Previous page")).toEqual(first);
  });

  it("shows a list that has no pages whole", async () => {
    const { explorer } = await openSocial({ post: { paging: false } });
    expect(await explorer.ids()).toHaveLength(7);
    expect(await explorer.button("Next page").isVisible()).toBe(false);
  });
});
