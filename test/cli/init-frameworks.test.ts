import type { Gateway } from "serigraph";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { type DatabaseKind, describeEachDatabase } from "../support/databases.js";
import { get, pathsOf } from "./crawl.js";
import { prepare, writeSqlite } from "./databases.js";
import { expectNoMismatch } from "./doctor.js";
import { type Outcome, type Project, useProjects } from "./project.js";
import { actionsOf, inputOf, refusal, write } from "./send.js";
import { typeErrors } from "./type-errors.js";

function script(kind: DatabaseKind): string {
  const time = { sqlite: "datetime(6)", postgres: "timestamp(6)", mysql: "datetime(6)" }[kind];
  const text = `
    create table schema_migrations (version varchar(20) primary key);
    create table users (
      id integer primary key, name varchar(20), invited_by_id integer, team_id integer,
      created_at ${time} not null, updated_at ${time} not null, foreign key (invited_by_id) references users (id)
    );
    create table authtoken_token (
      "key" varchar(40) primary key, label varchar(9), user_id integer unique, foreign key (user_id) references users (id)
    );
    create table sessions (id integer primary key, session_id varchar(40) not null unique, data text);
    create table calls (
      id integer primary key, made_with varchar(40), updated_at ${time} not null,
      foreign key (made_with) references authtoken_token ("key")
    );
    insert into users values (1, 'Ann', null, 4, '2024-03-10 09:00:00', '2024-03-10 09:00:00');
    insert into authtoken_token values ('s3cr3t', 'laptop', 1);
    insert into calls values (1, 's3cr3t', '2024-03-10 09:00:00');`;
  return kind === "mysql" ? text.replaceAll('"', "`") : text;
}

afterEach(() => void vi.stubEnv("DATABASE_URL", undefined));

describeEachDatabase("init on a web framework's database", (database) => {
  const makeProject = useProjects();
  let project: Project;
  let location: string;
  let gateway: Gateway;
  let said: Outcome;

  beforeAll(async () => {
    project = makeProject();
    const plain = await prepare(database, project, script(database.kind));
    location = plain.replace(/^mysql:/, "mysql2:").replace(/^postgres:/, "postgresql:");
    said = await project.do("init", location, "--writable");
    gateway = await project.gateway();
    if (database.kind === "sqlite") location = project.path(location);
  }, 60_000);

  it("leaves out credentials, the keys to them and bookkeeping, and says so", async () => {
    expect(pathsOf(gateway)).toEqual(["calls", "users"]);
    const bodies = [await get(gateway, "/users/1?include=*"), await get(gateway, "/calls/1?include=*")];
    expect(JSON.stringify(bodies)).not.toContain("s3cr3t");
    expect(said.out).toContain(`stores of credentials: "authtoken_token", "sessions".
Left out, as a framework's own bookkeeping: "schema_migrations".
To serve such a table, name it with --include.
Left out, as they look like secrets: "calls.made_with".`);
  });

  it("brings a table back on request, without its credential", async () => {
    const other = makeProject();
    await other.do("init", location, "--include", "authtoken_*,schema_migrations");
    const served = await other.gateway();
    expect(pathsOf(served)).toEqual(["authtoken-tokens", "calls", "schema-migrations", "users"]);
    expect((await get(served, "/users/1?include=*")).authtokenToken).toEqual({ label: "laptop", userId: 1 });
  });

  it("names the columns that no foreign key links", () => {
    expect(said.err).toContain('note: No foreign key links "users.team_id". ');
  });

  it("sets the times of creation and change itself", async () => {
    expect(inputOf(gateway, "CreateUserInput")).not.toMatch(/createdAt|updatedAt/);
    const start = new Date().toISOString();
    const created = await write(gateway, "POST /users", { id: 2, name: "Bo" });
    const updated = await write(gateway, "PATCH /users/1", { name: "Anne" });
    for (const time of [created.createdAt, created.updatedAt, updated.updatedAt])
      expect(Date.parse(time)).toBeGreaterThanOrEqual(Date.parse(start));
    expect(updated.createdAt).toBe("2024-03-10T09:00:00.000Z");
    expect(await refusal(gateway, "PATCH /users/1", { updatedAt: start })).toBe("422 READ_ONLY/updatedAt");
    expect(actionsOf(gateway, "Call")).toBe("create delete");
  });

  it("names the other side of invited_by_id for what was done", async () => {
    await write(gateway, "POST /users", { id: 3, invitedBy: 1 });
    expect(await get(gateway, "/users/1/invited-users")).toMatchObject([{ id: 3 }]);
  });

  it("names DATABASE_URL when that is for another kind of database", async () => {
    const other = makeProject();
    await other.do("init", location);
    const wrong = { sqlite: "postgres://ann:hunter2@localhost/a", postgres: "a.db", mysql: "sqlite://a.db" };
    vi.stubEnv("DATABASE_URL", wrong[database.kind]);
    const { code, err } = await other.run("codegen");
    expect([code, err]).toEqual([1, expect.stringContaining("DATABASE_URL must be a ")]);
    expect(err).not.toContain("hunter2");
  });

  it("leaves doctor no mismatch to find", () => expectNoMismatch(project));

  it("passes the strict compiler", { timeout: 120_000 }, () => {
    expect(typeErrors(project)).toEqual([]);
  });
});

