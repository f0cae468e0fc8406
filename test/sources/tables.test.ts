import { CamelCasePlugin } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DIRECTIONS, ids, openProtocols, texts } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { storeOf } from "./stores.js";

const OPEN = { filter: true, sort: true };

describeEachDatabase("a table", (database) => {
  const { db, kind, run, statements } = database;
  const { define } = storeOf(database);
  const teams = define("teams", { id: "integer", name: "text" }, [
    { id: 1, name: "red" },
    { id: 2, name: "blue" },
  ]);
  const players = define(
    "players",
    { id: "integer", team_id: "integer", nick_name: "text", password: "text", joined_at: "timestamp" },
    [
      { id: 1, team_id: 1, nick_name: "fox", password: "x", joined_at: "2024-03-10 09:00:00" },
      { id: 2, team_id: 1, nick_name: "owl", password: "y", joined_at: "2024-07-01 00:30:00" },
      { id: 3, team_id: 2, nick_name: "elk", password: "z" },
      { id: 4, team_id: 1, nick_name: "fox", password: "w" },
    ],
  );

  describe("is read", () => {
    const Team = serializer("Team", {
      source: teams,
      fields: (f) => ({
        id: t.id,
        name: t.string,
        players: f.hasMany(() => Player, { foreignKey: "team_id" }),
      }),
    });
    const Player = serializer("Player", {
      source: players,
      fields: (f) => ({
        id: t.id,
        nickName: f.attribute(t.string, { from: "nick_name", ...OPEN }),
        initial: f.attribute(t.string, { from: (player) => player.nick_name[0], needs: ["nick_name"] }),
        strength: f.attribute(t.integer, { from: (player) => player.password.length }),
      }),
    });
    const { get, planned } = openProtocols({ resources: [Team, Player] });
    const selected = (statement = "") =>
      ["*", "id", "name", "team_id", "nick_name", "password", "joined_at"].filter((column) =>
        statement
          .split(/ from (?!\()/)[0]!
          .replace(/["`]/g, "")
          .includes(`.${column}`),
      );

    it("for the selected columns and the keys alone", async () => {
      await planned("{ teams { players { nickName } } }");
      await get("/teams?fields[teams]=players&fields[players]=nickName");
      expect(statements.map(selected)).toEqual([
        ["id"],
        ["id", "team_id", "nick_name"],
        ["id"],
        ["id", "team_id", "nick_name"],
      ]);
    });

    it("for the columns that a function says it needs", async () => {
      expect((await planned("{ player(id: 2) { initial } }")).data).toEqual({ player: { initial: "o" } });
      expect(statements.map(selected)).toEqual([["id", "nick_name"]]);
    });

    it("whole for a function that does not say", async () => {
      expect((await planned("{ player(id: 2) { strength } }")).data).toEqual({ player: { strength: 1 } });
      expect(selected(statements[0])).toContain("*");
    });

    it("with every value of the client's bound", async () => {
      expect(await get(`/players?filter[nickName]=${encodeURIComponent("x' or 'a' = 'a")}`)).toEqual([]);
      expect(statements).toEqual([expect.not.stringContaining("'a")]);
    });
  });

  describe("that is a view", () => {
    beforeAll(() =>
      run(`
        create view team_sizes as select team_id, count(*) as size from players group by team_id;
        create view nicks as select team_id, nick_name from players;
      `),
    );
    const Size = serializer("Size", {
      source: table(db, "team_sizes", { key: "team_id" }),
      fields: (f) => ({
        id: t.id,
        size: f.attribute(t.integer, OPEN),
        nicks: f.hasMany(() => Nick, { foreignKey: "team_id" }),
      }),
    });
    const Nick = serializer("Nick", {
      source: table(db, "nicks", { key: [] }),
      fields: (f) => ({
        team: f.attribute(t.integer, { from: "team_id", ...OPEN }),
        name: f.attribute(t.string, { from: "nick_name", ...OPEN }),
      }),
    });
    const { gateway, get, request, data, walkRest } = openProtocols({
      resources: [Size, Nick],
      adapters: ["attributes"],
    });
    const names = (nicks: any[]) => nicks.map(({ name }) => name);

    it("is looked up, filtered and sorted like any other", async () => {
      expect(await get("/sizes/1?include=")).toEqual({ id: 1, size: 3 });
      expect(ids(await get("/sizes?filter[size][gt]=1"))).toEqual(["1"]);
      expect(ids(await walkRest("/sizes?sort=size&page[size]=1", "forward"))).toEqual(texts(2, 1));
    });

    it.each(DIRECTIONS)("without a key is walked %s, equal rows too", async (direction) => {
      expect(names(await walkRest("/nicks?page[size]=1", direction))).toEqual(["fox", "fox", "owl", "elk"]);
      expect(names(await walkRest("/nicks?sort=-name&page[size]=3", direction))).toEqual([
        "owl",
        "fox",
        "fox",
        "elk",
      ]);
    });

    it("without a key is paged for each parent", async () => {
      const { sizes } = await data("{ sizes { nicksConnection(first: 2) { totalCount nodes { name } } } }");
      expect(sizes.map(({ nicksConnection: page }: any) => [page.totalCount, ...names(page.nodes)])).toEqual([
        [3, "fox", "fox"],
        [1, "elk"],
      ]);
    });

    it("without a key has no lookup by id", async () => {
      expect((await request("/nicks/1")).status).toBe(404);
      expect(gateway.schema.getQueryType()!.getFields()).not.toHaveProperty("nick");
    });
  });

  describe("in another schema", () => {
    const schema = `${database.name}_b`;
    beforeAll(() =>
      run(`
        ${kind === "sqlite" ? `attach ':memory:' as ${schema}` : `create schema ${schema}`};
        create table ${schema}.teams (id integer primary key, name varchar(20));
        insert into ${schema}.teams values (1, 'green'), (2, 'gold');
      `),
    );
    afterAll(async () => {
      if (kind !== "sqlite") await run(`drop table ${schema}.teams; drop schema ${schema}`);
    });

    it.each([
      ["by its full name", () => table(db, `${schema}.teams`)],
      ["through withSchema", () => table(db.withSchema(schema), "teams")],
    ])("is reached %s", async (_, sourceOf) => {
      const Team = serializer("Team", {
        source: sourceOf(),
        fields: (f) => ({ id: t.id, name: f.attribute(t.string, OPEN) }),
      });
      const Player = serializer("Player", {
        source: players,
        fields: (f) => ({ id: t.id, team: f.belongsTo(() => Team, { foreignKey: "team_id" }) }),
      });
      const { get } = openProtocols({ resources: [Player] });
      expect(await get("/players?filter[team.name]=gold")).toEqual([
        { id: 3, team: { id: 2, name: "gold" } },
      ]);
    });
  });

  describe.each(["order", "Mixed Case", 'a"b`c', "größe", "why?", "$1", "a.b", "x".repeat(60)])(
    "with a column named %s",
    (name) => {
      const rows = ["2024-03-11", "2024-03-10", "2024-03-12"].map((day, index) => ({
        group: index + 1,
        select: 1,
        [name]: day,
      }));
      const source = define(
        `The "${name.slice(0, 9).replace(".", "")}" table`,
        { group: "integer", select: "integer", [name]: "date" },
        rows,
        { key: "group" },
      );
      const Odd = serializer("Odd", {
        source,
        fields: (f) => ({
          id: t.id,
          day: f.attribute(t.date, { from: name, ...OPEN }),
          others: f.hasMany(() => Odd, { foreignKey: "select" }),
        }),
      });

      it("is read, filtered, sorted and paged", async () => {
        const { get, walkRest } = openProtocols({ resources: [Odd] });
        expect(
          ids(await walkRest("/odds?sort=day&filter[day][lt]=2024-03-12&page[size]=1", "forward")),
        ).toEqual(texts(2, 1));
        const [first] = await get("/odds?includeSort[others]=-day&includeLimit[others]=1");
        expect(first).toEqual({ id: 1, day: "2024-03-11", others: [{ id: 3, day: "2024-03-12" }] });
      });
    },
  );

  it("follows Kysely's CamelCasePlugin", async () => {
    const camel = db.withPlugin(new CamelCasePlugin());
    const Team = serializer("Team", {
      source: table(camel, "teams"),
      fields: (f) => ({
        id: t.id,
        players: f.hasMany(() => Player, { foreignKey: "teamId" }),
        members: f.hasMany(() => Player, {
          through: table(camel, "players"),
          foreignKey: "teamId",
          otherKey: "id",
        }),
      }),
    });
    const Player = serializer("Player", {
      source: table(camel, "players"),
      fields: (f) => ({ id: t.id, nickName: f.attribute(t.string, OPEN), joinedAt: t.optional(t.timestamp) }),
    });
    const { data, walkRest } = openProtocols({ resources: [Team, Player] });
    const page = "(first: 1, sort: [{ nickName: DESC }]) { totalCount nodes { nickName joinedAt } }";
    const { teams: shown } = await data(
      `{ teams { a: playersConnection${page} b: membersConnection${page} } }`,
    );
    const expected = { totalCount: 3, nodes: [{ nickName: "owl", joinedAt: "2024-07-01T00:30:00.000Z" }] };
    expect(shown[0]).toEqual({ a: expected, b: expected });
    expect(ids(await walkRest("/players?sort=nickName&page[size]=1", "forward"))).toEqual(texts(3, 1, 4, 2));
  });

  it("reads and compares its times in the zone that it declares", async () => {
    const Player = serializer("Player", {
      source: table(db, "players", { timeZone: "America/Los_Angeles" }),
      fields: (f) => ({ id: t.id, at: f.attribute(t.optional(t.timestamp), { from: "joined_at", ...OPEN }) }),
    });
    const { get, walkRest } = openProtocols({ resources: [Player] });
    expect(await get("/players?filter[at][gte]=2024-03-10T16:00:00Z")).toEqual([
      { id: 1, at: "2024-03-10T16:00:00.000Z" },
      { id: 2, at: "2024-07-01T07:30:00.000Z" },
    ]);
    expect(ids(await get("/players?filter[at][gt]=2024-03-10T16:00:00Z"))).toEqual(["2"]);
    expect(ids(await walkRest("/players?sort=-at&page[size]=1", "forward"))).toEqual(texts(3, 4, 2, 1));
  });

  describe("with times finer than a millisecond", () => {
    const rows = ["000003", "000001", "000002"].map((fraction, index) => ({
      id: index + 1,
      at: `2024-03-10 09:00:00.${fraction}`,
    }));
    const Tick = serializer("Tick", {
      source: define("ticks", { id: "integer", at: "timestamp" }, rows),
      fields: (f) => ({ id: t.id, at: f.attribute(t.timestamp, OPEN) }),
    });

    it.each(DIRECTIONS)("meets each row once on a walk %s", async (direction) => {
      const { get, walkRest } = openProtocols({ resources: [Tick] });
      const whole = await get("/ticks?sort=at");
      expect(whole).toHaveLength(3);
      expect(await walkRest("/ticks?sort=at&page[size]=1", direction)).toEqual(whole);
    });
  });

  it("keeps the database's words from the client when a column is missing", async () => {
    const Team = serializer("Team", { source: teams, fields: () => ({ id: t.id, motto: t.string }) });
    const { request, faults } = openProtocols({ resources: [Team] });
    const { status, body } = await request("/teams");
    expect([status, body.detail]).toEqual([500, "Something went wrong on the server."]);
    expect(String(faults[0])).toContain("motto");
  });
});

describeEachDatabase(
  "PostgreSQL's strict operands",
  ({ db, run }) => {
    beforeAll(() =>
      run(
        "create table notes (id integer primary key, owner uuid); insert into notes values (1, gen_random_uuid())",
      ),
    );

    it("make a row rule with a malformed one a fault, and not an empty answer", async () => {
      const Note = serializer("Note", {
        source: table(db, "notes"),
        rows: () => ({ owner: { ne: "nobody" } }),
        fields: () => ({ id: t.id }),
      });
      const { request, faults } = openProtocols({ resources: [Note] });
      expect((await request("/notes/1")).status).toBe(500);
      expect(String(faults[0])).toContain("uuid");
    });
  },
  ["postgres"],
);
