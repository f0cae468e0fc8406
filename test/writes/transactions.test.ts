import Sqlite from "better-sqlite3";
import { CamelCasePlugin, Kysely, sql, SqliteDialect } from "kysely";
import {
  LimitError,
  memory,
  mutation,
  RequestError,
  serializer,
  SerigraphError,
  source,
  t,
  type Transaction,
} from "serigraph";
import { table } from "serigraph/sql";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { connect, EXECUTORS, graphqlFaults } from "./client.js";
import {
  type Additions,
  ANN,
  type Desk,
  describeDesk,
  describeDeskInDatabases,
  describeDeskInMemory,
  failureOf,
  faultsOf,
  gate,
  KEYS,
  manyTitles,
  nextTurn,
  openDesk,
  tablesIn,
  titled,
  TITLES,
  withOneConnection,
} from "./help-desk.js";
import { describeEachStore } from "./tables.js";

const CACHED = { cache: { ttl: 600_000 } };
const ENDED = /ended|over/;

/** Serves `resolve` as the mutation `act`, and as `actByHand` in `typeDefs`. */
function acting(resolve: (context: any, serializers: any) => Promise<any>): Additions["options"] {
  return (serializers) => ({
    mutations: {
      act: mutation({ returns: serializers.Ticket, resolve: (_, context) => resolve(context, serializers) }),
    },
    typeDefs: "extend type Mutation { actByHand: Ticket }",
    resolvers: {
      Mutation: { actByHand: (_: unknown, __: unknown, context: any) => resolve(context, serializers) },
    },
  });
}

