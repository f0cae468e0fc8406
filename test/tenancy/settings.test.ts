import { graphql } from "graphql";
import { CamelCasePlugin } from "kysely";
import { createGateway, memory, memoryCache, serializer, t } from "serigraph";
import { database } from "serigraph/sql";
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { type OwnPostgres, startPostgres } from "../reliability/postgres.js";
import { pgbouncerPath, startPgbouncer } from "../support/pgbouncer.js";
import { openProtocols } from "../support/protocols.js";
import { startProxy } from "../support/tcp-proxy.js";
import { describeOwnServer, KYSELY } from "./layers.js";
import { asMember, connect, expectNoLeak, LEFTOVERS, POLICIES, rowsOf, serveNotes, TABLES } from "./notes.js";

/** The message with which the server ends each round trip. */
const READY = "Z\0\0\0\x05";
const NESTED = "{ notes { tenant commentCount comments { tenant } } notesAggregate { count } }";
const nestedOf = (tenant: string) => ({
  notes: [1, 2].map(() => ({ tenant, commentCount: 1, comments: [{ tenant }] })),
  notesAggregate: [{ count: 2 }],
});

describeOwnServer("settings", (eachLayer) => {
  let server: OwnPostgres;
  beforeAll(async () => {
    server = await startPostgres();
    await server.query(`${TABLES}
      create table keys (id text primary key, request text, response text, created_at timestamptz); ${POLICIES}
      create role reader; grant select (id, tenant, title) on notes to reader; grant select on comments to reader;
      alter table notes add column secret text; create policy every on notes to reader using (true)`);
  });
  beforeEach(() => server.query(rowsOf(3)));
  afterAll(() => server.remove());

  eachLayer((layer) => {
    function serve(url = server.url, size = 1, extras = {}) {
      const connected = connect(layer, url, size);
      return { connected, ...serveNotes(layer, connected.db, { settings: asMember }, extras) };
    }

    it("show each caller only the rows of the policy, in REST, GraphQL and graphql-js", async () => {
      const { as, gateway, connected } = serve();
      for (const tenant of ["1", "2"]) {
        expect(await as({ tenant }).titles()).toEqual([`note of ${tenant}`, `note of ${tenant}`]);
        expect(await as({ tenant }).graphql(NESTED)).toEqual({ data: nestedOf(tenant) });
        expect(
          await graphql({ schema: gateway.schema, source: NESTED, contextValue: { scope: { tenant } } }),
        ).toEqual({ data: nestedOf(tenant) });
      }
      expect(await as({ tenant: "1" }).status("/notes/21")).toBe(404);
      expect(await as({ tenant: null }).titles()).toEqual([]);
      await expectNoLeak(connected, server.query);
    });

    it("hold for writes, for tx.db and for what is read after the commit", async () => {
      const { as } = serve();
      const one = as({ tenant: "1" });
      expect(await one.json("POST", "/notes", { title: "new" })).toMatchObject({ tenant: "1" });
      expect((await one.send("PATCH", "/notes/21", { title: "mine" })).status).toBe(404);
      const { data } = await one.graphql(`mutation {
        a: comment(id: 11, body: "a") { comments { tenant } }
        b: comment(id: 21, body: "b") { comments { body } }
      }`);
      expect(data).toEqual({
        a: { comments: [{ tenant: "1" }, { tenant: "1" }] },
        b: { comments: [{ body: "b" }] },
      });
    });

    it("are sent as values", async () => {
      const { as } = serve();
      const tenant = "1', true), set_config('role', 'tester', true) --";
      expect(await as({ tenant }).json("POST", "/notes", { title: "odd" })).toMatchObject({ tenant });
      expect(await as({ tenant }).titles()).toEqual(["odd"]);
    });

    it("do not outlive a request that succeeds, fails, times out or hangs up", async () => {
      const { as, connected } = serve(server.url, 1, { gateway: { limits: { timeout: 400 } } });
      const one = as({ tenant: "1" });
      const napping = as({ tenant: "1", nap: 0.7 });
      const requests = [
        async () => expect(await one.status("/notes")).toBe(200),
        async () => expect(await one.status("/notes/99999999999999999999")).toBe(404),
        async () =>
          expect(
            (await one.graphql('mutation { comment(id: 11, body: "fail") { id } }')).errors,
          ).toHaveLength(1),
        // Its foreign key fails only at the commit.
        async () =>
          expect((await one.graphql('mutation { comment(id: 5, body: "lost") { id } }')).errors).toHaveLength(
            1,
          ),
        async () => expect(await napping.status("/naps")).toBe(504),
        () => napping.send("GET", "/naps", undefined, { signal: AbortSignal.timeout(100) }).catch(() => {}),
      ];
      for (const request of requests) {
        await request();
        expect(await connected.query(LEFTOVERS)).toEqual([{ role: "tester", tenant: "" }]);
        await expectNoLeak(connected, server.query);
      }
      expect(await server.query("select body from comments where id > 1000")).toEqual([]);
    });

    it("end with their connection, and no later statement runs without them", async () => {
      const connected = connect(layer, server.url, 1);
      const { as, Comment } = serveNotes(layer, connected.db, { settings: asMember });
      const gateway = createGateway({ resources: [Comment], onError: () => {} });
      const writing = gateway.transaction({ scope: { tenant: "1" } }, async (tx) => {
        await tx.find(Comment, 11, { lock: true });
        await server.query(
          "select pg_terminate_backend(pid, 1000) from pg_stat_activity where state = 'idle in transaction'",
        );
        // postgres.js now connects again, for this.
        if (!connected.pool) await vi.waitFor(() => connected.query("select 1"));
        await layer.addComment(tx.db, { note_id: 11, body: "late" });
      });
      await expect(writing).rejects.toThrow();
      expect(await server.query("select body from comments where id > 1000")).toEqual([]);
      expect(await as({ tenant: "2" }).graphql(NESTED)).toEqual({ data: nestedOf("2") });
    });

    it("are set again for what a request reads after a statement has failed", async () => {
      const { as } = serve();
      const { data } = await as({ tenant: "1" }).graphql(
        '{ note(id: "x") { id } notes { comments { tenant } } comments { tenant } }',
      );
      expect(data).toEqual({
        note: null,
        notes: [1, 2].map(() => ({ comments: [{ tenant: "1" }] })),
        comments: [{ tenant: "1" }, { tenant: "1" }],
      });
    });

    it("cost three round trips, however many statements a request has", async () => {
      const proxy = await startProxy(server.url);
      let trips = 0;
      proxy.rewrite((chunk) => ((trips += chunk.toString("latin1").split(READY).length - 1), chunk));
      const connected = connect(layer, proxy.url, 1);
      const [plain, secured] = [{}, { settings: asMember }].map((options) =>
        serveNotes(layer, connected.db, options),
      );
      type Served = typeof plain & object;
      const requests = [
        ({ as }: Served) => as({ tenant: "1" }).get("/comments/11"),
        ({ as }: Served) => as({ tenant: "1" }).graphql(NESTED),
        ({ gateway }: Served) =>
          graphql({ schema: gateway.schema, source: NESTED, contextValue: { scope: { tenant: "1" } } }),
        ({ as }: Served) =>
          as({ tenant: "1" }).graphql(
            `mutation { ${["a", "b", "c"].map((name) => `${name}: comment(id: 11, body: "x") { comments { id } }`).join()} }`,
          ),
      ];
      const tripsOf = async (request: (served: Served) => Promise<unknown>, served: Served) => {
        // The first run asks the catalog.
        for (let run = 0; run < 2; run++) {
          trips = 0;
          await request(served);
          await expectNoLeak(connected, server.query);
        }
        return trips;
      };
      for (const request of requests)
        expect((await tripsOf(request, secured!)) - (await tripsOf(request, plain!))).toBe(3);
    });

    it.skipIf(!pgbouncerPath)("work behind PgBouncer in transaction mode", async () => {
      const pgbouncer = await startPgbouncer(server.url, 2, "select 1");
      onTestFinished(() => pgbouncer.stop());
      const { as, connected } = serve(pgbouncer.url, 8);
      await Promise.all(
        Array.from({ length: 90 }, async (_, index) => {
          const tenant = String((index % 3) + 1);
          if (index % 10 === 0)
            expect(await as({ tenant }).json("PATCH", `/notes/${tenant}1`, { title: "x" })).toMatchObject({
              tenant,
            });
          else expect(await as({ tenant }).graphql(NESTED)).toEqual({ data: nestedOf(tenant) });
          expect(await connected.query(LEFTOVERS)).toEqual([{ role: "tester", tenant: "" }]);
        }),
      );
    });

    it.each(["records", "fields"] as const)("keep cached %s apart, and still cache them", async (cached) => {
      const { as, faults } = serve(server.url, 1, { cached });
      const shown = cached === "records" ? { title: "note of 1" } : { loud: "NOTE OF 1" };
      expect(await as({ tenant: "1" }).get("/notes/11")).toMatchObject(shown);
      await server.query("update notes set title = 'moved' where id = 11");
      expect(await as({ tenant: "1", other: true }).get("/notes/11")).toMatchObject(shown);
      expect(await as({ tenant: "2" }).status("/notes/11")).toBe(404);
      await server.query("update notes set tenant = '2' where id = 11");
      expect(await as({ tenant: "2" }).get("/notes/11")).toMatchObject(
        cached === "records" ? { title: "moved" } : { loud: "MOVED" },
      );
      expect(faults).toEqual([]);
    });

    it("keep apart what a cached field of another source has looked up", async () => {
      const { Note, gateway: notes } = serve();
      const Pin = serializer("Pin", {
        source: memory([{ id: 1, note: 11 }]),
        fields: (f) => ({
          id: t.id,
          title: f.attribute(t.optional(t.string), {
            from: async (_, { scope }) =>
              JSON.parse(
                new TextDecoder().decode(await notes.graphql({ query: "{ note(id: 11) { title } }", scope })),
              ).data.note?.title,
            cache: { ttl: 60_000, perScope: false },
          }),
        }),
      });
      const gateway = createGateway({ resources: [Pin, Note], cacheStore: memoryCache() });
      const titleFor = async (tenant: string) =>
        ((await gateway.serialize(Pin, { id: 1, note: 11 }, { scope: { tenant } })) as any).title;
      expect([await titleFor("1"), await titleFor("2")]).toEqual(["note of 1", null]);
    });

    it("keep what the catalog says for each role", async () => {
      const { db } = connect(layer, server.url);
      const { as } = serveNotes(
        layer,
        db,
        { settings: ({ scope }) => ({ role: scope.role, "app.tenant": "1" }) },
        { cached: "fields" },
      );
      for (const role of ["member", "reader", "member"])
        expect(await as({ role }).titles()).toHaveLength(role === "member" ? 2 : 6);
    });

    it("give the connection back while code of the user's waits for the same pool", async () => {
      const connected = connect(layer, server.url, 1);
      const { as } = serveNotes(
        layer,
        connected.db,
        { settings: asMember },
        { meanwhile: () => connected.query("select 1") },
      );
      const { data } = await as({ tenant: "1" }).graphql("{ notes { later { id } } }");
      expect(data.notes).toHaveLength(2);
    });

    it("fail the request if one is missing or refused", async () => {
      const { db } = connect(layer, server.url);
      const { as, faults } = serveNotes(layer, db, {
        settings: ({ scope }) => ({
          role: scope.role,
          "app.tenant": scope.role === "member" ? undefined : 1,
        }),
      });
      for (const role of [undefined, null, "member"]) expect(await as({ role }).status("/notes")).toBe(500);
      expect(faults.splice(0).map(({ message }) => message)).toEqual([
        '`settings` gave undefined for "role". Name a role, or give "none" for the pool\'s own.',
        '`settings` gave null for "role". Name a role, or give "none" for the pool\'s own.',
        '`settings` gave undefined for "app.tenant". Give null if you mean the server\'s default.',
      ]);
      expect(await as({ role: "nobody" }).status("/notes/11")).toBe(500);
      expect((await as({ role: "nobody" }).send("POST", "/notes", { title: "x" })).status).toBe(500);
      expect(faults.pop().message).toBe(
        'The database refused the request\'s `settings`: role "nobody" does not exist',
      );
    });
  });

  it("drop a cached record when a write changes what its policy reads", async () => {
    await server.query(`
      create table doc_readers (id serial primary key, tenant text);
      create view current_readers as select * from doc_readers;
      create table docs (id integer primary key, title text);
      insert into doc_readers (tenant) values ('1'); insert into docs values (1, 'secret');
      grant all on doc_readers, current_readers, docs to member;
      alter table docs enable row level security;
      create policy listed on docs using (exists (select from current_readers where tenant = current_setting('app.tenant')))`);
    const db = database(connect(KYSELY, server.url).db.withPlugin(new CamelCasePlugin()), {
      settings: asMember,
    });
    const Doc = serializer("Doc", {
      source: KYSELY.table(db, "docs" as never),
      cache: { ttl: 60_000 },
      fields: () => ({ id: t.id, title: t.string }),
    });
    const Reader = serializer("Reader", {
      source: KYSELY.table(db, "docReaders" as never),
      writes: { update: true },
      fields: (f) => ({ id: t.id, tenant: f.attribute(t.string, { write: true }) }),
    });
    const { as, gateway } = openProtocols({ resources: [Doc, Reader] });
    const read = async () => (await as({ tenant: "1" }).request("/docs/1")).body.title;
    expect(await read()).toBe("secret");
    await server.query("update docs set title = 'changed'");
    expect(await read()).toBe("secret");
    await gateway.transaction({ scope: { tenant: "2" } }, (tx) => tx.update(Reader, 1, { tenant: "2" }));
    expect((await as({ tenant: "1" }).request("/docs/1")).status).toBe(404);
  });

  it("keep one connection for a write with an idempotency key", async () => {
    const proxy = await startProxy(server.url);
    const { db: given } = connect(KYSELY, proxy.url, 1);
    const db = database(given, { settings: asMember });
    const Note = serializer("Note", {
      source: KYSELY.table(db, "notes"),
      writes: { create: true },
      fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
    });
    const idempotency = { source: KYSELY.table(db, "keys" as never), caller: () => 1 };
    const gateway = createGateway({ resources: [Note], idempotency, scope: () => ({ tenant: "1" }) });
    const headers = { "content-type": "application/json", "idempotency-key": "once" };
    expect(
      (
        await gateway.fetch(
          new Request("http://localhost/notes", { method: "POST", headers, body: '{"title":"x"}' }),
        )
      ).status,
    ).toBe(201);
    expect(proxy.sent().match(/start transaction/g)).toHaveLength(1);
  });
});
