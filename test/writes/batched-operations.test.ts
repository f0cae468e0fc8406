import { sql } from "kysely";
import { memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { connect } from "./client.js";
import { describeEachStore, inDatabase } from "./tables.js";
import { ALL, times } from "./writers.js";

type Client = ReturnType<typeof connect>;

const AT = "/atomic:operations";
const TABLES = {
  seats: {
    columns: { id: "SERIAL", name: "varchar(20)", parent_id: "integer references seats (id)" },
    rows: [{ id: 1 }, { id: 2 }],
  },
};

const add = (name = "new") => ({ op: "add", data: { type: "seats", attributes: { name } } });
const remove = (id: number) => ({ op: "remove", ref: { type: "seats", id: String(id) } });
const rename = (id: number, name = "renamed") => ({
  op: "update",
  data: { type: "seats", id: String(id), attributes: { name } },
});

function open(source: any, writes: object = {}, more: object = {}) {
  const Seat: any = serializer("Seat", {
    source,
    writes: { ...ALL, ...writes },
    fields: (f) => ({ id: t.id, name: f.attribute(t.optional(t.string), { write: true }), ...more }),
  });
  return { ...connect({ resources: [Seat] }), Seat };
}

describeEachStore("Consecutive operations of one kind", TABLES, ({ sources, rows }) => {
  it.each([
    ["creates", false, [add(), add()], "before before after after"],
    ["updates", false, [rename(1), rename(2)], "before after before after"],
    ["deletes", false, [remove(1), remove(2)], "before after before after"],
    ["updates", true, [rename(1), rename(2)], "before before after after"],
    ["deletes", true, [remove(1), remove(2)], "before before after after"],
  ])("run their hooks in order, as %s where `bulk` is %s", async (_, bulk, operations, expected) => {
    const events: string[] = [];
    const hooks = { before: () => void events.push("before"), after: () => events.push("after") };
    await open(sources.seats, { bulk, ...hooks }).atomic(...operations);
    expect(events.join(" ")).toBe(expected);
  });

  it("show a rule the data as it was before the batch only with `bulk`", async () => {
    const outcomeWith = async (bulk: boolean) => {
      const leavesAnother = async ({ record, tx }: any): Promise<boolean> =>
        (await tx.find(Seat, 3 - record.id)) !== null;
      const { atomic, Seat } = open(sources.seats, { bulk, delete: leavesAnother });
      return [(await atomic(remove(1), remove(2))).faults, (await rows("seats")).length];
    };
    expect(await outcomeWith(false)).toEqual([[`${AT}/1 FORBIDDEN`], 2]);
    expect(await outcomeWith(true)).toEqual([[], 0]);
  });

  it("show a `create` rule that uses `tx` the earlier records, and run each hook once", async () => {
    const [stored, seen]: [any[], string[]] = [[], []];
    const { atomic, Seat } = open(sources.seats, {
      async create({ input, tx }: any) {
        await tx.find(Seat, 1);
        return seen.push(`${input.name} after ${stored.length}`) > 0;
      },
      after: ({ record }: any) => stored.push(record.name),
    });
    expect((await atomic(add("a"), add("b"), add("c"))).status).toBe(200);
    expect([seen, stored]).toEqual([["a after 0", "b after 1", "c after 2"], [..."abc"]]);
    expect(await rows("seats")).toHaveLength(5);
  });

  it("do not take the word of a rule that catches every error of `tx`", async () => {
    let stored = 0;
    const { atomic, Seat } = open(sources.seats, {
      async create(context: any): Promise<boolean> {
        try {
          return (await context.tx.find(Seat, 1)) !== null && stored < 1;
        } catch {
          return true;
        }
      },
      after: () => stored++,
    });
    expect((await atomic(add(), add())).faults).toEqual([`${AT}/1/data FORBIDDEN`]);
    expect(await rows("seats")).toHaveLength(2);
  });

  it("report the first operation that fails", async () => {
    const { atomic } = open(sources.seats, { delete: () => false });
    expect((await atomic(remove(1), remove(9))).faults).toEqual([`${AT}/0 FORBIDDEN`]);
  });
});

describeEachDatabase("Consecutive operations without `bulk`", (database) => {
  const { db } = database;
  const { sources, rows } = inDatabase(database, TABLES);
  const belowThree = async ({ tx }: any) =>
    (await tx.db.selectFrom("seats").selectAll().execute()).length < 3;
  const counted = () =>
    table<any, any, any>(db, "seats", { computed: { total: () => sql`(select count(*) from seats)` } });

  it("keep to a quota that a rule counts", async () => {
    const { atomic } = open(sources.seats, { create: belowThree });
    expect((await atomic(add(), add(), add())).faults).toEqual([`${AT}/1/data FORBIDDEN`]);
    expect(await rows("seats")).toHaveLength(2);
  });

  it("keep to it as calls of `tx.create` that start together", async () => {
    const { gateway, Seat } = open(sources.seats, { create: belowThree });
    const outcomes = await gateway.transaction({}, (tx) =>
      Promise.allSettled(times(3, () => tx.create(Seat, {}))),
    );
    expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "rejected"]);
    expect(await rows("seats")).toHaveLength(3);
  });

  it("see each other through a computed column", async () => {
    const { atomic } = open(
      counted(),
      { delete: ({ record }: any) => record.total > 1 },
      { total: t.integer },
    );
    expect((await atomic(remove(1), remove(2))).faults).toEqual([`${AT}/1 FORBIDDEN`]);
    const { body } = await atomic(add(), add());
    expect(body["atomic:results"].map(({ data }: any) => data.attributes.total)).toEqual([3, 4]);
  });

  it("cannot delete a record before the one that refers to it", async () => {
    await db.updateTable("seats").set({ parent_id: 1 }).where("id", "=", 2).execute();
    const { atomic } = open(sources.seats);
    expect((await atomic(remove(1), remove(2))).faults).toEqual([`${AT}/0 IN_USE`]);
    expect([(await atomic(remove(2), remove(1))).status, await rows("seats")]).toEqual([204, []]);
  });
});

