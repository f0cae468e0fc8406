import { createGateway, InputError, memory, RequestError, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { isMysqlProper } from "../support/databases.js";
import { connect, graphqlFaults, identifiers } from "./client.js";
import {
  ANN,
  type Desk,
  describeDesk,
  describeDeskInDatabases,
  describeDeskInMemory,
  failureOf,
  faultsOf,
  gate,
  manyTitles,
  nextTurn,
  openDesk,
  tablesIn,
  titled,
  TITLES,
  waysFor,
  withOneConnection,
} from "./help-desk.js";
import { describeEachStore } from "./tables.js";

const ACTIONS = ["create", "update", "delete"] as const;

const fail = (error: unknown) => () => Promise.reject(error);

/** A hook that finds fault with the field, if it is "rude". */
const refusing =
  (name: string) =>
  ({ input }: any) => {
    if (input[name] === "rude")
      throw new InputError([{ path: [name], code: "RUDE", status: 422, message: "Be kind." }]);
  };

/** Hooks that add a line to `events` for each call. */
function recording(events: string[], describeCall: (context: any) => string) {
  const hook = (name: string) => (context: any) => void events.push(`${name} ${describeCall(context)}`);
  return { before: hook("before"), after: hook("after"), afterCommit: hook("afterCommit") };
}

describeDesk("Rules and hooks", ({ kind, open, rows, column, titles, entries, inVain }) => {
  describe.each(waysFor(kind))("through %s", (_, write) => {
    it("run in order, with the input, the records and the scope", async () => {
      const events: string[] = [];
      const line = ({ input, record, previous, scope }: any) =>
        [input.title, record?.title, previous?.title, scope.userId].map((each) => each ?? "-").join(" ");
      const rule = async (context: any) => events.push(`rule ${line(context)}`);
      const hooks = recording(events, (context) => `${context.action} ${line(context)}`);
      const desk = open({ ticket: { create: rule, update: rule, delete: rule, ...hooks } });
      for (const action of ACTIONS) expect((await write(desk, action, "New")).code).toBeUndefined();
      expect(events).toEqual([
        "rule New - - 1",
        "before create New - - 1",
        "after create New New - 1",
        "afterCommit create New New - 1",
        "rule New Second - 1",
        "before update New Second - 1",
        "after update New New Second 1",
        "afterCommit update New New Second 1",
        "rule - New - 1",
        "before delete - New - 1",
        "after delete - New New 1",
        "afterCommit delete - New New 1",
      ]);
      expect(await titles()).toEqual(["First", "Theirs", "New"]);
    });

    it("store and show the values of `before`, which win over the input", async () => {
      const desk = open({
        ticket: { before: async ({ input }) => ({ title: `${input.title}!`, number: 7 }) },
      });
      expect((await write(desk, "create", "a")).record).toMatchObject({ title: "a!", number: 7 });
      expect((await write(desk, "update", "b")).record).toMatchObject({ title: "b!", number: 7 });
      expect(await titles()).toEqual(["First", "b!", "Theirs", "a!"]);
      expect(await write(desk, "delete")).toEqual({});
      expect(await column("tickets", "number")).toEqual([1, 3, 7]);
    });

    it("refuse when an async rule says no, and run no hook", async () => {
      const events: string[] = [];
      const no = async () => false;
      const desk = open({ ticket: { create: no, update: no, delete: no, ...recording(events, () => "") } });
      const codes = await inVain(async () => {
        const outcomes = [];
        for (const action of ACTIONS) outcomes.push((await write(desk, action, "a")).code);
        return outcomes;
      });
      expect([codes, events]).toEqual([Array(3).fill("FORBIDDEN"), []]);
    });

    it("undo the write and what hooks wrote when `after` throws", async () => {
      const committed: unknown[] = [];
      const afterCommit = ({ record }: any) => committed.push(record);
      const desk: Desk = open({
        audit: { afterCommit },
        ticket: {
          async after({ tx, action }) {
            await tx.create(desk.Audit, { entry: action });
            throw new RequestError("Not today.", { status: 409 });
          },
          afterCommit,
        },
      });
      const codes = await inVain(async () => {
        const outcomes = [];
        for (const action of ACTIONS) outcomes.push((await write(desk, action, "a")).code);
        return outcomes;
      });
      expect([codes, committed, desk.logged]).toEqual([Array(3).fill("CONFLICT"), [], []]);
    });

    it("show the record as `after` left it", async () => {
      const desk: Desk = open({
        ticket: {
          after: ({ tx, record }) =>
            record.title === "a" && tx.update(desk.Ticket, record.id, { title: "b" }),
        },
      });
      expect((await write(desk, "create", "a")).record.title).toBe("b");
      expect((await write(desk, "update", "a")).record.title).toBe("b");
      expect(await titles()).toEqual(["First", "b", "Theirs", "b"]);
    });

    it("keep the write, and tell `onError`, when `afterCommit` throws", async () => {
      const error = new RequestError("No mail today.");
      const desk = open({ ticket: { afterCommit: fail(error) } });
      expect((await write(desk, "create", "a")).record.title).toBe("a");
      expect([await titles(), desk.logged]).toEqual([[...TITLES, "a"], [error]]);
    });
  });

  describe("an async rule", () => {
    it("finds through `tx` only what the caller sees", async () => {
      const desk: Desk = open({
        ticket: { create: async ({ tx, input }) => (await tx.find(desk.Queue, input.code)) !== null },
      });
      expect((await inVain(() => desk.post("/tickets", { title: "a", code: "2" }))).status).toBe(403);
      expect((await desk.post("/tickets", { title: "a", code: "1" })).status).toBe(201);
    });

    it("has its finds batched with those of the other records", async () => {
      const desk: Desk = open({ ticket: { create: ({ tx, input }) => tx.find(desk.Note, input.team) } });
      expect((await desk.post("/tickets?fields[tickets]=title&include=", manyTitles(30))).status).toBe(201);
      expect(desk.targets().filter((target) => target.includes("Note"))).toHaveLength(1);
    });

    it("sees the data as it was before the batch", async () => {
      const seen: string[] = [];
      const desk: Desk = open({
        ticket: { update: async ({ tx }) => seen.push((await tx.find(desk.Ticket, 1)).title) },
      });
      await desk.transaction((tx) => tx.updateMany(desk.Ticket, [1, 2], { title: "x" }));
      expect(seen).toEqual(["First", "First"]);
    });

    it("refuses the whole batch for one record", async () => {
      const desk = open({ ticket: { create: async ({ input }) => input.title !== "b" } });
      expect(await inVain(() => desk.post("/tickets", titled("a", "b", "c")))).toMatchObject({
        status: 403,
        faults: ["/1 FORBIDDEN"],
      });
    });

    it("is a private 500 when it is rejected, also for several records at once", async () => {
      const desk = open({ ticket: { create: fail(new Error("The secret.")) } });
      const { status, body } = await inVain(() => desk.post("/tickets", titled("a", "b")));
      expect([status, desk.logged.map(String)]).toEqual([500, ["Error: The secret."]]);
      expect(JSON.stringify(body)).not.toContain("secret");
    });
  });

  describe("`before`", () => {
    it("does not run for bad input, a hidden record, a missing link or an old version", async () => {
      const events: string[] = [];
      const { post, patch } = open({ ticket: recording(events, () => "") });
      const statuses = await inVain(async () => [
        (await post("/tickets", { title: "" })).status,
        (await patch("/tickets/3", { title: "a" })).status,
        (await post("/tickets", { title: "a", queue: 2 })).status,
        (await patch("/tickets/1", { title: "a" }, { "if-match": '"v3"' })).status,
      ]);
      expect([statuses, events]).toEqual([[422, 404, 422, 412], []]);
    });

    it("writes its values in an update that sends none", async () => {
      await open({ ticket: { before: () => ({ number: 9 }) } }).patch("/tickets/1", {});
      expect((await rows("tickets"))[0]).toMatchObject({ number: 9, revision: 5 });
    });

    it("takes column names, stores null, and leaves a column alone for undefined", async () => {
      const desk = open({ ticket: { before: () => ({ queue_id: 1, code: null, title: undefined }) } });
      await desk.patch("/tickets/2", { title: "Kept" });
      expect((await rows("tickets"))[1]).toMatchObject({ queue_id: 1, code: null, title: "Kept" });
    });

    it("may choose the key of a new record, but not change a key", async () => {
      const desk = open({ ticket: { before: () => ({ id: 50 }) } });
      expect((await inVain(() => desk.patch("/tickets/2", {}))).status).toBe(500);
      expect(String(desk.logged)).toContain('`before` cannot change "id"');
      expect((await desk.post("/tickets", { title: "a" })).body.id).toBe(50);
    });

    it("cannot hide the record from its caller", async () => {
      const events: string[] = [];
      const desk = open({ ticket: { ...recording(events, () => ""), before: () => ({ team: 2 }) } });
      expect((await inVain(() => desk.post("/tickets", { title: "a" }))).status).toBe(403);
      expect((await inVain(() => desk.patch("/tickets/1", {}))).status).toBe(403);
      expect(events).toEqual([]);
    });

    it("sees the earlier records of its batch in its own table", async () => {
      const desk: Desk = open({
        ticket: { before: async ({ tx }) => ({ number: (await tx.find(desk.Ticket, 1)).number + 10 }) },
      });
      await desk.transaction((tx) => tx.updateMany(desk.Ticket, [1, 2], {}));
      expect(await column("tickets", "number")).toEqual([11, 21, 3]);
    });

    it("numbers a batch from a counter in another record", async () => {
      const desk: Desk = open({
        ticket: {
          async before({ tx }) {
            const { size } = await tx.find(desk.Queue, 1, { lock: true });
            await tx.update(desk.Queue, 1, { size: size + 1 });
            return { number: size + 101 };
          },
        },
      });
      const { body } = await desk.post("/tickets", titled("a", "b", "c"));
      expect(body.map(({ title, number }: any) => title + number)).toEqual(["a101", "b102", "c103"]);

      await Promise.all(manyTitles(8).map((ticket) => desk.post("/tickets", { ...ticket, queue: 1 })));
      expect((await column("tickets", "number")).slice(6).sort()).toEqual([
        104, 105, 106, 107, 108, 109, 110, 111,
      ]);
    });

    it("loses no version when it updates a later record of its batch", async () => {
      const desk: Desk = open({
        ticket: {
          async before({ tx, record }) {
            if (record.id === 1) await tx.update(desk.Ticket, 2, { code: "Z" });
          },
        },
      });
      await desk.transaction((tx) => tx.updateMany(desk.Ticket, [1, 2], { title: "a" }));
      expect((await rows("tickets"))[1]).toMatchObject({ title: "a", code: "Z", revision: 2 });
    });

    it("undoes the earlier records of its batch when it throws", async () => {
      const desk: Desk = open({
        ticket: {
          async before({ tx, input }) {
            await tx.find(desk.Ticket, 1);
            if (input.title !== "a") throw new RequestError(`Not ${input.title}.`);
          },
        },
      });
      const { status, body } = await inVain(() => desk.post("/tickets", titled("a", "b", "c", "d")));
      expect([status, body.detail]).toEqual([400, "Not b."]);
    });
  });

  describe("`after`", () => {
    it("runs once the nested records are written, for children before parents", async () => {
      const events: string[] = [];
      const desk: Desk = open({
        ticket: {
          after: async ({ tx }) => events.push(`ticket sees ${(await tx.find(desk.Note, 1)).body}`),
          afterCommit: () => events.push("ticket committed"),
        },
        note: {
          after: ({ action, record }) => events.push(`${action} ${record.body} in ${record.ticket_id}`),
          afterCommit: () => events.push("note committed"),
        },
      });
      await desk.patch("/tickets/1", { notes: [{ id: 1, body: "Changed" }] });
      expect(events).toEqual([
        "update Changed in 1",
        "ticket sees Changed",
        "note committed",
        "ticket committed",
      ]);
    });

    it("gets the parent's record as the hooks of its children left it", async () => {
      const codes: string[] = [];
      const see = ({ action, record }: any) => action === "create" && codes.push(record.code);
      const desk: Desk = open({
        ticket: { after: see, afterCommit: see },
        note: { after: ({ tx, record }) => tx.update(desk.Ticket, record.ticket_id, { code: record.body }) },
      });
      const { body } = await desk.post("/tickets", { title: "a", notes: [{ body: "Y" }, { body: "Z" }] });
      expect([body.code, codes]).toEqual(["Z", ["Z", "Z"]]);
    });

    it("runs for relinked records before their parent", async () => {
      const events: string[] = [];
      const desk = open({
        queue: recording(events, () => "queue"),
        ticket: recording(events, () => "ticket"),
      });
      await desk.patch("/queues/1", { tickets: [1, 2] });
      expect(events).toEqual([
        "before queue",
        "before ticket",
        "after ticket",
        "after queue",
        "afterCommit ticket",
        "afterCommit queue",
      ]);
    });

    it("keeps a total in the parent right under concurrent creates, if `before` locks the parent", async () => {
      const desk: Desk = open({
        ticket: {
          before: async ({ tx }) => void (await tx.find(desk.Queue, 1, { lock: true })),
          after: async ({ tx }) =>
            tx.update(desk.Queue, 1, { size: (await tx.find(desk.Queue, 1)).size + 1 }),
        },
      });
      const answers = await Promise.all(
        manyTitles(10).map((ticket) => desk.post("/tickets", { ...ticket, queue: 1 })),
      );
      expect(answers.map(({ status }) => status)).toEqual(Array(10).fill(201));
      expect(await column("queues", "size")).toEqual([10, 0]);
    });

    it("undoes the parent and its links when a child's throws", async () => {
      const desk = open({ note: { after: fail(new Error("No notes.")) } });
      const ticket = { title: "a", labels: ["bug"], notes: [{ body: "b" }] };
      expect((await inVain(() => desk.post("/tickets", ticket))).status).toBe(500);
    });

    it("runs for the records that a list of ids links and unlinks", async () => {
      const events: string[] = [];
      const line = ({ action, record, previous }: any) =>
        `${action} ${record.id}: ${previous?.queue_id} ${record.queue_id}`;
      const desk = open({ ticket: recording(events, line) });
      expect((await desk.patch("/queues/1", { tickets: [2] })).status).toBe(200);
      expect(events.sort()).toEqual([
        "after update 1: 1 null",
        "after update 2: null 1",
        "afterCommit update 1: 1 null",
        "afterCommit update 2: null 1",
        "before update 1: undefined 1",
        "before update 2: undefined null",
      ]);
    });

    it("runs for a write to a relationship", async () => {
      const events: string[] = [];
      const desk = open({ ticket: recording(events, ({ action, input }) => `${action} ${input.labels}`) });
      await desk.jsonApi("POST", "/tickets/1/relationships/labels", identifiers("labels", "bug"));
      expect(events).toEqual(["before update bug", "after update bug", "afterCommit update bug"]);
    });

    it("loses no count when each record of a batch reads and writes the same one", async () => {
      const desk: Desk = open({
        ticket: {
          async after({ tx, input }) {
            // The first record is the last to ask.
            if (input.title === "T0") await nextTurn();
            const { size } = await tx.find(desk.Queue, 1);
            await tx.update(desk.Queue, 1, { size: size + 1 });
            await tx.create(desk.Audit, { entry: `${input.title} was ${size}` });
          },
        },
      });
      await desk.post("/tickets", manyTitles(4));
      expect(await column("queues", "size")).toEqual([4, 0]);
      expect(await entries()).toEqual(["T0 was 0", "T1 was 1", "T2 was 2", "T3 was 3"]);
    });

    it("writes an audit log for a batch with as many calls as for two records", async () => {
      const desk: Desk = open({
        ticket: { after: ({ tx, record }) => tx.create(desk.Audit, { entry: record.title }) },
      });
      await desk.post("/tickets", titled("a", "b"));
      const forTwo = desk.targets().sort();
      expect((await desk.post("/tickets", manyTitles(100))).status).toBe(201);
      expect(desk.targets().sort()).toEqual(forTwo);
      expect(await entries()).toEqual(["a", "b", ...manyTitles(100).map(({ title }) => title)]);
    });

    it("may catch the failure of its own create, which the other records' hooks do not share", async () => {
      const outcomes: Record<string, string> = {};
      const desk: Desk = open({
        ticket: {
          async after({ tx, record: { title } }) {
            outcomes[title] = await tx.create(desk.Label, { id: title }).then(
              ({ id }: any) => id,
              ({ faults }: any) => `${faults[0].path} ${faults[0].code}`,
            );
          },
        },
      });
      expect((await desk.post("/tickets", titled("a", "bug", "c"))).status).toBe(201);
      expect(outcomes).toEqual({ a: "a", bug: "id TAKEN", c: "c" });
      expect((await column("labels", "id")).sort()).toEqual(["a", "bug", "c"]);
    });

    it("may delete its own record", async () => {
      const desk: Desk = open({
        ticket: {
          after: ({ tx, action, record }) => action === "update" && tx.delete(desk.Ticket, record.id),
        },
      });
      expect((await desk.patch("/tickets/2", { title: "a" })).status).toBeLessThan(300);
      expect([await titles(), desk.logged]).toEqual([["First", "Theirs"], []]);
    });
  });

  describe("an InputError", () => {
    it("from a nested record's hook points into that record", async () => {
      const { post } = open({ note: { after: refusing("body") } });
      const ticket = { title: "a", notes: [{ body: "fine" }, { body: "rude" }] };
      expect((await inVain(() => post("/tickets", ticket))).faults).toEqual(["/notes/1/body RUDE"]);
    });

    it("from a hook's own call points at the hook's record as a whole", async () => {
      const desk: Desk = open({
        ticket: { after: ({ tx, record }) => tx.create(desk.Label, { id: record.title }) },
        note: { after: ({ tx, record }) => tx.update(desk.Ticket, 2, { title: record.body.trim() }) },
      });
      await inVain(async () => {
        expect((await desk.post("/tickets", titled("a", "bug"))).faults).toEqual(["/1 TAKEN"]);
        expect((await desk.patch("/tickets/1", { notes: [{ body: " " }] })).faults).toEqual([
          "/notes/0 INVALID",
        ]);
      });
    });
  });

  describe("`afterCommit`", () => {
    it("sees the write from another request, past the cache, and may write again", async () => {
      const desk: Desk = open({
        cache: { ttl: 600_000 },
        ticket: {
          async afterCommit() {
            const { title } = await desk.get("/tickets/1");
            await desk.transaction((tx) => tx.create(desk.Audit, { entry: title }));
          },
        },
      });
      await desk.get("/tickets/1");
      await desk.patch("/tickets/1", { title: "New" });
      expect([await entries(), desk.logged]).toEqual([["New"], []]);
    });

    it("starts for each record in order, without waiting for the others or minding their errors", async () => {
      const events: string[] = [];
      const last = gate();
      const desk = open({
        ticket: {
          async afterCommit({ record: { title } }) {
            events.push(`start ${title}`);
            if (title === "b") throw new Error("Not b.");
            if (title === "c") return last.open();
            await last.opened.then(nextTurn);
            events.push(`end ${title}`);
          },
        },
      });
      expect((await desk.post("/tickets", titled("a", "b", "c"))).status).toBe(201);
      expect(events).toEqual(["start a", "start b", "start c", "end a"]);
      expect(desk.logged.map(String)).toEqual(["Error: Not b."]);
    });

    it("waits for the last atomic operation, and does not run if that fails", async () => {
      const events: string[] = [];
      const { atomic } = open({ ticket: recording(events, ({ action }) => action) });
      const add = { op: "add", data: { type: "tickets", attributes: { title: "a" } } };
      const remove = (id: string) => ({ op: "remove", ref: { type: "tickets", id } });
      expect((await inVain(() => atomic(add, remove("3")))).status).toBe(404);
      expect(events.splice(0)).toEqual(["before create", "after create"]);
      await atomic(add, remove("2"));
      expect(events.slice(3)).toEqual(["after delete", "afterCommit create", "afterCommit delete"]);
    });

    it("does not run for a call that failed and was caught, nor for what its hooks wrote", async () => {
      const committed: string[] = [];
      const desk: Desk = open({
        audit: { afterCommit: ({ record }) => committed.push(`audit ${record.entry}`) },
        ticket: {
          async after({ tx, record }) {
            await tx.create(desk.Audit, { entry: record.title });
            if (record.title === "bad") throw new RequestError("Bad.");
          },
          afterCommit: ({ record }) => committed.push(`ticket ${record.title}`),
        },
      });
      await desk.transaction(async (tx) => {
        await failureOf(tx.createMany(desk.Ticket, titled("lost", "bad")));
        await tx.create(desk.Ticket, { title: "good" });
      });
      expect(committed.sort()).toEqual(["audit good", "ticket good"]);
      expect([await titles(), await entries()]).toEqual([[...TITLES, "good"], ["good"]]);
    });

    it("runs once for each of several upserts that race for a key", async () => {
      const committed: string[] = [];
      const desk: Desk = open({
        ticket: {
          upsertBy: ["code"],
          after: ({ tx, action }) => tx.create(desk.Audit, { entry: action }),
          afterCommit: ({ action }) => committed.push(action),
        },
      });
      const answers = await Promise.all(
        manyTitles(3).map((ticket) => desk.send("PUT", "/tickets", [{ ...ticket, code: "Z" }])),
      );
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
      expect(committed.sort()).toEqual(["create", "update", "update"]);
      expect(await entries()).toEqual(["create", "update", "update"]);
    });
  });

  describe("a hook that writes", () => {
    /** Each note makes another, whose body is one less, down to 1. */
    function openCountdown(limits = {}) {
      const desk: Desk = open({
        note: {
          after: ({ tx, record }) => record.body > 1 && tx.create(desk.Note, { body: `${record.body - 1}` }),
        },
        options: { limits },
      });
      return desk;
    }

    it("runs the hooks of what it writes, as deep as `limits.depth` allows", async () => {
      const { post } = openCountdown({ depth: 3 });
      expect((await inVain(() => post("/notes", { body: "6" }))).status).toBe(500);
      expect((await post("/notes", { body: "3" })).status).toBe(201);
      expect(await column("notes", "body")).toEqual(["Hello", "3", "2", "1"]);
    });

    it.each(["create", "before", "after"])("cannot recurse without end through `%s`", async (name) => {
      const desk: Desk = open({
        ticket: { [name]: ({ tx }) => tx.create(desk.Note, { body: "a" }).then(() => undefined) },
        note: { [name]: ({ tx }) => tx.create(desk.Ticket, { title: "a" }).then(() => undefined) },
      });
      expect((await inVain(() => desk.post("/tickets", { title: "a" }))).status).toBe(500);
      expect(desk.logged.map(String)).toEqual([expect.stringMatching(/Ticket.*Note.*Ticket/s)]);
    });

    it("has its calls run in the order in which it makes them", async () => {
      const order: string[] = [];
      const desk: Desk = open({
        note: {
          after: ({ tx, action, record }) =>
            action === "create" &&
            Promise.all([tx.update(desk.Note, record.id, { body: "b" }), tx.delete(desk.Ticket, 2)]),
          afterCommit: () => order.push("note"),
        },
        ticket: { afterCommit: () => order.push("ticket") },
      });
      await desk.post("/notes", { body: "a" });
      expect(order).toEqual(["note", "note", "ticket"]);
    });

    it("is bound by the rules of what it writes", async () => {
      const desk: Desk = open({
        audit: { create: ({ scope }) => scope.admin },
        ticket: { after: ({ tx }) => tx.create(desk.Audit, { entry: "a" }) },
      });
      expect((await inVain(() => desk.post("/tickets", { title: "a" }))).status).toBe(403);
      expect((await desk.as({ ...ANN, admin: true }).post("/tickets", { title: "a" })).status).toBe(201);
    });

    it("cannot use `tx` once it has ended", async () => {
      let kept: any;
      const desk = open({ ticket: { after: ({ tx }) => void (kept = tx) } });
      await desk.transaction(async (tx) => {
        await tx.create(desk.Ticket, { title: "a" });
        await expect(async () => kept.create(desk.Audit, { entry: "late" })).rejects.toThrow(/ended|over/);
      });
      expect([await titles(), await entries()]).toEqual([[...TITLES, "a"], []]);
    });

    it("has a call that it did not await written with the rest", async () => {
      const desk: Desk = open({
        ticket: { after: ({ tx, record }) => void tx.create(desk.Audit, { entry: record.title }) },
      });
      expect((await desk.post("/tickets", titled("a", "b"))).status).toBe(201);
      expect(await entries()).toEqual(["a", "b"]);
    });
  });

  describe("a hook that never ends", () => {
    it("times out, undoes the write, and holds up no later one", async () => {
      const { opened, open: release } = gate();
      let late: Promise<unknown> | undefined;
      const desk: Desk = open({
        ticket: { after: ({ tx }) => (late = opened.then(() => tx.create(desk.Audit, { entry: "late" }))) },
        options: { limits: { timeout: 150 } },
      });
      expect((await desk.patch("/tickets/1", { title: "lost" })).status).toBe(504);
      expect((await open().patch("/tickets/1", { code: "next" })).body.title).toBe("First");
      release();
      await late?.catch(() => undefined);
      expect([await titles(), await entries()]).toEqual([TITLES, []]);
    });

    it.each(["update", "before", "after"])("is given up in `%s` when the caller aborts", async (name) => {
      const leaving = new AbortController();
      const committed: unknown[] = [];
      const { gateway, Ticket } = open({
        ticket: { [name]: () => new Promise(() => leaving.abort()), afterCommit: () => committed.push(1) },
      });
      const call = { scope: ANN, signal: leaving.signal };
      await failureOf(gateway.transaction(call, (tx) => tx.updateMany(Ticket, [1, 2], { title: "lost" })));
      expect((await open().patch("/tickets/1", { code: "next" })).status).toBe(200);
      expect([await titles(), committed]).toEqual([TITLES, []]);
    });
  });
});

describeDeskInMemory("An error from a rule or a hook", ({ open, titles, inVain }) => {
  const fault = { path: ["title"], code: "RUDE", status: 422, message: "Be kind." };

  it.each(["before", "after"])("reaches the client from `%s`, at the field that it names", async (name) => {
    const { post, planned, logged } = open({ ticket: { [name]: fail(new InputError([fault])) } });
    expect(await inVain(() => post("/tickets", { title: "a" }))).toMatchObject({
      status: 422,
      faults: ["/title RUDE"],
    });
    const result = await planned('mutation { createTicket(input: { title: "a" }) { id } }');
    expect([graphqlFaults(result), logged]).toEqual([["input.title RUDE"], []]);
  });

  it.each(["before", "after"])("is moved from `%s` to where the client sent it", async (name) => {
    const desk = open({ ticket: { [name]: refusing("title") }, note: { [name]: refusing("body") } });
    const data = { type: "tickets", attributes: { title: "rude" } };
    const nested = { title: "a", notes_attributes: { 7: { body: "rude" } } };
    await inVain(async () => {
      const answers = [
        await desk.post("/tickets", titled("a", "rude")),
        await desk.post("/tickets?adapter=json", { ticket: nested }),
        await desk.jsonApi("POST", "/tickets", data),
        await desk.atomic({ op: "add", data }),
      ];
      expect(answers.flatMap(({ faults }) => faults)).toEqual([
        "/1/title RUDE",
        "/ticket/notes_attributes/7/body RUDE",
        "/data/attributes/title RUDE",
        "/atomic:operations/0/data/attributes/title RUDE",
      ]);
      const query = 'mutation { createTickets(inputs: [{ title: "a" }, { title: "rude" }]) { id } }';
      expect(graphqlFaults(await desk.planned(query))).toEqual(["inputs.1.title RUDE"]);
      const creating = desk.transaction((tx) => tx.createMany(desk.Ticket, titled("a", "rude")));
      expect(faultsOf(await failureOf(creating))).toEqual(["1.title RUDE"]);
    });
  });

  it("keeps its own path from a rule", async () => {
    const { post, planned, logged } = open({ ticket: { create: fail(new InputError([fault])) } });
    expect((await inVain(() => post("/tickets", titled("a")))).faults).toEqual(["/title RUDE"]);
    const result = await planned('mutation { createTicket(input: { title: "a" }) { id } }');
    expect([graphqlFaults(result), logged]).toEqual([["title RUDE"], []]);
  });

  it("points at the record as a whole if it comes from a rule's call", async () => {
    const desk: Desk = open({ note: { create: ({ tx }) => tx.update(desk.Ticket, 2, { title: "" }) } });
    const { faults } = await inVain(() => desk.patch("/tickets/1", { notes: [{ body: "a" }] }));
    expect(faults).toEqual(["/notes/0 INVALID"]);
  });

  it.each([
    [[], "/data"],
    [["queue"], "/data/relationships/queue"],
    [["code", 2], "/data/attributes/code/2"],
    [["unknown"], "/data/unknown"],
  ])("has the path %j at %s", async (path, pointer) => {
    const { jsonApi } = open({ ticket: { before: fail(new InputError([{ ...fault, path }])) } });
    const { faults } = await jsonApi("POST", "/tickets", { type: "tickets", attributes: { title: "a" } });
    expect(faults).toEqual([`${pointer} RUDE`]);
  });

  it.each(["before", "after"])("is kept from the client if `%s` throws any other", async (name) => {
    const thrower = () => {
      throw new Error("The secret.");
    };
    const { post, planned, logged } = open({ ticket: { [name]: thrower } });
    const { status, body } = await inVain(() => post("/tickets", titled("a", "b")));
    const { errors } = await planned('mutation { createTicket(input: { title: "a" }) { id } }');
    expect([status, errors[0].extensions.code]).toEqual([500, "INTERNAL_SERVER_ERROR"]);
    expect(JSON.stringify([body, errors])).not.toContain("secret");
    expect(logged.map(String)).toEqual(Array(2).fill("Error: The secret."));
  });

  it("does not make a committed write look failed when `afterCommit` outlasts the request", async () => {
    const desk = open({
      ticket: { afterCommit: () => new Promise(() => undefined) },
      options: { limits: { timeout: 500 } },
    });
    expect((await desk.post("/tickets", { title: "a" })).status).toBeLessThan(300);
    expect(await titles()).toEqual([...TITLES, "a"]);
  });
});

const nextNumber = async ({ tx, action }: any) => {
  if (action !== "create") return undefined;
  const { highest } = await tx.db
    .selectFrom("tickets")
    .select(({ fn }: any) => fn.max("number").as("highest"))
    .executeTakeFirstOrThrow();
  return { number: highest + 1 };
};

describeDeskInDatabases("Hooks", ({ open, rows, column, titles, entries, inVain }, database) => {
  const { db, statements } = database;
  const insertsInto = (name: string) =>
    statements.filter((statement) => new RegExp(`^insert into .${name}. `).test(statement));

  it("number a bulk create, atomic operations and creates made together with max + 1", async () => {
    const desk = open({ ticket: { before: nextNumber } });
    const { body } = await desk.post("/tickets", titled("a", "b", "c"));
    expect(body.map(({ title, number }: any) => title + number)).toEqual(["a4", "b5", "c6"]);
    await desk.atomic(
      ...titled("d", "e").map((attributes) => ({ op: "add", data: { type: "tickets", attributes } })),
    );
    await desk.transaction((tx) =>
      Promise.all(titled("f", "g").map((input) => tx.create(desk.Ticket, input))),
    );
    expect((await rows("tickets")).slice(6).map(({ title, number }) => title + number)).toEqual([
      "d7",
      "e8",
      "f9",
      "g10",
    ]);
  });

  it("give concurrent creates different numbers under a lock", async () => {
    const desk: Desk = open({
      ticket: {
        before: (context) => context.tx.find(desk.Queue, 1, { lock: true }).then(() => nextNumber(context)),
      },
    });
    const answers = await Promise.all(
      manyTitles(12).map((ticket) => desk.post("/tickets", { ...ticket, queue: 1 })),
    );
    expect(answers.map(({ status }) => status)).toEqual(Array(12).fill(201));
    expect(new Set(await column("tickets", "number")).size).toBe(15);
  });

  it("point at the right item when a batch that is written in parts breaks a constraint", async () => {
    const desk = open({ ticket: { before: nextNumber } });
    const tickets = [{ title: "a" }, { title: "b", code: "A" }, { title: "c" }];
    expect(await inVain(() => desk.post("/tickets", tickets))).toMatchObject({
      status: 409,
      faults: ["/1/code TAKEN"],
    });
  });

  it("do not let a later record's hook hide the failure of an earlier record", async () => {
    const desk = open({ ticket: { before: (context) => nextNumber(context).catch(() => undefined) } });
    const tickets = [{ title: "a", code: "A" }, { title: "b" }];
    expect((await inVain(() => desk.post("/tickets", tickets))).faults).toEqual(["/0/code TAKEN"]);
  });

  it("insert the audit log of 1,000 records with one statement", async () => {
    const desk: Desk = open({
      ticket: {
        before: async () => ({ number: 1 }),
        after: ({ tx, record }) => tx.create(desk.Audit, { entry: record.title }),
      },
    });
    statements.length = 0;
    await desk.transaction((tx) => tx.createMany(desk.Ticket, manyTitles(1000)));
    // Without `returning`, only single rows tell their keys.
    const expected = (await isMysqlProper(database)) ? [1000, 1000] : [1, 1];
    expect([insertsInto("tickets").length, insertsInto("audits").length]).toEqual(expected);
    expect(await entries()).toEqual(manyTitles(1000).map(({ title }) => title));
  });

  it("see the record's links through `tx.db`, and have what they write there shown", async () => {
    const desk = open({
      ticket: {
        async after({ tx, record }) {
          const links = await tx.db.selectFrom("ticket_labels").selectAll().execute();
          await tx.db
            .updateTable("tickets")
            .set({ number: links.length })
            .where("id", "=", record.id)
            .execute();
        },
      },
    });
    expect((await desk.post("/tickets", { title: "a", labels: ["bug"] })).body.number).toBe(1);
  });

  it("get TAKEN for a unique violation in `tx.db`", async () => {
    const desk = open({
      ticket: { after: ({ tx }) => tx.db.insertInto("labels").values({ id: "bug" }).execute() },
    });
    const { status, body } = await inVain(() => desk.post("/tickets", { title: "a" }));
    expect([status, body.errors[0].code, desk.logged]).toEqual([409, "TAKEN", []]);
  });

  it("give the caller of `tx.create` TAKEN for a unique violation in their `tx.db`, and let it go on", async () => {
    const { transaction, Ticket, Audit } = open({
      ticket: { after: ({ tx }) => tx.db.insertInto("labels").values({ id: "bug" }).execute() },
    });
    const error = await transaction(async (tx) => {
      const failure = await failureOf(tx.create(Ticket, { title: "lost" }));
      await tx.create(Audit, { entry: "on" });
      return failure;
    });
    expect([await titles(), await entries()]).toEqual([TITLES, ["on"]]);
    expect(faultsOf(error)).toEqual(["TAKEN"]);
  });

  it("need no second connection, whatever they do and however many requests wait", async () => {
    const desk: Desk = openDesk(tablesIn(withOneConnection(database)), {
      ticket: {
        create: ({ tx }) => tx.find(desk.Queue, 1),
        before: nextNumber,
        after: ({ tx, record }) => tx.create(desk.Note, { body: "a", ticket: record.id }),
        afterCommit: ({ record }) => desk.transaction((tx) => tx.create(desk.Audit, { entry: record.title })),
      },
    });
    const answers = await Promise.all(manyTitles(4).map((ticket) => desk.post("/tickets", [ticket, ticket])));
    expect([answers.map(({ status }) => status), desk.logged]).toEqual([Array(4).fill(201), []]);
    expect(await column("tickets", "number")).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
    expect([(await rows("notes")).length, (await entries()).length]).toEqual([9, 8]);
  });

  it("time out, and free the only connection, when they wait for it themselves", async () => {
    const single = withOneConnection(database);
    const desk = openDesk(tablesIn(single), {
      ticket: { after: () => single.selectFrom("queues").selectAll().execute() },
      options: { limits: { timeout: 150 } },
    });
    expect((await desk.post("/tickets", { title: "lost" })).status).toBe(504);
    expect((await openDesk(tablesIn(single)).post("/tickets", { title: "next" })).status).toBe(201);
    expect(await titles()).toEqual([...TITLES, "next"]);
  });

  it("are undone with a transaction of the user's around them", async () => {
    const around = db.transaction().execute(async (transaction) => {
      const desk: Desk = openDesk(tablesIn(transaction), {
        ticket: { before: nextNumber, after: ({ tx }) => tx.create(desk.Audit, { entry: "a" }) },
      });
      throw await desk.post("/tickets", { title: "a" });
    });
    expect((await failureOf(around)).body.number).toBe(4);
    expect([await titles(), await entries()]).toEqual([TITLES, []]);
  });
});

describeDeskInDatabases(
  "A hook that updates its parent",
  ({ open, rows, column }) => {
    it("does not deadlock with the inserts of other children", async () => {
      const allInserted = gate();
      let inserted = 0;
      const desk: Desk = open({
        note: {
          async after({ tx, record }) {
            if (++inserted === 10) allInserted.open();
            await allInserted.opened;
            await tx.update(desk.Ticket, record.ticket_id, {});
          },
        },
      });
      const answers = await Promise.all(
        Array.from({ length: 10 }, () => desk.post("/notes", { body: "a", ticket: 2 })),
      );
      expect(answers.map(({ status }) => status)).toEqual(Array(10).fill(201));
      expect([(await rows("notes")).length, await column("tickets", "revision")]).toEqual([11, [4, 10, 0]]);
    });
  },
  ["postgres"],
);

const VEHICLES = {
  vehicles: {
    columns: {
      id: "SERIAL",
      type: "varchar(20)",
      name: "varchar(20)",
      mark: "varchar(20)",
      deleted_at: "TIME",
    },
    rows: [
      { id: 1, type: "Car", name: "Mini" },
      { id: 2, name: "Cart" },
    ],
  },
};

describeEachStore("Hooks of vehicles", VEHICLES, ({ sources, rows }) => {
  function open(base: object, car?: object) {
    const Vehicle: any = serializer("Vehicle", {
      source: sources.vehicles,
      subtypes: () => ({ Car }),
      writes: { update: true, delete: true, bulk: true, ...base },
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
    });
    const Car: any = serializer("Car", { extends: Vehicle, writes: { update: true, delete: true, ...car } });
    return connect({ resources: [Vehicle, Car] });
  }
  const marks = async () => (await rows("vehicles")).map(({ mark }) => mark);

  it("run for a subtype's records on the routes of its base, and once on its own", async () => {
    const events: string[] = [];
    const { patch, send } = open(
      {},
      recording(events, ({ action, record }) => `${action} ${record.id}`),
    );
    const each = (action: string) => ["before", "after", "afterCommit"].map((hook) => `${hook} ${action} 1`);
    await patch("/vehicles", [
      { id: 2, name: "a" },
      { id: 1, name: "b" },
    ]);
    await patch("/cars/1", { name: "c" });
    await send("DELETE", "/vehicles/1");
    expect(events).toEqual([...each("update"), ...each("update"), ...each("delete")]);
  });

  it("store the values of the base's and the subtype's `before`", async () => {
    const { patch } = open({ before: () => ({ name: "base" }) }, { before: () => ({ mark: "car" }) });
    for (const id of [1, 2]) expect((await patch(`/vehicles/${id}`, {})).body.name).toBe("base");
    expect(await marks()).toEqual(["car", null]);
  });

  it("await a subtype's async rule on the routes of its base", async () => {
    const { patch } = open({}, { update: async () => false });
    expect([(await patch("/vehicles/1", {})).status, (await patch("/vehicles/2", {})).status]).toEqual([
      403, 200,
    ]);
  });

  it("store the values of `before` with a soft delete", async () => {
    const { send } = open({ softDelete: "deleted_at", before: () => ({ mark: "by Ann" }) });
    expect((await send("DELETE", "/vehicles/2")).status).toBe(204);
    expect(await marks()).toEqual([null, "by Ann"]);
  });
});

describe("Hooks on a source of your own", () => {
  it("run around its functions", async () => {
    const events: string[] = [];
    const stored: any[] = [];
    const Memo = serializer("Memo", {
      source: source<any>({
        list: () => stored,
        create(values) {
          events.push(`create ${values.text}`);
          return stored[stored.push({ id: 1, ...values }) - 1];
        },
      }),
      writes: {
        create: async () => true,
        ...recording(events, ({ record }) => record.text),
        before: () => ({ text: "signed" }),
      },
      fields: () => ({ id: t.id, text: t.string }),
    });
    expect((await connect({ resources: [Memo] }).post("/memos", {})).body).toEqual({ id: 1, text: "signed" });
    expect(events).toEqual(["create signed", "after signed", "afterCommit signed"]);
  });
});

describe("Start-up", () => {
  it.each([
    [{ before: true }, "`before` must be a function"],
    [{ after: "audit" }, "`after` must be a function"],
    [{ afterCommit: [] }, "`afterCommit` must be a function"],
    [{ aftercommit: () => undefined }, 'Did you mean "afterCommit"?'],
  ])("refuses the hook %#", (hook, message) => {
    const writes: any = { create: true, ...hook };
    const declare = () =>
      serializer("Memo", { source: memory<any>([]), writes, fields: () => ({ id: t.id }) });
    expect(() => createGateway({ resources: [declare()] })).toThrow(message);
  });
});
