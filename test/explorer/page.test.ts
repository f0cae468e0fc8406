import { exec } from "node:child_process";
import { promisify } from "node:util";
import express from "express";
import { createGateway, type Gateway, RequestError } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import { listen } from "../serving/sockets.js";
import { browserPath } from "../support/environment.js";
import { useBrowser } from "./browser.js";
import { declareShop, OWNER } from "./shop.js";
import { declareStudio, MARKUP } from "./studio.js";

describe.skipIf(!browserPath)("the explorer in a browser", () => {
  const open = useBrowser();
  const explore = async (gateway: Gateway<any>, path = "/") =>
    open((await listen(nodeHandler(gateway, { explorer: true }))).origin + path);

  it("shows what is ticked as GraphQL and under each adapter, with the source calls", async () => {
    const explorer = await explore(createBlog().gateway);
    await explorer.toggle("body", "excerpt", "published", "publishedAt", "commentCount");
    await explorer.toggle("author", "author.bio", "author.email", "author.lastSeenAt");
    expect((await explorer.json()).data.postsConnection.nodes).toHaveLength(3);
    expect(await explorer.calls()).toEqual(["Post", "Post.author"]);
    expect((await explorer.texts("#calls code"))[1]).toMatch(/^select .* from "users"/);

    await explorer.fill("Id", "1");
    const [title, name] = ["One stencil, many prints", "Ada Inkwell"];
    expect(await explorer.json()).toEqual({ data: { post: { id: "1", title, author: { id: "1", name } } } });
    await explorer.tab("attributes");
    expect(await explorer.json()).toEqual({ id: 1, title, author: { id: 1, name } });
    expect(await explorer.calls()).toEqual(["Post", "Post.author"]);
    await explorer.tab("json");
    expect(await explorer.json()).toEqual({ post: { id: 1, title, author: { id: 1, name } } });
    await explorer.tab("json_api");
    expect(await explorer.json()).toMatchObject({
      data: { id: "1", attributes: { title }, relationships: { author: { data: { id: "1" } } } },
      included: [{ type: "users", attributes: { name } }],
    });
    await explorer.tab("embed");
    expect(await explorer.json()).toMatchObject({
      post: { title, author_id: 1 },
      authors: [{ id: 1, name }],
    });
  });

  it("sends the request headers, and shows only what their scope may see", async () => {
    const explorer = await explore(createBlog().gateway);
    await explorer.pick("users");
    await explorer.fill("Id", "2");
    expect((await explorer.json()).data.user.email).toBeNull();
    await explorer.fill("Request headers", "\n authorization :  Bearer demo-ben \n");
    expect((await explorer.json()).data.user).toMatchObject({
      email: expect.stringContaining("@"),
      lastSeenAt: null,
    });
    await explorer.fill("Request headers", "Authorization: Bearer nobody");
    expect([await explorer.text("#status b"), await explorer.calls()]).toEqual(["401 · 1 error", []]);
  });

  it("names the mistake in a header or in the variables", async () => {
    const explorer = await explore(declareStudio().gateway());
    await explorer.json();
    await explorer.fill("Request headers", "Bearer demo");
    expect(await explorer.text("#problem")).toMatch(/^"Bearer demo" is not a header/);
    await explorer.fill("Request headers", "Cookie: a=1");
    expect(await explorer.text("#problem")).toMatch(/does not let a page set Cookie/);
    await explorer.fill("Request headers", "");
    expect(await explorer.text("#problem")).toBe("");
    await explorer.fill("Variables", "{ id: 1 }");
    await explorer.press("Run");
    expect(await explorer.text("#problem")).toMatch(/^The variables are not JSON/);
  });

  it("runs an edited operation, and copies a command that gives the same answer", async () => {
    const explorer = await explore(declareStudio().gateway());
    await explorer.fill("Operation", "query ($text: String!) { search(text: $text) { id } } # $(exit 1) `x`");
    await explorer.fill("Variables", `{ "text": "it's" }`);
    await explorer.press("Run");
    expect(await explorer.json()).toEqual({ data: { search: [{ id: "a/b.json" }] } });
    for (const tab of ["GraphQL", "json"]) {
      await explorer.tab(tab);
      await explorer.press("Copy as curl");
      await explorer.page.getByText("Copied").waitFor();
      const command = await explorer.page.evaluate(() => navigator.clipboard.readText());
      const { stdout } = await promisify(exec)(`${command} --noproxy '*'`);
      expect(JSON.parse(stdout)).toEqual(await explorer.json());
    }
  });

  it("runs a write when it is told to, and never again on its own", async () => {
    const explorer = await explore(declareStudio().gateway());
    await explorer.pick("inks");
    await explorer.tab("attributes");
    await explorer.control("Method").selectOption("POST");
    await explorer.fill("Path", "/inks");
    await explorer.fill("Body", '{ "title": 300 }');
    await explorer.press("Run");
    expect(await explorer.text("#status b")).toBe("201");
    await explorer.fill("Request headers", "X-Note: 1");
    await explorer.tab("json");
    await explorer.tab("attributes");
    expect(await explorer.json()).toMatchObject({ id: 2, title: 300 });
    await explorer.tab("GraphQL");
    await explorer.choose({ Action: "read" });
    expect((await explorer.json()).data.inksConnection.nodes).toMatchObject([{ title: 485 }, { title: 300 }]);
  });

  it("takes the click on Run that follows the correction of a header", async () => {
    const { gateway, papers } = declareShop();
    const explorer = await explore(gateway(), "/#resource=papers&action=delete&format=json&id=1&v=1");
    expect(await explorer.text("#status")).toBe("Press Run to send this write");
    await explorer.fill("Request headers", "Bearer owner");
    await explorer.press("Run");
    expect(await explorer.text("#problem")).toMatch(/is not a header/);
    const { x, y } = (await explorer.button("Run").boundingBox())!;
    await explorer.control("Request headers").fill(OWNER);
    await explorer.page.mouse.click(x + 5, y + 5);
    expect(await explorer.texts("#status b, #problem")).toEqual(["204", ""]);
    expect(papers).toHaveLength(4);
  });

  it("counts the errors of a GraphQL operation beside its status", async () => {
    const explorer = await explore(declareShop().gateway());
    expect(await explorer.text("#status .good")).toBe("200");
    await explorer.fill("Operation", "{ papers { colour size } }");
    await explorer.press("Run");
    expect(await explorer.text("#status .bad")).toBe("200 · 2 errors");
    await explorer.fill("Operation", "mutation { deletePaper(id: 1) }");
    await explorer.press("Run");
    expect(await explorer.text("#status .bad")).toBe("200 · 1 error");
  });

  it("escapes an id that a URL would drop or cut short", async () => {
    const explorer = await explore(declareStudio().gateway());
    await explorer.tab("attributes");
    for (const id of [".", "..", "#?%&"]) {
      await explorer.fill("Id", id);
      await explorer.press("Run");
      expect(await explorer.json()).toMatchObject({ id });
    }
    await explorer.fill("Path", "/prints/.");
    await explorer.press("Run");
    expect(await explorer.text("#problem")).toMatch(/^A URL cannot have "." or ".."/);
  });

  it("shows data as text, and asks for every part of a value", async () => {
    const explorer = await explore(declareStudio().gateway());
    await explorer.fill("Id", "a/b.json");
    const print = {
      id: "a/b.json",
      title: MARKUP,
      size: { width: 30, height: 40 },
      frames: [{ wood: "ash" }],
    };
    expect(await explorer.text("#document")).toBe(JSON.stringify({ data: { print } }, null, 2));
    await explorer.tab("attributes");
    expect(await explorer.json()).toEqual(print);
    expect(await explorer.page.locator("#injected, img[src=x]").count()).toBe(0);
  });

  it("asks for each member of a union, though their fields clash", async () => {
    const explorer = await explore(declareStudio().gateway());
    await explorer.pick("likes");
    await explorer.toggle("subject");
    expect((await explorer.json()).data.likesConnection.nodes).toMatchObject([
      { subject: { title: "Dawn" } },
      { subject: { titleOfInk: 485 } },
    ]);
    await explorer.tab("json_api");
    expect((await explorer.json()).included.map(({ attributes }: any) => attributes.title)).toEqual([
      "Dawn",
      485,
    ]);
  });

  it("waits for a query's arguments, and gives both protocols the same ones", async () => {
    const { gateway, asked } = declareStudio();
    const explorer = await explore(gateway());
    await explorer.pick("search");
    await explorer.choose({ "Value of paper": "hot-pressed" });
    await explorer.fill("Value of widths", "[30, 50]");
    expect([await explorer.text("#status"), asked]).toEqual(["Fill in text", []]);
    await explorer.fill("Value of text", '"x" & y');
    expect(await explorer.json()).toEqual({ data: { search: [] } });
    await explorer.tab("attributes");
    expect(await explorer.json()).toEqual([]);
    expect(asked).toEqual(Array(2).fill({ text: '"x" & y', paper: "hot-pressed", widths: [30, 50] }));
  });

  it.each([
    ["/mounted/api", "v2", "inks"],
    ["/mounted/api/v1/", "v1", "prints"],
  ])("works at %s, under a mount, a base path and versions", async (path, version, resource) => {
    const { Print, Ink } = declareStudio();
    const versions = {
      v1: { resources: [Print] },
      v2: { resources: [Ink] },
      v3: { resources: [Ink, Print] },
    };
    const gateway = createGateway({ basePath: "/api", versions, versioning: { default: "v2" } });
    const { origin } = await listen(express().use("/mounted", nodeHandler(gateway, { explorer: true })));
    const explorer = await open(origin + path);
    expect((await explorer.json()).data).toHaveProperty(`${resource}Connection`);
    expect(await explorer.control("Version").inputValue()).toBe(version);
    await explorer.tab("json");
    await explorer.control("Version").selectOption("v3");
    expect(await explorer.json()).toHaveProperty(resource);
    expect(await explorer.text("#curl")).toContain(`'${origin}/mounted/api/v3/${resource}?adapter=json&`);
    await explorer.page.reload();
    expect(await explorer.json()).toHaveProperty(resource);
    expect(await explorer.value("Version")).toBe("v3");
    expect(await explorer.page.getByRole("link").getAttribute("href")).toBe(
      `${origin}/mounted/api/v3/graphql`,
    );
  });

  it("shows nothing of a gateway that refuses the caller, until the headers are right", async () => {
    const scope = (request: Request): never => {
      if (request.headers.get("x-key") === "open") return {} as never;
      throw new RequestError("Send a key.", { status: 401 });
    };
    const explorer = await explore(declareStudio().gateway({ scope }));
    await explorer.page.getByText("The server answered 401. Send a key.").waitFor();
    expect(await explorer.page.getByRole("checkbox").count()).toBe(0);
    await explorer.control("Request headers").fill("X-Key: open");
    await explorer.page.keyboard.press("Control+Enter");
    expect((await explorer.json()).data.printsConnection.nodes).toHaveLength(3);
  });

  it("lets you try again if the declarations cannot be loaded", async () => {
    const handler = nodeHandler(declareStudio().gateway(), { explorer: true });
    let isDown = true;
    const { origin } = await listen((request, response) =>
      isDown && request.url!.endsWith("outline") ? response.destroy() : handler(request, response),
    );
    const explorer = await open(`${origin}/#resource=inks&action=read&format=json&v=1`);
    await explorer.page.getByText("The server did not answer.").waitFor();
    isDown = false;
    await explorer.press("Try again");
    expect([await explorer.ids(), await explorer.text("#notice-text")]).toEqual([[1], ""]);
  });

  it("goes through a framework's own guard on a route", async () => {
    const app = express()
      .use("/prints", (_, response) => void response.status(403).send(MARKUP))
      .use(nodeHandler(declareStudio().gateway(), { explorer: true }));
    const explorer = await open((await listen(app)).origin);
    await explorer.tab("json");
    expect(await explorer.texts("#status b, #document, #count")).toEqual([
      "403",
      MARKUP,
      "The gateway was not reached",
    ]);
  });

  it("offers only the formats that are served", async () => {
    const { gateway } = declareStudio();
    const rest = await explore(gateway({ graphql: false, adapters: ["json_api"] }));
    expect(await rest.texts("[role=tab]")).toEqual(["json_api"]);
    expect((await rest.json()).data).toHaveLength(3);
  });

  it("says that a resource is not in GraphQL", async () => {
    const { gateway, Ink, Print } = declareStudio();
    const mixed = await explore(gateway({ resources: [{ serializer: Ink, graphql: false }, Print] }));
    expect(await mixed.text("#status")).toBe("inks is not in GraphQL");
  });

  it("links to GraphiQL, which runs operations, and has the same request after Back", async () => {
    const explorer = await explore(declareStudio().gateway({ basePath: "/api" }), "/api");
    const { page } = explorer;
    await explorer.pick("inks");
    await explorer.tab("json");
    const href = await page.getByRole("link", { name: "GraphiQL" }).getAttribute("href");
    await page.goto(`${href}?query={inks{title}}`);
    await page.locator(".graphiql-query-editor").getByText("inks").waitFor();
    await page.getByRole("button", { name: /Execute query/ }).click();
    await page.locator(".result-window").getByText("485").waitFor();
    expect(await page.title()).toBe("GraphiQL");
    await page.goBack();
    expect(await explorer.json()).toEqual({ inks: [{ id: 1, title: 485 }] });
  });
});