describeDesk("A transaction", ({ kind, open, rows, column, titles, entries, inVain }) => {
  const desk = open();
  const { transaction, Queue, Ticket, Note, Label, Audit } = desk;

  it("creates, finds, updates and deletes, and gives the stored rows", async () => {
    const result = await transaction(async (tx) => {
      const created = await tx.create(Ticket, {
        title: "a",
        queue: 1,
        labels: ["bug"],
        notes: [{ body: "b" }],
      });
      const updated = await tx.update(Ticket, created.id, { code: "Z" });
      const found = await tx.find(Ticket, String(created.id));
      return { created, updated, found, deleted: await tx.delete(Ticket, 2), gone: await tx.find(Ticket, 2) };
    });
    const stored = (await rows("tickets")).at(-1)!;
    expect(stored).toMatchObject({ title: "a", code: "Z", team: 1, revision: 1, queue_id: 1 });
    expect(result).toEqual({
      created: { ...stored, code: null, revision: 0 },
      updated: stored,
      found: stored,
      deleted: expect.objectContaining({ id: 2, title: "Second" }),
      gone: null,
    });
    expect(await rows("ticket_labels")).toEqual([{ ticket_id: stored.id, label_id: "bug" }]);
    expect(await column("notes", "ticket_id")).toEqual([1, stored.id]);
  });

  it("writes many records without `bulk`, in the order given", async () => {
    const { transaction, Ticket } = open({ ticket: { bulk: undefined, upsertBy: ["code"] } });
    const results = await transaction(async (tx) => [
      await tx.createMany(Ticket, titled("b", "a")),
      await tx.updateMany(Ticket, [2, "1"], { queue: null }),
      await tx.upsertMany(Ticket, [
        { code: "Z", title: "c" },
        { code: "A", title: "d" },
      ]),
      await tx.deleteMany(Ticket, [2, 1]),
      await tx.createMany(Ticket, []),
      await tx.deleteMany(Ticket, []),
    ]);
    expect(results.map((records) => records.map(({ title }) => title).join())).toEqual([
      "b,a",
      "Second,First",
      "c,d",
      "Second,d",
      "",
      "",
    ]);
    expect(await titles()).toEqual(["Theirs", "b", "a", "c"]);
  });

  it("undoes everything when its callback throws, and throws the same error", async () => {
    const error = new Error("Changed my mind.");
    const work = async (tx: Transaction) => {
      await tx.create(Ticket, { title: "a", labels: ["bug"] });
      await tx.update(Queue, 1, { size: 5 });
      await tx.delete(Note, 1);
      throw error;
    };
    expect(await inVain(() => failureOf(transaction(work)))).toBe(error);
  });

  it("finds nothing that is hidden or missing, and goes on after an id that cannot exist", async () => {
    const found = await transaction(async (tx) => {
      const missing = [
        await tx.find(Ticket, 3),
        await tx.find(Ticket, 3, { lock: true }),
        await tx.find(Ticket, 99),
      ];
      missing.push(await tx.find(Ticket, "nonsense"), await tx.find(Ticket, "9".repeat(30), { lock: true }));
      await tx.create(Audit, { entry: "on" });
      return missing;
    });
    expect([found, await entries()]).toEqual([Array(5).fill(null), ["on"]]);
  });

  it.each<[string, (tx: any) => Promise<unknown>, string[]]>([
    [
      "bad input",
      (tx) => tx.create(Ticket, { title: "", code: 5, number: 1, other: 1 }),
      ["code INVALID", "number READ_ONLY", "other UNKNOWN_FIELD", "title INVALID"],
    ],
    ["a missing field", (tx) => tx.create(Ticket, {}), ["title REQUIRED"]],
    ["bad input in a list", (tx) => tx.createMany(Ticket, titled("a", "")), ["1.title INVALID"]],
    ["bad nested input", (tx) => tx.create(Ticket, { title: "a", notes: [{}] }), ["notes.0.body REQUIRED"]],
    ["a link to a hidden record", (tx) => tx.update(Ticket, 1, { queue: 2 }), ["queue NOT_FOUND"]],
    ["a missing link", (tx) => tx.update(Ticket, 1, { labels: ["bug", "no"] }), ["labels.1 NOT_FOUND"]],
    ["a key that is taken", (tx) => tx.create(Label, { id: "bug" }), ["id TAKEN"]],
    ["a key twice in a list", (tx) => tx.createMany(Label, [{ id: "a" }, { id: "a" }]), ["1.id TAKEN"]],
  ])("refuses %s, with paths that start at the input", async (_, work, faults) => {
    expect(faultsOf(await inVain(() => failureOf(transaction(work)))).sort()).toEqual(faults);
  });

  it.each<[string, (tx: Transaction) => Promise<unknown>, number]>([
    ["an update of a hidden record", (tx) => tx.update(Ticket, 3, { title: "a" }), 404],
    ["a delete of a hidden record", (tx) => tx.deleteMany(Ticket, [2, 3]), 404],
    ["a write that would hide its record", (tx) => tx.update(Ticket, 1, { team: 2 }), 403],
    ["an update of an old version", (tx) => tx.update(Ticket, 1, { title: "a" }, { ifVersion: 3 }), 412],
    ["a delete of an old version", (tx) => tx.delete(Ticket, 1, { ifVersion: 0 }), 412],
  ])("refuses %s", async (_, work, status) => {
    const error = await inVain(() => failureOf(transaction(work)));
    expect([error instanceof RequestError, error.status]).toEqual([true, status]);
  });

  it("applies the rules with the scope and options of its call", async () => {
    const { gateway, Ticket } = open({
      ticket: { create: ({ scope, options }) => scope.admin || options.importing },
    });
    const create = (call: object) =>
      gateway.transaction({ scope: ANN, ...call }, (tx) => tx.create(Ticket, { title: "a" }));
    expect((await inVain(() => failureOf(create({})))).status).toBe(403);
    await create({ scope: { team: 7, admin: true } });
    await create({ options: { importing: true } });
    expect(await column("tickets", "team")).toEqual([1, 1, 2, 7, 1]);
  });

  it("checks and counts versions", async () => {
    await transaction(async (tx) => {
      await tx.update(Ticket, 1, {}, { ifVersion: 4 });
      await tx.update(Ticket, 1, {}, { ifVersion: 5 });
      await tx.delete(Ticket, 2, { ifVersion: 0 });
    });
    expect(await column("tickets", "revision")).toEqual([6, 0]);
  });

  it("loses no update among concurrent ones that lock what they read", async () => {
    const increment = async (tx: Transaction) => {
      await tx.find(Queue, 1);
      await tx.update(Queue, 1, { size: (await tx.find(Queue, 1, { lock: true }))!.size + 1 });
    };
    await Promise.all(Array.from({ length: 12 }, () => transaction(increment)));
    expect(await column("queues", "size")).toEqual([12, 0]);
  });

  it("goes on after a caught error, without any part of the call that failed", async () => {
    await transaction(async (tx) => {
      await tx.create(Label, { id: "before" });
      await failureOf(tx.createMany(Label, [{ id: "lost" }, { id: "bug" }]));
      await failureOf(
        tx.update(Ticket, 1, { title: "lost", labels: ["before"], notes: [{ body: "lost" }], team: 2 }),
      );
      expect([await tx.find(Label, "lost"), (await tx.find(Ticket, 1))!.title]).toEqual([null, "First"]);
      await tx.create(Label, { id: "after" });
    });
    expect((await column("labels", "id")).sort()).toEqual(["after", "before", "bug"]);
    expect([await titles(), await column("notes", "body"), await rows("ticket_labels")]).toEqual([
      TITLES,
      ["Hello"],
      [],
    ]);
  });

  describe("with calls that are made together", () => {
    it("runs them one after another", async () => {
      const [, first, , second] = await transaction((tx) =>
        Promise.all([
          tx.update(Ticket, 1, { title: "a" }),
          tx.find(Ticket, 1),
          tx.update(Ticket, 1, { title: "b" }),
          tx.find(Ticket, 1),
          tx.create(Label, { id: "new" }),
          tx.update(Ticket, 1, { labels: ["new"] }),
        ]),
      );
      expect([first!.title, second!.title, await column("ticket_labels", "label_id")]).toEqual([
        "a",
        "b",
        ["new"],
      ]);
    });

    it("does not run a create before an earlier one that it needs", async () => {
      await transaction((tx) =>
        Promise.all([
          tx.create(Ticket, { title: "a" }),
          tx.create(Label, { id: "new" }),
          tx.create(Ticket, { title: "b", labels: ["new"] }),
        ]),
      );
      expect(await column("ticket_labels", "label_id")).toEqual(["new"]);
    });

    it("does not show a find what a later call writes", async () => {
      const [found] = await transaction((tx) =>
        Promise.all([tx.find(Label, "new"), tx.create(Label, { id: "new" })]),
      );
      expect(found).toBeNull();
    });

    it("batches creates, and gives each its own record", async () => {
      const together = async (count: number) => {
        const { transaction, Ticket, targets } = open();
        const records = await transaction((tx) =>
          Promise.all(manyTitles(count).map((input) => tx.create(Ticket, input))),
        );
        expect(records).toMatchObject(manyTitles(count));
        return targets();
      };
      expect(await together(40)).toEqual(await together(2));
    });

    it("fails only those that are at fault", async () => {
      const outcomes = await transaction((tx) =>
        Promise.allSettled([
          ...["a", "bug", 5 as any, "b"].map((id) => tx.create(Label, { id })),
          tx.update(Ticket, 1, { title: "lost", team: 2 }),
          tx.update(Ticket, 2, { title: "kept" }),
        ]),
      );
      expect(
        outcomes.map((each) => (each.status === "fulfilled" ? each.value.id : faultsOf(each.reason))),
      ).toEqual(["a", ["id TAKEN"], ["id INVALID"], "b", ["FORBIDDEN"], 2]);
      expect((await column("labels", "id")).sort()).toEqual(["a", "b", "bug"]);
      expect(await titles()).toEqual(["First", "kept", "Theirs"]);
    });

    it("writes none of them when the first failure ends the callback", async () => {
      const work = (tx: Transaction) =>
        Promise.all([
          tx.create(Label, { id: "bug" }),
          tx.update(Queue, 1, { size: 1 }),
          tx.create(Audit, { entry: "a" }),
        ]);
      const error = await inVain(() =>
        failureOf(transaction(work)).finally(() => transaction((tx) => tx.find(Queue, 1))),
      );
      expect(faultsOf(error)).toEqual(["id TAKEN"]);
    });
  });

  describe("with a call that is not awaited", () => {
    it("commits it with the rest", async () => {
      await transaction(async (tx) => {
        void tx.create(Audit, { entry: "a" });
        void tx.update(Ticket, 1, { title: "b" });
      });
      expect([await entries(), (await titles())[0]]).toEqual([["a"], "b"]);
    });

    it("waits for it, and leaves its failure to its own handler", async () => {
      let faults: string[] | undefined;
      await transaction(async (tx) => {
        await tx.create(Audit, { entry: "a" });
        tx.createMany(Label, [{ id: "lost" }, { id: "bug" }]).catch((error) => (faults = faultsOf(error)));
      });
      expect([faults, await entries(), await column("labels", "id")]).toEqual([
        ["1.id TAKEN"],
        ["a"],
        ["bug"],
      ]);
    });
  });

  it.each(["commit", "rollback"])("cannot be used after its %s", async (end) => {
    let kept!: Transaction;
    await transaction(async (tx) => {
      kept = tx;
      await tx.find(Ticket, 1);
      if (end === "rollback") throw new Error("No.");
    }).catch(() => undefined);
    await inVain(async () => {
      await expect(async () => kept.create(Audit, { entry: "late" })).rejects.toThrow(ENDED);
      await expect(async () => kept.deleteMany(Ticket, [2])).rejects.toThrow(ENDED);
      await expect(async () => kept.find(Ticket, 1)).rejects.toThrow(ENDED);
    });
  });

  it("is undone when its signal aborts, and holds up no later one", async () => {
    const leaving = new AbortController();
    const work = async (tx: Transaction) => {
      await tx.update(Ticket, 1, { title: "lost" });
      await new Promise(() => leaving.abort());
    };
    await failureOf(desk.gateway.transaction({ scope: ANN, signal: leaving.signal }, work));
    expect(await transaction((tx) => tx.update(Ticket, 1, {}))).toMatchObject({
      title: "First",
      revision: 5,
    });
  });

  it("stops waiting for another when its signal aborts", async () => {
    const leaving = new AbortController();
    const failures: string[] = [];
    await transaction(async (tx) => {
      await tx.update(Ticket, 1, { title: "a" });
      desk.gateway
        .transaction({ scope: ANN, signal: leaving.signal }, (other) =>
          other.update(Ticket, 1, { title: "lost" }),
        )
        .catch(({ message }) => failures.push(message));
      await nextTurn().then(nextTurn);
      leaving.abort(new Error("Left."));
      await vi.waitFor(() => expect(failures).toEqual(["Left."]), { timeout: 5000, interval: 10 });
    });
    expect((await transaction((tx) => tx.update(Ticket, 1, {}))).title).toBe("a");
  });

  it("does not commit when its callback catches the abort", async () => {
    const leaving = new AbortController();
    const work = async (tx: Transaction) => {
      await tx.update(Ticket, 1, { title: "lost" });
      leaving.abort();
      await tx.update(Ticket, 2, { title: "lost" }).catch(() => undefined);
    };
    await failureOf(desk.gateway.transaction({ scope: ANN, signal: leaving.signal }, work));
    expect(await transaction((tx) => tx.find(Ticket, 1, { lock: true }))).toMatchObject({ title: "First" });
  });

  it("is not bound by `limits.sourceCalls`", async () => {
    const { transaction, Audit } = open({ options: { limits: { sourceCalls: 3 } } });
    await transaction(async (tx) => {
      for (const entry of "abcde") await tx.create(Audit, { entry });
    });
    expect(await entries()).toEqual([..."abcde"]);
  });

  it("reads past the cache, and drops from it what it commits", async () => {
    const { transaction, Ticket, get, targets } = open(CACHED);
    const shown = async () => [(await get("/tickets/1")).title, (await get("/tickets")).length];
    expect(await shown()).toEqual(["First", 2]);
    await get("/tickets/2?include=");
    await get("/tickets/2?include=");
    expect(targets()).toEqual([]);
    await open().patch("/tickets/2", { title: "Elsewhere" });
    await transaction(async (tx) => {
      await tx.update(Ticket, 1, { title: (await tx.find(Ticket, 2))!.title });
      await tx.create(Ticket, { title: "a" });
    });
    expect(await shown()).toEqual(["Elsewhere", 3]);
  });

  it("leaves nothing in the cache of what it undoes", async () => {
    const { transaction, Ticket, get } = open(CACHED);
    const work = async (tx: Transaction) => {
      await tx.update(Ticket, 1, { title: "lost" });
      throw await tx.find(Ticket, 1);
    };
    expect((await failureOf(transaction(work))).title).toBe("lost");
    expect((await get("/tickets/1")).title).toBe("First");
  });

  const CALLERS = [
    ...EXECUTORS.flatMap((executor) =>
      ["act", "actByHand"].map((field) => ({
        name: `${field} (${executor})`,
        async call(desk: Desk) {
          const result = await desk[executor](`mutation { ticket: ${field} { title notes { body } } }`);
          return result.errors ? graphqlFaults(result) : result.data.ticket;
        },
      })),
    ),
    {
      name: "POST /act",
      async call({ post }: Desk) {
        const { body, faults } = await post("/act", {});
        return faults.length > 0 ? faults.map((fault) => fault.slice(1)) : body;
      },
    },
  ];

  describe.each(kind === "memory" ? CALLERS : CALLERS.slice(-2))("in the mutation $name", ({ call }) => {
    const openWith = (label: string, more?: Additions) =>
      open({
        ...more,
        options: acting(({ transaction }, { Ticket, Note, Label }) =>
          transaction(async (tx: any) => {
            const ticket = await tx.create(Ticket, { title: "a" });
            await tx.create(Note, { ticket: ticket.id, body: "b" });
            await tx.create(Label, { id: label });
            return ticket;
          }),
        ),
      });

    it("commits as the caller, and shows the result", async () => {
      const committed: unknown[] = [];
      const desk = openWith("new", { ticket: { afterCommit: ({ scope }) => committed.push(scope) } });
      expect(await call(desk)).toMatchObject({ title: "a", notes: [{ body: "b" }] });
      expect([await titles(), committed]).toEqual([[...TITLES, "a"], [ANN]]);
    });

    it("is undone by a unique violation, which is the client's fault", async () => {
      const desk = openWith("bug");
      expect([await inVain(() => call(desk)), desk.logged]).toEqual([["id TAKEN"], []]);
    });
  });

  describe("in a mutation", () => {
    const act = (resolve: Parameters<typeof acting>[0], more?: Additions) =>
      open({ ...more, options: acting(resolve) }).post("/act", {});

    it("joins the one that it is called in", async () => {
      const run = (isUndone: boolean) =>
        act(({ transaction }, { Ticket }) =>
          transaction(async (tx: any) => {
            const { id } = await tx.create(Ticket, { title: "outer" });
            const ticket = await transaction((inner: any) => inner.update(Ticket, id, { title: "inner" }));
            if (isUndone) throw new RequestError("No.");
            return ticket;
          }),
        );
      expect((await inVain(() => run(true))).status).toBe(400);
      expect((await run(false)).body.title).toBe("inner");
    });

    it("fails as a whole when one that joined it fails, even if that is caught", async () => {
      const { status } = await inVain(() =>
        act(({ transaction }, { Ticket }) =>
          transaction(async (tx: any) => {
            await failureOf(
              transaction(async (inner: any) => {
                await inner.create(Ticket, { title: "inner" });
                throw new RequestError("No.", { status: 409 });
              }),
            );
            return tx.create(Ticket, { title: "outer" });
          }),
        ),
      );
      expect(status).toBe(409);
    });

    it("may follow one that failed", async () => {
      const { body } = await act(async ({ transaction }, { Ticket }) => {
        await failureOf(
          transaction((tx: any) => tx.create(Ticket, { title: "lost" }).then(() => tx.delete(Ticket, 3))),
        );
        return transaction((tx: any) => tx.create(Ticket, { title: "kept" }));
      });
      expect([body.title, await titles()]).toEqual(["kept", [...TITLES, "kept"]]);
    });

    it("commits each of several that are started together", async () => {
      const { status } = await act(async ({ transaction }, { Ticket }) => {
        const create = (title: string, delay?: () => unknown) =>
          transaction(async (tx: any) => {
            await tx.create(Ticket, { title });
            await delay?.();
            return tx.create(Ticket, { title });
          });
        return (await Promise.all([create("a"), create("b", () => nextTurn().then(nextTurn))]))[0];
      });
      expect([status, (await titles()).slice(3).sort()]).toEqual([200, ["a", "a", "b", "b"]]);
    });

    it("commits one that starts while another is committing", async () => {
      const { status } = await act(async ({ transaction }, { Ticket }) => {
        const ending = gate();
        const first = transaction((tx: any) => tx.create(Ticket, { title: "a" }).then(ending.open));
        await ending.opened.then(nextTurn);
        return (await Promise.all([first, transaction((tx: any) => tx.create(Ticket, { title: "b" }))]))[1];
      });
      expect([status, await titles()]).toEqual([200, [...TITLES, "a", "b"]]);
    });

    it("does not take the next mutation with it when it outlives its resolver and fails", async () => {
      const { planned } = open({
        options: acting(({ transaction }, { Audit }) => {
          const started = gate();
          const slow = transaction(async (tx: any) => {
            await tx.create(Audit, { entry: "lost" }).then(started.open);
            await new Promise((resolve) => setTimeout(resolve, 100));
            throw new RequestError("Second.");
          });
          return Promise.all([slow, started.opened.then(() => Promise.reject(new RequestError("First.")))]);
        }),
      });
      const { data } = await planned(
        'mutation { act { id } updateTicket(id: 1, input: { title: "a" }) { title } }',
      );
      expect(data.updateTicket).toEqual({ title: "a" });
      expect([(await titles())[0], await entries()]).toEqual(["a", []]);
    });

    it("lets the mutation's `find` see its writes, and needs no other connection for that", async () => {
      const { body } = await act(({ transaction, find }, { Ticket }) =>
        transaction(async (tx: any) => {
          await find(Ticket, 1);
          await tx.update(Ticket, 1, { title: "a" });
          return tx.update(Ticket, 2, { title: (await find(Ticket, 1)).title });
        }),
      );
      expect(body.title).toBe("a");
    });
  });
});