describeEachDatabase(
  "Consecutive operations",
  ({ db, run }) => {
    it("fire a trigger in their own order", async () => {
      await run(`create table cards (id integer primary key, name text);
        insert into cards values (1, 'main'), (2, null), (3, null);
        create trigger one_main after update on cards when new.name = 'main'
        begin update cards set name = null where id <> new.id; end`);
      await open(table(db, "cards")).atomic(rename(3, "main"), rename(2, "main"));
      expect(await db.selectFrom("cards").select("id").where("name", "=", "main").execute()).toEqual([
        { id: 2 },
      ]);
    });

    it("point at the create that `on conflict ignore` skips", async () => {
      await run("create table codes (id integer primary key, name text unique on conflict ignore)");
      const { faults } = await open(table(db, "codes")).atomic(add("a"), add("b"), add("a"));
      expect([faults, await db.selectFrom("codes").selectAll().execute()]).toEqual([
        [`${AT}/2/data FORBIDDEN`],
        [],
      ]);
    });
  },
  ["sqlite"],
);

describe("Changes that name each record twice", () => {
  const ids = times(200, (index) => 1 + Math.floor(index / 2));

  it.each([
    ["operations", ({ atomic }: Client) => atomic(...ids.map((id) => rename(id)))],
    [
      "items of a list",
      ({ patch }: Client) =>
        patch(
          "/seats",
          ids.map((id) => ({ id, name: "a" })),
        ),
    ],
  ])("do not look up all that are left after each repeat, as %s", async (_, send) => {
    let keys = 0;
    const { Seat } = open(memory(times(100, (index) => ({ id: index + 1, name: null }))), { bulk: true });
    const client = connect({ resources: [Seat], onBatch: (event) => (keys += event.keys) });
    expect((await send(client)).status).toBe(200);
    expect(keys).toBeLessThan(5 * ids.length);
  });
});
