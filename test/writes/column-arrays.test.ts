import { sql } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { connect } from "./client.js";
import { times } from "./writers.js";

// PostgreSQL gets a long list as one array for each column. That must store and refuse what single inserts do.

const LONG = 20;
const TEXTS = [
  "",
  " ",
  "NULL",
  "null",
  '"',
  "'",
  "\\",
  '\\"',
  "\\N",
  "{}",
  '{"a",b}',
  "a,b",
  " é 🖨️\n\t",
  "$1",
];
const DOCUMENTS = [{ 'a"': ["\\", null, "{}"] }, [], [[1], [2, 3]], {}, ...TEXTS, 1e300, 5e-324, 0, false];
const TIMES = ["2024-03-10T12:00:00.123Z", "1969-12-31T23:59:59.999+09:00", "0001-01-01T00:00:00Z"];
const UUID = "0b7f6d1e-3c2a-4e5f-9a8b-7c6d5e4f3a2b";

/** A column's type, its field's type, values that it takes, and values that it refuses. */
type Case = [column: string, type: any, taken: unknown[], refused?: unknown[]];

const PLAIN: Case[] = [
  ["boolean", t.boolean, [true, false]],
  ["smallint", t.integer, [0, -32768, 32767], [32768]],
  ["integer", t.number, [-2147483648, 2147483647], [2147483648, 1.5, 1e21]],
  ["bigint", t.bigint, ["9223372036854775807", "-9223372036854775808"], ["9223372036854775808"]],
  ["real", t.float, [0.1, 3.4e38, 1e-45], [1e39, 1e-50]],
  ["double precision", t.float, [0.1 + 0.2, Number.MAX_VALUE, Number.MIN_VALUE, -1e21]],
  ["numeric", t.decimal, ["1.10", "9".repeat(60), `-0.${"0".repeat(60)}1`]],
  ["numeric", t.float, [1e300, 1e-300]],
  ["numeric(5, 2)", t.decimal, ["999.99", "1.5"], ["1000", "1.005"]],
  ["text", t.string, TEXTS],
  ["text", t.json, DOCUMENTS],
  ["varchar(4)", t.string, ["abcd", "éééé", "NULL", ""], ["abcde", "abcd "]],
  ["uuid", t.uuid, [UUID, UUID.toUpperCase()]],
  ["date", t.date, ["2024-02-29", "0001-01-01", "9999-12-31"]],
  ["timestamp", t.timestamp, TIMES],
  ["timestamp(0)", t.timestamp, TIMES],
  ["timestamptz", t.timestamp, TIMES],
  ["json", t.json, DOCUMENTS],
  ["jsonb", t.json, DOCUMENTS],
  ['"Odd Mood"', t.enum("NULL", 'a "b", {c}', "lost"), ["NULL", 'a "b", {c}'], ["lost"]],
  ["positive", t.integer, [1], [0]],
  ["short_text", t.string, ["abc", ""], ["abcd"]],
  ["known_mood", t.enum("NULL", 'a "b", {c}'), ['a "b", {c}'], ["NULL"]],
];

const OTHERS: Case[] = [
  ["smallint", t.boolean, [true, false]],
  ["char(3)", t.string, ["a", "abc"], ["abcd"]],
  ["bytea", t.bytes, ["AP8nXCI=", ""]],
  ["text[]", t.array(t.optional(t.string)), [[...TEXTS, null], []]],
  ["inet", t.string, ["10.0.0.1"], ["nowhere"]],
];

describeEachDatabase(
  "A long list of new records",
  ({ db, run, statements }) => {
    beforeAll(() =>
      run(`
        create type "Odd Mood" as enum ('NULL', 'a "b", {c}');
        create domain positive as integer check (value > 0);
        create domain short_text as varchar(3);
        create domain known_mood as "Odd Mood" check (value <> 'NULL');
        create domain present as text not null`),
    );

    let tables = 0;
    async function open(column: string, type: any) {
      const name = `samples_${++tables}`;
      await sql.raw(`create table ${name} (id serial primary key, value ${column})`).execute(db);
      const Sample = serializer("Sample", {
        source: table(db, name),
        writes: { create: true, bulk: true },
        fields: (f) => ({ value: f.attribute(t.optional(type), { write: true }) }),
      });
      const { post, logged } = connect({ resources: [Sample] });
      return {
        logged,
        /** The answer, and whether any of its inserts took arrays. */
        async create(...values: unknown[]) {
          statements.length = 0;
          const answer = await post(
            "/samples",
            values.map((value) => ({ value })),
          );
          return { ...answer, usedArrays: statements.some((each) => /^insert .* unnest\(/s.test(each)) };
        },
        async stored() {
          const rows = await db
            .selectFrom(name)
            .select(sql`value::text`.as("text"))
            .orderBy("id")
            .execute();
          return rows.map(({ text }) => text);
        },
      };
    }

    async function compare([column, type, taken, refused = []]: Case, usesArrays: boolean) {
      const { create, stored, logged } = await open(column, type);
      const values = [...taken, null];
      const shown: unknown[] = [];
      for (const value of values) {
        const single = await create(value);
        expect([value, single.status, single.usedArrays]).toEqual([value, 201, false]);
        shown.push(single.body[0]);
      }
      const singles = await stored();
      const repeated = <T>(list: T[]) =>
        times(Math.max(LONG, list.length), (index) => list[index % list.length]);
      const { body, usedArrays } = await create(...repeated(values));
      expect([body, usedArrays]).toEqual([repeated(shown), usesArrays]);

      for (const value of refused) {
        const single = await create(value);
        const long = await create(...repeated(values).with(13, value));
        expect([value, single.status]).toEqual([value, 422]);
        expect([long.status, long.body.detail, long.faults]).toEqual([
          422,
          single.body.detail,
          single.faults.map((fault) => fault.replace("/0", "/13")),
        ]);
      }
      expect([await stored(), logged]).toEqual([[...singles, ...repeated(singles)], []]);
    }

    it.each(PLAIN)("goes into %s as arrays, like single records (%#)", (...each) => compare(each, true));

    it.each(OTHERS)("goes into %s as rows", (...each) => compare(each, false));

    it("takes arrays from 20 records on, even if all are null", async () => {
      const { create, stored } = await open("integer", t.integer);
      expect((await create(...Array(LONG - 1).fill(null))).usedArrays).toBe(false);
      expect((await create(...Array(LONG).fill(null))).usedArrays).toBe(true);
      expect(await stored()).toEqual(Array(2 * LONG - 1).fill(null));
    });

    it("leaves its default to a column that one record does not send", async () => {
      const { create, stored } = await open("text default 'usual'", t.string);
      const values = times<string | undefined>(LONG, String).with(13, undefined);
      expect((await create(...values)).status).toBe(201);
      expect(await stored()).toEqual(values.with(13, "usual"));
    });

    it.each([
      ["text not null", null],
      ["present", null],
      ["text unique", "first"],
      ["text check (value <> 'bad')", "bad"],
    ])("points at the record that %s refuses", async (column, value) => {
      const { create, stored } = await open(column, t.string);
      await create("first");
      const single = await create(value);
      const long = await create(...times<string | null>(LONG, String).with(13, value));
      expect([long.status, long.faults, long.usedArrays]).toEqual([
        single.status,
        [single.faults[0]!.replace("/0", "/13")],
        true,
      ]);
      expect(await stored()).toEqual(["first"]);
    });
  },
  ["postgres"],
);