describeDeskInMemory("A transaction", ({ open, titles, inVain }) => {
  it("shows other requests nothing until it commits", async () => {
    const { transaction, Ticket, get } = open();
    const during = await transaction((tx) =>
      tx.update(Ticket, 1, { title: "a" }).then(() => get("/tickets/1")),
    );
    expect([during.title, (await get("/tickets/1")).title]).toEqual(["First", "a"]);
  });

  it("throws the error of a `rows` rule from a find that locks", async () => {
    const error = new RequestError("Sign in.", { status: 401 });
    const Memo = serializer("Memo", {
      source: memory([{ id: 1 }]),
      rows: () => {
        throw error;
      },
      fields: () => ({ id: t.id }),
    });
    expect(await failureOf(open().transaction((tx) => tx.find(Memo, 1, { lock: true })))).toBe(error);
  });

  it("does not take a missing id for the text of its name", async () => {
    const { transaction, Label } = open();
    const found = await transaction(async (tx) => {
      await tx.createMany(Label, [{ id: "null" }, { id: "undefined" }]);
      return [await tx.find(Label, null as any), await tx.find(Label, undefined as any)];
    });
    expect(found).toEqual([null, null]);
  });

  it("has no `db`", async () => {
    const error = await failureOf(open().transaction(async (tx) => tx.db));
    expect([error instanceof SerigraphError, error.message]).toEqual([
      true,
      expect.stringContaining("tx.db"),
    ]);
  });

  it("gives what a callback returns that writes nothing", async () => {
    expect(await open().transaction(async () => 5)).toBe(5);
  });

  it.each<[string, (tx: any, desk: Desk) => Promise<unknown>, RegExp]>([
    [
      "an action that is not in `writes`",
      (tx, { Queue }) => tx.delete(Queue, 1),
      /Queue.*delete|delete.*Queue/s,
    ],
    ["an upsert without `upsertBy`", (tx, { Ticket }) => tx.upsertMany(Ticket, titled("a")), /upsert/],
    ["something other than a serializer", (tx) => tx.create("Ticket", {}), /serializer/],
  ])("tells the author about %s", async (_, work, message) => {
    const desk = open();
    const error = await inVain(() => failureOf(desk.transaction(async (tx) => work(tx, desk))));
    expect([error instanceof SerigraphError, error instanceof RequestError]).toEqual([true, false]);
    expect(error.message).toMatch(message);
  });

  it.each<[string, (tx: any, desk: Desk) => Promise<unknown>]>([
    ["input that is not an object", (tx, { Ticket }) => tx.create(Ticket, null)],
    ["inputs that are not a list", (tx, { Ticket }) => tx.createMany(Ticket, { title: "a" })],
    ["ids that are not a list", (tx, { Ticket }) => tx.deleteMany(Ticket, "12")],
    ["no id", (tx, { Ticket }) => tx.delete(Ticket, undefined)],
  ])("refuses %s with an error of its own", async (_, work) => {
    const desk = open();
    expect(await inVain(() => failureOf(desk.transaction(async (tx) => work(tx, desk))))).toBeInstanceOf(
      SerigraphError,
    );
  });

  it("takes a field that is undefined as one that is absent", async () => {
    const { transaction, Ticket } = open();
    const updated = await transaction((tx) =>
      tx.update(Ticket, 1, { title: undefined, code: undefined, queue: undefined }),
    );
    expect(updated).toMatchObject({ title: "First", code: "A", queue_id: 1 });
  });

  it("is bound by `limits.timeout` in a loop that never waits", async () => {
    const { transaction, Queue } = open({ options: { limits: { timeout: 100, records: 1e9 } } });
    const work = async (tx: Transaction) => {
      for (let size = 0; size < 1e6; size++) await tx.update(Queue, 1, { size });
    };
    expect(await inVain(() => failureOf(transaction(work)))).toMatchObject({ limit: "timeout" });
  });

  it("is bound by `limits.records`", async () => {
    const { transaction, Audit } = open({ options: { limits: { records: 20 } } });
    const work = async (tx: Transaction) => {
      for (let count = 0; count < 100; count++) await tx.create(Audit, { entry: "a" });
    };
    const error = await inVain(() => failureOf(transaction(work)));
    expect([error instanceof LimitError, error.limit]).toEqual([true, "records"]);
  });

  it("does not start for a signal that has aborted", async () => {
    const { gateway, Ticket } = open();
    const call = { scope: ANN, signal: AbortSignal.abort() };
    await failureOf(gateway.transaction(call, (tx) => tx.create(Ticket, { title: "a" })));
    expect(await titles()).toEqual(TITLES);
  });

  it.each(EXECUTORS)("is not in the context of a query's resolvers (%s)", async (executor) => {
    const has = (_: unknown, __: unknown, context: object) => "transaction" in context;
    const desk = open({
      options: {
        typeDefs: "extend type Query { has: Boolean } extend type Mutation { has: Boolean }",
        resolvers: { Query: { has }, Mutation: { has } },
      },
    });
    expect([(await desk[executor]("{ has }")).data, (await desk[executor]("mutation { has }")).data]).toEqual(
      [{ has: false }, { has: true }],
    );
  });

  it("is refused to a resolver below a mutation", async () => {
    const { planned, Ticket } = open({
      options: {
        typeDefs: "extend type Ticket { sneak: Boolean }",
        resolvers: {
          Ticket: {
            sneak: (_: unknown, __: unknown, context: any): unknown =>
              context.transaction((tx: any) => tx.delete(Ticket, 2)).then(Boolean),
          },
        },
      },
    });
    const { data } = await planned("mutation { updateTicket(id: 1, input: {}) { sneak } }");
    expect([data, await titles()]).toEqual([{ updateTicket: { sneak: null } }, TITLES]);
  });

  it.each(EXECUTORS)("is named as committed when its mutation fails afterwards (%s)", async (executor) => {
    const desk = open({
      options: acting(async ({ transaction }, { Ticket }) => {
        await transaction((tx: any) => tx.create(Ticket, { title: "a" }));
        throw new RequestError("Too late.");
      }),
    });
    const { errors } = await desk[executor]("mutation { act { id } }");
    expect([errors[0].extensions.committed, await titles()]).toEqual([["act"], [...TITLES, "a"]]);
  });

  it("does not hide the error that its mutation throws afterwards from a REST client", async () => {
    const { post } = open({
      options: acting(async ({ transaction }, { Audit }) => {
        await transaction((tx: any) => tx.create(Audit, { entry: "A failed attempt" }));
        throw new RequestError("Wrong password.", { status: 403 });
      }),
    });
    expect((await post("/act", {})).status).toBe(403);
  });
});

