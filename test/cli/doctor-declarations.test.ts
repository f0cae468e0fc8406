import { sql } from "kysely";
import { createGateway, query, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { doctor, mismatchesIn, runAll } from "./doctor.js";
import { useProjects } from "./project.js";

const OPEN = { filter: true, sort: true };
const makeProject = useProjects();

const declare = (name: string, source: unknown, fields: (f: any) => object, options: object = {}): any =>
  serializer(name, { source, fields: (f: any) => ({ id: t.id, ...fields(f) }), ...options } as any);
const extend = (name: string, base: unknown, fields: object): any =>
  serializer(name, { extends: base, fields: () => fields } as any);

describeEachDatabase("doctor on rules, aggregates and subtypes", (database) => {
  const { db, kind } = database;
  const examine = (options: object, ...args: string[]) =>
    doctor(makeProject(), createGateway(options), ...args);
  const mismatches = async (...resources: unknown[]) => mismatchesIn((await examine({ resources })).out);

  beforeAll(() => {
    const [array, ids] = kind === "postgres" ? ["integer[]", "{1}"] : ["json", "[1]"];
    return database.run(`
      create table teams (id integer primary key, slug varchar(20) not null, parent_id integer, car_ids ${array},
        state integer not null, note varchar(20));
      insert into teams values (1, 'ink', null, '${ids}', 2, null);
      create table members (id integer primary key, team_id integer not null, hours integer);
      insert into members values (1, 1, null), (2, 1, null);
      create table vehicles (id integer primary key, type varchar(20), doors integer, body varchar(20));
      insert into vehicles values (1, 'Car', 4, 'coupe'), (2, 'Truck', null, 'flatbed')`);
  });

  it("accepts what fits, and advises the indexes that it needs", async () => {
    const members = table(db, "members", { computed: { days: (row: any) => sql`${row.hours} / 8` } });
    const Member = declare("Member", members, (f) => ({
      days: f.attribute(t.optional(t.decimal), OPEN),
      team: f.belongsTo(() => Team, { foreignKey: "team_id", filter: false }),
      teamNote: f.attribute(t.optional(t.string), { through: "team", from: "note" }),
    }));
    const Vehicle = declare("Vehicle", table(db, "vehicles"), () => ({}), { subtypes: () => ({ Car }) });
    const Car = extend("Car", Vehicle, { doors: t.integer, body: t.enum("coupe") });
    const Team = declare("Team", table(db, "teams"), (f) => ({
      slug: t.string,
      state: t.enum("open", "closed").stored({ open: 1, closed: 2 }).ordered(),
      members: f.hasMany(() => Member, { foreignKey: "team_id", internal: true }),
      size: f.count("members", OPEN),
      work: f.aggregate(t.integer, { over: "members", sum: "hours", default: 0 }),
      cars: f.hasMany(() => Vehicle, { ids: "car_ids" }),
      carIds: f.attribute(t.optional(t.array(t.integer)), { from: "car_ids", filter: true }),
      below: f.descendants(() => Team, { foreignKey: "parent_id" }),
    }));
    const options = {
      resources: [{ serializer: Team, param: "slug" }],
      queries: { ranked: query({ returns: [Team], rows: () => true, order: { state: "desc" } } as any) },
    };
    const { out, statements } = await examine(options, "--require-indexes", "0");
    expect(mismatchesIn(out)).toBe("");
    const advised = statements.map((each) =>
      each.replace(/["`]/g, "").replace(/^.* (on|table) | add index/g, ""),
    );
    expect(advised.sort()).toEqual([
      "members (team_id)",
      "teams (parent_id)",
      "teams (slug)",
      "teams (state, id)",
      ...(kind === "postgres" ? ["teams using gin (car_ids)"] : []),
    ]);
    expect(out).toContain("lookup by Team.slug: There is no usable index.");
    await runAll(database, statements);
    expect(await examine(options, "--require-indexes", "0")).toMatchObject({ code: 0, statements: [] });
  });

  it("finds the columns that are missing behind each kind of field", async () => {
    const Member = declare("Member", table(db, "members"), () => ({ rank: t.integer }));
    const Team = declare(
      "Team",
      table(db, "teams"),
      (f) => ({
        salt: f.attribute(t.string, { internal: true }),
        members: f.hasMany(() => Member, { foreignKey: "group_id", internal: true }),
        work: f.aggregate(t.integer, { over: "members", sum: "minutes", default: 0 }),
        crew: f.hasMany(() => Member, { ids: "member_ids", internal: true }),
        above: f.ancestors(() => Team, { foreignKey: "owner_id" }),
        parent: f.belongsTo(() => Team, { foreignKey: "parent_id" }),
        parentMotto: f.attribute(t.string, { through: "parent", from: "motto" }),
      }),
      { subtypes: () => ({ Club }), typeColumn: "sort" },
    );
    const Club = extend("Club", Team, { fee: t.integer, note: t.string });
    const out = await mismatches(Team);
    const missing = Array.from(
      out.matchAll(/^ {2}([\w.]+).*: There is no column "(\w+)"/gm),
      (each) => `${each[1]} ${each[2]}`,
    );
    expect(missing.sort()).toEqual([
      "Club.fee fee",
      "Member.rank rank",
      "Team.above owner_id",
      "Team.crew member_ids",
      "Team.members group_id",
      "Team.parentMotto motto",
      "Team.salt salt",
      "Team.subtypes sort",
      "Team.work minutes",
    ]);
    // The rows of other types have no value for it.
    expect(out).toMatch(/add column .fee. int(eger)?;/);
  });

  it("finds a lookup that several rows answer, unless a rule may tell them apart", async () => {
    const lookingUp = (findBy: string, options?: object) => {
      const fields = () => ({ team_id: t.integer, hours: t.optional(t.integer) });
      return mismatches({
        serializer: declare("Member", table(db, "members"), fields, options),
        findBy: [findBy],
      });
    };
    expect(await lookingUp("team_id")).toContain(
      'lookup by Member.team_id: Several rows have the same "team_id"',
    );
    expect(await lookingUp("team_id", { rows: () => ({ id: { eq: 1 } }) })).toBe("");
    expect(await lookingUp("hours")).toBe("");
  });

  it("finds columns that hold something else", async () => {
    const teams = table(db, "teams", { computed: { note: () => sql`'none'` } });
    const Team = declare("Team", teams, (f) => ({
      state: t.enum("open", "closed").stored({ open: 0, closed: 1 }),
      friends: f.hasMany(() => Team, { ids: "slug" }),
    }));
    const Vehicle = declare(
      "Vehicle",
      table(db, "vehicles"),
      (f) => ({
        teams: f.hasMany(() => Team, { foreignKey: "parent_id" }),
        total: f.aggregate(t.integer, { over: "teams", sum: "car_ids", default: 0 }),
      }),
      { subtypes: () => ({ Truck }) },
    );
    const Truck = extend("Truck", Vehicle, { doors: t.integer, body: t.enum("coupe") });
    const out = await mismatches(Team, Vehicle);
    expect(out).toContain('The computed column "note" has the name of a stored one.');
    expect(out).toMatch(/Team.state: .*expected one of 0, 1.*\n {2}Correct the values in its `stored`\.\n/);
    expect(out).toMatch(/Team.friends: .*"slug".*\n {2}Give `ids` a column that holds an array of keys\.\n/);
    expect(out).toContain(
      'Truck.doors: It is required, but the column "doors" holds nulls.\n  Wrap its type in `t.optional`.\n',
    );
    expect(out).toContain('Truck.body: The column "body" holds values of another type');
    expect(out).toMatch(/Vehicle.total.*: .*column "car_ids" (is|holds values of another type)/);
  });
});
