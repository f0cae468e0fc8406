import { AsyncLocalStorage } from "node:async_hooks";
import {
  CamelCasePlugin,
  type KyselyPlugin,
  ParseJSONResultsPlugin,
  type RootOperationNode,
  sql,
  WithSchemaPlugin,
} from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { connect } from "../writes/client.js";

const tenants = new AsyncLocalStorage<number>();

/** A plugin that changes statements only within a tenant's request, and so not at start-up. */
const perRequest = (change: (node: any, queryId: any) => RootOperationNode): KyselyPlugin => ({
  transformQuery: ({ node, queryId }) => (tenants.getStore() === undefined ? node : change(node, queryId)),
  transformResult: async ({ result }) => result,
});

const ofTenant = (node: any) => ({
  ...node,
  where: { kind: "WhereNode", where: sql`tenant = ${tenants.getStore()}`.toOperationNode() },
});

describeEachDatabase("a Kysely plugin that depends on the request", ({ db, run, statements }) => {
  beforeAll(() =>
    run(`
      create table folders (id integer primary key);
      create table notes (id integer primary key, folder_id integer, tenant integer, title varchar(20));
      insert into folders values (1);
      insert into notes values (1, 1, 2, 'theirs');
    `),
  );

  function open(plugin: KyselyPlugin) {
    const plugged = db.withPlugin(plugin);
    const Note = serializer("Note", {
      source: table(plugged, "notes"),
      cache: { ttl: 60_000 },
      writes: { create: true, update: true, delete: true },
      fields: (f) => ({
        id: f.attribute(t.integer, { write: true }),
        title: f.attribute(t.string, { filter: true, write: true }),
      }),
    });
    const Folder = serializer("Folder", {
      source: table(plugged, "folders"),
      fields: (f) => ({ id: t.id, notes: f.hasMany(() => Note, { foreignKey: "folder_id" }) }),
    });
    const { send, logged } = connect({ resources: [Note, Folder] });
    const asTenant = async (...request: Parameters<typeof send>) => {
      logged.length = 0;
      const { status } = await tenants.run(1, () => send(...request));
      return [status, (logged[0] as Error | undefined)?.message];
    };
    return { send, asTenant };
  }

  const notesOnly = perRequest((node) => (JSON.stringify(node).includes('"notes"') ? ofTenant(node) : node));
  const REFUSED = [500, 'A Kysely plugin adds conditions to reads of "notes". State them as `rows` instead.'];

  it.each(["/notes", "/notes/1", "/folders/1/notes", "/folders?filter[notes.title]=theirs&include="])(
    "is not skipped where it adds a condition: %s",
    async (path) => {
      expect(await open(notesOnly).asTenant("GET", path)).toEqual(REFUSED);
      expect(statements.filter((each) => each.includes("notes"))).toEqual([]);
    },
  );

  it("is not skipped by the cache either", async () => {
    const { send, asTenant } = open(notesOnly);
    expect((await send("GET", "/notes/1")).status).toBe(200);
    expect(await asTenant("GET", "/notes/1")).toEqual(REFUSED);
  });

  it.each([
    ["update", "PATCH", "UpdateQueryNode"],
    ["delete", "DELETE", "DeleteQueryNode"],
  ])("is not skipped where it adds a condition only to an %s", async (action, method, kind) => {
    const { send, asTenant } = open(perRequest((node) => (node.kind === kind ? ofTenant(node) : node)));
    expect(await asTenant(method, "/notes/1", { title: "mine" })).toEqual([
      500,
      expect.stringContaining(action),
    ]);
    expect((await send("GET", "/notes")).body).toEqual([{ id: 1, title: "theirs" }]);
  });

  it("is not skipped where it adds a column to an insert", async () => {
    const tenant = { kind: "ColumnNode", column: { kind: "IdentifierNode", name: "tenant" } };
    const { asTenant } = open(
      perRequest((node) => (node.columns ? { ...node, columns: [...node.columns, tenant] } : node)),
    );
    expect(await asTenant("POST", "/notes", { id: 2, title: "new" })).toEqual([
      500,
      expect.stringContaining("create"),
    ]);
  });

  it("is not skipped where it chooses a schema", async () => {
    const { asTenant } = open(
      perRequest((node, queryId) => new WithSchemaPlugin("tenant_1").transformQuery({ node, queryId })),
    );
    expect(await asTenant("GET", "/notes")).toEqual([500, expect.stringContaining("chooses another schema")]);
  });

  it("may insist that an update or delete has a condition", async () => {
    const { asTenant } = open(
      perRequest((node) => {
        if (/^(Update|Delete)/.test(node.kind) && !node.where) throw new Error("No condition.");
        return node;
      }),
    );
    expect(await asTenant("POST", "/notes", { id: 3, title: "new" })).toEqual([201, undefined]);
    expect(await asTenant("PATCH", "/notes/3", { title: "newer" })).toEqual([200, undefined]);
    expect(await asTenant("DELETE", "/notes/3")).toEqual([204, undefined]);
  });

  it("may add a comment", async () => {
    const { asTenant } = open(
      perRequest((node) => ({ ...node, endModifiers: [sql`/* tenant */`.toOperationNode()] })),
    );
    expect(await asTenant("PATCH", "/notes/1", { title: "theirs" })).toEqual([200, undefined]);
  });
});