describeDeskInDatabases("A transaction's `db`", ({ open, column, titles, entries, inVain }, database) => {
  const desk = open();
  const { transaction, Ticket, Audit } = desk;
  const retitle = (db: any, title: string) =>
    db.updateTable("tickets").set({ title }).where("id", "=", 1).execute();
  const takeLabel = (db: any) => db.insertInto("labels").values({ id: "bug" }).execute();

  it("is a Kysely transaction that shares its writes with the other calls", async () => {
    const seen = await transaction(async (tx) => {
      await tx.find(Ticket, 1);
      await retitle(tx.db, "raw");
      await tx.create(Audit, { entry: (await tx.find(Ticket, 1))!.title });
      return [tx.db.isTransaction, (await sql`select entry from audits`.execute(tx.db)).rows];
    });
    expect([seen, await entries()]).toEqual([[true, [{ entry: "raw" }]], ["raw"]]);
  });

  it("can be the first thing that is used, and is undone with the rest", async () => {
    const work = (tx: Transaction) => retitle(tx.db, "lost").then(() => tx.delete(Ticket, 3));
    expect((await inVain(() => failureOf(transaction(work)))).status).toBe(404);
    await transaction((tx) => retitle(tx.db, "kept"));
    expect((await titles())[0]).toBe("kept");
  });

  it("gives Kysely's usual results, and is in the instance's log", async () => {
    const [result] = await transaction<any[]>((tx) => retitle(tx.db, "a"));
    expect(result.numUpdatedRows).toBe(1n);
    expect(database.statements.filter((statement) => statement.startsWith("update"))).toHaveLength(1);
  });

  it("turns a unique violation into TAKEN, without the database's words", async () => {
    const { post, planned, logged } = open({
      options: acting(({ transaction }) => transaction((tx: any) => takeLabel(tx.db))),
    });
    const { status, body } = await post("/act", {});
    const result = await planned("mutation { act { id } }");
    expect([status, body.errors[0].code, result.errors[0].extensions.faults[0].code, logged]).toEqual([
      409,
      "TAKEN",
      "TAKEN",
      [],
    ]);
    expect(JSON.stringify([body, result])).not.toMatch(/duplicate|constraint failed|labels/i);
  });

  it("reports any other failure as a server error", async () => {
    const { post, logged } = open({
      options: acting(({ transaction }) =>
        transaction((tx: any) => tx.db.selectFrom("nowhere").selectAll().execute()),
      ),
    });
    const { status, body } = await post("/act", {});
    expect([status, logged.length, JSON.stringify(body).includes("nowhere")]).toEqual([500, 1, false]);
  });

  it.each([true, false])(
    "fails the transaction with a statement whose error is caught (more calls: %s)",
    async (goesOn) => {
      const committed: unknown[] = [];
      const { transaction, Audit } = open({ audit: { afterCommit: () => committed.push(1) } });
      const work = async (tx: Transaction) => {
        await tx.create(Audit, { entry: "before" });
        await failureOf(takeLabel(tx.db));
        if (goesOn) await tx.create(Audit, { entry: "after" });
      };
      expect([(await inVain(() => failureOf(transaction(work)))).status, committed]).toEqual([409, []]);
    },
  );

  it("keeps a statement that is sent together with a call that fails", async () => {
    const entered = gate();
    const { transaction, Ticket } = open({
      ticket: {
        async after() {
          entered.open();
          await nextTurn().then(nextTurn);
          throw new RequestError("No.");
        },
      },
    });
    await transaction((tx) =>
      Promise.all([
        failureOf(tx.create(Ticket, { title: "lost" })),
        entered.opened.then(() => retitle(tx.db, "kept")),
      ]),
    );
    expect(await titles()).toEqual(["kept", "Second", "Theirs"]);
  });

  it("cannot be used once the transaction has ended", async () => {
    const kept = await transaction(async (tx) => ({ db: tx.db, found: await tx.find(Ticket, 1) }));
    await inVain(() => expect(async () => retitle(kept.db, "late")).rejects.toThrow(ENDED));
  });

  const schema = database.kind === "sqlite" ? "main" : database.name;

  it.each<[string, (db: any) => Promise<unknown>, string[]]>([
    ["an update", (db) => retitle(db, "a"), ["a", "Second"]],
    ["a delete", (db) => db.deleteFrom("tickets").where("id", "=", 2).execute(), ["First"]],
    [
      "an insert",
      (db) => db.insertInto("tickets").values({ title: "a", team: 1, revision: 0 }).execute(),
      ["First", "Second", "a"],
    ],
    [
      "an update under an alias",
      (db) => db.updateTable("tickets as t").set({ title: "a" }).where("t.id", "=", 1).execute(),
      ["a", "Second"],
    ],
    ["an update with a schema", (db) => retitle(db.withSchema(schema), "a"), ["a", "Second"]],
    [
      "an update by its qualified name",
      (db) => db.updateTable(`${schema}.tickets`).set({ title: "a" }).where("id", "=", 1).execute(),
      ["a", "Second"],
    ],
    [
      "an update that was compiled elsewhere",
      (db) =>
        db.executeQuery(database.db.updateTable("tickets").set({ title: "a" }).where("id", "=", 1).compile()),
      ["a", "Second"],
    ],
  ])("drops the table of %s from the cache", async (_, write, expected) => {
    const { transaction, get } = open(CACHED);
    const listed = async () => (await get("/tickets?include=")).map(({ title }: any) => title);
    await Promise.all([listed(), get("/tickets/1")]);
    await transaction((tx) => write(tx.db));
    expect([await listed(), (await get("/tickets/1")).title]).toEqual([expected, expected[0]]);
  });

  it("drops from the cache what a rule has let through by way of the table that it changes", async () => {
    const sources = tablesIn(database.db);
    const Ticket = serializer("Ticket", {
      source: sources.tickets,
      fields: () => ({ id: t.id, team: t.integer }),
    });
    const Note = serializer("Note", {
      source: sources.notes,
      ...CACHED,
      rows: () => ({ ticket: { team: { eq: 1 } } }),
      fields: (f) => ({ id: t.id, ticket: f.belongsTo(() => Ticket, { foreignKey: "ticket_id" }) }),
    });
    const { gateway, send } = connect({ resources: [Note] });
    const status = async () => (await send("GET", "/notes/1?include=")).status;
    expect(await status()).toBe(200);
    await gateway.transaction({}, (tx) => tx.db.updateTable("tickets").set({ team: 2 }).execute());
    expect(await status()).toBe(404);
  });

  it("streams rows, and keeps to the transaction with a further plugin", async () => {
    const work = async (tx: Transaction) => {
      await retitle(tx.db.withPlugin(new CamelCasePlugin()), "lost");
      for await (const { title } of tx.db.selectFrom("tickets").select("title").orderBy("id").stream())
        await tx.create(Audit, { entry: title });
      throw await tx.db.selectFrom("audits").select("entry").orderBy("id").execute();
    };
    expect(await inVain(() => failureOf(transaction(work)))).toEqual(
      ["lost", "Second", "Theirs"].map((entry) => ({ entry })),
    );
  });

  it("shares a pool of one connection among many transactions, whether they commit or fail", async () => {
    const { transaction, Queue } = openDesk(tablesIn(withOneConnection(database)));
    const work = (index: number) => async (tx: Transaction) => {
      await tx.update(Queue, 1, { size: (await tx.find(Queue, 1, { lock: true }))!.size + 1 });
      if (index % 2 === 1) await takeLabel(tx.db);
    };
    await Promise.allSettled(Array.from({ length: 10 }, (_, index) => transaction(work(index))));
    expect(await column("queues", "size")).toEqual([5, 0]);
  });

  it("keeps the plugins of the instance, such as CamelCasePlugin", async () => {
    const db = database.db.withPlugin(new CamelCasePlugin());
    const Link = serializer("Link", {
      source: table(db, "ticketLabels", { key: ["ticketId", "labelId"] }),
      ...CACHED,
      fields: () => ({ ticketId: t.integer, labelId: t.string }),
    });
    const Note = serializer("Note", {
      source: table(db, "notes"),
      writes: { create: true, before: () => ({ ticketId: 2 }) },
      fields: (f) => ({ id: t.id, body: f.attribute(t.string, { write: true }) }),
    });
    const { gateway, get } = connect({ resources: [Link, Note] });
    expect(await get("/links")).toEqual([]);
    const read = await gateway.transaction({}, async (tx) => {
      const { ticketId } = await tx.create(Note, { body: "a" });
      await tx.db.insertInto("ticketLabels").values({ ticketId, labelId: "bug" }).execute();
      return tx.db.selectFrom("ticketLabels").selectAll().execute();
    });
    const links = [{ ticketId: 2, labelId: "bug" }];
    expect([read, await get("/links")]).toEqual([links, links]);
  });

  it("is of one store, and another is refused", async () => {
    const other = new Kysely<any>({
      dialect: new SqliteDialect({
        database: new Sqlite(":memory:").exec("create table memos (id integer primary key)"),
      }),
    });
    onTestFinished(() => other.destroy());
    const kept: object[] = [];
    for (const source of [memory<any>(kept), table(other, "memos")]) {
      const Memo = serializer("Memo", { source, writes: { create: true }, fields: () => ({ id: t.id }) });
      const work = (tx: Transaction) => tx.create(Audit, { entry: "a" }).then(() => tx.create(Memo, {}));
      expect((await inVain(() => failureOf(transaction(work)))).status).toBe(403);
    }
    expect([kept, await other.selectFrom("memos").selectAll().execute()]).toEqual([[], []]);
  });

  it("may read a record of another store before it writes", async () => {
    const Memo = serializer("Memo", { source: memory([{ id: 1, text: "a" }]), fields: () => ({ id: t.id }) });
    await transaction(async (tx) => tx.create(Audit, { entry: (await tx.find(Memo, 1))!.text }));
    expect(await entries()).toEqual(["a"]);
  });
});

