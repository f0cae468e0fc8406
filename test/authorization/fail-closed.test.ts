import { createGateway, memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";

const send = (gateway: { fetch: (request: Request) => Promise<Response> }, path: string, method = "GET") =>
  gateway.fetch(new Request(`http://localhost${path}`, { method }));

describeEachDatabase("a condition whose `needs` forgets a column", ({ db, run }) => {
  beforeAll(() =>
    run(
      "create table notes (id integer primary key, body text, internal integer); insert into notes values (1, 'secret', 1)",
    ),
  );

  it("still sees that column", async () => {
    const Note = serializer("Note", {
      source: table(db, "notes"),
      fields: (f) => ({
        id: t.id,
        body: f.attribute(t.string, { if: (note) => !note.internal, needs: ["body"] }),
      }),
    });
    expect(await (await send(createGateway({ resources: [Note] }), "/notes")).json()).toEqual([{ id: 1 }]);
  });
});

const tickets = [
  { id: 1, tenant: 1, open: true },
  { id: 2, tenant: 1, open: false },
  { id: 3, tenant: 2, open: true },
];
const Ticket = serializer("Ticket", {
  source: memory(tickets),
  rows: () => ({ tenant: { eq: 1 } }),
  writes: { delete: true },
  fields: () => ({ id: t.id }),
});

describe("a child serializer", () => {
  it("narrows its parent's row rule, and cannot widen it", async () => {
    const Open = serializer("Open", { extends: Ticket, rows: () => ({ open: { eq: true } }) });
    const All = serializer("All", { extends: Ticket, rows: () => true });
    const gateway = createGateway();
    expect(await gateway.serialize(Open, tickets)).toEqual([{ id: 1 }]);
    expect(await gateway.serialize(All, tickets)).toEqual([{ id: 1 }, { id: 2 }]);
  });

  it("is not written to unless it says so itself", async () => {
    const gateway = createGateway({ resources: [serializer("Preview", { extends: Ticket })] });
    expect((await send(gateway, "/previews/1", "DELETE")).status).toBe(405);
    expect(tickets).toHaveLength(3);
  });
});

it.each([{}, { and: [{}] }, { not: {} }])("refuses the row rule %j", async (filter) => {
  const Anyone = serializer("Anyone", { rows: () => filter, fields: () => ({ id: t.id }) });
  await expect(createGateway().serialize(Anyone, tickets)).rejects.toThrow(
    "The row rule of Anyone gave an empty filter.",
  );
});

it("refuses a writable attribute that would link to hidden records", () => {
  const Reply = serializer("Reply", {
    source: memory([{ id: 1, ticket_id: 1 }]),
    writes: { update: true },
    fields: (f) => ({
      ticketId: f.attribute(t.id, { from: "ticket_id", write: true }),
      ticket: f.belongsTo(() => Ticket, { foreignKey: "ticket_id" }),
    }),
  });
  expect(() => createGateway({ resources: [Reply] })).toThrow(
    'Reply.ticketId: It would let callers link to a Ticket that they may not see. Put `write` on "ticket"',
  );
});
