import { type GatewayOptions, memory, query, type RestOptions, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { openProtocols, range } from "../support/protocols.js";
import { connect } from "../writes/client.js";
import { ADAPTERS, blogOf, idsIn, linksIn, LISTS, VISIBLE } from "./support.js";

describeEachStore("paging: false", ({ define }) => {
  const { open } = blogOf(define);
  const { get, request, data } = open({ paging: false, limits: { defaultPageSize: 2, maxPageSize: 3 } });

  describe.each(LISTS)("%s", (list) => {
    it.each(ADAPTERS)("gives every visible record under %s", async (adapter) => {
      const { body, headers } = await request(`${list}?adapter=${adapter}`);
      expect([idsIn(body), headers.get("link")]).toEqual([VISIBLE, null]);
    });

    it("is filtered and sorted, but takes no page", async () => {
      expect(idsIn(await get(`${list}?sort=-score&filter[score][lt]=5`))).toEqual([
        1, 3, 5, 7, 9, 11, 2, 6, 10,
      ]);
      expect((await request(`${list}?page[size]=2`)).body.parameter).toBe("page");
    });

    it("fails above `limits.records`, and is never cut short", async () => {
      const { status, body } = await open({ paging: false, limits: { records: 8 } }).request(list);
      expect([status, body.limit]).toEqual([400, "records"]);
    });
  });

  it("leaves GraphQL's lists paged", async () => {
    expect((await data("{ posts { id } }")).posts).toHaveLength(2);
  });
});

const { open, Post, User } = blogOf(memoryOf);

const SIZE_PARAMETERS = [
  ["cursor", "page[size]"],
  ["page", "per_page"],
  ["offset", "limit"],
  ["id", "limit"],
] as const;

describe.each(SIZE_PARAMETERS)("the size of a page by %s", (style, parameter) => {
  const lengthOf = async (options: GatewayOptions, parameters = "") =>
    (await open(options).get(`/posts?${parameters}`)).length;

  it("is `size`, or else `limits.defaultPageSize`", async () => {
    const limits = { defaultPageSize: 2 };
    expect(await lengthOf({ paging: style, limits })).toBe(2);
    expect(await lengthOf({ paging: { style, size: 3 }, limits })).toBe(3);
    expect(await lengthOf({ paging: { style, size: 3 }, limits }, `${parameter}=5`)).toBe(5);
  });

  it("is by default within `maxSize` and `limits.maxPageSize`", async () => {
    expect(await lengthOf({ paging: { style, maxSize: 3 } })).toBe(3);
    expect(await lengthOf({ paging: { style, size: 25 }, limits: { maxPageSize: 4 } })).toBe(4);
  });

  it("is cut to `maxSize`, and the links still lead to every record", async () => {
    const { follow, request } = open({ paging: { style, maxSize: 4, headers: { Size: "size" } } });
    const pages = (await follow(`/posts?${parameter}=5000`, "next")).map(idsIn);
    expect(pages.map(({ length }) => length)).toEqual([4, 4, 1]);
    expect(pages.flat().sort((left, right) => left - right)).toEqual(VISIBLE);
    expect((await request(`/posts?${parameter}=5000`)).headers.get("size")).toBe("4");
  });

  it("is refused above `limits.maxPageSize` without `maxSize`", async () => {
    const { body } = await open({ paging: style, limits: { maxPageSize: 4 } }).request(
      `/posts?${parameter}=5`,
    );
    expect(body).toMatchObject({ status: 400, code: "LIMIT_EXCEEDED", limit: "maxPageSize", parameter });
  });

  it("comes without a Link header under `link: false`", async () => {
    const { request } = open({ paging: { style, size: 2, link: false } });
    const { headers, body } = await request("/posts?adapter=json_api");
    expect([headers.get("link"), typeof body.links.next]).toEqual([null, "string"]);
  });
});

describe("the facts of a page", () => {
  const ALL = Object.fromEntries(
    (["number", "size", "offset", "total", "pages", "next", "previous"] as const).map((fact) => [fact, fact]),
  );

  it.each([
    ["page", "page=1", { number: 1, size: 4, offset: 0, total: 9, pages: 3, next: 2, previous: null }],
    ["page", "page=3", { number: 3, size: 4, offset: 8, total: 9, pages: 3, next: null, previous: 2 }],
    ["offset", "offset=4", { number: 2, size: 4, offset: 4, total: 9, pages: 3, next: 3, previous: 1 }],
    [
      "page",
      "filter[score]=7",
      { number: 1, size: 4, offset: 0, total: 0, pages: 0, next: null, previous: null },
    ],
  ] as const)("by %s at %s are in the meta, and in headers unless null", async (style, parameters, facts) => {
    const { request } = open({ paging: { style, size: 4, headers: ALL, meta: ALL }, adapter: "json" });
    const { body, headers } = await request(`/posts?${parameters}`);
    expect(body.meta).toEqual(facts);
    for (const [name, value] of Object.entries(facts))
      expect(headers.get(name), name).toBe(value === null ? null : String(value));
  });

  it("may nest, follow `keyTransform` and `metaKey`, and join the route's own meta", async () => {
    const paging = { style: "page", size: 4, meta: { page_info: { total_pages: "pages" } } } as const;
    const { get } = open({ paging, meta: { api_level: 2 }, metaKey: "about", keyTransform: "camel_lower" });
    const meta = { apiLevel: 2, pageInfo: { totalPages: 3 } };
    expect((await get("/posts?adapter=json")).about).toEqual(meta);
    expect((await get("/posts?adapter=json_api")).meta).toEqual(meta);
    expect(await get("/posts")).toHaveLength(4);
    // This adapter never transforms the keys of a meta.
    expect((await get("/posts?adapter=embed")).about).toEqual({
      api_level: 2,
      page_info: { total_pages: 3 },
    });
  });

  it("are not told of one record", async () => {
    const { request } = open({ paging: { style: "page", headers: true, meta: true }, adapter: "json" });
    const { body, headers } = await request("/posts/1");
    expect([body, headers.get("total")]).toEqual([{ post: { id: 1, score: 1 } }, null]);
    expect((await request("/posts/1?page=1")).status).toBe(400);
  });

  it("reach the functions of `meta` and `headers`", async () => {
    const { request } = open({
      paging: { style: "page", headers: true },
      adapter: "json",
      meta: ({ page }) => page,
      headers: { "X-Page": ({ page }) => `${page!.number} of ${page!.total}` },
    });
    const { body, headers } = await request("/posts?page=2&per_page=3");
    expect([body.meta, headers.get("x-page")]).toEqual([{ size: 3, number: 2, total: 9 }, "2 of 9"]);
  });

  it("join what a client of cursors asks for with page[total]", async () => {
    const { request } = open({ paging: { style: "cursor", size: 4, meta: { pages: "pages" } } });
    const { body, headers } = await request("/posts?adapter=json&page[total]=true");
    expect([body.meta, headers.get("x-total-count")]).toEqual([{ total: 9, pages: 3 }, "9"]);
  });
});

describe("where `paging` is set", () => {
  it("is the nearest level's, as a whole", async () => {
    const latest = query({ returns: [Post], rows: () => true, paging: { style: "id", size: 1 } });
    const { request } = openProtocols({
      paging: { style: "page", size: 2, headers: true },
      versions: {
        v1: { resources: [Post], queries: { latest } },
        v2: {
          resources: [Post, { serializer: Post, path: "all", graphql: false, paging: false }],
          paging: "offset",
        },
      },
      limits: { defaultPageSize: 3 },
    });
    const summaryOf = async (url: string) => {
      const answer = await request(url);
      return [linksIn(answer).next, answer.headers.get("total")];
    };
    expect(await summaryOf("/v1/posts")).toEqual(["page=2", "9"]);
    expect(await summaryOf("/v1/latest")).toEqual(["max_id=11", null]);
    expect(await summaryOf("/v2/posts")).toEqual(["offset=3", null]);
    expect(await summaryOf("/v2/all")).toEqual([undefined, null]);
  });

  it("is that of the parent's resource on a related route", async () => {
    const resources = [
      { serializer: Post, paging: "id" },
      { serializer: User, paging: "page" },
    ] as const;
    const { get } = openProtocols({ resources });
    expect(idsIn(await get("/users/1/posts?page=2&per_page=2"))).toEqual([3, 5]);
  });

  it("does not page what `resolve` returns, an included list, or GraphQL", async () => {
    const some = query({
      returns: [Post],
      resolve: () => range(3).map((id) => ({ id, score: 0, draft: false })),
    });
    const { get, data } = openProtocols({
      resources: [User, Post],
      queries: { some },
      paging: { style: "id", size: 2 },
    });
    expect(idsIn(await get("/some"))).toEqual([1, 2, 3]);
    expect(idsIn(await get("/users/1?include=posts"))).toEqual(VISIBLE);
    expect(idsIn(await data("{ posts { id } }"))).toEqual(VISIBLE);
  });
});

describe("paging over HTTP", () => {
  function openItems(options: GatewayOptions) {
    const Item = serializer("Item", {
      source: memory(range(5).map((id) => ({ id }))),
      writes: { create: true },
      fields: () => ({ id: t.id }),
    });
    return connect({ resources: [{ serializer: Item, export: true }], ...options });
  }

  it("links under the public URL, the base path and the version", async () => {
    const { request } = openProtocols({
      versions: { v1: { resources: [Post] } },
      paging: { style: "id", size: 2 },
      basePath: "/api",
      publicUrl: "https://example.com",
    });
    expect((await request("/api/v1/posts.json")).headers.get("link")).toBe(
      '<https://example.com/api/v1/posts.json?max_id=10>; rel="next", ' +
        '<https://example.com/api/v1/posts.json?min_id=11>; rel="prev"',
    );
  });

  it("lets other origins read its headers", async () => {
    const { get, send } = openItems({ paging: { style: "page", headers: true }, cors: { origins: "*" } });
    expect(await get("/items")).toHaveLength(5);
    const exposed = (await send("GET", "/items")).headers.get("access-control-expose-headers")!.split(", ");
    expect(exposed).toEqual(expect.arrayContaining(["Link", "Total", "Per-Page"]));
  });

  it("answers HEAD with the same headers", async () => {
    const { send } = openItems({ paging: { style: "page", size: 2, headers: true } });
    const answer = await send("HEAD", "/items");
    expect([answer.body, answer.headers.get("total"), linksIn(answer).next]).toEqual([
      undefined,
      "5",
      "page=2",
    ]);
  });

  it("changes the ETag when only the total changes", async () => {
    const { send, post } = openItems({ paging: { style: "page", size: 2, headers: true } });
    const headers = { "if-none-match": (await send("GET", "/items")).headers.get("etag")! };
    expect((await send("GET", "/items", undefined, headers)).status).toBe(304);
    await post("/items", {});
    const after = await send("GET", "/items", undefined, headers);
    expect([after.status, after.headers.get("total")]).toEqual([200, "6"]);
  });

  it("joins its links to a Link of `headers`", async () => {
    const headers = { Link: '<https://example.com/?help>; rel="help"' };
    const { send } = openItems({ paging: { style: "page", size: 2 }, headers });
    expect(linksIn(await send("GET", "/items"))).toEqual({ next: "page=2", help: "help" });
  });

  it.each<[RestOptions["paging"], string]>([
    [{ style: "page", size: 2, headers: true }, "page=1"],
    [{ style: "offset", size: 2 }, "limit=1"],
    [{ style: "id", size: 2 }, "max_id=3"],
    [false, "page[size]=1"],
  ])("exports the whole collection under %j, and refuses %s", async (paging, parameter) => {
    const { gateway } = openItems({ paging, limits: { maxPageSize: 2 } });
    const headers = { accept: "application/x-ndjson", "x-scope": "{}" };
    const fetchAt = (url: string) => gateway.fetch(new Request(`http://localhost${url}`, { headers }));
    const response = await fetchAt("/items");
    expect(await response.text()).toBe(
      range(5)
        .map((id) => `{"id":${id}}\n`)
        .join(""),
    );
    expect(response.headers.get("link")).toBeNull();
    expect((await fetchAt(`/items?${parameter}`)).status).toBe(400);
  });
});

describeEachStore("a cached association", ({ define }) => {
  const Reply = serializer("Reply", {
    source: define(
      "replies",
      { id: "integer", topic_id: "integer" },
      range(8).map((id) => ({ id, topic_id: 1 })),
    ),
    rows: ({ scope }) => scope.admin === true || { id: { ne: 5 } },
    fields: () => ({ id: t.id }),
  });
  const Topic = serializer("Topic", {
    source: define("topics", { id: "integer" }, [{ id: 1 }]),
    fields: (f) => ({
      id: t.id,
      replies: f.hasMany(() => Reply, { foreignKey: "topic_id", cache: { ttl: 60_000, perScope: false } }),
    }),
  });

  it.each([
    ["page", ["per_page=2", "per_page=2&page=3", "per_page=3&page=2"]],
    ["offset", ["limit=2", "limit=2&offset=3", "limit=3&offset=3"]],
    ["id", ["limit=2", "limit=3", "limit=2&max_id=6", "limit=2&since_id=3", "limit=2&min_id=3"]],
  ] as const)("keeps the pages by %s of each caller apart", async (style, pages) => {
    const options = { resources: [Topic], paging: { style, headers: { Total: "total" } } } as const;
    const warm = openProtocols(options);
    for (const parameters of [...pages, ...pages]) {
      for (const scope of [{ admin: true }, {}]) {
        const url = `/topics/1/replies?${parameters}`;
        const cold = await openProtocols(options).as(scope).request(url);
        const { body, headers } = await warm.as(scope).request(url);
        expect([body, [...headers]], url).toEqual([cold.body, [...cold.headers]]);
      }
    }
    const uncounted = openProtocols({ resources: [Topic], paging: style });
    for (const _ of range(2)) await uncounted.get(`/topics/1/replies?${pages[1]}`);
    expect(uncounted.calls.map(({ target }) => target)).toEqual(["Topic"]);
  });
});
