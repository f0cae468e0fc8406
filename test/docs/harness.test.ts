import { afterAll, describe, expect, it } from "vitest";
import { brokenLinks } from "./links.js";
import { parsePage } from "./pages.js";
import { programsOf, scratchFolder } from "./programs.js";
import { runProgram } from "./run.js";
import { typeErrors } from "./type-check.js";

const { save, remove } = scratchFolder();
afterAll(remove);

let pages = 0;

/** A page of blocks, each given as its opening fence and its text. */
function programOf(...blocks: [fence: string, text: string][]) {
  const markdown = blocks.map(([fence, text]) => `\`\`\`${fence}\n${text}\n\`\`\`\n`).join("");
  return programsOf(parsePage(`docs/page-${++pages}.md`, markdown))[0]!;
}

async function differences(...blocks: [fence: string, text: string][]) {
  const program = programOf(...blocks);
  return (await runProgram(program, save(program))).length;
}

const logs: [string, string] = ["ts", 'console.log({ a: 1, b: "long" });'];
const serves = (status: number): [string, string] => [
  "ts",
  `const gateway = { fetch: () => Response.json({ errors: [] }, { status: ${status} }) };`,
];

describe("the check of the manual", () => {
  it("notices another value or another order of keys, but not another layout", async () => {
    expect(await differences(logs, ["json", '{\n"a": 1, "b": "l…" }'])).toBe(0);
    expect(await differences(logs, ["json", '{ "a": 2, "b": "long" }'])).toBe(1);
    expect(await differences(logs, ["json", '{ "b": "long", "a": 1 }'])).toBe(1);
  });

  it("notices another status, header or body", async () => {
    const shown = "HTTP/1.1 404 Not Found\nContent-Type: text/plain\n\n{}";
    expect(await differences(serves(200), ["http", "GET /"], ["http", shown])).toBe(3);
  });

  it("notices a request that fails without a shown result", async () => {
    expect(await differences(serves(404), ["http", "GET /"])).toBe(1);
    expect(await differences(serves(200), ["graphql", "{ a }"])).toBe(1);
  });

  it("notices other SQL, but not other line breaks", async () => {
    const blog: [string, string] = [
      "ts",
      `import { createGateway, serializer, t } from "serigraph";
      import { table } from "serigraph/sql";
      import { openDatabase } from "../examples/blog/database.js";
      const Tag = serializer("Tag", { source: table(openDatabase(), "tags"), fields: () => ({ name: t.string }) });
      const gateway = createGateway({ resources: [Tag] });`,
    ];
    const sent = (sql: string) => differences(blog, ["http", "GET /tags"], ["sql sent", sql]);
    expect(await sent("-- The list\nselect …\nfrom tags …;")).toBe(0);
    expect(await sent("select … from posts …;")).toBe(1);
    expect(await sent("select … from tags …; select 1;")).toBe(1);
    expect(() => programOf(blog, ["sql sent", "select 1;"])).toThrow("this SQL follows no request");
  });

  it("reports a type error at its line on the page", () => {
    const file = save(programOf(["sh", "ls"], ["ts", "const count: number = null;"]));
    expect(typeErrors(new Map([[file, "page.md"]]))).toEqual([
      "page.md:5: Type 'null' is not assignable to type 'number'.",
    ]);
  });

  it("notices a link to a missing file or heading", () => {
    const page = parsePage(
      "docs/guides/page.md",
      "[a](rest.md#read-records) [b](rest.md#roots) [c](roots.md)",
    );
    expect(brokenLinks(page)).toEqual(["rest.md#roots", "roots.md"]);
  });
});