describeDeskInDatabases(
  "A transaction that the database refuses at its commit",
  ({ open, inVain }, { db }) => {
    it("runs no `afterCommit`, and is a client's error however it was opened", async () => {
      const committed: unknown[] = [];
      const ticket = {
        after: ({ tx }: any) => tx.db.insertInto("pins").values({ note_id: 99 }).execute(),
        afterCommit: () => committed.push(1),
      };
      const idempotency = { source: table(db, "idempotency_keys"), caller: () => 1 };
      const desk = open({ ticket, options: { graphql: { atomicMutations: true }, idempotency } });
      const [plain, keyed, result, error] = await inVain(async () => [
        await desk.post("/tickets", { title: "a" }),
        await desk.send("POST", "/tickets", { title: "a" }, { "idempotency-key": "k" }),
        await desk.planned('mutation { createTicket(input: { title: "a" }) { id } deleteNote(id: 1) }'),
        await failureOf(desk.transaction((tx) => tx.create(desk.Ticket, { title: "a" }))),
      ]);
      expect([plain.status, keyed.status, error.status]).toEqual([422, 422, 422]);
      expect([result.data ?? null, result.errors[0].extensions.committed]).toEqual([null, undefined]);
      expect([committed, desk.logged]).toEqual([[], []]);
    });
  },
  ["sqlite", "postgres"],
  {
    ...KEYS,
    pins: {
      columns: { id: "SERIAL", note_id: "integer references notes (id) deferrable initially deferred" },
    },
  },
);

