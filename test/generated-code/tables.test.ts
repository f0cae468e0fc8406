import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, test } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { openProtocols } from "../support/protocols.js";
import { coldAndHot, watchGeneration } from "./support.js";

describeEachDatabase("a hot plan over a table", ({ kind, db, run }) => {
  beforeAll(() =>
    run(`
      create table orders (id bigint primary key, total decimal(10, 2), quantity bigint, paid boolean, due date,
        placed_at ${kind === "mysql" ? "datetime(6)" : "timestamp"}, notes ${kind === "sqlite" ? "text" : "json"});
      insert into orders values (1, 12.25, 3, true, '2024-02-29', '2024-03-10 09:00:00.123456', '{"a":[1]}'),
        (9007199254740993, null, null, null, null, null, null)`),
  );

  const Order = serializer("Order", {
    source: table(db, "orders"),
    fields: () => ({
      id: t.id,
      total: t.optional(t.decimal),
      quantity: t.optional(t.integer),
      paid: t.optional(t.boolean),
      due: t.optional(t.date),
      placed_at: t.optional(t.timestamp),
      notes: t.json,
    }),
  });

  const nulls = { total: null, quantity: null, paid: null, due: null, placed_at: null, notes: null };
  const first = { total: "12.25", quantity: 3, paid: true, due: "2024-02-29", notes: { a: [1] } };

  test("decodes each column in GraphQL, with one source call", async () => {
    const { sources } = watchGeneration();
    const { planned, calls } = openProtocols({ resources: [Order] });
    const answers = await coldAndHot(() =>
      planned("{ orders { id total quantity paid due placed_at notes } }"),
    );
    const orders = [
      { id: "1", ...first, placed_at: "2024-03-10T09:00:00.123Z" },
      { id: "9007199254740993", ...nulls },
    ];
    expect(answers).toEqual([{ data: { orders } }, { data: { orders } }]);
    expect([sources.length, calls.length]).toEqual([2, 1]);
  });

  test("and in REST, in a time zone", async () => {
    const { sources } = watchGeneration();
    const { get } = openProtocols({ resources: [Order], timeZone: "America/St_Johns" });
    const orders = [
      { id: 1, ...first, placed_at: "2024-03-10T06:30:00.123-02:30" },
      { id: "9007199254740993", ...nulls },
    ];
    expect(await coldAndHot(() => get("/orders"))).toEqual([orders, orders]);
    expect(sources).toHaveLength(1);
  });
});
