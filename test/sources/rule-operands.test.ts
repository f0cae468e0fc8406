import fc from "fast-check";
import { serializer, type Source, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { ids, openProtocols, texts } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { connect } from "../writes/client.js";
import { type ColumnKind, describeEachStore, memoryOf, storeOf } from "./stores.js";

const ADA = "7b1e5c9a-0000-4000-8000-000000000001";
const BEN = "fe1e5c9a-0000-4000-8000-000000000002";
const NOON = new Date("2024-03-10T12:00:00Z");

describeEachStore("a row rule whose operand is of another type than its column", (store) => {
  const columns = { id: "integer", owner: "uuid", team: "integer", label: "text" } as const;
  const source = store.define("notes", columns, [
    { id: 1, owner: BEN, team: 7, label: "private" },
    { id: 2, owner: ADA, team: 0, label: "007" },
  ]);
  const DECLARED = { owner: t.uuid, team: t.integer, label: t.string };
  const open = (rule: object, fields: object = {}) =>
    connect({
      resources: [
        serializer("Note", {
          source,
          rows: () => rule,
          writes: { update: true, delete: true },
          fields: () => ({ id: t.id, ...fields }),
        }),
      ],
    });

  it.each([
    { owner: { eq: 0 } },
    { owner: { in: [0, 7] } },
    { team: { eq: "7-guest" } },
    { team: { in: ["7-guest", "", " 7"] } },
    { label: { eq: 7 } },
    { label: { gte: 0 } },
  ])("shows and deletes nothing: %j", async (rule) => {
    for (const { get, send, planned } of [open(rule), open(rule, DECLARED)]) {
      expect(await get("/notes")).toEqual([]);
      expect((await planned("{ notesConnection { totalCount } }")).data.notesConnection.totalCount).toBe(0);
      for (const id of [1, 2]) expect((await send("DELETE", `/notes/${id}`)).status).toBe(404);
    }
    expect(ids(await open({ id: { gt: 0 } }).get("/notes"))).toEqual(texts(1, 2));
  });

  it("shows and deletes nothing for false on text, which PostgreSQL refuses", async () => {
    const { send, logged } = open({ label: { eq: false } });
    const [list, deletion] = [await send("GET", "/notes"), await send("DELETE", "/notes/1")];
    if (store.kind !== "postgres") return expect([list.body, deletion.status]).toEqual([[], 404]);
    expect([list.status, deletion.status]).toEqual([500, 500]);
    expect((logged[0] as Error).message).toBe(
      'The row rule of Note cannot compare "label" by eq with this operand, a boolean. The column holds text. To match nothing, give false.',
    );
  });

  it("leaves the rest of the rule to decide", async () => {
    const { get } = open({ or: [{ owner: { eq: 0 } }, { team: { eq: "7" } }] });
    expect(ids(await get("/notes"))).toEqual(texts(1));
  });
});

interface Sample {
  readonly column: ColumnKind;
  readonly type: any;
  readonly values: unknown[];
  /** Operands that suit the column, for which an error is no answer. */
  readonly suited?: unknown[];
}

const TEXTS = [
  "7",
  "7.0",
  "07",
  "7-guest",
  "0",
  "1",
  "",
  "abc",
  "false",
  "t",
  "12.50",
  "-3",
  "0e1",
  "2024-03-10",
];
const TIMES = [NOON, new Date("2024-03-10T00:00:00Z"), new Date("1999-12-31T23:59:59.500Z")];
const SAMPLES: Record<string, Sample> = {
  small: {
    column: "integer",
    type: t.integer,
    values: [0, 1, 7, -3, 2024, 20240310],
    suited: [7.5, "7", 3e9],
  },
  large: { column: "bigint", type: t.bigint, values: [0n, 7n, 9007199254740993n, 1710072000n] },
  ratio: { column: "float", type: t.float, values: [0, 0.5, 7, -3.25] },
  price: { column: "decimal", type: t.decimal, values: ["0.00", "7.00", "12.50"].map(Number), suited: [7] },
  label: { column: "text", type: t.string, values: TEXTS, suited: [7] },
  code: { column: "text", type: t.id, values: TEXTS, suited: [7] },
  number: { column: "integer", type: t.id, values: [0, 7, 12], suited: ["7"] },
  owner: { column: "uuid", type: t.uuid, values: [ADA, BEN] },
  flag: { column: "boolean", type: t.boolean, values: [true, false], suited: [1] },
  day: { column: "date", type: t.date, values: ["2024-03-10", "2024-03-11"], suited: TIMES },
  at: { column: "timestamp", type: t.timestamp, values: TIMES },
  hash: { column: "bytes", type: t.bytes, values: [new Uint8Array([55]), new Uint8Array([0, 255])] },
};

const OPERANDS = [
  ...[
    0,
    1,
    7,
    -3,
    7.5,
    12.5,
    2024,
    20240310,
    3e9,
    1e21,
    Infinity,
    -Infinity,
    7n,
    9007199254740993n,
    true,
    false,
  ],
  ...[...TEXTS, " 7", "yes", "now", "%", "it's", ADA, "7b1e"],
  ...[...TIMES, new Uint8Array([55]), null],
];

describeEachDatabase("a row rule", (database) => {
  const names = Object.keys(SAMPLES);
  const columns = {
    id: "integer",
    ...Object.fromEntries(names.map((name) => [name, SAMPLES[name]!.column])),
  };
  const rows = [...TEXTS, null].map((_, index) => ({
    id: index + 1,
    ...Object.fromEntries(names.map((name) => [name, SAMPLES[name]!.values[index] ?? null])),
  }));
  const stored = storeOf(database).define("samples", columns as any, rows);
  // The same values, as each database's driver gives them. SQLite has only numbers, texts and bytes.
  const asHeld = (value: unknown, name: string): unknown => {
    if (database.kind === "sqlite" && value instanceof Date)
      return value.toISOString().replace("T", " ").slice(0, -1);
    return database.kind !== "sqlite" && name === "day" && value ? new Date(value as string) : value;
  };
  const inMemory = memoryOf(
    "samples",
    columns as any,
    rows.map((row) =>
      Object.fromEntries(Object.entries(row).map(([name, value]) => [name, asHeld(value, name)])),
    ),
  );

  let rule: any;
  const open = (source: Source<any>, isDeclared: boolean) => {
    const declared = isDeclared ? names.map((name) => [name, t.optional(SAMPLES[name]!.type)]) : [];
    const fields = () => ({ id: t.id, ...Object.fromEntries(declared) });
    const { request, faults } = openProtocols({
      resources: [serializer("Sample", { source, rows: () => rule, fields })],
    });
    return async () => {
      const { status, body } = await request("/samples?fields=id");
      return status === 200 ? ids(body) : String(faults[0]);
    };
  };
  const lists = [false, true].map(
    (isDeclared) => [open(stored, isDeclared), open(inMemory, isDeclared)] as const,
  );

  it("gives the answer of the memory source, or an error that names the column", async () => {
    const operand = fc.constantFrom<unknown>(...OPERANDS);
    const operators = fc.oneof(
      { weight: 5, arbitrary: fc.tuple(fc.constantFrom("eq", "ne", "gt", "gte", "lt", "lte"), operand) },
      { weight: 2, arbitrary: fc.tuple(fc.constantFrom("in", "notIn"), fc.array(operand, { maxLength: 3 })) },
      {
        weight: 1,
        arbitrary: fc.tuple(fc.constantFrom("contains", "startsWith"), fc.constantFrom("7", "0", "%")),
      },
    );
    let answered = 0;
    const numRuns = 1500;
    const property = fc.asyncProperty(
      fc.constantFrom(...names),
      operators,
      fc.boolean(),
      fc.boolean(),
      async (name, [operator, given], isNegated, isDeclared) => {
        const filter = { [name]: { [operator]: given } };
        rule = isNegated ? { not: filter } : filter;
        const [fromTable, fromMemory] = lists[Number(isDeclared)]!;
        const answer = await fromTable();
        if (typeof answer === "string")
          return void expect(answer).toMatch(new RegExp(`row rule .*"${name}"`));
        // SQLite keeps a decimal as text, and only a declaration says that it is a number.
        const isText = database.kind === "sqlite" && name === "price" && !isDeclared;
        if (isText && [given].flat().some((each) => typeof each === "string")) return;
        expect(answer).toEqual(await fromMemory());
        answered++;
      },
    );
    await fc.assert(property, { seed: 20_240_310, numRuns, endOnFailure: true });
    expect(answered).toBeGreaterThan(numRuns / 3);
  });

  it.each(names)("answers, and has no error, for an operand that suits %s", async (name) => {
    const { values, suited = [] } = SAMPLES[name]!;
    for (const given of [...values, ...suited]) {
      for (const operator of ["eq", "ne", "gt", "lte"]) {
        rule = { [name]: { [operator]: given } };
        for (const [fromTable, fromMemory] of lists)
          expect([rule, await fromTable()]).toEqual([rule, await fromMemory()]);
      }
    }
  });
});

describeEachDatabase("the types of a table's columns", ({ db, kind, run, statements, catalogStatements }) => {
  beforeAll(() =>
    run(`
      create table teams (id integer primary key, code varchar(20));
      create table players (id integer primary key, team_id integer);
      insert into teams values (1, 'red');
      insert into players values (1, 1);
    `),
  );
  const open = (rule: object) => {
    const Team = serializer("Team", {
      source: table(db, "teams"),
      rows: () => rule,
      fields: (f) => ({ id: f.attribute(t.id, { filter: true, sort: true }) }),
    });
    const Player = serializer("Player", {
      source: table(db, "players"),
      fields: (f) => ({ id: t.id, team: f.belongsTo(() => Team, { foreignKey: "team_id" }) }),
    });
    return openProtocols({ resources: [Team, Player] });
  };

  it("are asked for once for a row rule, and not for a plain list", async () => {
    const { get } = open({ code: { eq: "red" }, id: { gt: 0 } });
    await get("/players?include=");
    expect(catalogStatements).toEqual([]);
    // One statement for the columns and one for the indexes, and one more for foreign keys, the definition or settings.
    for (const _ of [1, 2]) expect(await get("/teams")).toEqual([{ id: 1 }]);
    expect([catalogStatements.length, statements.length]).toEqual([3, 3]);
  });

  it("count where a filter or sort passes through the table", async () => {
    expect(await open({ code: { eq: 0 } }).get("/players?filter[team.id]=1&include=")).toEqual([]);
    expect(await open({ code: { eq: 0 } }).get("/players?sort=team.id")).toEqual([{ id: 1, team: null }]);
  });

  it("are asked for again when a rule names a column that was not there", async () => {
    const { request, faults } = open({ region: { eq: "north" } });
    expect((await request("/teams")).status).toBe(500);
    expect(String(faults[0])).toContain(
      'The row rule of Team names the column "region", which "teams" lacks.',
    );
    await run("alter table teams add region varchar(20) default 'north'");
    expect((await request("/teams")).body).toEqual([{ id: 1 }]);
  });

  it("decide how text is compared with a time, a date or a time of day", async () => {
    await run(`
      create table shifts (id integer primary key, at ${kind === "postgres" ? "timestamp" : "datetime"}, day date, opens time);
      insert into shifts values (1, '2024-03-11 23:00:00', '2024-03-10', '09:00:00');
    `);
    const count = async (rule: object) => {
      const Shift = serializer("Shift", {
        source: table(db, "shifts"),
        rows: () => rule,
        fields: () => ({ id: t.id }),
      });
      return (await openProtocols({ resources: [Shift] }).get("/shifts")).length;
    };
    expect(await count({ at: { lte: "2024-03-11T12:00:00Z" } })).toBe(0);
    expect(await count({ day: { gte: "2024-03-10T00:00:00Z" } })).toBe(1);
    expect(await count({ opens: { eq: kind === "sqlite" ? "09:00:00" : "09:00" } })).toBe(1);
  });

  it("are those of a domain's base type, and of a view's columns", async () => {
    await run(`
      ${kind === "postgres" ? "create domain level as integer;" : ""}
      create table grades (id integer primary key, level ${kind === "postgres" ? "level" : "integer"});
      insert into grades values (1, 7);
      create view graded as select id, level from grades;
    `);
    const shown = (level: object) => {
      const Grade = serializer("Grade", {
        source: table(db, "graded"),
        rows: () => ({ level }),
        fields: () => ({ id: t.id }),
      });
      return openProtocols({ resources: [Grade] }).get("/grades");
    };
    expect([await shown({ eq: "7x" }), await shown({ lt: 10 })]).toEqual([[], [{ id: 1 }]]);
  });
});

describeEachDatabase(
  "an undeclared column of SQLite",
  ({ db, run }) => {
    beforeAll(() =>
      run(`
        create table logs (id integer primary key, at integer, done boolean, owner, level integer);
        insert into logs values (1, 1710061202, 't', 7, 1), (2, 1710061201000, 0, '7', ''), (3, 7, 'f', 'x', 9);
        create index by_level on logs (level, id);
      `),
    );
    const open = (rule: object) =>
      openProtocols({
        resources: [
          serializer("Log", { source: table(db, "logs"), rows: () => rule, fields: () => ({ id: t.id }) }),
        ],
      });

    it.each([
      [{ at: { lt: NOON } }, [1, 2]],
      [{ done: { eq: false } }, [2, 3]],
      [{ owner: { eq: 7 } }, [1, 2]],
      [{ level: { gte: 5 } }, [3]],
    ])("is compared value by value: %j", async (rule, expected) => {
      expect(ids(await open(rule).get("/logs"))).toEqual(texts(...expected));
    });

    it.each([9, 2n ** 60n])("is still found by its index, in the order of that index: %s", async (level) => {
      const { get, calls } = open({ level: { eq: level } });
      await get("/logs");
      const explaining = `explain query plan ${calls[0]!.statements[0]}`;
      const { rows } = await db.executeQuery({ sql: explaining, parameters: [level, 101] } as any);
      expect(rows).toMatchObject([{ detail: expect.stringContaining("INDEX by_level (level=?)") }]);
    });
  },
  ["sqlite"],
);

describeEachDatabase(
  "a type that only PostgreSQL has",
  ({ db, run }) => {
    beforeAll(() =>
      run(`create table plans (id int primary key, term interval, fee money, flag bit(1), net inet);
        insert into plans values (1, '2 hours', 5, '1', '10.0.0.1'), (2, '1 minute', 0, '0', '10.0.0.2')`),
    );

    it.each([
      { term: { gt: "1 hour" } },
      { fee: { gt: 0 } },
      { flag: { eq: 1 } },
      { net: { eq: "10.0.0.1" } },
    ])("reads the operand itself: %j", async (rule) => {
      const Plan = serializer("Plan", {
        source: table(db, "plans"),
        rows: () => rule,
        fields: () => ({ id: t.id }),
      });
      expect(await openProtocols({ resources: [Plan] }).get("/plans")).toEqual([{ id: 1 }]);
    });
  },
  ["postgres"],
);