describe("init", () => {
  const makeProject = useProjects();
  const init = async (tables: readonly string[], ...args: string[]) => {
    const project = makeProject();
    const file = writeSqlite(project, tables.map((table) => `create table ${table};`).join(""));
    const outcome = await project.run("init", file, ...args);
    return { ...outcome, project, written: outcome.out.match(/(?<=serializers\/)[\w-]+/g) ?? [] };
  };

  it.each([
    "django_session (session_key text primary key, session_data text, expire_date datetime)",
    "session (sid text primary key, sess json, expire datetime)",
    "sessions (id text primary key, user_id integer, ip_address text, payload text)",
    "user_sessions (id text primary key, user_id integer, created_at datetime)",
    "tokens (id integer primary key, value text)",
    "oauth_access_tokens (id integer primary key, scopes text)",
    "ApiKeys (id integer primary key, title text, prefix text)",
    "password_resets (email text, code text)",
    "invitations (token text primary key, email text)",
    "migrations (id integer primary key, migration text, batch integer)",
    ...`ar_internal_metadata django_migrations kysely_migration kysely_migration_lock knex_migrations_lock
      _prisma_migrations flyway_schema_history SequelizeMeta __EFMigrationsHistory DATABASECHANGELOG alembic_version`
      .split(/\s+/)
      .map((name) => `${name} (id integer primary key)`),
  ])("leaves out %s", async (table) => {
    const { code, err } = await init([table]);
    expect([code, err]).toEqual([1, expect.stringContaining(`: "${table.split(" ")[0]}".\nTo serve such`)]);
  });

  it.each([
    "sessions (session_id text primary key, title text, code text, starts_at datetime)",
    "training_sessions (id integer primary key, user_id integer, minutes integer)",
    "tokens (id text primary key, symbol text, data json)",
    "settings (key text primary key, value text)",
    "migrations (id integer primary key, species text)",
    "users (id integer primary key, token text unique not null)",
  ])("serves %s", async (table) => {
    const { out, written } = await init([table]);
    expect([written.length, out.includes("--include")]).toEqual([1, false]);
  });

  it.each([
    [["--exclude", "tmp_*, notes,"], "ab tmpx"],
    [["--exclude", "a,b", "--exclude", "*x"], "note tmp-one tmp-two"],
    [["--exclude", "*", "--include", "tmp_one"], "tmp-one"],
    [["--exclude", "t*", "--include", "*"], "ab note"],
  ])("takes commas and stars in %j", async (args, expected) => {
    const tables = ['"a,b"', "notes", "tmp_one", "tmp_two", "tmpx"].map((name) => `${name} (id integer)`);
    const { written } = await init(tables, ...args);
    expect(written.join(" ").replace("a-b", "ab")).toBe(expected);
  });

  it.each(["exclude", "include"])("refuses a pattern to %s that matches nothing", async (verb) => {
    const { err } = await init(["notes (id integer)"], `--${verb}`, "n.*(");
    expect(err).toContain(`There is no table "n.*(" to ${verb}.`);
  });

  it("keeps its note of unlinked columns short", async () => {
    const columns = Array.from("abcdefghij", (letter) => `${letter}_id integer`);
    const { err } = await init([`notes (note_id integer primary key, ${columns.join()})`]);
    expect(err).toContain('"notes.h_id" and 2 more.');
  });

  it("gives a project that says what to install where Kysely is missing", async () => {
    const { project } = await init(["notes (id integer)"]);
    const bare = makeProject({ packages: ["better-sqlite3"] });
    for (const name of project.files()) bare.write(name, project.read(name));
    expect((await bare.run("codegen")).err).toContain("Run: npm install kysely");
  });
});
