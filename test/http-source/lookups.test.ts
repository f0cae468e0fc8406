import { setTimeout } from "node:timers/promises";
import { memory, serializer, t, upstream } from "serigraph";
import { describe, expect, it } from "vitest";
import { ids, openProtocols, range, texts } from "../support/protocols.js";
import { answer, blogOver, type Options, serve, user, users } from "./service.js";

describe("a service that takes many ids", () => {
  it("matches records by id, whatever their order and whichever are missing", async () => {
    const { origin, urls } = await serve(users(3));
    const blog = blogOver(`${origin}/users`, { batchBy: { id: "ids" } }, [3, "1", 9, null, 1]);
    expect(await blog.authors()).toEqual([user(3), user(1), null, null, user(1)]);
    expect(urls).toEqual(["/users?ids=3,1,9"]);
  });

  it("splits a batch by the length of its URL", async () => {
    const { origin, urls } = await serve(users(1000));
    const blog = blogOver(`${origin}/users`, { batchBy: { id: "ids" } }, range(1000));
    expect(await blog.authors()).toEqual(range(1000).map(user));
    expect(urls.map((url) => (origin + url).length <= 2000)).toEqual([true, true]);
  });

  it("repeats a parameter that ends in brackets, after the URL's own query, which traces leave out", async () => {
    const { origin, urls } = await serve((url) => url.searchParams.getAll("ids[]").map(user));
    const blog = blogOver(`${origin}/users?token=secret`, { batchBy: { id: "ids[]" } }, ["a,b", "c"]);
    expect(await blog.authors()).toEqual([user("a,b"), user("c")]);
    expect(urls).toEqual(["/users?token=secret&ids%5B%5D=a%2Cb&ids%5B%5D=c"]);
    expect(blog.calls.at(-1)!.statements).toEqual([`GET ${origin}/users?ids[]=…`]);
  });

  it("escapes ids, and asks for one with a comma on its own", async () => {
    const { origin, urls } = await serve(
      (url) => url.searchParams.get("ids")?.split(",").map(user) ?? user("a,b"),
    );
    const authors = ["x&admin=1", "a,b", "東 #+"];
    const blog = blogOver(`${origin}/users`, { batchBy: { id: "ids" } }, authors);
    expect(await blog.authors()).toEqual(authors.map(user));
    expect(urls.sort()).toEqual(["/users/a%2Cb", "/users?ids=x%26admin%3D1,%E6%9D%B1%20%23%2B"]);
  });
});

describe("a service that takes one id", () => {
  it("is asked once for each distinct id, and a 404 is no record", async () => {
    const { origin, urls } = await serve(users(2));
    const blog = blogOver(`${origin}/users`, {}, [1, 2, "1", 9, 2]);
    expect(await blog.authors()).toEqual([user(1), user(2), user(1), null, user(2)]);
    expect(urls.sort()).toEqual(["/users/1", "/users/2", "/users/9"]);
    expect((await blog.request("/users/9")).status).toBe(404);
  });

  it("gets as many calls at a time as `concurrency` allows, and no more", async () => {
    const held: (() => void)[] = [];
    let most = 0;
    const { origin } = await serve(async (url, response) => {
      const released = new Promise<void>((resolve) => (most = Math.max(most, held.push(resolve))));
      if (held.length === 3) void setTimeout(20).then(() => held.splice(0).forEach((release) => release()));
      await released;
      return users(12)(url, response);
    });
    const blog = blogOver(`${origin}/users`, { concurrency: 3 }, range(12));
    expect(await blog.authors()).toEqual(range(12).map(user));
    expect(most).toBe(3);
  });

  it("keeps every id inside its own path segment", async () => {
    const { origin, urls } = await serve((_, response) => answer(response, 404));
    const blog = blogOver(`${origin}/users`, { concurrency: 1 }, [
      "../a",
      "b?c#d",
      "..",
      ".",
      "",
      "%2e%2e",
      "e\\f",
    ]);
    expect(await blog.authors()).toEqual(Array(7).fill(null));
    expect(urls).toEqual(["/users/..%2Fa", "/users/b%3Fc%23d", "/users/%252e%252e", "/users/e%5Cf"]);
  });

  it("never shows a record that has another id than the one asked for", async () => {
    const { origin } = await serve(() => user(7));
    expect((await blogOver(`${origin}/users`).request("/users/me")).status).toBe(404);
  });

  it.each<[string, Options, string]>([
    ["/users.json", {}, "/users/1.json"],
    ["/users/", {}, "/users/1/"],
    ["", {}, "/1"],
    ["/users?locale=de ", {}, "/users/1?locale=de"],
    ["/users", { loadBy: { id: "/profile?user={id}" } }, "/profile?user=1"],
  ])("finds a record of %j with %j at %s", async (path, options, expected) => {
    const { origin, urls } = await serve(() => user(1));
    expect(await blogOver(origin + path, options).authors()).toEqual([user(1)]);
    expect(urls).toEqual([expected]);
  });

  it("is not asked at all when a batch needs more than maxCalls", async () => {
    const { origin, urls } = await serve(users(3));
    const { status, body } = await blogOver(`${origin}/users`, { maxCalls: 2 }, range(3)).request("/posts");
    expect([status, body.code, urls]).toEqual([502, "LIMIT_EXCEEDED", []]);
  });
});