describeDeskInDatabases(
  "A transaction that a trigger rolls back",
  ({ open, inVain }, { run }) => {
    it("writes nothing more when its callback catches the error", async () => {
      await run("create trigger stop before delete on notes begin select raise(rollback, 'No.'); end");
      onTestFinished(() => run("drop trigger stop"));
      const { transaction, Audit, Note } = open();
      const work = async (tx: Transaction) => {
        await tx.create(Audit, { entry: "before" });
        await failureOf(tx.delete(Note, 1));
        await tx.create(Audit, { entry: "after" }).catch(() => undefined);
      };
      expect(faultsOf(await inVain(() => failureOf(transaction(work))))).toEqual(["REFUSED"]);
    });
  },
  ["sqlite"],
);

describeDeskInDatabases(
  "A transaction that loses a deadlock",
  ({ open, entries }) => {
    it("writes nothing more when its callback catches the error", async () => {
      const { transaction, Audit, Ticket } = open();
      const locked = [gate(), gate()];
      const work = (own: number) => async (tx: Transaction) => {
        await tx.create(Audit, { entry: `${own} before` });
        await tx.update(Ticket, own + 1, {}).then(locked[own]!.open);
        await locked[1 - own]!.opened;
        await tx.update(Ticket, 2 - own, {}).catch(() => undefined);
        await tx.create(Audit, { entry: `${own} after` }).catch(() => undefined);
        return 200;
      };
      const statuses = await Promise.all(
        [0, 1].map((own) => transaction(work(own)).catch(({ status }) => status)),
      );
      const winner = statuses.indexOf(200);
      expect([statuses[1 - winner], await entries()]).toEqual([409, [`${winner} before`, `${winner} after`]]);
    });
  },
  ["mysql"],
);

