import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { parseLocation } from "../../src/cli/init/location.js";
import { describeEachDatabase } from "../support/databases.js";
import { get, graphql, pathsOf } from "./crawl.js";
import { urlOf, writeSqlite } from "./databases.js";
import { useProjects } from "./project.js";

const notes = (body: string) =>
  `create table notes (id integer primary key, body text); insert into notes values (1, '${body}');`;

const makeProject = useProjects();
afterEach(() => void vi.stubEnv("DATABASE_URL", undefined));

describe("init", () => {
  it.each([
    ["an ES module package", { type: "module" }, "database.ts"],
    ["a CommonJS package", {}, "database.mts"],
    ["a folder without a package.json", null, "database.mts"],
  ])("writes a project that loads in %s", async (_, manifest, database) => {
    const project = makeProject({ manifest });
    const { out } = await project.do("init", writeSqlite(project, notes("hi"), "my data #1%.db"));
    expect(out.match(/(?<=create +)\S+/g)).toEqual([
      "serigraph.config.ts",
      database,
      "serializers/note.ts",
      "tsconfig.json",
    ]);
    expect(await get(await project.gateway(), "/notes")).toEqual([{ id: 1, body: "hi" }]);
  });

  it.each([
    ["a path", (path: string) => ` ${path}\n`],
    ["a file: URL", (path: string) => pathToFileURL(path).href],
    ["a sqlite: URL", (path: string) => `sqlite://${path}`],
  ])("takes %s, as its argument and in DATABASE_URL", async (_, spell) => {
    const project = makeProject();
    await project.do("init", spell(project.path(writeSqlite(project, notes("first")))));
    const other = spell(project.path(writeSqlite(project, notes("second"), "other one.db")));
    expect(await get(await project.gateway(other), "/notes/1")).toEqual({ id: 1, body: "second" });
  });

  it("reads DATABASE_URL when it is given no database, and warns when that names another", async () => {
    const project = makeProject();
    vi.stubEnv("DATABASE_URL", writeSqlite(project, notes("hi")));
    expect((await project.do("init")).out).not.toContain("DATABASE_URL");
    const { out } = await project.do("init", writeSqlite(project, notes("hi"), "other.db"), "--force");
    expect(out).toContain("DATABASE_URL is set to something else");
  });

  it("gives an API that cannot write", async () => {
    const project = makeProject();
    await project.do("init", writeSqlite(project, notes("hi")));
    const before = readFileSync(project.path("data.sqlite"));
    const gateway = await project.gateway();
    const response = await gateway.fetch(new Request("http://localhost/notes/1", { method: "DELETE" }));
    expect(response.status).toBe(405);
    expect(gateway.schema.getMutationType()).toBeFalsy();
    expect(readFileSync(project.path("data.sqlite"))).toEqual(before);
  });

  it("writes nothing if one file exists, and with --force still keeps a tsconfig.json", async () => {
    const project = makeProject();
    project.write("serializers/note.ts", "mine");
    project.write("tsconfig.json", "{}");
    const file = writeSqlite(project, notes("hi"));
    const before = project.files();
    expect(await project.run("init", file)).toEqual({
      code: 1,
      out: "",
      err: "error: serializers/note.ts exists already, so nothing was written. Overwrite with --force.",
    });
    expect([project.files(), project.read("serializers/note.ts")]).toEqual([before, "mine"]);
    expect((await project.do("init", file, "--force")).out).toContain("replace  serializers/note.ts");
    expect(project.read("tsconfig.json")).toBe("{}");
  });

  it("leaves out the tables that are excluded, and shows the keys that pointed at them", async () => {
    const project = makeProject();
    const pins =
      "create table pins (id integer primary key, note_id references notes); insert into pins values (5, 1)";
    const file = writeSqlite(project, notes("hi") + pins);
    expect((await project.run("init", file, "--exclude", "nots")).err).toContain('Did you mean "notes"?');
    await project.do("init", file, "--exclude", "notes");
    const gateway = await project.gateway();
    expect([pathsOf(gateway), await get(gateway, "/pins")]).toEqual([["pins"], [{ id: 5, noteId: 1 }]]);
  });

  it.each([
    ["data.sqlite", ["kysely"], "better-sqlite3"],
    ["postgres://localhost/shop", ["kysely"], "pg"],
    ["mysql://localhost/shop", [], "mysql2 kysely"],
  ])("says what to install for %s", async (location, packages, missing) => {
    const project = makeProject({ packages });
    writeSqlite(project, notes("hi"));
    const { code, err } = await project.run("init", location);
    expect([code, err.split("Run: ")[1]]).toEqual([1, `npm install ${missing}`]);
  });

  it.each([
    [[], "Name a database"],
    [["nothing.db"], "There is no file nothing.db."],
    [["dump.sql"], "dump.sql is not a SQLite database. Load the script into a database first."],
    [["empty.db"], "empty.db has no tables or views to serve."],
    [["cut.db"], "Could not read cut.db: "],
    [["empty.db", "--schema", "sales"], "--schema is for PostgreSQL."],
    [["mongodb://ann:hunter2@localhost/shop"], "Serigraph cannot read mongodb:// databases."],
    [["mysql://ann:hunter2@localhost"], "The URL names no database."],
    [["postgres://ann:12/hunter2@localhost/shop"], "In a password, write / as %2F"],
    [["host=localhost password=hunter2"], "That is neither a file nor a URL."],
  ])("refuses %j in plain words, and leaves the folder as it was", async (args, message) => {
    const project = makeProject();
    project.write("dump.sql", notes("hi"));
    project.write("empty.db", "");
    project.write("cut.db", readFileSync(project.path(writeSqlite(project, notes("hi")))).subarray(0, 200));
    const before = project.files();
    const { code, err } = await project.run("init", ...args);
    expect([code, project.files()]).toEqual([1, before]);
    expect(err).toContain(message);
    expect(err).not.toMatch(/hunter2|\n\s+at /);
  });

  it.each(["postgres", "mysql"])("keeps the password out of a failure to reach %s", async (scheme) => {
    const server = createServer((socket) => socket.destroy());
    await once(server.listen(0, "127.0.0.1"), "listening");
    const place = `127.0.0.1:${(server.address() as any).port}/shop`;
    const { code, err } = await makeProject().run("init", `${scheme}://ann:hunter2@${place}`);
    server.close();
    expect(code).toBe(1);
    expect(err).toContain(`error: Could not read ${scheme}://ann@${place}: `);
    expect(err).not.toContain("hunter2");
  });

  it.each([
    ["postgres://ann:p%40ss@db:5433/shop?sslmode=require", "postgres://ann@db:5433/shop?sslmode=require"],
    ["postgresql://ann:p@ss@db/shop", "postgresql://ann@db/shop"],
    ["postgres://db/shop?user=ann&password=x&sslpassword=y", "postgres://db/shop?user=ann"],
    ["postgres://ann:x@/shop?host=/run/postgresql", "postgres://ann@/shop?host=/run/postgresql"],
    ["MariaDB://ann:x@db/shop", "mariadb://ann@db/shop"],
  ])("takes the password out of %s", (url, redacted) => {
    expect(parseLocation(url, ".")).toMatchObject({ redacted, hasPassword: true });
  });
});

