import { query, t } from "serigraph";
import { expect, it } from "vitest";
import { createSocial, REPLACING, type SocialChanges } from "../codegen/social.js";
import { serveExplorer } from "./server.js";

async function postsIn(changes: SocialChanges) {
  const { origin } = await serveExplorer(createSocial(changes).gateway);
  const { apis } = (await (await fetch(`${origin}/?explorer=outline`)).json()) as any;
  return apis[0].entries.find(({ name }: any) => name === "posts");
}

it("leaves out a resource with no actions", async () => {
  expect(await postsIn({ post: { actions: [] } })).toBeUndefined();
});

it("leaves out what neither GraphQL nor the resource's own routes serve", async () => {
  const gateway = { graphql: false, fallbackRoutes: ["DELETE posts/:slug"] };
  const { canList, canLookUp, actions } = await postsIn({ ...REPLACING, gateway });
  expect([canList, canLookUp, actions.map(({ name }: any) => name)]).toEqual([
    true,
    false,
    ["read", "update"],
  ]);
});

it("takes the root from a route only for a browser", async () => {
  const home = query({ route: "GET /", returns: t.string, resolve: () => "Home" });
  const { origin } = await serveExplorer(createSocial({ queries: () => ({ home }) }).gateway);
  expect(await (await fetch(origin)).json()).toBe("Home");
  expect(await (await fetch(origin, { headers: { accept: "text/html" } })).text()).toContain("<html");
});