const READINGS = { readings: { columns: { id: "SERIAL", taken_at: "TIME", total: "bigint" } } };

describeEachStore("The input of a transaction", READINGS, ({ sources }) => {
  const Reading = serializer("Reading", {
    source: sources.readings,
    writes: { create: true },
    fields: (f) => ({
      id: t.id,
      takenAt: f.attribute(t.timestamp, { from: "taken_at", write: true }),
      total: f.attribute(t.bigint, { write: true }),
    }),
  });
  const { gateway, get } = connect({ resources: [Reading] });
  const shown = { takenAt: "2024-03-10T09:00:00.500Z", total: "12" };

  it("takes JavaScript values and JSON values alike", async () => {
    await gateway.transaction({}, async (tx) => {
      await tx.create(Reading, { takenAt: new Date(shown.takenAt), total: 12n });
      await tx.create(Reading, shown);
    });
    expect(await get("/readings")).toMatchObject([shown, shown]);
  });

  it("refuses a date that is not valid", async () => {
    const creating = gateway.transaction({}, (tx) =>
      tx.create(Reading, { takenAt: new Date(NaN), total: 1n }),
    );
    expect(faultsOf(await failureOf(creating))).toEqual(["takenAt INVALID"]);
  });
});

describe("A source of your own", () => {
  it("can be read in a transaction, but not written", async () => {
    const created: unknown[] = [];
    const Memo = serializer("Memo", {
      source: source<any>({ list: () => [{ id: 1 }], create: (values) => ({ id: created.push(values) }) }),
      writes: { create: true },
      fields: () => ({ id: t.id }),
    });
    const { gateway } = connect({ resources: [Memo] });
    expect(await gateway.transaction({}, (tx) => tx.find(Memo, 1))).toEqual({ id: 1 });
    await expect(gateway.transaction({}, (tx) => tx.create(Memo, {}))).rejects.toThrow(/transaction/);
    expect(created).toEqual([]);
  });
});
