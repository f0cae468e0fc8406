import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { get } from "./crawl.js";
import { writeSqlite } from "./databases.js";
import { type Project, repository, useProjects } from "./project.js";

const makeProject = useProjects();
afterEach(() => void vi.stubEnv("DATABASE_URL", undefined));

function withDatabases(...names: string[]): Project {
  const project = makeProject();
  for (const name of names) {
    const script = `create table notes (id integer primary key, body text); insert into notes values (1, '${name}')`;
    writeSqlite(project, script, `${name}.sqlite`);
  }
  return project;
}

describe("a new project", () => {
  it("reads the .env beside its config, from any working folder", async () => {
    const project = withDatabases("first", "second");
    project.write(".env", '\ufeffDATABASE_URL="second.sqlite" # staging\r\n');
    const { out } = await project.do("init", "first.sqlite");
    expect(out).toContain("DATABASE_URL is set to something else in .env");
    expect((await get(await project.gateway(), "/notes/1")).body).toBe("second");
  });

  it.each([
    "  # staging\n",
    " \r\n",
    "\t\n\n  ",
    " \nexport ",
    " \n# DATABASE_URL=first.sqlite\n",
    "unfinished\n",
  ])("finds DATABASE_URL after %j", async (before) => {
    const project = withDatabases("first", "second");
    project.write(".env", `SERIGRAPH_TEST_UNUSED=1\n${before}DATABASE_URL=second.sqlite\n`);
    expect((await project.do("init", "first.sqlite")).out).toContain("set to something else in .env");
    expect((await get(await project.gateway(), "/notes/1")).body).toBe("second");
  });

  it("lets the real environment win", async () => {
    const project = withDatabases("first", "second");
    project.write(".env", "DATABASE_URL=first.sqlite");
    await project.do("init");
    expect((await get(await project.gateway(project.path("second.sqlite")), "/notes/1")).body).toBe("second");
  });

  it("is written for the DATABASE_URL in .env, unless the environment has one", async () => {
    const project = withDatabases("first", "second");
    project.write(".env", "export DATABASE_URL=first.sqlite");
    expect((await project.do("init")).out).toContain("for first.sqlite.");
    vi.stubEnv("DATABASE_URL", "second.sqlite");
    expect((await project.do("init", "--force")).out).toContain("for second.sqlite.");
  });

  it("passes over a folder named .env", async () => {
    const project = withDatabases("first");
    mkdirSync(project.path(".env"));
    await project.do("init", "first.sqlite");
    expect((await get(await project.gateway(), "/notes/1")).body).toBe("first");
  });

  it("names a PORT in .env that is invalid", async () => {
    const project = withDatabases("first");
    await project.do("init", "first.sqlite");
    project.write(".env", "PORT=http");
    vi.stubEnv("PORT", undefined);
    expect((await project.run("serve")).err).toContain("PORT in .env is invalid.");
  });

  it.each(["gone.sqlite", "gone/data.sqlite", "package.json"])(
    "names %s, which does not open",
    async (name) => {
      const project = withDatabases("first");
      await project.do("init", "first.sqlite");
      project.write(".env", `DATABASE_URL=${name}`);
      const { code, err } = await project.run("doctor");
      expect([code, err]).toEqual([
        1,
        expect.stringContaining(`open the SQLite database ${project.path(name)}: `),
      ]);
    },
  );
});

describe("a project of format 1", () => {
  function oldProject(): Project {
    const project = makeProject();
    cpSync(join(repository, "test/cli/fixtures/format-1"), project.folder, { recursive: true });
    writeSqlite(project, project.read("shop.sql"), "shop.sqlite");
    return project;
  }

  it("ignores .env as it always has, with a note if that matters", async () => {
    const project = oldProject();
    project.write(".env", "COLOUR=cyan");
    expect((await project.do("doctor")).err).toBe("");
    project.write(".env", "DATABASE_URL=gone.sqlite");
    expect((await project.do("doctor")).err).toMatch(
      /^note: \.env sets DATABASE_URL, but a project of format 1/,
    );
    vi.stubEnv("DATABASE_URL", project.path("shop.sqlite"));
    expect((await project.do("doctor")).err).toBe("");
  });

  it("has the path named that does not open", async () => {
    const project = oldProject();
    rmSync(project.path("shop.sqlite"));
    expect((await project.run("doctor")).err).toContain(`SQLite database ${project.path("shop.sqlite")}: `);
    vi.stubEnv("DATABASE_URL", project.path("gone/data.sqlite"));
    expect((await project.run("doctor")).err).toContain(
      `SQLite database ${project.path("gone/data.sqlite")}: `,
    );
  });
});
