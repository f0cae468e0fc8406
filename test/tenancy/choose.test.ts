import { memoryCache } from "serigraph";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { type OwnPostgres, startPostgres } from "../reliability/postgres.js";
import { describeOwnServer, KYSELY } from "./layers.js";
import { connect, expectNoLeak, serveNotes, TABLES } from "./notes.js";

const ODD = 'a "b".c';
const SCHEMAS = ["public", "acme", "Bolt", ODD];
const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;
const rowsOf = (name: string) => `truncate notes, comments;
  insert into notes (id, title) values (1, '${name}'); insert into comments (id, note_id, body) values (0, 1, '${name}');`;
const NESTED = '{ notes(filter: { comments: { body: { ne: "" } } }) { title comments { body } } }';

describeOwnServer("choose", (eachLayer) => {
  let server: OwnPostgres;
  const urlOf = (name: string) => server.url.replace(/postgres$/, name);
  const inDatabase = async (name: string, script: string) => {
    const own = KYSELY.connect(urlOf(name));
    await own.query(script).finally(own.close);
  };
  beforeAll(async () => {
    server = await startPostgres();
    for (const schema of SCHEMAS)
      await server.query(
        `create schema if not exists ${quote(schema)}; set search_path = ${quote(schema)}; ${TABLES}`,
      );
    for (const name of ["east", "west"]) {
      await server.query(`create database ${name}`);
      await inDatabase(name, TABLES + rowsOf(name));
    }
  });
  beforeEach(() =>
    server.query(SCHEMAS.map((schema) => `set search_path = ${quote(schema)}; ${rowsOf(schema)}`).join("")),
  );
  afterAll(() => server.remove());

  eachLayer((layer) => {
    function serveSchemas(extras = {}) {
      const connected = connect(layer, server.url, 2);
      return {
        connected,
        ...serveNotes(layer, connected.db, { choose: ({ scope }) => scope.tenant }, extras),
      };
    }

    it("reads each tenant's schema, with one plan for all", async () => {
      const { as, connected } = serveSchemas();
      const answers = await Promise.all(SCHEMAS.map((tenant) => as({ tenant }).graphql(NESTED)));
      expect(answers).toEqual(
        SCHEMAS.map((name) => ({ data: { notes: [{ title: name, comments: [{ body: name }] }] } })),
      );
      await expectNoLeak(connected, server.query);
      expect(await connected.query("show search_path")).toEqual([{ search_path: '"$user", public' }]);
    });

    it("writes there, through tx.db too", async () => {
      const { as } = serveSchemas();
      await as({ tenant: "acme" }).json("PATCH", "/notes/1", { title: "changed" });
      const { data } = await as({ tenant: "Bolt" }).graphql(
        'mutation { comment(id: 1, body: "more") { commentCount } }',
      );
      expect(data).toEqual({ comment: { commentCount: 2 } });
      const notes = await Promise.all(SCHEMAS.map((tenant) => as({ tenant }).get("/notes/1")));
      expect(notes.map(({ title, commentCount }) => [title, commentCount])).toEqual([
        ["public", 1],
        ["changed", 1],
        ["Bolt", 2],
        [ODD, 1],
      ]);
    });

    it.each(["records", "fields"] as const)("keeps cached %s apart", async (cached) => {
      const { as } = serveSchemas({ cached });
      const shown = async () =>
        Promise.all(
          ["acme", "Bolt"].map(async (tenant) => {
            const { title, loud } = await as({ tenant }).get("/notes/1");
            return (loud ?? title).toLowerCase();
          }),
        );
      expect(await shown()).toEqual(["acme", "bolt"]);
      await server.query(`update acme.notes set title = 'x'; update "Bolt".notes set title = 'x'`);
      expect(await shown()).toEqual(["acme", "bolt"]);
    });

    it("asks the catalog once for each tenant, whose tables may differ", async () => {
      const { as } = serveSchemas();
      await server.query(`drop view "Bolt".naps; alter table "Bolt".notes alter title type varchar(5)`);
      // A column that is too short would cut the spaces off without an error.
      const write = async (tenant: string) =>
        (await as({ tenant }).send("PATCH", "/notes/1", { title: "abcde  " })).status;
      expect([await write("acme"), await write("Bolt"), await write("acme")]).toEqual([200, 422, 200]);
      await server.query(`create view "Bolt".naps as select * from "Bolt".notes`);
    });

    it("never falls back to the default schema", async () => {
      const { as, faults } = serveSchemas();
      for (const tenant of [
        undefined,
        null,
        "",
        7,
        "missing",
        "a".repeat(64),
        { schema: null },
        { shema: "acme" },
        {},
      ])
        expect(await as({ tenant }).status("/notes"), JSON.stringify(tenant)).toBe(500);
      expect(faults[0].message).toBe(
        "`choose` must return a schema's name or an instance, but gave undefined.",
      );
    });

    it("does not let tx.db fall back to it either", async () => {
      const { as, faults } = serveSchemas();
      const { errors } = await as({ tenant: "missing" }).graphql("mutation { touch }");
      expect(errors).toHaveLength(1);
      expect((faults[0].cause ?? faults[0]).message).toContain(
        'The schema "missing" from `choose` does not exist',
      );
      expect(await server.query("select body from public.comments")).toEqual([{ body: "public" }]);
    });

    it("picks a database, whose cache entries other processes share only by its name", async () => {
      const main = connect(layer, server.url);
      const cacheStore = memoryCache();
      const start = (isNamed: boolean) => {
        const instances: any = {
          east: connect(layer, urlOf("east")).db,
          west: connect(layer, urlOf("west")).db,
        };
        const choose = ({ scope: { tenant } }: any) =>
          isNamed ? { db: instances[tenant], name: tenant } : instances[tenant];
        const { as } = serveNotes(layer, main.db, { choose }, { cached: "records", gateway: { cacheStore } });
        return () =>
          Promise.all(["east", "west"].map(async (tenant) => (await as({ tenant }).get("/notes/1")).title));
      };
      for (const isNamed of [true, false]) expect(await start(isNamed)()).toEqual(["east", "west"]);
      await inDatabase("east", "update notes set title = 'new'");
      expect([await start(true)(), await start(false)()]).toEqual([
        ["east", "west"],
        ["new", "west"],
      ]);
      await inDatabase("east", rowsOf("east"));
    });
  });

  it("takes a new `withSchema` of Kysely's for each request, and sends nothing more for it", async () => {
    const sent: string[] = [];
    const { db, pool } = connect(KYSELY, server.url, 1);
    pool!.on("connect", (client: any) => {
      const query = client.query.bind(client);
      client.query = (statement: any, ...rest: unknown[]) => (
        sent.push(statement.text ?? statement),
        query(statement, ...rest)
      );
    });
    const { as } = serveNotes(KYSELY, db, { choose: ({ scope }) => db.withSchema(scope.tenant) });
    for (const tenant of ["acme", "Bolt"]) await as({ tenant }).graphql(NESTED);
    sent.length = 0;
    for (const tenant of ["acme", "Bolt"])
      expect((await as({ tenant }).graphql(NESTED)).data.notes[0].title).toBe(tenant);
    expect(sent).toHaveLength(4);
  });
});
