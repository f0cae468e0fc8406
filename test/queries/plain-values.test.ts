import { memory, mutation, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { openApiOf, adaptersOf, validatorsFor } from "../codegen/support.js";
import { openProtocols } from "../support/protocols.js";
import { connect, EXECUTORS } from "../writes/client.js";
import { expectDocumented, sdlOf } from "./support.js";

const users = [
  { id: 1, full_name: "Ada", email: "ada@example.com", password: "x" },
  { id: 2, full_name: "Hidden", email: "ben@example.com", password: "y" },
];
const User = serializer("User", {
  source: memory(users),
  rows: () => ({ id: { ne: 2 } }),
  fields: (f) => ({ id: t.id, full_name: t.string, email: f.attribute(t.string, { allow: () => false }) }),
});
const fixed = (returns: any, value: unknown, more = {}) =>
  query({ returns, resolve: async () => value as never, ...more });
const queries = {
  answer: query({
    returns: t.integer,
    args: { times: t.optional(t.integer) },
    resolve: ({ times }) => 42 * (times ?? 1),
  }),
  isOpen: fixed(t.boolean, false),
  motto: fixed(t.string, ""),
  nothing: fixed(t.optional(t.string), undefined),
  total: fixed(t.bigint, 9007199254740993n),
  now: fixed(t.timestamp, new Date("2024-03-10T09:00:00Z")),
  locale: fixed(t.enum("pt-BR", "en").stored({ "pt-BR": 1, en: 2 }), 1),
  primes: fixed(t.array(t.integer), [2, 3]),
  settings: fixed(t.json, { dark_mode: 1 }),
  id: fixed(t.id, 7),
  type: fixed(t.string, "plain"),
  siteStats: fixed(t.object({ page_views: t.integer, top_days: t.array(t.object({ on_day: t.date })) }), {
    page_views: 3,
    top_days: [{ on_day: "2024-03-10" }],
    undeclared: "x",
  }),
  leaders: fixed(
    t.array(t.object({ score: t.integer, user: t.optional(t.nested(() => User)) })),
    users.map((user) => ({ score: user.id, user })),
  ),
  wrong: fixed(t.integer, "many"),
  missing: fixed(t.integer, null),
  guarded: fixed(t.integer, 1, { allow: () => false }),
};

describe("a query that returns a plain value", () => {
  const { gateway, get, data, request, refusal, calls, faults } = openProtocols({
    resources: [User],
    queries,
  });

  it.each<[string, string, unknown]>([
    ["answer", "Int!", 42],
    ["isOpen", "Boolean!", false],
    ["motto", "String!", ""],
    ["nothing", "String", null],
    ["total", "BigInt!", "9007199254740993"],
    ["now", "DateTime!", "2024-03-10T09:00:00.000Z"],
    ["primes", "[Int!]!", [2, 3]],
    ["settings", "JSON", { dark_mode: 1 }],
    ["type", "String!", "plain"],
  ])("gives %s as %s", async (name, type, value) => {
    expect(String(gateway.schema.getQueryType()!.getFields()[name]!.type)).toBe(type);
    expect(await data(`{ ${name} }`)).toEqual({ [name]: value });
    const dashed = name.replace("O", "-o");
    expect(await get(`/${dashed}`)).toEqual(value);
    for (const adapter of ["json", "embed"])
      expect(await get(`/${dashed}?adapter=${adapter}`)).toEqual({ [name]: value });
    expect(Object.keys((await get(`/${dashed}?adapter=json_api`)).meta)).toEqual([dashed]);
  });

  it("runs once for each set of arguments", async () => {
    expect(await data("{ answer twice: answer(times: 2) }")).toEqual({ answer: 42, twice: 84 });
    expect(calls.map(({ target }) => target)).toEqual(["answer", "answer"]);
    expect(await get("/answer?times=3")).toBe(126);
  });

  it("gives an enum's name in GraphQL, and its shown value in REST", async () => {
    expect([await data("{ locale }"), await get("/locale")]).toEqual([{ locale: "pt_BR" }, "pt-BR"]);
  });

  it("gives only the declared members of an object, under transformed keys", async () => {
    expect(await data("{ siteStats { __typename views: page_views top_days { on_day } } }")).toEqual({
      siteStats: { __typename: "SiteStatsResult", views: 3, top_days: [{ on_day: "2024-03-10" }] },
    });
    expect(await get("/site-stats")).toEqual({ page_views: 3, top_days: [{ on_day: "2024-03-10" }] });
    const camel = openProtocols({ queries, keyTransform: "camel_lower" });
    expect(await camel.get("/site-stats?adapter=json")).toEqual({
      siteStats: { pageViews: 3, topDays: [{ onDay: "2024-03-10" }] },
    });
    expect(await camel.get("/settings")).toEqual({ dark_mode: 1 });
  });

  it("applies a serializer's rules to the records nested in it", async () => {
    expect(await get("/leaders")).toEqual([
      { score: 1, user: { id: 1, full_name: "Ada" } },
      { score: 2, user: null },
    ]);
    expect(await data("{ leaders { user { full_name email } } }")).toEqual({
      leaders: [{ user: { full_name: "Ada", email: null } }, { user: null }],
    });
  });

  it.each(["wrong", "missing"])("fails for a value that is %s, and names the query", async (name) => {
    expect((await request(`/${name}`)).status).toBe(500);
    expect(String(faults[0])).toMatch(new RegExp(`${name}.*expected integer`, "i"));
    expect(String(faults[0])).not.toContain(`${name}.${name}`);
    expect(await refusal(`{ ${name} }`)).toBeDefined();
  });

  it("is refused by `allow`", async () => {
    expect([(await request("/guarded")).status, await refusal("{ guarded }"), calls]).toEqual([
      403,
      "FORBIDDEN",
      [],
    ]);
  });

  it("is not changed by the gateway's options for records", async () => {
    const other = openProtocols({ resources: [User], queries, except: ["id"], include: "**" });
    expect(await other.get("/id")).toBe(7);
    expect(await openProtocols({ resources: [User], queries, only: ["id"] }).get("/answer")).toBe(42);
  });

  it("takes `root` as its key", async () => {
    const named = openProtocols({ queries: { answer: fixed(t.integer, 1, { root: "value" }) } });
    expect(await named.get("/answer?adapter=json")).toEqual({ value: 1 });
  });

  it("points to `t.array` for a list", () => {
    expect(() => openProtocols({ queries: { primes: fixed([t.integer], [2]) } })).toThrow("t.array");
  });

  it.each(["sort=id", "page[size]=1", "filter[a]=1", "include=user"])("refuses %s", async (parameter) => {
    expect((await request(`/leaders?${parameter}`)).status).toBe(400);
  });

  it("matches the OpenAPI document", async () => {
    const paths = ["/answer", "/nothing", "/total", "/locale", "/site-stats", "/leaders", "/id", "/type"];
    await expectDocumented(gateway, Object.fromEntries(paths.map((path) => [path, [path]])));
  });
});

describe("a mutation that returns a plain value", () => {
  const add = mutation({ returns: t.integer, args: { to: t.integer }, resolve: ({ to }) => to + 1 });
  const signIn = mutation({
    returns: t.object({ token: t.string, user: t.nested(() => User) }),
    resolve: () => ({ token: "t", user: users[0]! }),
  });
  const signOut = mutation({ returns: t.optional(t.boolean), resolve: () => null });
  const fail = mutation({ returns: t.integer, resolve: () => "x" as never });
  const client = connect({ resources: [User], mutations: { add, signIn, signOut, fail } });

  it.each(EXECUTORS)("answers beside one that fails, when %s", async (executor) => {
    const { data, errors } = await client[executor](
      "mutation { fail add(to: -1) signIn { token user { id } } signOut }",
    );
    expect(data).toEqual({ fail: null, add: 0, signIn: { token: "t", user: { id: "1" } }, signOut: null });
    expect(errors.map(({ path }: any) => path)).toEqual([["fail"]]);
    expect(sdlOf(client.gateway, "Mutation")).toContain("add(to: Int!): Int");
  });

  it("answers a POST as the OpenAPI document says", async () => {
    expect(await client.post("/add", { to: -1 })).toMatchObject({ status: 200, body: 0 });
    const document = openApiOf(client.gateway);
    const faultsOf = validatorsFor(document, true);
    for (const [path, input] of Object.entries({ "/add": { to: 1 }, "/sign-in": {}, "/sign-out": {} })) {
      for (const { adapter, schema } of adaptersOf(document.paths[path].post.responses[200])) {
        const { status, body } = await client.post(`${path}?adapter=${adapter}`, input);
        expect([status, faultsOf(schema, body)], `${adapter} ${path}`).toEqual([200, ""]);
      }
    }
  });
});
