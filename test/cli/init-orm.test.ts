import { afterEach, describe, expect, it, vi } from "vitest";
import { clientExports } from "../../src/cli/init/orm/client-exports.js";
import { drizzle } from "../../src/cli/init/orm/drizzle/drizzle.js";
import { prisma } from "../../src/cli/init/orm/prisma/prisma.js";
import { prismaSchema } from "../support/prisma.js";
import { writeSqlite } from "./databases.js";
import { DRIZZLE, PRISMA, writeAll } from "./orm-projects.js";
import { useProjects } from "./project.js";

const makeProject = useProjects();
afterEach(() => void vi.stubEnv("DATABASE_URL", undefined));

const NOTE = "model Note {\n  id Int @id\n}\n";
const CLIENT = "export const prisma = new PrismaClient({ adapter });\n";
const ALTERNATIVE =
  /\nTo read the database through Kysely instead of \w+, name it, or pass --orm none to use DATABASE_URL\.$/;

const prismaProject = (files: Record<string, string> = {}, packages: string[] = []) =>
  writeAll(makeProject({ packages: [...PRISMA.packages!, ...packages] }), {
    "prisma/schema.prisma": prismaSchema("sqlite", NOTE),
    "lib/prisma.ts": CLIENT,
    ...files,
  });

const drizzleTable = (name: string) =>
  `import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
export const ${name} = sqliteTable("${name}", { id: integer().primaryKey() });`;

const drizzleProject = (files: Record<string, string>) =>
  writeAll(makeProject(DRIZZLE), { "src/db.ts": 'export const db = drizzle("app.db");', ...files });

describe("init finds the client that a module exports", () => {
  it.each([
    ["a constant", CLIENT, ["prisma"]],
    ["a list of exports", "const client = new PrismaClient()\nexport { client as db }", ["db"]],
    ["a default export", "export default new PrismaClient();", ["default"]],
    ["one client under two names", `${CLIENT}export default prisma;\nexport const db = prisma;`, ["prisma"]],
    [
      "a client kept across reloads",
      "export const prisma =\n  globalForPrisma.prisma ??\n  new PrismaClient({\n    adapter,\n  });",
      ["prisma"],
    ],
    [
      "an assignment in brackets",
      "export const db: PrismaClient = global.db ?? (global.db = new PrismaClient());",
      ["db"],
    ],
    [
      "a factory",
      "const make = () => {\n  return new PrismaClient()\n}\nconst prisma = globalThis.kept ?? make()\nexport default prisma",
      ["default"],
    ],
    [
      "a declared factory",
      "export const db = make();\nexport function make() {\n  return new PrismaClient();\n}",
      ["db"],
    ],
    [
      "branches",
      "let db: PrismaClient;\nif (isLive) {\n  db = new PrismaClient();\n} else {\n  db = global.db;\n}\nexport { db };",
      ["db"],
    ],
    [
      "an extended client",
      "const base = new PrismaClient();\nexport const db = base.$extends({ result: {} });",
      ["db"],
    ],
    ["two clients", `${CLIENT}export const replica = new PrismaClient();`, ["prisma", "replica"]],
    [
      "code that only uses it",
      `${CLIENT}export const auth = betterAuth({ database: prisma });\nexport const users = prisma.user;\nexport const all = () => prisma;`,
      ["prisma"],
    ],
    ["a script", "const prisma = new PrismaClient();\nawait prisma.user.deleteMany();", []],
    ["comments and text", `// ${CLIENT}export const example = "x = new PrismaClient()";`, []],
  ])("in %s", (_, text, names) => {
    for (const lines of [text, text.replaceAll("\n", "\r\n")])
      expect(clientExports(lines, prisma.construction)).toEqual(names);
  });

  it("tells a Drizzle instance from what is named like it", () => {
    const text = `export const pool = new Pool();
export const db = isLive ? drizzlePg(pool) : drizzle<typeof schema>({ client: pool, schema });
export const adapter = drizzleAdapter(db);`;
    expect(clientExports(text, drizzle.construction)).toEqual(["db"]);
  });

  it("does not run the module, and passes over seeds and tests", async () => {
    const project = prismaProject({
      "lib/prisma.ts": `${CLIENT}throw new Error("It ran.");`,
      "prisma/seed.ts": CLIENT,
      "lib/prisma.test.ts": CLIENT,
    });
    expect((await project.do("init")).out).toBe(
      [
        "  create   serigraph.config.ts",
        "  create   serigraph.env.ts",
        "  create   serializers/note.ts",
        "  create   tsconfig.json",
        "",
        "Wrote 1 serializer for the Prisma schema in prisma/schema.prisma.",
        "The client is lib/prisma.ts#prisma. If it is older than the schema, run: npx prisma generate",
        "To serve it: npx serigraph serve",
      ].join("\n"),
    );
  });

  it("says that a client which needs its framework cannot be served alone", async () => {
    const project = prismaProject({ "lib/prisma.ts": `import "server-only";\n${CLIENT}` });
    expect((await project.do("init")).err).toContain(
      'note: lib/prisma.ts imports "server-only", which only its framework can load.',
    );
  });

  it("lists the choices if there are several, and takes one with --client", async () => {
    const project = prismaProject({ "src/admin.ts": "export default new PrismaClient();" });
    expect((await project.run("init")).err).toContain(
      "error: This project exports several Prisma clients. Choose one:\n  --client lib/prisma.ts#prisma\n  --client src/admin.ts#default\n",
    );
    await project.do("init", "--client", "./src/admin.ts");
    expect(project.read("serializers/note.ts")).toContain('import prisma from "../src/admin.js";');
  });

  it.each([
    ["lib/nope.ts", "There is no file lib/nope.ts."],
    ["lib/prisma.ts#db", 'lib/prisma.ts does not export "db". It exports prisma.'],
    [
      "lib/made.ts",
      "No export of lib/made.ts was recognized as a Prisma client. Name it, as in --client lib/made.ts#table.",
    ],
  ])("refuses --client %s", async (client, message) => {
    const project = prismaProject({ "lib/made.ts": "export const table = connect();" });
    expect((await project.run("init", "--client", client)).err).toContain(`error: ${message}\n`);
  });

  it("takes any export that is named, and renames one that would clash", async () => {
    const project = prismaProject({ "lib/made.ts": "export const table = connect();" });
    await project.do("init", "--client", "lib/made.ts#table");
    expect(project.read("serializers/note.ts")).toContain(
      'import { table as prisma } from "../lib/made.js";',
    );
  });
});

