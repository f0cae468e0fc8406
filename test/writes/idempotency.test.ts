import {
  createGateway,
  type GatewayOptions,
  memory,
  mutation,
  RequestError,
  serializer,
  source,
  t,
} from "serigraph";
import { table } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { type Answer, ATOMIC, connect, identifiers, JSON_API } from "./client.js";
import {
  type Additions,
  BOB,
  describeDesk,
  describeDeskInDatabases,
  describeDeskInMemory,
  gate,
  KEYS,
  openDesk,
  tablesIn,
  titled,
  TITLES,
  withOneConnection,
} from "./help-desk.js";

const KEY = { "idempotency-key": "k1" };
const TICKET = { title: "Café ☕ 🎫" };
const CODED = { title: "Coded", code: "Z" };

/** Additions that keep each user's keys in `source`, and have a mutation of the application's own. */
function keeping(source: any, additions: Additions & { options?: GatewayOptions } = {}): Additions {
  return {
    ...additions,
    ticket: { upsertBy: ["code"], ...additions.ticket },
    options: ({ Ticket }) => ({
      idempotency: { source, caller: ({ scope }) => scope.userId },
      mutations: {
        openTicket: mutation({
          returns: Ticket,
          args: { title: t.string },
          async resolve({ title }, { transaction }) {
            const ticket = await transaction((tx) => tx.create(Ticket, { title }));
            if (title === "bad") throw new RequestError("Bad.");
            if (title === "broken") throw new Error("Broken.");
            if (title === "twice") await transaction((tx) => tx.createMany(Ticket, [CODED, CODED]));
            return ticket;
          },
        }),
      },
      ...additions.options,
    }),
  };
}

const isReplay = ({ headers }: Answer) => headers.get("idempotent-replayed") === "true";
const essentials = ({ status, headers, body }: Answer) => ({
  status,
  headers: Object.fromEntries([...(headers as any)].filter(([name]) => name !== "idempotent-replayed")),
  body,
});

const resource = { type: "tickets", attributes: TICKET };
const ROUTES: [string, string, number, unknown?, string?][] = [
  ["POST", "/tickets", 201, TICKET],
  ["POST", "/tickets?adapter=json", 201, { ticket: { ...TICKET, notes: [{ body: "a" }] } }],
  ["POST", "/tickets?adapter=json_api&include=queue", 201, { data: resource }, JSON_API],
  ["PATCH", "/tickets/1", 200, TICKET],
  ["DELETE", "/tickets/2", 204],
  ["POST", "/tickets/1/relationships/labels", 204, { data: identifiers("labels", "bug") }, JSON_API],
  ["POST", "/tickets", 201, titled("a", "b")],
  ["PATCH", "/tickets", 200, [{ id: 1, ...TICKET }]],
  ["PUT", "/tickets", 200, [{ code: "Z", ...TICKET }]],
  ["DELETE", "/tickets", 204, [2]],
  ["POST", "/operations", 200, { "atomic:operations": [{ op: "add", data: resource }] }, ATOMIC],
  ["POST", "/operations", 204, { "atomic:operations": [{ op: "remove", href: "/tickets/2" }] }, ATOMIC],
  ["POST", "/open-ticket", 200, TICKET],
];

