import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import { type CacheStore, memory, memoryCache, mutation, redisCache, serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { useDatabase } from "../support/databases.js";
import { hasRedis, useRedis } from "../support/redis.js";
import { gate, open, type Opened, PATIENT, ttl } from "./support.js";

const { db, run } = useDatabase("sqlite");
beforeAll(() =>
  run(`
    pragma foreign_keys = on;
    create table orgs (id integer primary key);
    create table users (id integer primary key);
    create table teams (id integer primary key);
    create table projects (id integer primary key, org_id integer, parent_id integer, private integer);
    create table issues (id integer primary key, project_id integer);
    create table memberships (
      id integer primary key, project_id integer, user_id integer, team_id integer references teams on delete cascade
    );
    insert into orgs values (1);
    insert into users values (1), (2);
    insert into issues values (1, 1);
  `),
);
beforeEach(() =>
  run(`
    replace into teams values (1);
    replace into projects values (1, 1, null, 1), (2, 1, null, 1);
    delete from memberships;
    insert into memberships values (1, 1, 1, 1), (2, 1, 2, null);
  `),
);

const isMember = ({ scope }: any) => ({
  or: [{ private: { eq: false } }, { memberships: { user_id: { eq: scope.userId } } }],
});

function start(
  store: CacheStore,
  { rows = isMember as any, memberships = table(db, "memberships") as any } = {},
) {
  const cache = { ttl, perScope: false };
  const hidden = { includeByDefault: false };
  const User = serializer("User", { source: table(db, "users"), fields: () => ({ id: t.id }) });
  const Team = serializer("Team", {
    source: table(db, "teams"),
    writes: { delete: true },
    fields: () => ({ id: t.id }),
  });
  const Membership = serializer("Membership", {
    source: memberships,
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: t.id,
      project_id: f.attribute(t.integer, { write: true }),
      user_id: f.attribute(t.integer, { write: true }),
    }),
  });
  const computed = { is_first: (row: any) => sql`${row.id} = 1` };
  const Project: any = serializer("Project", {
    source: table(db, "projects", { computed }),
    cache,
    rows,
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      private: f.attribute(t.boolean, { write: true }),
      memberships: f.hasMany(() => Membership, { foreignKey: "project_id", internal: true }),
      members: f.hasMany(() => User, {
        through: memberships,
        foreignKey: "project_id",
        otherKey: "user_id",
        write: memberships.joins !== undefined,
        ...hidden,
      }),
      ancestors: f.ancestors(() => Project, { foreignKey: "parent_id" }),
      loaded: f.hasMany(() => User, {
        key: "id",
        load: (keys) => keys.map(() => [{ id: 1 }]),
        internal: true,
      }),
    }),
  });
  const Issue = serializer("Issue", {
    source: table(db, "issues"),
    cache,
    rows: () => ({ project: true }),
    fields: (f) => ({
      id: t.id,
      project: f.belongsTo(() => Project, { foreignKey: "project_id", ...hidden }),
    }),
  });
  const Org = serializer("Org", {
    source: table(db, "orgs"),
    cache,
    fields: (f) => ({
      id: t.id,
      projects: f.hasMany(() => Project, { foreignKey: "org_id", cache }),
      projectCount: f.count("projects", { cache }),
    }),
  });
  const leave = async () => void (await db.deleteFrom("memberships").where("user_id", "=", 1).execute());
  const opened = open({
    cacheStore: store,
    resources: [Org, Project, Issue, Membership, Team],
    mutations: {
      leave: mutation({ returns: t.boolean, resolve: () => leave().then(() => true) }),
      crash: mutation({
        returns: t.boolean,
        resolve: () => leave().then(() => Promise.reject(new Error("x"))),
      }),
    },
    typeDefs: "extend type Mutation { quit: Boolean }",
    resolvers: { Mutation: { quit: leave } },
  });
  return { ...opened, Membership, leave };
}

const [ann, bob, cy] = [1, 2, 3].map((userId) => ({ scope: { userId } }));
const QUERY = "{ project(id: 1) { id } issue(id: 1) { id } org(id: 1) { projectCount projects { id } } }";
const one = { id: "1" };
const SHOWN = { project: one, issue: one, org: { projectCount: 1, projects: [one] } };
const HIDDEN = { project: null, issue: null, org: { projectCount: 0, projects: [] } };

/** Asks until the cache alone gives the answer, since a response does not wait for its entries to be stored. */
async function warm({ ask, calls }: Opened) {
  const answer = async () => (calls(), [await ask(QUERY, ann), calls()]);
  await expect.poll(answer, { timeout: PATIENT, interval: 5 }).toEqual([{ data: SHOWN }, []]);
}

type Started = ReturnType<typeof start>;
const asJsonApi = { ...bob, headers: { "content-type": "application/vnd.api+json" } };

const REVOCATIONS: [string, (gateway: Started) => Promise<unknown>][] = [
  ["a delete", ({ send }) => send("DELETE", "/memberships/1", undefined, bob)],
  ["an update", ({ send }) => send("PATCH", "/memberships/1", { user_id: 3 }, bob)],
  [
    "an update through GraphQL",
    ({ ask }) => ask("mutation { updateMembership(id: 1, input: { project_id: 9 }) { id } }", bob),
  ],
  ["new links", ({ send }) => send("PATCH", "/projects/1", { members: [2] }, bob)],
  [
    "the removal of a link",
    ({ send }) =>
      send("DELETE", "/projects/1/relationships/members", { data: [{ type: "users", id: "1" }] }, asJsonApi),
  ],
  ["a delete that the database passes on", ({ send }) => send("DELETE", "/teams/1", undefined, bob)],
  ["a mutation of the user's", ({ ask }) => ask("mutation { leave }", bob)],
  ["such a mutation in REST", ({ send }) => send("POST", "/leave", {}, bob)],
  ["such a mutation that then fails", ({ ask }) => ask("mutation { crash }", bob)],
  ["a resolver of the user's", ({ ask }) => ask("mutation { quit }", bob)],
  ["invalidate()", ({ leave, gateway, Membership }) => leave().then(() => gateway.invalidate(Membership, 1))],
];