describe("init finds the schema", () => {
  it("in the folder that prisma.config.ts names, without DATABASE_URL", async () => {
    const project = prismaProject({
      "prisma.config.ts": `import { defineConfig, env } from "prisma/config";
        export default defineConfig({ schema: "db", datasource: { url: env("DATABASE_URL") } });`,
      "db/main.prisma": prismaSchema("sqlite", ""),
      "db/models/tag.prisma": `\uFEFF${NOTE.replace("Note", "Tag").replaceAll("\n", "\r\n")}`,
      "db/migrations/1/migration.sql": "create table tags (id integer);",
    });
    await project.do("init");
    expect(project.files("serializers")).toEqual(["serializers/tag.ts"]);
  });

  it.each([
    ['"./src/schema/a.ts"', ["ant"]],
    ['"src/schema"', ["ant", "bee"]],
    ['"./src/**/*.{sql,table}.ts"', ["bee", "cat"]],
    ['["src/schema/a.ts", "src/*.table.ts"]', ["ant", "cat"]],
  ])("at %s in drizzle.config.ts", async (schema, names) => {
    const project = drizzleProject({
      "drizzle.config.ts": `import { defineConfig } from "drizzle-kit"; export default defineConfig({ schema: ${schema} });`,
      "src/schema/a.ts": drizzleTable("ants"),
      "src/schema/more/b.sql.ts": drizzleTable("bees"),
      "src/c.table.ts": drizzleTable("cats"),
    });
    await project.do("init");
    expect(project.files("serializers")).toEqual(names.map((name) => `serializers/${name}.ts`));
  });

  it("in the modules that export tables, where Drizzle has no config", async () => {
    const project = drizzleProject({
      "src/ants.ts": drizzleTable("ants"),
      "src/main.ts": 'throw new Error("It ran.");',
    });
    expect((await project.do("init")).out).toContain(
      "Wrote 1 serializer for the Drizzle schema in src/ants.ts.",
    );
  });

  it("with --orm-schema, where the config does not load", async () => {
    const project = drizzleProject({
      "drizzle.config.ts": 'throw new Error("Set DB_HOST.");',
      "src/ants.ts": drizzleTable("ants"),
    });
    expect((await project.run("init")).err).toMatch(
      /^error: drizzle.config.ts did not load. Set DB_HOST.[^]*name the schema with --orm-schema/,
    );
    await project.do("init", "--orm-schema", "src/ants.ts");
  });
});

