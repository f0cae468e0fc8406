import { createGateway, memory, serializer, t, upstream } from "serigraph";
import { describe, expect, it } from "vitest";
import { answer, blogOver, type Handler, type Options, serve, user, users } from "./service.js";

const headers = { authorization: "Bearer ada", cookie: "session=1", "accept-language": "de", "x-team": "7" };

describe("the headers of an upstream call", () => {
  it("hold none of the caller's but the named ones", async () => {
    const service = await serve(users(1));
    await blogOver(`${service.origin}/users`).send("/posts", { headers });
    await blogOver(`${service.origin}/users`, { forwardHeaders: ["Authorization", "x-absent"] }).send(
      "/posts",
      { headers },
    );
    const arrived = service.headers.map((sent) =>
      Object.entries(headers).filter(([name, value]) => sent[name] === value),
    );
    expect(arrived).toEqual([[], [["authorization", "Bearer ada"]]]);
    expect(service.headers[1]).not.toHaveProperty("x-absent");
  });

  it("take your own, which may come from the scope and win over the caller's", async () => {
    const service = await serve(users(1));
    const blog = blogOver(`${service.origin}/users`, {
      forwardHeaders: ["x-team"],
      headers: ({ scope }) => ({ "X-Team": scope.team, "x-user": scope.user }),
    });
    await blog.send("/posts", { headers: { ...headers, "x-scope": '{"team":"own"}' } });
    expect(service.headers[0]!["x-team"]).toBe("own");
    expect(service.headers[0]).not.toHaveProperty("x-user");
  });

  it("give callers who ask at the same time their own answers", async () => {
    const { origin } = await serve((_, { req }) => ({ id: 1, name: req.headers.authorization }));
    const blog = blogOver(`${origin}/users`, { forwardHeaders: ["authorization"] });
    const nameFor = async (authorization: string) =>
      ((await (await blog.send("/users/1", { headers: { authorization } })).json()) as any).name;
    expect(await Promise.all(["ada", "ben", "cy"].map(nameFor))).toEqual(["ada", "ben", "cy"]);
  });

  it.each<[Options, number, string | null]>([
    [{ forwardHeaders: ["authorization"] }, 401, "Bearer"],
    [{ forwardHeaders: ["cookie"] }, 401, "Bearer"],
    [{ forwardHeaders: ["accept-language"] }, 502, null],
    [{ forwardHeaders: ["authorization"], headers: { Authorization: "Bearer ours" } }, 502, null],
  ])("with %j turn the service's 401 into a %i", async (options, status, challenge) => {
    const { origin } = await serve((_, response) => answer(response, 401, { "www-authenticate": "Bearer" }));
    const response = await blogOver(`${origin}/users`, options).send("/posts", { headers });
    expect([response.status, response.headers.get("www-authenticate")]).toEqual([status, challenge]);
  });
});

describe("origins", () => {
  it("follows a redirect on the same one, with the headers", async () => {
    const service = await serve(({ pathname }, response) =>
      pathname === "/v2/users/1" ? user(1) : answer(response, 301, { location: `/v2${pathname}` }),
    );
    const blog = blogOver(`${service.origin}/users`, { headers: { "x-key": "ours" } });
    expect(await blog.authors()).toEqual([user(1)]);
    expect(service.headers.map((sent) => sent["x-key"])).toEqual(["ours", "ours"]);
  });

  it("gives up on redirects that never end", async () => {
    const { origin, urls } = await serve((_, response) => answer(response, 302, { location: "/users" }));
    expect(await blogOver(`${origin}/users`).failure("/users")).toEqual([
      502,
      expect.stringContaining("redirected more than 5 times"),
    ]);
    expect(urls).toHaveLength(6);
  });

  it.each<[string, Options, (url: string) => Handler]>([
    ["a redirect", {}, (location) => (_, response) => answer(response, 307, { location })],
    [
      "a Link header",
      {},
      (url) => (_, response) => answer(response, 200, { link: `<${url}>; rel="next"` }, "[]"),
    ],
    [
      "a link without a scheme",
      { jsonApi: true },
      (url) => () => ({ data: [], links: { next: url.slice(5) } }),
    ],
    [
      "a link in the body",
      { root: "users", paging: { link: "next" } },
      (next) => () => ({ users: [], next }),
    ],
  ])("sends nothing to another one that %s leads to", async (_, options, leadTo) => {
    const other = await serve(users(1));
    const { origin } = await serve(leadTo(`${other.origin}/users`));
    const blog = blogOver(`${origin}/users`, { ...options, headers: { "x-key": "ours" } });
    expect(await blog.failure("/users")).toEqual([
      502,
      `The service at ${origin}/users points on to another origin, ${other.origin}.`,
    ]);
    expect(other.urls).toEqual([]);
  });
});

describe("a response that depends on the caller's headers, in a gateway without a scope", () => {
  async function cachingOf(options: Options, path: string, cacheControl?: string) {
    const { origin } = await serve(users(1));
    const blog = blogOver(`${origin}/users`, options, [1], { scope: undefined, cacheControl });
    const { headers: sent } = await blog.send(path, { headers });
    return [sent.get("cache-control"), sent.get("vary")];
  }

  it("varies by those that only a rule's internal association forwards", async () => {
    const { origin } = await serve(users(1));
    const source = upstream<any>(`${origin}/users`, { forwardHeaders: ["X-Team"] });
    const User = serializer("User", { source, fields: () => ({ id: t.id }) });
    const Note = serializer("Note", {
      source: memory([{ id: 1, user_id: 1 }]),
      rows: () => ({ user: true }),
      fields: (f) => ({ id: t.id, user: f.belongsTo(() => User, { foreignKey: "user_id", internal: true }) }),
    });
    const response = await createGateway({ resources: [Note] }).fetch(new Request("http://localhost/notes"));
    expect(await response.json()).toEqual([{ id: 1 }]);
    expect(response.headers.get("vary")).toMatch(/x-team/i);
  });

  it.each(["/users", "/users/9", "/posts", "/posts?include=", "/graphql?query={users{name}}"])(
    "is private, and varies by the forwarded ones: %s",
    async (path) => {
      expect(await cachingOf({ forwardHeaders: ["cookie", "X-Team"] }, path)).toEqual([
        "private",
        "Accept, cookie, X-Team",
      ]);
    },
  );

  it("is private, and varies by those that a function reads", async () => {
    const options: Options = { headers: ({ header }) => ({ "x-user": header("authorization") }) };
    expect(await cachingOf(options, "/users")).toEqual(["private", "Accept, authorization"]);
  });

  it("keeps a `cacheControl` of your own", async () => {
    expect(await cachingOf({ forwardHeaders: ["accept-language"] }, "/users", "public, max-age=60")).toEqual([
      "public, max-age=60",
      "Accept, accept-language",
    ]);
  });

  it("is neither where no header is read", async () => {
    expect(await cachingOf({}, "/users")).toEqual([null, "Accept"]);
  });
});