describeEachDatabase(
  "init on several schemas",
  (database) => {
    const other = `${database.name}_b`;
    beforeAll(() =>
      database.run(`
        ${notes("hi")}
        create schema ${other};
        create table ${other}.notes (id integer primary key, note_id integer references notes);
        insert into ${other}.notes values (7, 1);`),
    );
    afterAll(() => database.run(`drop schema ${other} cascade`));

    it("keeps to a search path that is set, and writes no password", async () => {
      const project = makeProject();
      const url = new URL(urlOf(database));
      url.password ||= "hunter2";
      const { out, err } = await project.do("init", url.href);
      expect(err).toContain(`"${other}"`);
      expect(out).toContain("The password was not saved.");
      expect([out, ...project.files().map((name) => project.read(name))].join()).not.toContain(
        `:${url.password}@`,
      );
      expect(pathsOf(await project.gateway(url.href))).toEqual(["notes"]);
    });

    it("reads the schemas that are named, with the keys between them", async () => {
      const project = makeProject();
      expect((await project.run("init", urlOf(database), "--schema", `${other}x`)).err).toContain(
        "There is no schema",
      );
      await project.do("init", urlOf(database), "--schema", database.name, "--schema", other);
      expect(await graphql(await project.gateway(), "{ notes { notes { id note { body } } } }")).toEqual({
        notes: [{ notes: [{ id: "7", note: { body: "hi" } }] }],
      });
    });
  },
  ["postgres"],
);