describe("init in a project with an ORM", () => {
  const withDatabase = (files?: Record<string, string>) => {
    const project = prismaProject(files, ["kysely", "better-sqlite3"]);
    return { project, file: writeSqlite(project, "create table notes (id integer primary key)") };
  };

  it("writes the same Kysely project as anywhere else for a database that is named", async () => {
    const { project, file } = withDatabase();
    const plain = makeProject();
    const expected = await plain.do(
      "init",
      writeSqlite(plain, "create table notes (id integer primary key)"),
    );
    expect(await project.do("init", file)).toEqual({
      ...expected,
      err: "note: This project uses Prisma (prisma/schema.prisma). For serializers over its own schema and client, name no database.",
    });
    for (const name of ["serigraph.config.ts", "database.ts", "serializers/note.ts"])
      expect(project.read(name)).toBe(plain.read(name));
  });

  it.each([
    [
      "no client",
      { "lib/prisma.ts": "" },
      "No module that exports a Prisma client was found. Export yours, and name it as in --client src/db.ts#prisma.",
    ],
    [
      "MongoDB",
      { "prisma/schema.prisma": prismaSchema("mongodb" as never, NOTE) },
      'The schema\'s provider is "mongodb"',
    ],
    [
      "a broken schema",
      { "prisma/schema.prisma": "model Note {" },
      "prisma/schema.prisma could not be read.",
    ],
    [
      "a missing schema",
      { "prisma.config.ts": 'export default { schema: "gone" };' },
      "There is no Prisma schema at gone.",
    ],
  ])("says how to get either result when it has DATABASE_URL and %s", async (_, files, reason) => {
    const { project, file } = withDatabase(files);
    vi.stubEnv("DATABASE_URL", file);
    const { code, err } = await project.run("init");
    expect([code, err]).toEqual([1, expect.stringContaining(reason)]);
    expect(err).toMatch(ALTERNATIVE);
    expect((await project.do("init", "--orm", "none")).out).toContain("create   database.ts");
  });

  it("refuses a driver that Serigraph does not support", async () => {
    const project = drizzleProject({
      "src/db.ts": 'import { drizzle } from "drizzle-orm/neon-http";\nexport const db = drizzle(url);',
      "src/ants.ts": drizzleTable("ants"),
    });
    expect((await project.run("init")).err).toContain(
      "Serigraph cannot use the client in src/db.ts. It is made with drizzle-orm/neon-http",
    );
  });

  it("refuses an ORM that is missing or too old", async () => {
    const project = writeAll(makeProject({ packages: [] }), {
      "schema.prisma": prismaSchema("sqlite", NOTE),
    });
    vi.stubEnv("DATABASE_URL", "app.db");
    writeAll(project, {
      "node_modules/@prisma/client/package.json": '{ "version": "6.19.0" }',
      "node_modules/@prisma/client/index.js": "",
    });
    expect((await project.run("init")).err).toContain("Serigraph needs @prisma/client 7.0.0 or later");
    expect((await project.run("init", "--orm", "drizzle")).err).toContain("Run: npm install drizzle-orm");
  });

  it("asks which ORM to use if there are two", async () => {
    const project = prismaProject({ "drizzle.config.ts": "" });
    expect((await project.run("init")).err).toBe(
      "error: This project uses Prisma (prisma/schema.prisma) and Drizzle (drizzle.config.ts). " +
        "Choose with --orm prisma or --orm drizzle, or read DATABASE_URL with --orm none.",
    );
    await project.do("init", "--orm", "prisma");
  });

  it.each([
    [
      ["app.db", "--orm", "prisma"],
      "--orm prisma is for reading an ORM's schema in place of a database. Leave out either it or the database.",
    ],
    [["--orm", "none", "--client", "a.ts"], "Leave out either it or --orm none."],
    [["--schema", "public"], "--schema is for reading a PostgreSQL database."],
  ])("refuses %j", async (args, message) => {
    expect((await prismaProject().run("init", ...args)).err).toContain(message);
  });

  it("leaves out credentials by their names in the code or in the database", async () => {
    const models = `${NOTE}
      model Grant {\n id Int @id\n @@map("api_keys")\n}
      model Audit {\n id Int @id\n @@map("audit_log")\n}
      model Verification {\n id Int @id\n identifier String\n value String\n}
      model Person {\n id Int @id\n digest String @map("password_hash")\n apiKey String @map("k")\n}`;
    const project = prismaProject({ "prisma/schema.prisma": prismaSchema("sqlite", models) });
    const { out } = await project.do("init", "--exclude", "audit_log,Note");
    expect(project.files("serializers")).toEqual(["serializers/person.ts", "serializers/verification.ts"]);
    expect(out).toContain('Left out, as they look like stores of credentials: "Grant".');
    expect(out).toContain(
      'secrets: "Person.digest", "Person.apiKey", "Verification.identifier", "Verification.value".',
    );
    expect((await project.run("init")).err).toContain("Overwrite with --force.");
    await project.do("init", "--force", "--include", "Grant");
    expect(project.files("serializers")).toContain("serializers/grant.ts");
  });
});