describe("an upstream to-many", () => {
  function postsOver(url: string, options: Options) {
    const Comment = serializer("Comment", { source: upstream(url, options), fields: () => ({ id: t.id }) });
    const Post = serializer("Post", {
      source: memory([{ id: 1 }, { id: 2 }, { id: 3 }]),
      fields: (f) => ({ comments: f.hasMany(() => Comment, { foreignKey: "post_id" }) }),
    });
    const protocols = openProtocols({ resources: [Post, Comment] });
    return {
      ...protocols,
      comments: async () => (await protocols.get("/posts")).map((post: any) => ids(post.comments)),
    };
  }

  it("is found at a nested URL, whose records need not name their parent, and may have several", async () => {
    const bodies: Record<string, unknown> = { 1: [{ id: 5 }, { id: 4 }], 3: [{ id: 5 }] };
    const { origin, urls } = await serve(
      (url, response) => bodies[url.pathname.split("/")[2]!] ?? answer(response, 404),
    );
    const posts = postsOver(`${origin}/comments`, { loadBy: { post_id: "/posts/{post_id}/comments" } });
    expect(await posts.comments()).toEqual([texts(4, 5), [], texts(5)]);
    expect(urls.sort()).toEqual(["/posts/1/comments", "/posts/2/comments", "/posts/3/comments"]);
  });

  it.each<[string, Options, number]>([
    ["has no way to ask by the column", {}, 1],
    ["ignores the parameter of a split batch", { batchBy: { post_id: "post_ids" }, maxUrlLength: 1 }, 3],
  ])("is picked from the whole list where the service %s", async (_, options, calls) => {
    const { origin, urls } = await serve(() => [1, 3, 3, 8].map((post_id, id) => ({ id, post_id })));
    expect(await postsOver(`${origin}/comments`, options).comments()).toEqual([texts(0), [], texts(1, 2)]);
    expect(urls).toHaveLength(calls);
  });

  it("fails when the records lack the foreign key, rather than seem empty", async () => {
    const { origin } = await serve(() => [{ id: 1, postId: 1 }]);
    const posts = postsOver(`${origin}/comments`, { batchBy: { post_id: "post_ids" } });
    expect((await posts.request("/posts")).status).toBe(502);
    expect(String(posts.faults[0])).toContain('sent a record without "post_id"');
  });

  it("is refused at start-up if the service can neither list nor find it", async () => {
    const { origin } = await serve(() => []);
    expect(() => postsOver(`${origin}/comments`, { list: false })).toThrow(
      `Post.comments: The source "${origin}/comments" cannot find records by post_id. Give it \`batchBy\` or \`loadBy\` for post_id.`,
    );
  });
});

describe("declaring an upstream", () => {
  it("offers no list, and so no filter, with `list: false`", async () => {
    const { origin, urls } = await serve(users(1));
    const { gateway, request } = blogOver(`${origin}/users`, { list: false });
    const fields = Object.keys(gateway.schema.getQueryType()!.getFields());
    expect(fields.filter((name) => name.startsWith("user"))).toEqual(["user"]);
    expect([(await request("/users?filter[name]=x")).status, urls]).toEqual([404, []]);
  });

  // Declaring sends nothing.
  const url = "http://localhost/users";
  it.each<[string, object, string]>([
    ["localhost:3000/users", {}, "Its address is not a URL."],
    ["http://ada:secret@localhost/users", {}, `- ${url}: Its URL holds credentials.`],
    [url, { timeOut: 5 }, 'There is no option "timeOut". Did you mean'],
    [url, { concurrency: 0 }, "`concurrency` must be a whole number from 1."],
    [url, { paging: { cursor: "next" } }, "`paging` lacks its `parameter`."],
    [url, { paging: { link: "next", size: 5 } }, 'There is no option "size".'],
    [url, { forwardHeaders: "authorization" }, "`forwardHeaders` must be a list of header names."],
    [url, { loadBy: { id: "//localhost:81/{id}" } }, "is not on the same origin."],
    [
      url,
      { loadBy: { team_id: "/teams/{teamId}/users" } },
      "does not find records by team_id. Put {team_id} in it",
    ],
    [url, { loadBy: { team_id: "/teams/:team_id/users" } }, "does not find records by team_id."],
  ])("refuses %s with %j", (address, options, message) => {
    expect(() => upstream(address, options)).toThrow(message);
  });
});
