import { type GatewayOptions, query, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { JSON_API } from "../writes/client.js";
import { openBlog } from "./support.js";

const USES = [
  ["adapter", "adapter=json"],
  ["adapter", "adapter=other"],
  ["include", "include=comments"],
  ["fields", "fields[posts]=title"],
  ["fieldArgs", "fieldArgs[title][size]=1"],
  ["includeLimit", "includeLimit[comments]=1"],
  ["includeSort", "includeSort[comments]=-body"],
  ["includeFilter", "includeFilter[comments][body]=Hm."],
  ["filter", "filter[title]=Ink"],
  ["sort", "sort=-title"],
] as const;

const open = (options: GatewayOptions = {}) =>
  openBlog(({ Post }) => ({
    resources: [{ serializer: Post, export: true, aggregate: true }],
    builtInParameters: [],
    ...options,
  }));

describe.each(USES)("a `%s` that `builtInParameters` leaves out, as in ?%s", (name, use) => {
  it("is refused as unknown, before any source is called", async () => {
    const { send, targets } = open();
    for (const [method, path, body, headers] of [
      ["GET", "/posts"],
      ["GET", "/posts/1/comments"],
      ["GET", "/posts/aggregate"],
      ["GET", "/posts", undefined, { accept: "application/x-ndjson" }],
      ["PATCH", "/posts/1", { title: "New" }],
    ] as const) {
      const { detail } = (await send(method, `${path}?${use}`, body, headers)).body;
      expect([detail, targets()], path).toEqual([
        expect.stringContaining(`There is no parameter "${name}" here.`),
        [],
      ]);
    }
  });

  it.each([[{ lenientInput: true }], [{ parameters: [name] }]])(
    "changes nothing under %j",
    async (options) => {
      const { get } = open(options);
      for (const path of ["/posts", "/posts/1", "/posts/aggregate"])
        expect(await get(`${path}?${use}`), path).toEqual(await get(path));
    },
  );
});

describe("`builtInParameters`", () => {
  it("leaves those that it lists, paging, a route's defaults, `Accept` and GraphQL", async () => {
    const { get, send, planned } = open({ builtInParameters: ["sort"], include: "comments" });
    expect(await get("/posts?sort=-title&page[size]=1")).toEqual([{ id: 2, title: "Mesh", comments: [] }]);
    expect((await send("GET", "/posts/1", undefined, { accept: JSON_API })).body.data.type).toBe("posts");
    expect((await planned('{ posts(filter: { title: { eq: "Ink" } }) { id } }')).data.posts).toHaveLength(1);
  });

  it("keeps `adapter` from choosing the shape of an error", async () => {
    const { get } = open({ lenientInput: true });
    expect(await get("/posts/9?adapter=json_api")).toEqual(await get("/posts/9"));
  });

  it("is the nearest level's", async () => {
    const { statusOf } = openBlog(({ Post, Comment }) => ({
      builtInParameters: ["include"],
      resources: [{ serializer: Post, builtInParameters: ["fields"] }, Comment],
    }));
    const paths = ["/posts?fields=id", "/posts?include=", "/comments?fields=id", "/comments?include="];
    expect(await Promise.all(paths.map((path) => statusOf(`GET ${path}`)))).toEqual([200, 400, 400, 200]);
  });

  it("frees a name for an argument of a query without `route`", async () => {
    const echo = query({ returns: t.string, args: { include: t.string }, resolve: ({ include }) => include });
    expect(await open({ queries: { echo } }).get("/echo?include=all")).toBe("all");
  });
});
