import { CamelCasePlugin, type KyselyPlugin } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, test } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { openProtocols } from "../support/protocols.js";

// The driver's own reading of a time is not exact, so the engine reads its text. Only users' code needs both.
describeEachDatabase(
  "a column of times",
  ({ kind, db, run, statements }) => {
    beforeAll(() =>
      run(`
        create table events (id integer primary key, name text, created_at ${kind === "mysql" ? "datetime" : "timestamp"});
        insert into events values (1, 'a', '2024-03-10 09:00:00'), (2, 'b', '2024-03-09 09:00:00');
        create table gaps as select id, nullif(created_at, created_at) as at from events`),
    );

    const SHOWN = ["2024-03-09T09:00:00.000Z", "2024-03-10T09:00:00.000Z"];
    const isDate = (value: unknown) => value instanceof Date;

    /** Gives what the field `probe` shows of each event, beside its time. */
    async function ask(probe: (f: any) => any, source = table(db, "events"), from = "created_at") {
      const Event = serializer("Event", {
        source,
        fields: (f: any) => ({
          id: t.id,
          at: f.attribute(t.timestamp, { from, sort: true }),
          probe: probe(f),
        }),
      });
      const { data } = await openProtocols({ resources: [Event] }).planned(
        "{ events(sort: [{ at: ASC }]) { at probe } }",
      );
      expect(data.events.map(({ at }: any) => at)).toEqual(SHOWN);
      return data.events.map(({ probe }: any) => probe);
    }

    const name = (f: any) => f.attribute(t.string, { from: "name" });
    const timesSelected = () =>
      statements
        .at(-1)!
        .split(" from ")[0]!
        .match(/t0\..created_at./g)!.length;

    test("is selected once where only the engine reads it", async () => {
      expect(await ask(name)).toEqual(["b", "a"]);
      expect(timesSelected()).toBe(1);
    });

    test("also under CamelCasePlugin", async () => {
      expect(await ask(name, table(db.withPlugin(new CamelCasePlugin()), "events"), "createdAt")).toEqual([
        "b",
        "a",
      ]);
      expect(timesSelected()).toBe(1);
    });

    test("is found under CamelCasePlugin by the database's own name too", async () => {
      expect(await ask(name, table(db.withPlugin(new CamelCasePlugin()), "events"))).toEqual(["b", "a"]);
    });

    test("is not hidden by an output of its name, from SQL that sorts by it", async () => {
      await ask(name);
      expect(statements.at(-1)).not.toMatch(/ as .created_at./);
    });

    test("is null where it has no value", async () => {
      const Gap = serializer("Gap", {
        source: table(db, "gaps"),
        fields: () => ({ id: t.id, at: t.timestamp }),
      });
      const { errors } = await openProtocols({ resources: [Gap] }).planned("{ gaps { at } }");
      expect(errors![0]!.message).toContain("found null");
    });

    const from = (event: any) => isDate(event.created_at);
    test.each<[string, (f: any) => any]>([
      ["a function", (f) => f.attribute(t.boolean, { from })],
      ["a function that needs it", (f) => f.attribute(t.boolean, { from, needs: ["created_at"] })],
      ["a function that needs another column", (f) => f.attribute(t.boolean, { from, needs: ["name"] })],
      ["`coerce`", (f) => f.attribute(t.boolean.coerce(isDate), { from: "created_at" })],
      [
        "`load`",
        (f) => f.attribute(t.boolean, { key: "created_at", load: (keys: unknown[]) => keys.map(isDate) }),
      ],
    ])("reaches %s as the driver gives it", async (_, probe) => {
      expect(await ask(probe)).toEqual([true, true]);
    });

    test("reaches a plugin of the application's as the driver gives it", async () => {
      const seen: unknown[] = [];
      const plugin: KyselyPlugin = {
        transformQuery: ({ node }) => node,
        transformResult: async ({ result }) => (seen.push(...result.rows.map(from)), result),
      };
      await ask(name, table(db.withPlugin(plugin), "events"));
      expect(seen).toEqual([true, true]);
    });
  },
  ["postgres", "mysql"],
);
