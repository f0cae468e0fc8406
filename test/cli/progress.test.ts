import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { runCli } from "../../src/cli/program.js";
import { progressOn } from "../../src/cli/progress.js";
import { writeSqlite } from "./databases.js";
import { type Project, useProjects } from "./project.js";

const ERASE = "\r\x1b[2K";
const TABLES =
  'create table notes (id integer primary key); create table "a\x1b[31mb" (id integer primary key)';

const makeProject = useProjects();
beforeEach(() => void vi.stubEnv("TERM", "xterm"));
afterEach(() => void vi.unstubAllEnvs());

/** Each write to the screen, in order. Ordinary lines end in a line break. */
async function screenOf(project: Project, isTTY: boolean, ...args: string[]): Promise<string[]> {
  const writes: string[] = [];
  const print = (text: string) => void writes.push(`${text}\n`);
  const progress = progressOn({ isTTY, write: (text) => writes.push(String(text)) > 0 });
  await runCli(args, { cwd: project.folder, print, warn: print, progress });
  return writes;
}

function expectErasedBeforeOutput(writes: readonly string[]): void {
  const firstLine = writes.findIndex((text) => text.endsWith("\n"));
  expect(writes[firstLine - 1]).toBe(ERASE);
  expect(writes.slice(firstLine).filter((text) => !text.endsWith("\n"))).toEqual([]);
}

it("init and doctor show each table on a terminal, and erase that before they print", async () => {
  const project = makeProject();
  const init = await screenOf(project, true, "init", writeSqlite(project, TABLES));
  expect(init.join("")).toMatch(/Reading tables \(\d\/2\) notes.*Sampling rows \(\d\/2\) notes/s);
  expect(init.join("")).not.toContain("\x1b[31m");
  expectErasedBeforeOutput(init);
  const doctor = await screenOf(project, true, "doctor");
  expect(doctor.join("")).toContain('Checking tables (2/2) "notes"');
  expectErasedBeforeOutput(doctor);
});

it("progress is erased before an error", async () => {
  const project = makeProject();
  project.write("cut.db", "SQLite format 3\0");
  const writes = await screenOf(project, true, "init", "cut.db");
  expect(writes.at(-1)).toContain("error: Could not read cut.db");
  expectErasedBeforeOutput(writes);
});

it.each([
  ["a pipe", false, "xterm"],
  ["a dumb terminal", true, "dumb"],
])("progress leaves no trace in %s", async (_, isTTY, term) => {
  vi.stubEnv("TERM", term);
  const project = makeProject();
  const writes = await screenOf(project, isTTY, "init", writeSqlite(project, TABLES));
  expect(writes.join("")).toContain("Wrote 2 serializers");
  expect(writes.filter((text) => text.includes("\r") || !text.endsWith("\n"))).toEqual([]);
});
