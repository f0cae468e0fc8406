// Checks README.md and every page of docs/. One page alone: npx vitest run test/docs -t rest.md
//
// A page is one program, read from top to bottom. These blocks are its examples:
//
//   ```ts        Type-checked, and run after the blocks above it, whose names it can use. What it gives to
//                console.log is its result. ```ts new starts another program. Relative imports start at the
//                page. A server gets a free loopback port whatever it asks for, and is closed afterwards.
//   ```http      A request: `GET /posts/1`, any headers, then a blank line and any body. It goes to the
//                program's `gateway`; ```http other sends it to `other`, a gateway or a listening Node server.
//   ```graphql   An operation, which goes the same way.
//
// The next block, if it is one of these, shows the example's result and must equal it:
//
//   ```json      The logged value or the response's body, with its keys in the same order.
//   ```text      The same as text. ```graphql output or ```sql output is text in another language.
//   ```http      `HTTP/1.1 200 OK`, the headers worth showing, then a blank line and any body.
//
// After a request to a gateway, or after its result:
//
//   ```sql sent  The statements that the request sent, each with a `;`. Line breaks and comments are free.
//
// Before a ```ts block:
//
//   ```sql postgres  Runs in an empty database, and starts another program, which gets that database's Kysely
//                    instance with `declare const db`. ```sql mysql and ```sql sqlite do the same.
//
// An example on any page may import "./generated/prisma/client.js". That client is generated from the first
// ```prisma block of guides/prisma.md.
//
// In a result, … stands for any text. A request whose result is not shown must succeed. Other blocks (sh,
// ruby, jsonc) are not checked. All pages are compiled together, so `Register` is augmented only once:
// authorization.md makes `scope` a { userId?: number; admin: boolean } everywhere.
import { afterAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { brokenLinks } from "./links.js";
import { readPages } from "./pages.js";
import { PRISMA_CLIENT, type Program, programsOf, scratchFolder } from "./programs.js";
import { runProgram } from "./run.js";
import { typeErrors } from "./type-check.js";

const { save, generatePrisma, remove } = scratchFolder();
afterAll(remove);

const pages = readPages().map((page) => ({ page, name: page.name, programs: programsOf(page) }));

let generating: Promise<void> | undefined;

function prismaClient(): Promise<void> {
  const { blocks } = pages.find(({ name }) => name === "docs/guides/prisma.md")!.page;
  return (generating ??= generatePrisma(blocks.find(({ language }) => language === "prisma")!.text));
}

it("compiles every example", { timeout: 180_000 }, async () => {
  await prismaClient();
  const files = pages.flatMap(({ name, programs }) => programs.map((each) => [save(each), name] as const));
  expect(typeErrors(new Map(files))).toEqual([]);
});

async function check(program: Program): Promise<void> {
  if (program.code.includes(PRISMA_CLIENT)) await prismaClient();
  for (const { place, real, shown } of await runProgram(program, save(program)))
    expect.soft(real, place).toBe(shown);
}

describe.each(pages)("$name", ({ page, programs }) => {
  it("shows what its examples give", async () => {
    for (const program of programs) if (!program.database) await check(program);
  });

  for (const program of programs) {
    if (!program.database) continue;
    const { kind, script } = program.database;
    describeEachDatabase(
      program.examples[0]!.place,
      ({ db, run }) =>
        it("shows what its examples give", async () => {
          await run(script);
          for (const [, schema] of script.matchAll(/^create schema (\w+)/gm))
            onTestFinished(() => run(`drop schema ${schema} cascade`));
          vi.stubGlobal("db", db);
          await check(program);
        }),
      [kind],
    );
  }

  it("links to files and headings that exist", () => {
    expect(brokenLinks(page)).toEqual([]);
  });
});
