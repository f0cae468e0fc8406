import { adapter, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { declare, expectDocumented, parametersOf, sdlOf } from "../queries/support.js";
import { openProtocols } from "../support/protocols.js";
import { connect } from "../writes/client.js";

function open(more: object = {}) {
  const batches: string[] = [];
  const size = t.optional(t.integer);
  const Team = serializer("Team", {
    source: memory([{ id: 1 }]),
    fields: (f) => ({
      id: t.id,
      avatar: f.attribute(t.string, { args: { size }, from: (_team, _context, args) => `team@${args.size}` }),
    }),
  });
  const User = serializer("User", {
    source: memory([1, 2].map((id) => ({ id, team_id: 1, name: `u${id}` }))),
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { write: true }),
      avatar: f.attribute(t.string, {
        args: { size },
        from: (user, _context, args) => `${user.name}@${args.size ?? 32}`,
      }),
      postCount: f.attribute(t.string, {
        args: { sinceDay: t.date, kinds: t.optional(t.array(t.enum("how-to", "news"))) },
        load(keys, _context, { sinceDay, kinds }) {
          batches.push(`${keys} ${sinceDay}`);
          return keys.map((key) => `${key} ${sinceDay} ${kinds}`);
        },
        ...more,
      }),
      team: f.belongsTo(() => Team, { foreignKey: "team_id" }),
      teamAvatar: f.attribute(t.string, { through: "team", from: "avatar" }),
    }),
  });
  const options = { resources: [User, Team] };
  return { User, batches, options, ...openProtocols(options) };
}

describe("an attribute's arguments in GraphQL", () => {
  const { gateway, data, planned, batches } = open();

  it("are in the schema", () => {
    expect(sdlOf(gateway, "User")).toEqual(
      expect.arrayContaining([
        "avatar(size: Int): String!",
        "teamAvatar(size: Int): String",
        expect.stringMatching(/^postCount\(sinceDay: Date!, kinds: \[\w+!\]\): String!$/),
      ]),
    );
  });

  it("may differ between aliases, and between requests for one document", async () => {
    const query =
      "query ($size: Int) { user(id: 1) { avatar big: avatar(size: 64) own: avatar(size: $size) teamAvatar(size: $size) } }";
    for (const size of [8, 16, null, undefined]) {
      expect((await data(query, size === undefined ? {} : { size })).user).toEqual({
        avatar: "u1@32",
        big: "u1@64",
        own: `u1@${size ?? 32}`,
        teamAvatar: `team@${size}`,
      });
    }
  });

  it("make one batch for each set of values", async () => {
    const query = `{ users { a: postCount(sinceDay: "2024-01-01", kinds: [how_to]) b: postCount(sinceDay: "2024-02-01")
      c: postCount(kinds: how_to, sinceDay: "2024-01-01") } }`;
    expect((await data(query)).users[1]).toEqual({
      a: "2 2024-01-01 how-to",
      b: "2 2024-02-01 undefined",
      c: "2 2024-01-01 how-to",
    });
    expect(batches.splice(0).sort()).toEqual([
      "1,2 2024-01-01",
      "1,2 2024-01-01",
      "1,2 2024-02-01",
      "1,2 2024-02-01",
    ]);
  });

  it.each([
    "postCount",
    'postCount(sinceDay: "2024-02-30")',
    'avatar(size: "big")',
    "avatar(size: 1) avatar(size: 2)",
  ])("refuse %s", async (selection) => {
    const query = `{ users { ${selection} } }`;
    expect([(await planned(query)).data, batches]).toEqual([undefined, []]);
  });

  it("are checked against their type where GraphQL's is wider", async () => {
    const Doc = declare("Doc", {
      source: memory([{ id: 1 }]),
      fields: (f: any) => ({
        part: f.attribute(t.string, { args: { key: t.any(t.integer, t.boolean) }, from: () => "" }),
      }),
    });
    expect(await openProtocols({ resources: [Doc] }).refusal('{ docs { part(key: "x") } }')).toBe(
      "BAD_REQUEST",
    );
  });
});