describe("A cached record, list or count under a rule through associations", () => {
  it.each(REVOCATIONS)("does not outlive a membership that is ended by %s", async (_, revoke) => {
    const gateway = start(memoryCache());
    await warm(gateway);
    await revoke(gateway);
    expect(await gateway.ask(QUERY, ann)).toEqual({ data: HIDDEN });
  });

  it("is kept from a caller who is no member, in either order", async () => {
    const gateway = start(memoryCache());
    expect(await gateway.ask(QUERY, cy)).toEqual({ data: HIDDEN });
    await warm(gateway);
    expect(await gateway.ask(QUERY, cy)).toEqual({ data: HIDDEN });
  });

  it("appears as soon as the caller joins", async () => {
    const { ask, send } = start(memoryCache());
    await ask(QUERY, cy);
    await send("POST", "/memberships", { project_id: 1, user_id: 3 }, bob);
    expect(await ask(QUERY, cy)).toEqual({ data: SHOWN });
  });

  it("follows a change to a record halfway along the rule", async () => {
    const { ask, send } = start(memoryCache());
    await send("PATCH", "/projects/1", { private: false }, bob);
    expect(await ask(QUERY, cy)).toEqual({ data: SHOWN });
    await send("PATCH", "/projects/1", { private: true }, bob);
    expect(await ask(QUERY, cy)).toEqual({ data: HIDDEN });
  });

  it("keeps apart two rules that differ only in their association", async () => {
    const rows = ({ scope }: any) => ({ [scope.by]: { id: { eq: 1 } } });
    await run("update memberships set user_id = 2");
    const { ask } = start(memoryCache(), { rows });
    expect(await ask(QUERY, { scope: { by: "memberships" } })).toEqual({ data: SHOWN });
    expect(await ask(QUERY, { scope: { by: "members" } })).toEqual({ data: HIDDEN });
  });

  it("keeps apart two rules that differ only in their sources, which share a name", async () => {
    const listOf = (name: string, rows: object[]) =>
      serializer(name, { source: memory<any>(rows), fields: () => ({ id: t.id }) });
    const [Guest, Host] = [listOf("Guest", [{ id: 1, party_id: 1 }]), listOf("Host", [])];
    const Party = serializer("Party", {
      source: memory([{ id: 1 }]),
      cache: { ttl },
      rows: ({ scope }) => ({ [scope.among]: true }),
      fields: (f) => ({
        id: t.id,
        guests: f.hasMany(() => Guest, { foreignKey: "party_id", internal: true }),
        hosts: f.hasMany(() => Host, { foreignKey: "party_id", internal: true }),
      }),
    });
    const { send } = open({ resources: [Party] });
    const status = async (among: string) =>
      (await send("GET", "/parties/1", undefined, { scope: { among } })).status;
    expect([await status("guests"), await status("hosts")]).toEqual([200, 404]);
  });

  it("is not stored if a membership in another source ends while it loads", async () => {
    const stored = memory<any>([{ id: 1, project_id: 1, user_id: 1 }]);
    let pause: ReturnType<typeof gate> | undefined = gate();
    const { reached, open: resume, pass } = pause;
    const read = stored.read.bind(stored);
    const memberships = Object.assign(stored, {
      async read(...args: Parameters<typeof read>) {
        const rows = await read(...args);
        if (pause) await ((pause = undefined), pass());
        return rows;
      },
    });
    const { send } = start(memoryCache(), { memberships });
    const slow = send("GET", "/issues/1", undefined, ann);
    await reached;
    expect((await send("DELETE", "/memberships/1", undefined, bob)).status).toBe(204);
    resume();
    expect((await slow).status).toBe(200);
    expect((await send("GET", "/issues/1", undefined, ann)).status).toBe(404);
  });

  it.each([
    ["sqlFilter", sqlFilter((row) => sql`${row.id} = 1`)],
    ["a computed column", { is_first: { eq: true } }],
    ["a tree", { id: { eq: 1 }, not: { ancestors: { id: { eq: 2 } } } }],
    ["a load function", { id: { eq: 1 }, loaded: { id: { eq: 1 } } }],
  ])("is not cached if the rule has %s, which is reported once", async (_, rule) => {
    const { ask, calls, faults } = start(memoryCache(), { rows: () => rule });
    for (let round = 0; round < 2; round++) {
      expect(await ask("/issues/1")).toEqual({ id: 1 });
      expect(calls()).toContain("Issue 1");
    }
    expect(faults.map(({ message, cause }) => `${message} ${cause}`)).toEqual([
      expect.stringContaining("no write would invalidate it"),
    ]);
  });
});

describe.skipIf(!hasRedis)("Two replicas on one Redis", () => {
  const { clients } = useRedis();

  // One for each kind of stamp.
  const revocations = REVOCATIONS.filter(([title]) =>
    /^(an update$|new links|a delete that|a mutation)/.test(title),
  );

  it.each(revocations)("share the end of a membership by %s", async (_, revoke) => {
    const options = { prefix: `${randomUUID()}:`, timeout: PATIENT };
    const reader = start(redisCache(clients.ioredis, options));
    await warm(reader);
    await revoke(start(redisCache(clients.redis, options)));
    expect(await reader.ask(QUERY, ann)).toEqual({ data: HIDDEN });
  });
});
