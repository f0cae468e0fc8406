import fc from "fast-check";
import { type Fields, type GatewayOptions, memory, serializer, type Source, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it } from "vitest";
import { type DatabaseKind, describeEachDatabase, eitherSpelling } from "../support/databases.js";
import { DIRECTIONS, ids, openProtocols, range } from "../support/protocols.js";

// Indexes and constraints change the shape of a statement, and must never change its answer.

const seeded = <T>(values: fc.Arbitrary<T>, count: number, seed: number): T[] =>
  fc.sample(values, { seed, numRuns: count });
const oneOf = <T>(...values: T[]) => fc.constantFrom(...values);

const STAGES = ["new", "active", "done"] as const;
/** Declared in another order than the column has, which its index cannot serve. */
const URGENCIES = ["active", "done", "new"] as const;
const time = (second: number) => `2024-03-10 09:00:${String(second).padStart(2, "0")}`;

const TEAMS = [..."dbbacfe"].map((name, index) => ({
  id: index + 1,
  name,
  rank: index % 3 === 0 ? null : index % 2,
}));
const TASKS = seeded(
  fc.record({
    team_id: oneOf(...range(7)),
    // No team has the last of these.
    helper_id: oneOf(null, 1, 2, 3, 4, 5, 99),
    size: oneOf(1, 2, 2, 2, 3, 5, 8),
    serial: fc.integer({ min: 0, max: 500 }),
    weight: oneOf(null, null, 1, 2, 3),
    title: oneOf("a", "ab", "B", "c", "é"),
    stage: oneOf(null, ...STAGES),
    due: oneOf(null, ...range(40).map(time)),
  }),
  45,
  1,
).map((task, index) => ({
  id: 45 - index,
  ...task,
  phase: task.stage,
  step: task.stage,
  urgency: task.stage,
  level: STAGES[task.serial % 3],
  code: task.weight,
}));
const WATCHES = TASKS.flatMap(({ id }) =>
  range(7).flatMap((team) => ((id * team) % 5 === 1 ? [{ team_id: team, task_id: id }] : [])),
).sort((left, right) => left.team_id - right.team_id || left.task_id - right.task_id);

function script(kind: DatabaseKind): string {
  const pick = (sqlite: string, postgres: string, mysql: string) => ({ sqlite, postgres, mysql })[kind];
  const text = pick(
    "text",
    'text collate "C"',
    `varchar(20) collate ${eitherSpelling("utf8mb4_nopad_bin", "utf8mb4_0900_bin")}`,
  );
  const stages = `('${STAGES.join("', '")}')`;
  const stage = pick("text", "stage", `enum ${stages}`);
  const insert = (name: string, rows: object[]) =>
    `insert into ${name} values ${rows.map((row) => `(${Object.values(row).map((value) => (value === null ? "null" : `'${value}'`))})`)};`;
  const indexes = [
    "size, id",
    "serial",
    "weight, id",
    "title",
    "stage, id",
    "due, id",
    "helper_id",
    "size, weight, id",
    ...["phase, id", "urgency, id", "level, id", "code, id", "team_id, level, id"],
  ];
  return `${kind === "postgres" ? `create type stage as enum ${stages};` : ""}
    create table teams (id integer primary key, name ${text} not null, ${pick("rank", "rank", "`rank`")} integer);
    create table tasks (id integer primary key, team_id integer not null references teams (id), helper_id integer,
      size integer not null, serial integer not null, weight integer, title ${text} not null,
      stage ${stage}, due ${pick("text", "timestamp", "datetime")},
      phase ${stage}, step ${stage}, urgency ${stage}, level ${stage} not null, code integer);
    create table watches (team_id integer not null, task_id integer not null, primary key (team_id, task_id));
    ${insert("teams", TEAMS)} ${insert("tasks", TASKS)} ${insert("watches", WATCHES)}
    create index by_name on teams (name);
    create index by_rank on teams (${pick("rank", "rank", "`rank`")});
    ${[...indexes, "team_id, id", "team_id, size, id", "team_id, due, id", "team_id, stage, id"].map((columns, at) => `create index tasks${at} on tasks (${columns});`).join("")}`;
}

