import { createGateway, mutation, serializer, t } from "serigraph";
import { database, type DatabaseOptions, table } from "serigraph/sql";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { describeEachDatabase, isAvailable, useDatabase } from "../support/databases.js";
import { openProtocols } from "../support/protocols.js";

const notesOver = (db: any) =>
  serializer("Note", {
    source: table<any, string>(db, "notes", { key: "id" }),
    writes: { update: true },
    fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
  });

const tableWith = (title: string) =>
  `create table notes (id integer primary key, title text not null); insert into notes values (1, '${title}')`;

describeEachDatabase("database()", ({ kind, db, run }) => {
  const other = useDatabase(kind);
  beforeAll(() => Promise.all([run(tableWith("first")), other.run(tableWith("other"))]));

  const serve = (options: DatabaseOptions<any>) =>
    openProtocols({ resources: [notesOver(database(db, options))] });

  it("reads and writes the instance that is chosen", async () => {
    const { as } = serve({ choose: ({ scope }) => (scope.isOther ? other.db : db) });
    await as({ isOther: true }).planned('mutation { updateNote(id: 1, input: { title: "changed" }) { id } }');
    expect(await as({ isOther: true }).get("/notes")).toEqual([{ id: 1, title: "changed" }]);
    expect(await as({}).get("/notes")).toEqual([{ id: 1, title: "first" }]);
  });

  it("does not give a chosen instance the replica of another", async () => {
    const { get } = serve({ replica: db, choose: () => other.db });
    await other.run("update notes set title = 'own'");
    expect(await get("/notes/1")).toEqual({ id: 1, title: "own" });
  });

  it("refuses a `choose` that is async", async () => {
    const { request, faults } = serve({ choose: async () => other.db });
    expect((await request("/notes")).status).toBe(500);
    expect(String(faults[0])).toContain(
      "`choose` must return a schema's name or an instance, but gave a promise.",
    );
  });

  it("calls `afterWrite` for a mutation that writes by its own means, and survives its failure", async () => {
    const told: unknown[] = [];
    const afterWrite = ({ scope }: any) => {
      told.push(scope);
      throw new Error("No Redis.");
    };
    const { as, faults } = openProtocols({
      resources: [notesOver(database(db, { afterWrite }))],
      mutations: { touch: mutation({ returns: t.boolean, resolve: () => true }) },
    });
    expect(await as({ user: 1 }).planned("mutation { touch }")).toEqual({ data: { touch: true } });
    expect([told, faults.map(String)]).toEqual([[{ user: 1 }], ["Error: No Redis."]]);
  });

  it("calls it for a serializer that is no resource", async () => {
    const afterWrite = vi.fn();
    const Note = notesOver(database(db, { afterWrite }));
    await createGateway({ resources: [notesOver(other.db)] }).transaction({}, (tx) =>
      tx.update(Note, 1, { title: "first" }),
    );
    expect(afterWrite).toHaveBeenCalledOnce();
  });

  it("reads a tree whose records have a cached field from the primary", async () => {
    const script =
      "create table nodes (id integer primary key, parent_id integer, title text); insert into nodes values (1, null, 'root'), (2, 1, 'old')";
    await Promise.all([run(script), other.run(script)]);
    const cache = { ttl: 60_000, perScope: false };
    const Node: any = serializer("Node", {
      source: table<any, string>(database(db, { replica: other.db }), "nodes", { key: "id" }),
      cache,
      fields: (f) => ({
        id: t.id,
        loud: f.attribute(t.string, { from: (node) => node.title.toUpperCase(), cache }),
        below: f.descendants(() => Node, { foreignKey: "parent_id" }),
      }),
    });
    const { planned } = openProtocols({ resources: [Node] });
    await planned("{ node(id: 1) { id } }");
    await run("update nodes set title = 'new' where id = 2");
    expect(await planned("{ node(id: 1) { below { loud } } }")).toEqual({
      data: { node: { below: [{ loud: "NEW" }] } },
    });
  });

  if (kind === "postgres") return;

  it("has settings and schema names only on PostgreSQL", async () => {
    expect(() => serve({ settings: () => ({}) })).toThrow("`settings` works only on PostgreSQL.");
    const { request, faults } = serve({ choose: () => "acme" });
    expect((await request("/notes")).status).toBe(500);
    expect(String(faults[0])).toContain("`choose` can name a schema only on PostgreSQL.");
  });
});

describe("a mistake in database()", () => {
  const { db } = useDatabase("sqlite");

  it.each([
    [{ replicas: [] }, 'There is no option "replicas". Did you mean "replica"?'],
    [{ settings: { role: "member" } }, "`settings` must be a function."],
    [{ snapshot: "exports" }, "`snapshot` must be a boolean or a function."],
    [{ replica: "postgres://replica" }, "`replica` must give an instance like the primary"],
    [{ replica: {} }, "This `table` takes a Kysely instance."],
  ])("is reported at start-up: %j", (options, message) => {
    expect(() => createGateway({ resources: [notesOver(database(db, options as never))] })).toThrow(message);
  });

  it("is a transaction in place of an instance", () =>
    db.transaction().execute(async (tx) => {
      expect(() => notesOver(database(tx, { snapshot: true }))).toThrow("not a transaction");
    }));

  describe.skipIf(!isAvailable("postgres"))("over two kinds of database", () => {
    const postgres = useDatabase("postgres");

    it("is a replica of another kind", () => {
      expect(() => notesOver(database(db, { replica: postgres.db }))).toThrow("another kind of database");
    });
  });
});