describeEachDatabase("a Kysely plugin that changes results", ({ db, kind, run }) => {
  const settings = { font_size: 12, nested_list: [{ raw_json: "[2]" }] };
  beforeAll(() =>
    run(`
      create table user_pages (id integer primary key, page_title text, page_settings ${kind === "sqlite" ? "text" : "json"});
      insert into user_pages values (1, '[1]', '${JSON.stringify(settings)}');
    `),
  );

  function open(...plugins: KyselyPlugin[]) {
    const Page = serializer("Page", {
      source: table(
        plugins.reduce((each, plugin) => each.withPlugin(plugin), db),
        "userPages",
      ),
      writes: { update: true },
      fields: (f) => ({ id: t.id, pageTitle: f.attribute(t.string, { write: true }), pageSettings: t.json }),
    });
    return connect({ resources: [Page] });
  }

  const onRows = (change: (rows: any[]) => any[]): KyselyPlugin => ({
    transformQuery: ({ node }) => node,
    transformResult: async ({ result }) => ({ ...result, rows: change(result.rows) }),
  });

  it.each([
    ["CamelCasePlugin", [new CamelCasePlugin()]],
    ["ParseJSONResultsPlugin before it", [new ParseJSONResultsPlugin(), new CamelCasePlugin()]],
    ["ParseJSONResultsPlugin after it", [new CamelCasePlugin(), new ParseJSONResultsPlugin()]],
  ])("names the columns, and leaves the values as stored: %s", async (_, plugins) => {
    const { get, patch, planned } = open(...plugins);
    const page = { pageTitle: "[1]", pageSettings: settings };
    expect(await get("/pages/1")).toEqual({ id: 1, ...page });
    expect(await planned("{ page(id: 1) { pageTitle pageSettings } }")).toEqual({ data: { page } });
    expect((await patch("/pages/1", { pageTitle: "[1]" })).body).toEqual({ id: 1, ...page });
  });

  it("applies in full if it is the application's own, which may mask a value or a row", async () => {
    const masking = onRows((rows) => rows.map((row) => ({ ...row, pageTitle: "***" })));
    expect(await open(new CamelCasePlugin(), masking).get("/pages")).toEqual([
      { id: 1, pageTitle: "***", pageSettings: settings },
    ]);
    expect(
      await open(
        new CamelCasePlugin(),
        onRows(() => []),
      ).get("/pages"),
    ).toEqual([]);
  });
});