type SourceOf = (name: string, rows: object[], key?: string[]) => Source<any>;

function open(sourceOf: SourceOf, hasRules: boolean, options: GatewayOptions) {
  const usable = (f: Fields<any>, types: Record<string, any>) =>
    Object.fromEntries(
      Object.entries(types).map(([name, type]) => [name, f.attribute(type, { filter: true, sort: true })]),
    );
  const ordered = t.enum(STAGES, { name: "Phase" }).ordered();
  const rule = (filter: object): object => (hasRules ? { rows: () => filter } : {});
  const through = sourceOf("watches", WATCHES, ["team_id", "task_id"]);
  const Team: any = serializer("Team", {
    source: sourceOf("teams", TEAMS),
    ...rule({ id: { ne: 3 } }),
    fields: (f) => ({
      ...usable(f, { id: t.id, name: t.string, rank: t.optional(t.integer) }),
      tasks: f.hasMany(() => Task, { foreignKey: "team_id" }),
      largest: f.hasOne(() => Task, { foreignKey: "team_id", order: { size: "desc" } }),
      latest: f.hasOne(() => Task, { foreignKey: "team_id", order: { due: "desc" } }),
      watched: f.hasMany(() => Task, { through, foreignKey: "team_id", otherKey: "task_id" }),
    }),
  });
  const Task: any = serializer("Task", {
    source: sourceOf("tasks", TASKS),
    ...rule({ serial: { gt: 60 } }),
    fields: (f) => ({
      ...usable(f, {
        id: t.id,
        size: t.integer,
        serial: t.integer,
        weight: t.optional(t.integer),
        title: t.string,
      }),
      ...usable(f, { stage: t.optional(t.enum(...STAGES)), due: t.optional(t.timestamp) }),
      // `step` has no index.
      ...usable(f, { phase: t.optional(ordered), step: t.optional(ordered), level: ordered }),
      ...usable(f, {
        urgency: t.optional(t.enum(...URGENCIES).ordered()),
        code: t.optional(t.enum("low", "mid", "high").stored({ low: 1, mid: 2, high: 3 }).ordered()),
      }),
      team: f.belongsTo(() => Team, { foreignKey: "team_id" }),
      helper: f.belongsTo(() => Team, { foreignKey: "helper_id" }),
      watchers: f.hasMany(() => Team, { through, foreignKey: "task_id", otherKey: "team_id" }),
    }),
  });
  return openProtocols({ resources: [Team, Task], ...options });
}

const PATHS = [
  "id",
  "size",
  "serial",
  "weight",
  "title",
  "stage",
  "due",
  "team.name",
  "team.rank",
  "helper.name",
];
const sortOf = (keys: readonly (readonly [string, string])[]) =>
  `sort: [${keys.map(([path, direction]) => path.split(".").reduceRight((inner, name) => `{ ${name}: ${inner} }`, direction))}]`;
const ORDERED = { phase: "DESC", step: "ASC", urgency: "ASC", level: "ASC", code: "DESC" };
const SINGLE_SORTS = [
  ...PATHS.flatMap((path) => ["ASC", "DESC"].map((direction) => sortOf([[path, direction]]))),
  ...Object.entries(ORDERED).map((each) => sortOf([each])),
];
const key = (...paths: string[]) => fc.tuple(oneOf(...paths), oneOf("ASC", "DESC"));
const sorts = fc
  .oneof(
    fc.array(key(...PATHS, ...Object.keys(ORDERED)), { maxLength: 2 }),
    fc.tuple(key("size"), key("weight")),
  )
  .map(sortOf);
