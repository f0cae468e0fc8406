import { eq, relations, sql } from "drizzle-orm";
import { RequestError, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachDriver, drizzleOver } from "../support/drizzle.js";
import { connect } from "../writes/client.js";
import { buildersOf, sent, tableOf, useTables } from "./support.js";

describeEachDriver("writes through Drizzle", (database, driver) => {
  const { kind } = database;
  const { define, serial, integer, text, time } = buildersOf(kind);
  let calls = 0;
  const tasks = define("tasks", {
    id: serial(),
    title: text().notNull().unique(),
    token: text().$defaultFn(() => `t${++calls}`),
    origin: text().$defaultFn(() => sql`lower(${"API"})`),
    changedAt: time().$onUpdate(() => new Date("2024-03-10T09:00:00.123Z")),
    changedBy: text().$onUpdate(() => sql`upper(${"api"})`),
    edits: integer()
      .$defaultFn(() => 0)
      .$onUpdate((): unknown => sql`${tasks.edits} + 1`),
  });
  const events = define("events", { id: serial(), taskId: integer(), happenedAt: time() });
  const tasksRelations = relations(tasks, ({ many }) => ({ events: many(events) }));
  const eventsRelations = relations(events, ({ one }) => ({
    task: one(tasks, { fields: [events.taskId], references: [tasks.id] }),
  }));
  const schema = { tasks, events, tasksRelations, eventsRelations };
  // With one connection, a statement that left the transaction would wait for ever.
  const db = drizzleOver(database, driver, { schema, casing: "snake_case", max: 1 });
  const untouched = { changedAt: null, changedBy: null };
  useTables(database, db, [
    [
      tasks,
      [
        { id: 1, title: "Ink", ...untouched },
        { id: 2, title: "Paper", ...untouched },
      ],
    ],
    [events, []],
  ]);
  const stored = (definition: any) => db.select().from(definition).orderBy(definition.id);
  const titles = async () => (await stored(tasks)).map(({ title }: any) => title);

  function serve(hooks: object = {}) {
    const Task = serializer("Task", {
      source: tableOf(db, tasks),
      cache: { ttl: 600_000 },
      fields: (f) => ({
        id: t.id,
        title: f.attribute(t.string, { write: true }),
        token: f.attribute(t.optional(t.string), { write: true }),
      }),
      writes: { create: true, update: true, bulk: true, upsertBy: ["title"], ...hooks } as any,
    });
    const client = connect({ resources: [Task] });
    const transact = (work: (tx: any) => Promise<any>) => client.gateway.transaction({ scope: {} }, work);
    return { ...client, Task, transact };
  }

  describe("$defaultFn and $onUpdate", () => {
    const filled = ({ origin, changedAt, changedBy, edits }: any) => ({
      origin,
      changedAt,
      changedBy,
      edits,
    });

    it("fill a new row as Drizzle does, with a call for each", async () => {
      const { post, logged } = serve();
      const { body } = await post("/tasks", [{ title: "a" }, { title: "b" }, { title: "c", token: "own" }]);
      expect(logged).toEqual([]);
      expect(body.map(({ token }: any) => token)).toEqual([`t${calls - 1}`, `t${calls}`, "own"]);
      await db.insert(tasks).values({ title: "d" });
      const rows = (await stored(tasks)).slice(2).map(filled);
      expect(rows).toEqual([rows[3], rows[3], rows[3], rows[3]]);
    });

    it("leave a null that was sent", async () => {
      expect((await serve().post("/tasks", { title: "a", token: null })).body.token).toBeNull();
    });

    it("change an updated row as Drizzle does", async () => {
      const { planned, logged } = serve();
      await planned(`mutation { updateTask(id: 1, input: { title: "a" }) { id } }`);
      expect(logged).toEqual([]);
      await db.update(tasks).set({ title: "b" }).where(eq(tasks.id, 2));
      const [ours, theirs] = (await stored(tasks)).map(filled);
      expect([ours, ours.edits]).toEqual([theirs, 1]);
    });

    it("apply to bulk updates and upserts", async () => {
      const { patch, send, logged } = serve();
      await patch("/tasks", [
        { id: 1, title: "a" },
        { id: 2, title: "b" },
      ]);
      await send("PUT", "/tasks", [{ title: "a", token: "x" }, { title: "c" }]);
      expect(logged).toEqual([]);
      expect((await stored(tasks)).map(({ edits, changedBy }: any) => `${edits} ${changedBy}`)).toEqual([
        "2 API",
        "1 API",
        "0 API",
      ]);
    });
  });

  describe("tx.db", () => {
    const happenedAt = new Date("2024-03-10T09:00:00.123Z");
    const audit = ({ record, tx }: any) => tx.db.insert(events).values({ taskId: record.id, happenedAt });

    it("is committed with the write, and shows in the log once", async () => {
      expect((await serve({ after: audit }).patch("/tasks/1", { title: "a" })).status).toBe(200);
      expect(sent(database).filter((text) => /^(begin|start|update|insert|commit)/.test(text))).toEqual([
        expect.stringMatching(/^(begin|start)/),
        expect.stringMatching(/^update tasks/),
        expect.stringMatching(/^insert into events \(id, task_id, happened_at\)/),
        "commit",
      ]);
      expect(await stored(events)).toMatchObject([{ taskId: 1, happenedAt }]);
    });

    it("is rolled back with the request", async () => {
      const after = async (write: any) => {
        await audit(write);
        throw new RequestError("No.");
      };
      expect((await serve({ after }).patch("/tasks/1", { title: "a" })).status).toBe(400);
      expect([await stored(events), await titles()]).toEqual([[], ["Ink", "Paper"]]);
    });

    it("sees the transaction's writes, and gives what the instance gives", async () => {
      const { transact, Task } = serve();
      const read = (over: any) =>
        Promise.all([
          over.select().from(tasks).orderBy(tasks.id),
          over.query.tasks.findFirst({ where: eq(tasks.id, 1), columns: { title: true, changedAt: true } }),
          over.query.tasks.findFirst({ where: eq(tasks.id, 9) }),
          // MariaDB has no lateral joins.
          kind === "mysql" || over.query.tasks.findMany({ with: { events: true }, orderBy: tasks.id }),
          over.$count(tasks),
          kind === "sqlite"
            ? over.all(sql`select title from tasks order by id`)
            : over
                .execute(sql`select title from tasks order by id`)
                .then((result: any) => [...(result.rows ?? result)][0]),
          kind !== "sqlite" || over.get(sql`select title from tasks order by id`),
          kind !== "sqlite" || over.values(sql`select title from tasks order by id`),
        ]);
      const inside = await transact(async (tx) => {
        await audit({ record: await tx.update(Task, 1, { title: "a" }), tx });
        return read(tx.db);
      });
      expect(inside).toEqual(await read(db));
    });

    it("says what a write did", async () => {
      const write = async (over: any, id: number) => {
        const result = await over.update(tasks).set({ token: "x" }).where(eq(tasks.id, id));
        return result.changes ?? result.rowCount ?? result.count ?? result[0].affectedRows;
      };
      expect([await serve().transact((tx) => write(tx.db, 1)), await write(db, 2)]).toEqual([1, 1]);
      const created = await serve().transact(async ({ db: own }) => {
        const insert = own.insert(events).values({ taskId: 1 });
        return kind === "mysql" ? insert.$returningId() : insert.returning({ id: events.id });
      });
      expect(created).toEqual(await db.select({ id: events.id }).from(events));
    });

    it("turns a violation into the usual refusal, even if the hook catches it", async () => {
      const clash = ({ tx }: any) => tx.db.insert(tasks).values({ title: "Paper" });
      for (const after of [clash, (write: any) => clash(write).catch(() => {})]) {
        const { status, body } = await serve({ after }).patch("/tasks/1", { title: "a" });
        expect([status, JSON.stringify(body)]).toEqual([409, expect.stringContaining("TAKEN")]);
        expect(await titles()).toEqual(["Ink", "Paper"]);
      }
    });

    it("lets the caller of tx.create go on after a violation in its hook", async () => {
      const { transact, Task } = serve({
        after: ({ record, tx }: any) => record.title === "a" && tx.db.insert(tasks).values({ title: "Ink" }),
      });
      await transact(async (tx) => {
        await expect(tx.create(Task, { title: "a" })).rejects.toMatchObject({ status: 409 });
        await tx.create(Task, { title: "b" });
      });
      expect(await titles()).toEqual(["Ink", "Paper", "b"]);
    });

    it("sees the earlier records of a batch in `before`", async () => {
      const { post } = serve({
        before: async ({ tx }: any) => ({ origin: String(await tx.db.$count(tasks)) }),
      });
      await post("/tasks", [{ title: "a" }, { title: "b" }]);
      expect((await stored(tasks)).slice(2).map(({ origin }: any) => origin)).toEqual(["2", "3"]);
    });

    it("has what it writes to the record shown", async () => {
      const after = ({ record, tx }: any) =>
        tx.db.update(tasks).set({ token: "x" }).where(eq(tasks.id, record.id));
      expect((await serve({ after }).patch("/tasks/1", { title: "a" })).body.token).toBe("x");
    });

    it("invalidates the cache", async () => {
      const { get, transact } = serve();
      await get("/tasks/2");
      await transact(
        async (tx) => void (await tx.db.update(tasks).set({ title: "a" }).where(eq(tasks.id, 2))),
      );
      expect((await get("/tasks/2")).title).toBe("a");
      await transact(async (tx) => void (await tx.db.delete(tasks)));
      expect((await get("/tasks/2")).status).toBe(404);
    });

    it("invalidates the cache after an upsert, and after a whole statement in `sql`", async () => {
      const { get, transact } = serve();
      const upsert = (over: any) => {
        const [insert, set] = [over.insert(tasks).values({ id: 2, title: "x" }), { title: "a" }];
        return insert.onDuplicateKeyUpdate?.({ set }) ?? insert.onConflictDoUpdate({ target: tasks.id, set });
      };
      const raw = (over: any) =>
        over[kind === "sqlite" ? "run" : "execute"](sql`update tasks set title = 'b' where id = 2`);
      const seen = [];
      for (const write of [upsert, raw]) {
        await get("/tasks/2");
        await transact(async (tx) => void (await write(tx.db)));
        seen.push((await get("/tasks/2")).title);
      }
      expect(seen).toEqual(["a", "b"]);
    });

    it("gives concurrent creates different numbers under a lock", async () => {
      const pooled = drizzleOver(database, driver, { casing: "snake_case", max: 3 });
      const Event = serializer("Event", {
        source: tableOf(pooled, events),
        fields: () => ({ taskId: t.integer }),
        writes: {
          create: true,
          async before({ tx }: any) {
            await tx.db.update(tasks).set({ token: "locked" }).where(eq(tasks.id, 1));
            return { taskId: await tx.db.$count(events) };
          },
        },
      });
      const { post } = connect({ resources: [Event] });
      const answers = await Promise.all([0, 1, 2, 3, 4, 5].map(() => post("/events", {})));
      expect(answers.map(({ body }) => body.taskId).sort()).toEqual([0, 1, 2, 3, 4, 5]);
    });

    it("nests transactions as savepoints", async () => {
      await serve().transact(async (tx) => {
        const add = (over: any, taskId: number) => over.insert(events).values({ taskId });
        await tx.db.transaction(async (outer: any) => {
          await add(outer, 1);
          const undone = outer.transaction(async (inner: any) => {
            await add(inner, 2);
            inner.rollback();
          });
          await expect(undone).rejects.toThrow("Rollback");
        });
      });
      expect(await stored(events)).toMatchObject([{ taskId: 1 }]);
    });

    it("lets a nested transaction read through tx", async () => {
      const { transact, Task } = serve();
      await transact(async (tx) => {
        for (let taskId = 1; taskId <= 8; taskId++) {
          await tx.find(Task, 1, { lock: true });
          await tx.db.transaction(async (inner: any) => {
            await inner.insert(events).values({ taskId });
            await tx.find(Task, 2, { lock: true });
          });
        }
      });
      expect(await stored(events)).toHaveLength(8);
    });

    // MySQL checks every constraint at once.
    if (kind !== "mysql") {
      it("gets the usual refusal for a constraint that fails at the commit", async () => {
        await database.run(
          "create table pins (task_id integer references tasks (id) deferrable initially deferred)",
        );
        const pins = define("pins", { taskId: integer() });
        const after = ({ tx }: any) => tx.db.insert(pins).values({ taskId: 99 });
        expect((await serve({ after }).patch("/tasks/1", { title: "a" })).status).toBe(422);
        expect(await titles()).toEqual(["Ink", "Paper"]);
      });
    }

    it("cannot be used after the transaction", async () => {
      const { own } = await serve().transact(async (tx) => ({ own: tx.db }));
      await expect(own.delete(tasks)).rejects.toThrow();
      expect(await titles()).toHaveLength(2);
    });
  });
});
