import type { ServerResponse } from "node:http";
import { memory, serializer, t, upstream } from "serigraph";
import { describe, expect, it } from "vitest";
import { ids, openProtocols, range, texts } from "../support/protocols.js";
import { answer, blogOver, type Options, serve, user, users } from "./service.js";

const COMMENTS = range(45).map((id) => ({ id, post_id: (id % 3) + 1 }));
const commentsOf = (post: number) => ids(COMMENTS.filter(({ post_id }) => post_id === post));

interface Page {
  readonly records: typeof COMMENTS;
  /** The number and URL of the next page, if there is one. */
  readonly next: number | undefined;
  readonly link: string | undefined;
}
type Layout = (page: Page, response: ServerResponse) => unknown;

/** Three posts, whose 45 comments a service gives 20 at a time. */
async function open(options: Options, layout: Layout, firstPage = 1) {
  const { origin, urls } = await serve((url, response) => {
    const index = Number(url.searchParams.get("page") ?? firstPage) - firstPage;
    const next = index < 2 ? index + firstPage + 1 : undefined;
    const link = next ? `/comments?post_ids=1,2,3&page=${next}` : undefined;
    return layout({ records: COMMENTS.slice(index * 20, index * 20 + 20), next, link }, response);
  });
  const Comment = serializer("Comment", {
    source: upstream(`${origin}/comments`, { batchBy: { post_id: "post_ids" }, ...options }),
    fields: () => ({ id: t.bigint }),
  });
  const Post = serializer("Post", {
    source: memory(range(3).map((id) => ({ id }))),
    fields: (f) => ({ comments: f.hasMany(() => Comment, { foreignKey: "post_id" }) }),
  });
  return { ...openProtocols({ resources: [Post] }), urls };
}

const bare: Layout = ({ records }) => records;
const linked: Layout = ({ records, link }, response) => {
  const first = '</comments?a=1,2>; rel="first"; title="Next, <please>"';
  response.setHeader("link", link ? [first, `<${link}>; REL="last next"`] : first);
  return records;
};
const jsonApi =
  (toLink: (href: string) => unknown): Layout =>
  ({ records, link }, response) => {
    response.setHeader("content-type", "application/vnd.api+json; charset=utf-8");
    const data = records.map(({ id, post_id }) => ({
      id: String(id),
      type: "comments",
      attributes: { post_id },
    }));
    return { data, links: { next: link ? toLink(link) : null } };
  };

describe("a service that gives 20 records a page", () => {
  it.each<[string, Options, Layout, number, number?]>([
    ["a Link header", {}, linked, 3],
    ["JSON:API's links", {}, jsonApi((href) => href), 3],
    ["JSON:API's link objects", {}, jsonApi((href) => ({ href })), 3],
    [
      "a URL in the body",
      { root: "results", paging: { link: "next" } },
      (page) => ({ results: page.records, next: page.link ?? "" }),
      3,
    ],
    [
      "a cursor",
      { root: "comments", paging: { parameter: "page", cursor: "meta.next" } },
      (page) => ({ comments: page.records, meta: { next: page.next } }),
      3,
    ],
    ["page numbers, to the first empty page", { paging: { parameter: "page" } }, bare, 4],
    [
      "page numbers from 0, to the first short page",
      { paging: { parameter: "page", firstPage: 0, size: 20 } },
      bare,
      3,
      0,
    ],
  ])("gives all 45 children of a batch by %s", async (_, options, layout, calls, firstPage) => {
    const { get, planned, urls } = await open(options, layout, firstPage);
    const { data } = await planned("{ posts { comments { id } } }");
    for (const posts of [data.posts, await get("/posts")])
      expect(posts.map((post: any) => ids(post.comments))).toEqual(range(3).map(commentsOf));
    expect(urls.map((url) => url.split("&")[0])).toEqual(Array(2 * calls).fill("/comments?post_ids=1,2,3"));
  });

  it("gives a limit error, never the first pages, when there are more than maxCalls", async () => {
    const { request, refusal } = await open({ maxCalls: 2 }, linked);
    expect(await request("/posts")).toMatchObject({
      status: 502,
      body: { detail: "A service behind this one would need more than 2 calls (maxCalls)." },
    });
    expect(await refusal("{ posts { comments { id } } }")).toBe("LIMIT_EXCEEDED");
  });

  it("fails when its total shows that there are pages which nothing leads to", async () => {
    const { request, faults } = await open(
      {},
      ({ records }, response) => (response.setHeader("x-total-count", 45), records),
    );
    expect((await request("/posts")).status).toBe(502);
    expect(String(faults[0])).toContain(
      "sent 20 of 45 records, and no link to the rest. Say how it pages with `paging`.",
    );
  });

  it("fails when a later page does", async () => {
    const { request } = await open({}, (page, response) =>
      page.next ? linked(page, response) : answer(response, 404),
    );
    expect((await request("/posts")).status).toBe(502);
  });

  it("counts each parent's records without fetching them again", async () => {
    const { planned, urls } = await open({}, linked);
    const { data } = await planned("{ posts { commentsConnection(first: 1) { totalCount nodes { id } } } }");
    expect(data.posts[1].commentsConnection).toEqual({ totalCount: 15, nodes: [{ id: "1" }] });
    expect(urls).toHaveLength(3);
  });
});

describe("an upstream list", () => {
  it("is filtered, sorted and paged here, with one fetch for a page and its total", async () => {
    const { origin, urls } = await serve(users(25));
    const { request, walkGraphQL } = blogOver(`${origin}/users`);
    const { body, headers } = await request(
      "/users?filter[name][endsWith]=2&sort=-name&page[size]=2&page[total]=true",
    );
    expect([ids(body), headers.get("x-total-count"), urls]).toEqual([texts(22, 2), "3", ["/users"]]);
    expect(await walkGraphQL("usersConnection", "", 10, "backward")).toEqual(texts(...range(25)));
  });

  it("shows a record once where pages overlap", async () => {
    const { origin } = await serve((url) =>
      [[1, 2], [2, 3], []][Number(url.searchParams.get("p")) - 1]!.map(user),
    );
    expect(await blogOver(`${origin}/users`, { paging: { parameter: "p" } }).get("/users")).toEqual(
      range(3).map(user),
    );
  });

  it("fails when its pages lead in a circle", async () => {
    const { origin, urls } = await serve((_, response) =>
      answer(response, 200, { link: "<?page=2>; rel=next" }, "[]"),
    );
    expect(await blogOver(`${origin}/users`).failure("/users")).toEqual([
      502,
      expect.stringContaining("lead in a circle"),
    ]);
    expect(urls).toEqual(["/users", "/users?page=2"]);
  });
});