const filters = oneOf(
  "{}",
  "{ size: { eq: 2 } }",
  "{ stage: { in: [new, done] } }",
  "{ phase: { gt: new }, step: { lte: active } }",
  "{ or: [{ urgency: { lt: new } }, { not: { code: { gte: mid } } }], level: { gte: active } }",
  '{ due: { gt: "2024-03-10T09:00:09.500Z", lte: "2024-03-10T09:00:30Z" } }',
  '{ team: { name: { lt: "d" } }, helper: { rank: { isNull: true } } }',
  '{ watchers: { id: { eq: "3" } } }',
  '{ watchers: { id: { eq: "2" } }, not: { watchers: { id: { eq: "4" } } } }',
).map((filter) => `filter: ${filter}`);

describeEachDatabase("indexed tables agree with memory", ({ db, kind, run, statements }) => {
  beforeAll(() => run(script(kind)));

  describe.each([
    { title: "as released", hasRules: false, options: {} },
    {
      title: "under rules, with ties that follow the sort",
      hasRules: true,
      options: { tieBreak: "followSort" } as const,
    },
  ])("$title", ({ hasRules, options }) => {
    const asStored = (row: any) => (row.due ? { ...row, due: new Date(`${row.due}Z`) } : row);
    const reference = open((_, rows, key) => memory(rows.map(asStored), { key }), hasRules, options);
    const stored = open(
      (name, _, key) => table(db, name, { key: key ?? "id", timeFormat: "YYYY-MM-DD HH:MM:SS" }),
      hasRules,
      options,
    );
    const agree = async (query: string) => {
      const expected = await reference.planned(query);
      expect(expected.errors).toBeUndefined();
      expect(await stored.planned(query), query + stored.faults.join()).toEqual(expected);
      return expected.data;
    };

    it("on cursor walks in both directions", async () => {
      const random = seeded(fc.tuple(sorts, filters), 12, 2).map((args) => args.join());
      for (const [index, args] of [...SINGLE_SORTS, ...random].entries()) {
        const { tasks } = await agree(`{ tasks(${args}) { id } }`);
        for (const direction of DIRECTIONS)
          expect(await stored.walkGraphQL("tasksConnection", args, 5 + (index % 4), direction), args).toEqual(
            ids(tasks),
          );
      }
      expect(statements.filter((sql) => sql.includes("union all")).length).toBeGreaterThan(50);
    });

    it("on pages by offset, and counts", async () => {
      for (const [sort, filter, offset] of seeded(fc.tuple(sorts, filters, oneOf(0, 1, 7, 20, 43)), 60, 3))
        await agree(
          `{ tasks(${sort}, ${filter}, limit: 3, offset: ${offset}) { id } tasksConnection(${filter}) { totalCount } }`,
        );
    });

    it("on each parent's page", async () => {
      await agree("{ teams { largest { id } latest { id } watched(limit: 2) { id } } }");
      const random = seeded(fc.tuple(sorts, filters), 10, 4).map((args) => args.join());
      for (const [index, args] of [...SINGLE_SORTS, ...random].entries()) {
        const first = `{ tasksConnection(${args}, first: 9) { pageInfo { endCursor } } }`;
        const fields = (cursor: unknown) => `{ teams {
          tasks(${args}, limit: 2, offset: ${index % 3}) { id } watched(${args}, limit: 2) { id }
          next: tasksConnection(${args}, first: 2, after: ${JSON.stringify(cursor)}) { nodes { id } }
          previous: tasksConnection(${args}, last: 2, before: ${JSON.stringify(cursor)}) { nodes { id } }
        } }`;
        const [expected, actual] = await Promise.all(
          [reference, stored].map(async ({ planned }) =>
            planned(fields((await planned(first)).data.tasksConnection.pageInfo.endCursor)),
          ),
        );
        expect(expected!.errors).toBeUndefined();
        expect(actual, args + stored.faults.join()).toEqual(expected);
      }
      expect(statements.filter((sql) => /\) pages|first_page/.test(sql)).length).toBeGreaterThan(20);
    });
  });
});
