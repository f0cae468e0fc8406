import Sqlite from "better-sqlite3";
import { expect, it, onTestFinished, vi } from "vitest";
import { writeSqlite } from "./databases.js";
import { useProjects } from "./project.js";

const makeProject = useProjects();

it.each(["/notes", "{ notes { body } }"])(
  "explain gives the cause of a failing statement for %s, and no stack trace",
  async (request) => {
    const project = makeProject();
    const file = writeSqlite(project, "create table notes (id integer primary key, body text)");
    await project.do("init", file);
    new Sqlite(project.path(file)).exec("drop table notes").close();
    const logged = vi.spyOn(console, "error");
    onTestFinished(() => logged.mockRestore());
    const { code, out, err } = await project.run("explain", request);
    expect([code, err]).toEqual([
      1,
      "error: Something went wrong on the server.\nCause: no such table: notes",
    ]);
    expect(out).toMatch(/^Plan\n[^]*Failed: no such table: notes/);
    expect(logged).not.toHaveBeenCalled();
  },
);
