import { Kysely, MysqlDialect, PostgresDialect, sql } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, beforeEach, expect, it, onTestFinished } from "vitest";
import { describeEachDatabase, isMysqlProper, type ScratchDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import { openProtocols } from "../support/protocols.js";
import { connect } from "../writes/client.js";

const modes = (...names: string[]) => names.map((name) => `sql_mode = concat(@@sql_mode, ',${name}')`);

const SETTINGS = {
  postgres: [
    ...["German", "SQL, DMY", "SQL, MDY", "Postgres, DMY", "ISO, YMD"].map(
      (style) => `DateStyle = '${style}'`,
    ),
    ...["Asia/Kolkata", "America/St_Johns"].map((zone) => `TimeZone = '${zone}'`),
    "TimeZone = 'Asia/Kolkata'; set DateStyle = 'German'",
    ...["iso_8601", "sql_standard", "postgres_verbose"].map((style) => `IntervalStyle = ${style}`),
    ...["extra_float_digits = 0", "extra_float_digits = -10", "bytea_output = escape", "array_nulls = off"],
    ...["standard_conforming_strings = off", "backslash_quote = off", "transform_null_equals = on"],
    ...["xmlbinary = hex", "quote_all_identifiers = on", "lc_monetary = 'C'"],
  ],
  mysql: [
    ...["time_zone = '+09:00'", "time_zone = '-03:30'", "sql_mode = ''", "sql_mode = 'ANSI'"],
    ...modes(
      "PAD_CHAR_TO_FULL_LENGTH",
      "ANSI_QUOTES",
      "PIPES_AS_CONCAT",
      "HIGH_NOT_PRECEDENCE",
      "TRADITIONAL",
    ),
    ...modes("NO_BACKSLASH_ESCAPES", "ONLY_FULL_GROUP_BY", "NO_UNSIGNED_SUBTRACTION", "REAL_AS_FLOAT"),
    ...[
      "sql_select_limit = 1",
      "sql_auto_is_null = 1",
      "div_precision_increment = 0",
      "sql_safe_updates = 1",
    ],
    ...["character_set_results = null", "character_set_results = utf8mb3", "lc_time_names = 'de_DE'"],
  ],
  mariadb: modes("EMPTY_STRING_IS_NULL", "ORACLE", "MSSQL", "TIME_ROUND_FRACTIONAL"),
};

/** For each column: its type in PostgreSQL and in MySQL, its declared type, and three values in ascending order. */
const COLUMNS: Record<string, [string, string | undefined, any, ...unknown[]]> = {
  day: ["date", "date", t.date, "2024-01-02", "2024-02-01", "2024-12-31"],
  clock: ["timestamp", "datetime(6)", t.timestamp, ...times("2024-01-02", "2024-02-01", "2024-12-31")],
  instant: [
    "timestamptz",
    "timestamp(6) null",
    t.timestamp,
    ...times("1971-01-02", "2024-02-01", "2024-07-31"),
  ],
  ratio: ["float8", "double", t.float, 0.3, 0.30000000000000004, 1.2345678901234567e300],
  price: ["money", "decimal(9, 2)", t.decimal, "-1234.50", "0.00", "1000.01"],
  code: ["varchar(5)", "char(5)", t.string, "", "a\\'", "é"],
  data: ["bytea", "varbinary(9)", t.bytes, "", "AFwn", "/w=="],
  document: ["jsonb", "json", t.json, { a: "\\" }, "text", [1.5]],
  span: ["interval", undefined, t.string, "-1 days -02:00:00", "-1 days +02:00:00", "1 year 2 mons"],
  stay: ["daterange", undefined, t.string, "[2024-01-02,2024-02-01)", "[2024-02-01,)", "[2024-03-01,)"],
  days: ["date[]", undefined, t.array(t.optional(t.date)), ["2024-01-02", null], [], [null]],
  words: ["text[]", undefined, t.array(t.optional(t.string)), ["NULL", null], ["\\"], [""]],
  ratios: ["float8[]", undefined, t.array(t.float), [0.30000000000000004], [], [1]],
  blobs: ["bytea[]", undefined, t.array(t.optional(t.bytes)), ["AFwn", null], [], [""]],
};

function times(...days: string[]): string[] {
  return days.map((day) => `${day}T20:30:00.123Z`);
}

/** A pool of one connection, whose session has the setting from its start. */
function openWith({ kind, name }: ScratchDatabase, setting: string): Kysely<any> {
  const db = new Kysely<any>({
    dialect:
      kind === "postgres"
        ? new PostgresDialect({
            pool: new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}`, max: 1 }),
            onCreateConnection: (connection) => change(connection),
          })
        : new MysqlDialect({
            pool: createPool({ uri: new URL(`/${name}`, mysqlUrl).href, connectionLimit: 1 }),
            onCreateConnection: (connection) => change(connection),
          }),
  });
  const change = async (connection: any) =>
    void (await connection.executeQuery(sql.raw(`set ${setting}`).compile(db)));
  onTestFinished(() => db.destroy());
  return db;
}

describeEachDatabase(
  "a server's settings",
  (database) => {
    const { kind, run } = database;
    const columns = Object.entries(COLUMNS).filter(([, [, mysql]]) => kind === "postgres" || mysql);
    const compared = columns.filter(
      ([, [, , type]]) => !/^(json|array)$/.test(type.definition.structure.kind),
    );
    const values = (index: number) =>
      Object.fromEntries(columns.map(([name, [, , , ...all]]) => [name, all[index]]));
    const records = [0, 1, 2].map((index) => ({ id: 3 - index, ...values(index) }));

    function open(db: Kysely<any>, options: object = {}) {
      const Note = serializer("Note", { source: table(db, "notes"), fields: () => ({ id: t.id }) });
      const Sample = serializer("Sample", {
        source: table(db, "samples", options),
        writes: { create: true, update: true },
        fields: (f) => ({
          id: f.attribute(t.id, { write: true }),
          ...Object.fromEntries(
            columns.map(([name, [, , type]]) => {
              const isCompared = compared.some(([other]) => other === name);
              return [name, f.attribute(type, { write: true, filter: isCompared, sort: isCompared })];
            }),
          ),
        }),
      });
      const Owner = serializer("Owner", {
        source: table(db, "samples"),
        fields: (f: any) => ({ id: t.id, notes: f.hasMany(() => Note, { foreignKey: "sample_id" }) }),
      } as any);
      return { ...connect({ resources: [Sample] }), ...openProtocols({ resources: [Sample, Owner] }) };
    }

    beforeAll(async () => {
      const list = columns.map(([name, types]) => `${name} ${types[kind === "postgres" ? 0 : 1]}`);
      await run(`create table samples (id integer primary key, ${list.join()});
        create table notes (id integer primary key, sample_id integer);
        insert into notes values (1, 1), (2, 2), (3, 3), (4, 3);`);
      for (const record of records)
        expect((await open(database.db).post("/samples", record)).body).toEqual(record);
    });
    beforeEach(() => run("delete from samples where id > 3"));

    const settings = kind === "postgres" ? SETTINGS.postgres : [...SETTINGS.mysql, ...SETTINGS.mariadb];
    it.each(settings)("change no value, filter or cursor: %s", async (setting) => {
      if (SETTINGS.mariadb.includes(setting) && (await isMysqlProper(database)))
        return expect(sql.raw(`set ${setting}`).execute(database.db)).rejects.toThrow("sql_mode");
      const db = openWith(database, setting);
      // Each of these is the first statement on its table.
      expect(await open(db).get("/samples")).toEqual(records.toReversed());
      const { get, data, walkRest, post, patch, request } = open(db);
      const names = columns.map(([name]) => name).join(" ");
      expect(await data(`{ sample(id: 3) { ${names} } }`)).toEqual({ sample: values(0) });
      const { owners } = await data("{ owners { notesConnection { totalCount } } }");
      expect(owners.map((owner: any) => owner.notesConnection.totalCount)).toEqual([1, 1, 2]);

      const usual = open(database.db);
      for (const [name, [, , , ...all]] of compared) {
        const filter = (operator: string) =>
          `/samples?filter[${name}][${operator}]=${encodeURIComponent(String(all[0]))}`;
        expect(await get(filter("eq")), name).toEqual([records[0]]);
        expect(await get(filter("ne")), name).toEqual([records[2], records[1]]);
        const list = `/samples?sort=${name}&page[size]=1`;
        expect(await walkRest(list, "forward"), name).toEqual(records);
        // The cursor of an instant spells it in the session's zone.
        if (name === "instant" && /time_?zone/i.test(setting)) continue;
        expect((await request(list)).headers.get("link")).toBe(
          (await usual.request(list)).headers.get("link"),
        );
      }

      expect((await post("/samples", { ...records[0], id: 4 })).body).toEqual({ ...records[0], id: 4 });
      expect(await usual.get("/samples/4")).toEqual({ ...records[0], id: 4 });
      expect((await patch("/samples/4", { price: "1".repeat(20) })).status).toBe(422);
      expect((await patch("/samples/4", values(1))).body).toEqual({ ...records[1], id: 4 });
      expect(await usual.get("/samples/4")).toEqual({ ...records[1], id: 4 });
    });

    if (kind === "postgres") {
      it("are left as they were, also within the application's transaction", async () => {
        const db = openWith(database, "DateStyle = 'German'");
        const shown = async (on: Kysely<any>) =>
          (await sql<any>`show DateStyle`.execute(on)).rows[0].DateStyle;
        await db.transaction().execute(async (transaction) => {
          await sql`set local DateStyle = 'SQL, MDY'`.execute(transaction);
          expect(await open(transaction).get("/samples/3")).toEqual(records[0]);
          expect(await shown(transaction)).toBe("SQL, MDY");
        });
        expect(await open(db).get("/samples/3")).toEqual(records[0]);
        expect(await shown(db)).toBe("German, DMY");
      });

      it("may change while the server runs", async () => {
        const db = openWith(database, "DateStyle = 'ISO'");
        const { get } = open(db);
        expect(await get("/samples/3")).toEqual(records[0]);
        await sql`set DateStyle = 'German'`.execute(db);
        expect(await get("/samples/3")).toEqual(records[0]);
      });
    } else {
      it("give a TIMESTAMP in the zone that its table names", async () => {
        const { get } = open(openWith(database, "time_zone = '+09:00'"), { timeZone: "Asia/Tokyo" });
        const { instant } = values(0);
        expect(await get(`/samples?filter[instant]=${String(instant)}`)).toMatchObject([{ id: 3, instant }]);
      });

      it("may leave it to the server to fill in columns without a default", async () => {
        await run(`create table legacy (
          id int auto_increment primary key, n tinyint not null, word text not null, day date not null, e enum('a', 'b') not null
        )`);
        const db = openWith(database, "sql_mode = ''");
        const Legacy = serializer("Legacy", {
          source: table(db, "legacy"),
          writes: { create: true },
          fields: (f) => ({
            id: t.id,
            n: f.attribute(t.integer, { write: true }),
            word: t.string,
            e: t.string,
          }),
        });
        const { post } = connect({ resources: [Legacy] });
        expect((await post("/legacies", { n: 1 })).body).toEqual({ id: 1, n: 1, word: "", e: "a" });
        expect((await post("/legacies", { n: 300 })).faults).toEqual(["/n INVALID"]);
      });
    }
  },
  ["postgres", "mysql"],
);