describe("an attribute's arguments in REST", () => {
  const { gateway, get, request, calls, User, options } = open();

  it("are needed for the attribute to show, unless they are optional", async () => {
    expect(await get("/users/1?include=")).toEqual({
      id: 1,
      name: "u1",
      avatar: "u1@32",
      teamAvatar: "team@undefined",
    });
    const { postCount } = await get(
      "/users/1?fieldArgs[post_count][since-day]=2024-01-01&fieldArgs[post_count][kinds]=news,how-to",
    );
    expect(postCount).toBe("1 2024-01-01 news,how-to");
  });

  it("hold for every type with that attribute, unless one is named", async () => {
    const avatars = async (parameters: string) => {
      const user = await get(`/users/1?${parameters}`);
      return `${user.avatar} ${user.team.avatar}`;
    };
    expect(await avatars("fieldArgs[avatar][size]=8")).toBe("u1@8 team@8");
    expect(await avatars("fieldArgs[avatar][size]=9")).toBe("u1@9 team@9");
    expect(await avatars("fieldArgs[teams.avatar][size]=4")).toBe("u1@32 team@4");
    expect(await avatars("fieldArgs[teams.avatar][size]=4&fieldArgs[avatar][size]=8")).toBe("u1@8 team@4");
  });

  it("reach every adapter, the next page and the answer to a write", async () => {
    const own = adapter("own", { render: ({ data }) => [data!].flat().map(({ attributes }) => attributes) });
    const { follow } = openProtocols({
      ...options,
      adapters: ["attributes", "json", "json_api", "embed", own],
    });
    for (const name of ["json", "json_api", "embed", "own"]) {
      const pages = await follow(`/users?adapter=${name}&page[size]=1&fieldArgs[avatar][size]=8`, "next");
      expect(JSON.stringify(pages[1]), name).toMatch(/u2@8/);
    }
    expect(
      (await connect(open().options).patch("/users/1?fieldArgs[avatar][size]=8", { name: "x" })).body.avatar,
    ).toBe("x@8");
  });

  it("are checked before a write", async () => {
    const { patch, get } = connect(open().options);
    expect((await patch("/users/1?fieldArgs[avatar][size]=big", { name: "x" })).status).toBe(400);
    expect((await get("/users/1")).name).toBe("u1");
  });

  it.each([
    ["fieldArgs[avatar][size]=big", "fieldArgs[avatar][size]: expected integer"],
    ["fieldArgs[avatar][sise]=1", 'Did you mean "size"?'],
    ["fieldArgs[avatr][size]=1", 'Did you mean "avatar"?'],
    ["fieldArgs[name][size]=1", 'no attribute "name" that takes arguments'],
    ["fieldArgs[nobody.avatar][size]=1", "nobody"],
    ["fieldArgs[avatar]=1", "must name an argument"],
    ["fieldArgs=1", "fieldArgs"],
    ["fieldArgs[postCount][kinds]=news", "fieldArgs[postCount][sinceDay] is required"],
    ["fields[users]=postCount", "sinceDay"],
  ])("refuse %s before any call", async (parameters, words) => {
    const { status, body } = await request(`/users?${parameters}`);
    expect([status, body.detail, calls]).toEqual([400, expect.stringContaining(words), []]);
  });

  it("are a render option, which a request overrides", async () => {
    const user = { id: 1, team_id: 1, name: "u" };
    for (const size of [5, 6])
      expect(await gateway.serialize(User, user, { fieldArgs: { avatar: { size } } })).toMatchObject({
        avatar: `u@${size}`,
      });
    const fieldArgs = { avatar: { size: 7 }, postCount: { sinceDay: "2024-01-01" } };
    const { get } = openProtocols({ resources: [{ serializer: User, fieldArgs }] });
    expect((await get("/users/1")).avatar).toBe("u1@7");
    expect(await get("/users/1?fieldArgs[avatar][size]=8")).toMatchObject({
      avatar: "u1@8",
      postCount: "1 2024-01-01 undefined",
    });
  });

  it("are in the OpenAPI document", async () => {
    expect(parametersOf(gateway, "/users").join()).toContain("fieldArgs");
    await expectDocumented(gateway, {
      "/users": ["/users", "/users?fieldArgs[postCount][sinceDay]=2024-01-01"],
    });
  });
});

describe("a cached attribute with arguments", () => {
  it("has an entry for each set of values, which REST and GraphQL share", async () => {
    const { get, planned, batches } = open({ cache: { ttl: 60_000, perScope: false } });
    for (const day of ["2024-01-01", "2024-02-01", "2024-01-01"])
      expect((await get(`/users/1?fieldArgs[postCount][sinceDay]=${day}`)).postCount).toBe(
        `1 ${day} undefined`,
      );
    const { data } = await planned('{ user(id: 1) { postCount(sinceDay: "2024-02-01") } }');
    expect([data.user.postCount, batches]).toEqual([
      "1 2024-02-01 undefined",
      ["1 2024-01-01", "1 2024-02-01"],
    ]);
  });
});

describe("start-up", () => {
  const from = () => "";
  const args = { size: t.integer };
  const pageWith = (fields: (f: any) => object, more = {}) => ({
    resources: [declare("Page", { source: memory([{ id: 1 }]), fields, ...more })],
  });

  it.each<[string, object]>([
    ["Page.odd: Nothing receives its `args`. Add a function as `from` or `load`.", { args }],
    [
      "Page.odd(size): An argument needs an input type. Use one such as `t.integer`.",
      { args: { size: Number }, from },
    ],
    ["because it is computed", { args, from, filter: true }],
    ["a-b", { args: { "a-b": t.integer }, from }],
  ])("says: %s", (words, options) => {
    expect(mistakesOf(pageWith((f) => ({ odd: f.attribute(t.string, options) })))).toEqual([
      expect.stringContaining(words),
    ]);
  });

  it("refuses arguments on the id, which JSON:API could not pass", () => {
    expect(mistakesOf(pageWith((f) => ({ id: f.attribute(t.id, { args, from }) })))).toEqual([
      expect.stringMatching(/^Page\.id: /),
    ]);
  });

  it.each([{ od: { size: 1 } }, { odd: { size: "big" } }])("refuses the render option %j", (fieldArgs) => {
    const options = pageWith((f) => ({ odd: f.attribute(t.string, { args, from }) }), { fieldArgs });
    expect(mistakesOf(options)).toEqual([expect.stringMatching(/^Page: /)]);
  });
});
