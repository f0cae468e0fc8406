import { createGateway, memory, mutation, RequestError, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { graphqlFaults } from "./client.js";
import {
  type Additions,
  ANN,
  type Desk,
  describeDesk,
  describeDeskInDatabases,
  describeDeskInMemory,
  failureOf,
  openDesk,
  tablesIn,
  TITLES,
  withOneConnection,
} from "./help-desk.js";

const CREATE = 'a: createTicket(input: { title: "a", labels: ["bug"], notes: [{ body: "b" }] }) { title }';
const UPDATE = 'b: updateTicket(id: 1, input: { title: "b" }) { title }';

/** Additions with `atomicMutations`, and with mutations of the application's own. */
function atomically({ limits, ...additions }: Additions & { limits?: object } = {}): Additions {
  return {
    ...additions,
    options: ({ Ticket, Audit }) => ({
      graphql: { atomicMutations: true },
      limits,
      mutations: {
        audit: mutation({
          returns: Ticket,
          resolve: async (_, { transaction, find }) => {
            const ticket = await find(Ticket, 1);
            await transaction((tx) => tx.create(Audit, { entry: ticket!.title }));
            return ticket;
          },
        }),
      },
      typeDefs: `
        extend type Mutation { auditByHand: Boolean, refuse: Boolean, recover: Boolean, stall: Boolean, count: Int }
        extend type Ticket { broken: String }`,
      resolvers: {
        Ticket: { broken: () => Promise.reject(new RequestError("Broken.")) },
        Mutation: {
          auditByHand: (_: unknown, __: unknown, { transaction }: any) =>
            transaction((tx: any) => tx.create(Audit, { entry: "by hand" })).then(Boolean),
          refuse: () => Promise.reject(new RequestError("No.", { status: 409 })),
          recover: (_: unknown, __: unknown, { transaction }: any) =>
            failureOf(
              transaction(async (tx: any) => {
                await tx.create(Audit, { entry: "half" });
                throw new RequestError("No.", { status: 409 });
              }),
            ).then(Boolean),
          stall: () => new Promise(() => undefined),
          count: () => "many",
        },
      },
    }),
  };
}

describeDesk("With `atomicMutations`, an operation", ({ open, rows, titles, entries, inVain }) => {
  it("commits its mutations together, and each sees the earlier ones", async () => {
    const { planned } = open(atomically());
    const result = await planned(`mutation {
      ${CREATE} ${UPDATE}
      c: audit { title }
      d: auditByHand
      e: deleteTicket(id: 2)
      f: updateQueue(id: 1, input: { size: 1 }) { tickets { title notes { body } } }
    }`);
    expect(result).toEqual({
      data: {
        a: { title: "a" },
        b: { title: "b" },
        c: { title: "b" },
        d: true,
        e: "2",
        f: { tickets: [{ title: "b", notes: [{ body: "Hello" }] }] },
      },
    });
    expect([await titles(), await entries()]).toEqual([
      ["b", "Theirs", "a"],
      ["b", "by hand"],
    ]);
    expect(await rows("ticket_labels")).toHaveLength(1);
  });

  it("shows each result as it was at its turn", async () => {
    const update = (title: string) =>
      `${title}: updateTicket(id: 1, input: { title: "${title}" }) { _version queue { tickets { title } } }`;
    expect((await open(atomically()).planned(`mutation { ${update("a")} ${update("b")} }`)).data).toEqual({
      a: { _version: 5, queue: { tickets: [{ title: "a" }] } },
      b: { _version: 6, queue: { tickets: [{ title: "b" }] } },
    });
  });

  it.each([
    ["bad input", 'z: createTicket(input: { title: "" }) { id }', "INVALID_INPUT", ["z"]],
    ["a hidden record", "z: deleteTicket(id: 3)", "NOT_FOUND", ["z"]],
    ["a unique violation", 'z: createLabel(input: { id: "bug" }) { id }', "CONFLICT", ["z"]],
    ["an old version", "z: deleteTicket(id: 1, ifVersion: 4)", "PRECONDITION_FAILED", ["z"]],
    ["a resolver that throws", "z: refuse", "CONFLICT", ["z"]],
    [
      "a field below a mutation",
      "z: updateTicket(id: 2, input: {}) { broken }",
      "BAD_REQUEST",
      ["z", "broken"],
    ],
  ])("is undone by %s, and has no data", async (_, last, code, path) => {
    const committed: unknown[] = [];
    const afterCommit = () => committed.push(1);
    const { planned, logged } = open(atomically({ ticket: { afterCommit }, audit: { afterCommit } }));
    const { data, errors } = await inVain(() =>
      planned(`mutation { ${CREATE} ${UPDATE} audit { id } auditByHand ${last} }`),
    );
    expect([data, committed, logged]).toEqual([null, [], []]);
    expect(errors).toMatchObject([{ path, extensions: { code } }]);
    expect(errors[0].extensions).not.toHaveProperty("committed");
  });

  it("is undone by a result that graphql-js refuses, and names the resolver that may have written outside it", async () => {
    const { data, errors } = await inVain(() => open(atomically()).planned(`mutation { ${CREATE} count }`));
    expect([data, errors.length, errors[0].extensions.committed]).toEqual([null, 1, ["count"]]);
  });

  it("goes on without a transaction whose failure its resolver caught", async () => {
    const { data } = await open(atomically()).planned(`mutation { ${CREATE} recover auditByHand }`);
    expect(data).toEqual({ a: { title: "a" }, recover: true, auditByHand: true });
    expect([await titles(), await entries()]).toEqual([[...TITLES, "a"], ["by hand"]]);
  });

  it("runs no mutation after one that failed", async () => {
    const started: unknown[] = [];
    const { planned } = open(atomically({ ticket: { before: () => void started.push(1) } }));
    const result = await inVain(() =>
      planned(`mutation { z: createTicket(input: { title: "" }) { id } ${UPDATE} }`),
    );
    expect([result.data, graphqlFaults(result), result.errors.length]).toEqual([
      null,
      ["input.title INVALID"],
      1,
    ]);
    expect(started).toEqual([]);
  });

  it("runs `afterCommit` after its last mutation", async () => {
    const events: string[] = [];
    const desk = open(
      atomically({
        ticket: {
          after: ({ action }) => events.push(`after ${action}`),
          afterCommit: async ({ action }) => events.push(`${action} with ${await titles()}`),
        },
      }),
    );
    await desk.planned(`mutation { ${CREATE} ${UPDATE} }`);
    expect(events.sort()).toEqual([
      "after create",
      "after update",
      "create with b,Second,Theirs,a",
      "update with b,Second,Theirs,a",
    ]);
  });

  it("leaves the cache right, whether it commits or not", async () => {
    const { planned, get } = open(atomically({ cache: { ttl: 600_000 } }));
    const update = 'updateTicket(id: 1, input: { title: "b" }) { queue { tickets { title } } }';
    const shown = async () => [
      (await get("/tickets/1")).title,
      (await planned("{ queue(id: 1) { tickets { title } } }")).data.queue.tickets[0].title,
    ];
    await planned(`mutation { ${update} refuse }`);
    expect(await shown()).toEqual(["First", "First"]);
    expect((await planned(`mutation { ${update} auditByHand }`)).data.updateTicket.queue.tickets).toEqual([
      { title: "b" },
    ]);
    expect(await shown()).toEqual(["b", "b"]);
  });

  it("is undone when the time runs out, and holds up no later one", async () => {
    const { data, errors } = await open(atomically({ limits: { timeout: 150 } })).planned(
      `mutation { ${UPDATE} stall }`,
    );
    expect([data ?? null, errors[0].extensions.limit, errors[0].extensions.committed]).toEqual([
      null,
      "timeout",
      undefined,
    ]);
    expect((await open().patch("/tickets/1", {})).body.title).toBe("First");
  });

  it("is kept apart from concurrent ones", async () => {
    const { planned } = open(atomically());
    const run = (title: string, index: number) =>
      planned(
        `mutation { createTicket(input: { title: "${title}" }) { id } ${index % 2 ? "refuse" : "auditByHand"} }`,
      );
    await Promise.all([..."abcdef"].map(run));
    expect([(await titles()).slice(3).sort(), (await entries()).length]).toEqual([["a", "c", "e"], 3]);
  });
});

describeDeskInMemory("With `atomicMutations`", ({ open, titles, inVain }) => {
  it("an operation is undone by a response that is too large", async () => {
    const { planned } = open(atomically({ limits: { responseBytes: 40 } }));
    const { data, errors } = await inVain(() => planned(`mutation { ${CREATE} ${UPDATE} auditByHand }`));
    expect([data ?? null, errors[0].extensions.limit]).toEqual([null, "responseBytes"]);
  });

  it("a single mutation is undone by a field below it", async () => {
    const { planned } = open(atomically());
    const { data } = await inVain(() =>
      planned('mutation { createTicket(input: { title: "a" }) { broken } }'),
    );
    expect(data).toBeNull();
  });

  it("a query keeps its data beside its errors", async () => {
    const { data, errors } = await open(atomically()).planned("{ ticket(id: 1) { title broken } }");
    expect([data, errors.length]).toEqual([{ ticket: { title: "First", broken: null } }, 1]);
  });

  it("`gateway.graphql` is atomic too", async () => {
    const { gateway } = open(atomically());
    const bytes = await inVain(() => gateway.graphql({ query: `mutation { ${CREATE} refuse }`, scope: ANN }));
    expect(JSON.parse(new TextDecoder().decode(bytes)).data).toBeNull();
  });

  it("another server runs one mutation, and is refused several", async () => {
    const { reference } = open(atomically());
    for (const fields of [
      `${CREATE} ${UPDATE}`,
      `${CREATE} ... on Mutation { ${UPDATE} }`,
      `auditByHand ${UPDATE}`,
    ]) {
      const { errors } = await inVain(() => reference(`mutation { ${fields} }`));
      expect(errors[0].message).toMatch(/mutation/);
    }
    expect(
      await reference(
        `mutation { __typename ${CREATE} ${UPDATE.replace(" { title }", " @skip(if: true) { title }")} }`,
      ),
    ).toEqual({
      data: { __typename: "Mutation", a: { title: "a" } },
    });
    expect(await titles()).toEqual([...TITLES, "a"]);
  });

  it("a source of your own is not written beside other mutations", async () => {
    const created: unknown[] = [];
    const Memo = serializer("Memo", {
      source: source<any>({ list: () => [{ id: 1 }], create: (values) => ({ id: created.push(values) }) }),
      writes: { create: true },
      fields: (f) => ({ id: t.id, text: f.attribute(t.optional(t.string), { write: true }) }),
    });
    const { planned } = open({
      options: ({ Ticket }) => ({ resources: [Ticket, Memo], graphql: { atomicMutations: true } }),
    });
    const memo = "createMemo(input: {}) { id }";
    for (const fields of [`${UPDATE} ${memo}`, `${memo} ${UPDATE}`]) {
      const { data, errors } = await inVain(() => planned(`mutation { ${fields} }`));
      expect([data, errors[0].extensions.code, created]).toEqual([null, "FORBIDDEN", []]);
    }
  });
});

describeDeskInDatabases("With `atomicMutations`, an operation", ({ open, titles, inVain }, database) => {
  it("needs one connection, also to validate input and to load its results", async () => {
    const desk: Desk = openDesk(tablesIn(withOneConnection(database)), atomically());
    const fields = `${CREATE} audit { queue { tickets { notes { body } } } } ${UPDATE}`;
    const results = await Promise.all([1, 2, 3].map(() => desk.planned(`mutation { ${fields} }`)));
    expect(results.map(({ errors }) => errors)).toEqual([undefined, undefined, undefined]);
    expect(await titles()).toEqual(["b", "Second", "Theirs", "a", "a", "a"]);
  });

  it("is refused, and undone, if it writes to two stores", async () => {
    const memos: object[] = [];
    const Memo = serializer("Memo", {
      source: memory<any>(memos),
      writes: { create: true },
      fields: (f) => ({ id: t.id, text: f.attribute(t.optional(t.string), { write: true }) }),
    });
    const { planned } = open({
      options: ({ Ticket }) => ({ resources: [Ticket, Memo], graphql: { atomicMutations: true } }),
    });
    const { data, errors } = await inVain(() =>
      planned(`mutation { createMemo(input: {}) { id } ${UPDATE} }`),
    );
    expect([data, errors[0].extensions.code, memos]).toEqual([null, "FORBIDDEN", []]);
  });
});

describe("Start-up", () => {
  const Memo = serializer("Memo", { source: memory<any>([]), fields: () => ({ id: t.id }) });

  it.each([
    [{ atomicMutations: "yes" }, "atomicMutations"],
    [{ atomicMutation: true }, 'Did you mean "atomicMutations"?'],
  ])("refuses the option %j", (graphql: any, message) => {
    expect(() => createGateway({ resources: [Memo], graphql })).toThrow(message);
  });
});