describeDesk(
  "Idempotency-Key",
  ({ open: openPlain, sources, rows, titles, inVain }) => {
    const open = (additions?: Parameters<typeof keeping>[1]) =>
      openPlain(keeping(sources.idempotency_keys, additions));

    it.each(ROUTES)(
      "replays %s %s (%i), from another gateway too",
      async (method, path, status, body, type) => {
        const events: string[] = [];
        const ticket = {
          before: () => void events.push("before"),
          afterCommit: () => events.push("afterCommit"),
        };
        const headers = { ...KEY, "content-type": type ?? "application/json" };
        const first = await open({ ticket }).send(method, path, body, headers);
        expect([first.status, isReplay(first), events.splice(0).at(-1)]).toEqual([
          status,
          false,
          "afterCommit",
        ]);

        const second = await inVain(() => open({ ticket }).send(method, path, body, headers));
        expect([essentials(second), isReplay(second), events]).toEqual([essentials(first), true, []]);
        expect(await rows("idempotency_keys")).toHaveLength(1);
      },
    );

    it("stores digests, a time and a response of version 1", async () => {
      await open().send("POST", "/tickets", TICKET, KEY);
      const [row] = await rows("idempotency_keys");
      expect([row!.id.length, row!.request.length, JSON.parse(row!.response).version]).toEqual([64, 64, 1]);
      expect(new Date(row!.created_at).getFullYear()).toBeGreaterThan(2020);
    });

    it("gives the first response although the record has changed or gone", async () => {
      const { send } = open();
      const conditional = { ...KEY, "if-match": '"v0"' };
      const first = await send("PATCH", "/tickets/2", TICKET, conditional);
      await send("DELETE", "/tickets/2");
      expect(essentials(await send("PATCH", "/tickets/2", TICKET, conditional))).toEqual({
        ...essentials(first),
        status: 200,
      });
    });

    it("keeps keys apart by caller, and by every character", async () => {
      const desk = open();
      const answers = [
        await desk.send("POST", "/tickets", TICKET, KEY),
        await desk.as(BOB).send("POST", "/tickets", TICKET, KEY),
        await desk.send("POST", "/tickets", TICKET, { "idempotency-key": "K1" }),
        await desk.send("POST", "/tickets", TICKET, { "idempotency-key": "1k" }),
        await desk.as({ team: 1, userId: 11 }).send("POST", "/tickets", TICKET, { "idempotency-key": "k" }),
      ];
      expect(new Set(answers.map(({ body }) => body.id)).size).toBe(5);
      expect((await desk.as(BOB).send("POST", "/tickets", TICKET, KEY)).body.id).toBe(answers[1]!.body.id);
    });

    it("refuses the same key with another body, URL or method", async () => {
      const { send } = open();
      await send("PATCH", "/tickets", [{ id: 1 }], KEY);
      const others: [string, string, unknown][] = [
        ["PATCH", "/tickets", [{ id: 2 }]],
        ["PATCH", "/notes/1", {}],
        ["PATCH", "/tickets?include=queue", [{ id: 1 }]],
        ["DELETE", "/tickets", [{ id: 1 }]],
      ];
      for (const [method, path, body] of others) {
        const answer = await inVain(() => send(method, path, body, KEY));
        expect([answer.status, answer.body.code]).toEqual([422, "IDEMPOTENCY_KEY_REUSED"]);
      }
    });

    it("stores nothing for a write that fails, so the key can be used again", async () => {
      const after = ({ record }: any) => record.title === "crash" && Promise.reject(new Error("Crashed."));
      const { send } = open({ ticket: { after } });
      const statuses = await inVain(async () => [
        (await send("POST", "/tickets", { title: "" }, KEY)).status,
        (await send("POST", "/tickets", { title: "a", team: 2 }, KEY)).status,
        (await send("POST", "/labels", { id: "bug" }, KEY)).status,
        (await send("POST", "/tickets", { title: "crash" }, KEY)).status,
        (await send("POST", "/open-ticket", { title: "" }, KEY)).status,
        (await send("POST", "/open-ticket", { title: "broken" }, KEY)).status,
      ]);
      expect(statuses).toEqual([422, 403, 409, 500, 422, 500]);
      const answer = await send("POST", "/tickets", TICKET, KEY);
      expect([answer.status, isReplay(answer)]).toEqual([201, false]);
    });

    it.each([
      ["bad", 400],
      ["twice", 409],
    ])("keeps what a mutation wrote before it refused %j, and replays the error", async (title, status) => {
      const committed: string[] = [];
      const { send, logged } = open({
        ticket: { afterCommit: ({ record }) => committed.push(record.title) },
      });
      const first = await send("POST", "/open-ticket", { title }, KEY);
      expect([first.status, isReplay(first), await titles()]).toEqual([status, false, [...TITLES, title]]);
      const second = await inVain(() => send("POST", "/open-ticket", { title }, KEY));
      expect([essentials(second), isReplay(second)]).toEqual([essentials(first), true]);
      expect([committed, logged]).toEqual([[title], []]);

      const withoutKey = await send("POST", "/open-ticket", { title });
      expect([essentials(withoutKey), await titles()]).toEqual([
        essentials(first),
        [...TITLES, title, title],
      ]);
    });

    it.each([
      ["only read", (tx: any, Ticket: any) => tx.find(Ticket, 1, { lock: true })],
      [
        "has had its write refused",
        (tx: any, Ticket: any) => tx.create(Ticket, { title: "a", labels: ["none"] }).catch(() => null),
      ],
    ])("does not store the error of a mutation whose transaction %s", async (_, work) => {
      let isBusy = true;
      const { send } = openPlain({
        options: ({ Ticket }) => ({
          idempotency: { source: sources.idempotency_keys, caller: () => 1 },
          mutations: {
            pay: mutation({
              returns: t.boolean,
              async resolve(_, { transaction }) {
                await transaction((tx) => work(tx, Ticket));
                if (isBusy) throw new RequestError("Try again later.", { status: 503 });
                return true;
              },
            }),
          },
        }),
      });
      expect((await inVain(() => send("POST", "/pay", {}, KEY))).status).toBe(503);
      isBusy = false;
      const retry = await send("POST", "/pay", {}, KEY);
      expect([retry.status, isReplay(retry)]).toEqual([200, false]);
    });

    it("keeps a write whose response cannot be made, and lets a retry make it from the result", async () => {
      const committed: unknown[] = [];
      const ticket = { afterCommit: () => committed.push(1) };
      const small = open({ ticket, options: { limits: { responseBytes: 10 } } });
      const first = await small.send("POST", "/tickets", TICKET, KEY);
      expect([first.status, small.logged.length, await titles()]).toEqual([
        204,
        1,
        [...TITLES, TICKET.title],
      ]);
      const [row] = await rows("idempotency_keys");
      expect(JSON.parse(row!.response)).toEqual({ version: 1, result: expect.any(String) });

      const retry = await inVain(() => open({ ticket }).send("POST", "/tickets", TICKET, KEY));
      expect([retry.status, retry.body, isReplay(retry), committed]).toMatchObject([201, TICKET, true, [1]]);
      expect(retry.headers.get("location")).toBe(first.headers.get("location"));
    });

    it("does not report a failure to a retry whose response cannot be made either", async () => {
      const { send } = open({ options: { limits: { responseBytes: 10 } } });
      await send("POST", "/tickets", TICKET, KEY);
      const retry = await inVain(() => send("POST", "/tickets", TICKET, KEY));
      expect(retry.status).toBe(204);
    });

    it.each<[string, string, string, unknown, number]>([
      ["creates", "POST", "/tickets", TICKET, 201],
      ["creates of a unique value", "POST", "/tickets", { ...TICKET, code: "Z" }, 201],
      ["upserts", "PUT", "/tickets", [{ ...TICKET, code: "Z" }], 200],
      ["deletes", "DELETE", "/tickets/2", undefined, 204],
      ["mutations", "POST", "/open-ticket", TICKET, 200],
    ])(
      "commits one of several concurrent %s, and replays it for the others",
      async (_, method, path, body, status) => {
        const committed: unknown[] = [];
        const { send, logged } = open({ ticket: { afterCommit: () => committed.push(1) } });
        const answers = await Promise.all(Array.from({ length: 6 }, () => send(method, path, body, KEY)));
        expect(answers.map(essentials)).toEqual(Array(6).fill({ ...essentials(answers[0]!), status }));
        expect([answers.filter(isReplay).length, committed, logged]).toEqual([5, [1], []]);
        expect(await titles()).toEqual(method === "DELETE" ? ["First", "Theirs"] : [...TITLES, TICKET.title]);
      },
    );

    it("commits one of several concurrent requests that differ, and refuses the others", async () => {
      const { send } = open();
      const answers = await Promise.all(
        titled("a", "b", "c").map((ticket) => send("POST", "/tickets", ticket, KEY)),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([201, 422, 422]);
      expect(await titles()).toHaveLength(4);
    });

    it("leaves the cache right", async () => {
      const { send, get } = open({ cache: { ttl: 600_000 } });
      await get("/queues/1");
      const { body } = await send("PATCH", "/tickets/1?include=queue.tickets", TICKET, KEY);
      expect([body.queue.tickets, (await get("/queues/1")).tickets]).toMatchObject([[TICKET], [TICKET]]);
    });
  },
  KEYS,
);

describeDeskInMemory(
  "Idempotency-Key",
  ({ open: openPlain, sources, rows, titles, inVain }) => {
    const open = (additions?: Parameters<typeof keeping>[1]) =>
      openPlain(keeping(sources.idempotency_keys, additions));
    const create = (client: Pick<ReturnType<typeof open>, "send">, key: string) =>
      client.send("POST", "/tickets", TICKET, { "idempotency-key": key });

    it("is the same key with and without quotes, and may have 255 characters", async () => {
      const desk = open();
      const key = "k".repeat(255);
      expect([(await create(desk, key)).status, isReplay(await create(desk, `"${key}"`))]).toEqual([
        201,
        true,
      ]);
    });

    it.each([
      ["is empty", ""],
      ["is empty between its quotes", '""'],
      ["is too long", "k".repeat(256)],
    ])("is refused if it %s", async (_, key) => {
      const { status, body } = await inVain(() => create(open(), key));
      expect([status, body.header]).toEqual([400, "Idempotency-Key"]);
    });

    it("is refused from a caller who is not known", async () => {
      for (const userId of [undefined, null])
        expect((await inVain(() => create(open().as({ team: 1, userId }), "k"))).status).toBe(400);
      expect((await create(open().as({ team: 1, userId: 0 }), "k")).status).toBe(201);
    });

    it("is a server error if `caller` gives an object, which could be taken for another caller", async () => {
      const desk = open();
      expect((await inVain(() => create(desk.as({ team: 1, userId: { id: 1 } }), "k"))).status).toBe(500);
      expect(String(desk.logged)).toContain("caller");
    });

    it("takes a body with its members in another order for the same", async () => {
      const { send } = open();
      await send("POST", "/tickets", '{"title":"a","code":"Z"}', KEY);
      expect(isReplay(await send("POST", "/tickets", '{ "code": "Z", "title": "a" }', KEY))).toBe(true);
    });

    it.each(["/tickets", "/open-ticket", "/operations"])(
      "changes nothing about a body for %s that nests too deeply",
      async (path) => {
        const { send, logged } = open();
        const body = `{"title":${"[".repeat(20_000)}${"]".repeat(20_000)}}`;
        const headers = { ...KEY, "content-type": path === "/operations" ? ATOMIC : "application/json" };
        expect([(await send("POST", path, body, headers)).status, logged]).toEqual([400, []]);
      },
    );

    it("is not needed, and is ignored by reads and by a gateway without the option", async () => {
      const desk = open();
      await desk.as({ team: 1 }).post("/tickets", TICKET);
      expect((await desk.send("GET", "/tickets/1", undefined, KEY)).status).toBe(200);
      for (const key of ["k", "k", ""]) await create(openPlain(), key);
      expect([(await titles()).length, await rows("idempotency_keys")]).toEqual([7, []]);
    });

    it("may be sent, and its replay be recognized, by a page of another origin", async () => {
      const { send } = open({ options: { cors: { origins: ["https://app.example"] } } });
      const origin = { origin: "https://app.example" };
      const asking = {
        "access-control-request-method": "POST",
        "access-control-request-headers": "idempotency-key",
      };
      const preflight = await send("OPTIONS", "/tickets", undefined, { ...origin, ...asking });
      expect(preflight.headers.get("access-control-allow-headers")).toMatch(/idempotency-key/i);
      await send("POST", "/tickets", TICKET, KEY);
      const { headers } = await send("POST", "/tickets", TICKET, { ...KEY, ...origin });
      expect(headers.get("access-control-allow-origin")).toBe(origin.origin);
      expect(headers.get("access-control-expose-headers")).toMatch(/idempotent-replayed/i);
    });

    it.each(ROUTES)("renders %s %s (%i) again from its result", async (method, path, status, body, type) => {
      // The table keeps what was inserted, as if the process had ended just after the commit.
      const keys: any[] = [];
      const headers = { ...KEY, "content-type": type ?? "application/json" };
      let inserted: string | undefined;
      const ticket = { afterCommit: () => (inserted = keys[0].response) };
      const { send, logged } = openPlain(keeping(memory(keys), { ticket }));
      const first = await send(method, path, body, headers);
      keys[0].response = inserted;
      expect(Object.keys(JSON.parse(inserted!))).toEqual(["version", "result"]);
      const retry = await inVain(() => send(method, path, body, headers));
      expect([essentials(retry), isReplay(retry), logged]).toEqual([
        { ...essentials(first), status },
        true,
        [],
      ]);
    });

    it("answers 204 until there is a response, if the result holds an instance of a class", async () => {
      class Receipt {
        id = 1;
      }
      const [rendering, resumed] = [gate(), gate()];
      const Shown = serializer("Receipt", {
        fields: (f) => ({
          id: t.id,
          text: f.attribute(t.string, { from: () => (rendering.open(), resumed.opened.then(() => "Paid")) }),
        }),
      });
      const { send } = open({
        options: { mutations: { pay: mutation({ returns: Shown, resolve: () => new Receipt() }) } },
      });
      const pay = () => send("POST", "/pay", {}, KEY);
      const first = pay();
      await rendering.opened;
      const early = await pay();
      resumed.open();
      expect([early.status, isReplay(early), (await first).body, (await pay()).body]).toEqual([
        204,
        true,
        ...Array(2).fill({ id: 1, text: "Paid" }),
      ]);
    });

    it("is refused for a source of your own, which cannot be written with the key", async () => {
      const created: unknown[] = [];
      const Memo = serializer("Memo", {
        source: source<any>({ list: () => [{ id: 1 }], create: (values) => ({ id: created.push(values) }) }),
        writes: { create: true },
        fields: () => ({ id: t.id }),
      });
      const { send } = open({ options: { resources: [Memo] } });
      expect([(await inVain(() => send("POST", "/memos", {}, KEY))).status, created]).toEqual([403, []]);
    });
  },
  KEYS,
);

describeDeskInDatabases(
  "Idempotency-Key",
  ({ open, sources, titles, inVain }, database) => {
    const { db, statements } = database;

    it("is inserted in the write's transaction, gets its response afterwards, and is replayed in one statement", async () => {
      const { send } = open(keeping(sources.idempotency_keys));
      statements.length = 0;
      await send("POST", "/tickets", TICKET, KEY);
      const steps = statements
        .splice(0)
        .flatMap((statement) => /^commit|^(?:insert into|update) .\w+/.exec(statement) ?? []);
      expect(steps.map((step) => step.replace(/["`]/, ""))).toEqual([
        "insert into tickets",
        "insert into idempotency_keys",
        "commit",
        "update idempotency_keys",
        "commit",
      ]);
      await send("POST", "/tickets", TICKET, KEY);
      expect(statements).toEqual([expect.stringMatching(/^select .*idempotency_keys/s)]);
    });

    it("replays a row that was stored in version 1", async () => {
      // Rows like this one are in users' databases. Never change it.
      await db
        .insertInto("idempotency_keys")
        .values({
          id: "53cfbdc2fc2590caccd9004274dc916e862afc85dc3446eccd17a603ab536b96",
          request: "49c0d72315c74de8166e81314c8d5cba11af09050ede0cd1fb91450241dbec74",
          response: String.raw`{"version":1,"status":201,"headers":{"content-type":"application/json","location":"http://localhost/tickets/7"},"body":"{\"id\":7,\"title\":\"a\"}","recordVersion":"v0"}`,
          created_at: "2026-01-01 00:00:00",
        })
        .execute();
      const { send } = open(keeping(sources.idempotency_keys));
      const answer = await inVain(() => send("POST", "/tickets", { title: "a", code: "Z" }, KEY));
      expect([answer.status, answer.body, isReplay(answer)]).toEqual([201, { id: 7, title: "a" }, true]);
      expect([answer.headers.get("location"), answer.headers.get("etag")]).toEqual([
        "http://localhost/tickets/7",
        expect.stringMatching(/^"v0/),
      ]);
    });

    it("renders a result that was stored in version 1", async () => {
      // Rows like this one are in users' databases. Never change it.
      await db
        .insertInto("idempotency_keys")
        .values({
          id: "53cfbdc2fc2590caccd9004274dc916e862afc85dc3446eccd17a603ab536b96",
          request: "49c0d72315c74de8166e81314c8d5cba11af09050ede0cd1fb91450241dbec74",
          response: String.raw`{"version":1,"result":"{\"data\":{\"id\":7,\"title\":\"a\",\"code\":\"Z\",\"number\":[\"n\",\"12\"],\"team\":1,\"revision\":3,\"queue_id\":1},\"status\":201,\"location\":\"http://localhost/tickets/7\"}"}`,
          created_at: "2026-01-01 00:00:00",
        })
        .execute();
      const { send } = open(keeping(sources.idempotency_keys));
      const answer = await inVain(() => send("POST", "/tickets", { title: "a", code: "Z" }, KEY));
      expect([answer.status, answer.body, isReplay(answer)]).toEqual([
        201,
        {
          id: 7,
          title: "a",
          code: "Z",
          number: 12,
          team: 1,
          queue: { id: 1, size: 0 },
          notes: [],
          labels: [],
        },
        true,
      ]);
      expect([answer.headers.get("location"), answer.headers.get("etag")]).toEqual([
        "http://localhost/tickets/7",
        expect.stringMatching(/^"v3/),
      ]);
    });

    it("lets a field read the write through the only connection", async () => {
      const single = withOneConnection(database);
      const Audit = serializer("Audit", {
        source: table(single, "audits"),
        writes: { create: true },
        fields: (f) => ({
          id: t.id,
          entry: f.attribute(t.string, { write: true }),
          total: f.attribute(t.integer, {
            from: async () => (await single.selectFrom("audits").selectAll().execute()).length,
          }),
        }),
      });
      const { send } = connect({
        resources: [Audit],
        idempotency: { source: table(single, "idempotency_keys"), caller: () => 1 },
        limits: { timeout: 5000 },
      });
      const create = () => send("POST", "/audits", { entry: "a" }, KEY);
      expect([await create(), await create()]).toMatchObject(
        Array(2).fill({ status: 201, body: { total: 1 } }),
      );
    });

    it("does not hold the only connection from a mutation that uses no transaction", async () => {
      const single = withOneConnection(database);
      const { send } = openDesk(tablesIn(single), {
        options: ({ Ticket }) => ({
          idempotency: { source: table(single, "idempotency_keys"), caller: () => 1 },
          limits: { timeout: 5000 },
          mutations: {
            shout: mutation({
              returns: Ticket,
              async resolve(_, { find }) {
                const title = (await find(Ticket, 1))!.title.toUpperCase();
                await single.updateTable("tickets").set({ title }).where("id", "=", 1).execute();
                return find(Ticket, 1);
              },
            }),
          },
        }),
      });
      expect(await send("POST", "/shout", {}, KEY)).toMatchObject({ status: 200, body: { title: "FIRST" } });
      expect(isReplay(await send("POST", "/shout", {}, KEY))).toBe(true);
    });

    it("lets upserts with different keys race for the same rows", async () => {
      const { send } = open(keeping(sources.idempotency_keys));
      const tickets = [..."VWXYZ"].map((code) => ({ code, title: code }));
      const put = (index: number) =>
        send("PUT", "/tickets", index % 2 ? tickets : tickets.toReversed(), {
          "idempotency-key": `k${index}`,
        });
      const answers = await Promise.all([0, 1, 2, 3].map(put));
      // On MySQL they may deadlock, and the client then sends the same key again.
      for (const [index, { status }] of answers.entries())
        if (status === 409 && database.kind === "mysql") answers[index] = await put(index);
      expect([answers.map(({ status }) => status), (await titles()).length]).toEqual([Array(4).fill(200), 8]);
    });

    it("is forgotten once the application has deleted its row", async () => {
      const { send } = open(keeping(sources.idempotency_keys));
      await send("POST", "/tickets", { title: "a" }, KEY);
      await db.deleteFrom("idempotency_keys").execute();
      expect((await send("POST", "/tickets", { title: "b" }, KEY)).status).toBe(201);
      expect(await titles()).toEqual([...TITLES, "a", "b"]);
    });

    it("needs one connection", async () => {
      const single = withOneConnection(database);
      const { send } = openDesk(tablesIn(single), keeping(table(single, "idempotency_keys")));
      const answers = await Promise.all(
        [1, 2, 3].map(() => send("POST", "/tickets", { ...TICKET, queue: 1 }, KEY)),
      );
      expect(answers.map(({ status }) => status)).toEqual([201, 201, 201]);
      expect(await titles()).toHaveLength(4);
    });

    it("writes nothing if the keys are in another store, or their table is missing", async () => {
      for (const [keys, status] of [
        [memory([]), 403],
        [table(db, "nowhere"), 500],
      ] as const)
        expect((await inVain(() => open(keeping(keys)).send("POST", "/tickets", TICKET, KEY))).status).toBe(
          status,
        );
    });
  },
  undefined,
  KEYS,
);

describe("Start-up", () => {
  const Memo = serializer("Memo", {
    source: memory<any>([]),
    writes: { create: true },
    fields: () => ({ id: t.id }),
  });
  const caller = () => 1;

  it.each([
    ["true", true, /idempotency/],
    ["no `source`", { caller }, /source/],
    ["no `caller`", { source: memory([]) }, /caller/],
    ["a `caller` that is not a function", { source: memory([]), caller: "userId" }, /caller/],
    ["a source that cannot be written", { source: memory(Object.freeze([])), caller }, /source/],
    [
      "a source without transactions",
      { source: source<any>({ list: () => [], create: (values) => values }), caller },
      /source/,
    ],
    ["an unknown option", { source: memory([]), caller, sorce: 1 }, /Did you mean "source"/],
  ])("refuses `idempotency` with %s", (_, idempotency: any, message) => {
    expect(() => createGateway({ resources: [Memo], idempotency })).toThrow(message);
  });
});
