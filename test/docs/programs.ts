import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { DATABASE_KINDS, type DatabaseKind } from "../support/databases.js";
import { runPrismaGenerate } from "../support/prisma.js";
import { type Block, type Page, root } from "./pages.js";

export interface Example {
  /** The page and line, for messages. */
  readonly place: string;
  readonly block: Block;
  /** The block that shows its result. */
  readonly shown: Block | undefined;
  /** The block that shows the SQL which its request sent. */
  readonly sent: Block | undefined;
}

export interface Program {
  readonly fileName: string;
  /** Each line stands where it does on the page, so errors point there. `reached` is called after each example. */
  readonly code: string;
  readonly examples: readonly Example[];
  /** The database that it needs as `db`, and the script that fills it. */
  readonly database: { readonly kind: DatabaseKind; readonly script: string } | undefined;
}

const PREAMBLE = "declare function reached(example: number, target?: object): Promise<void>; export {};";

/** What examples import as their Prisma client. It is generated beside the saved programs. */
export const PRISMA_CLIENT = "./generated/prisma/client.js";

function isResult({ language, mark, text }: Block): boolean {
  return language === "json" || language === "text" || mark === "output" || text.startsWith("HTTP/");
}

function isExample(block: Block): boolean {
  // The files of the tutorial are run by test/package/tutorial.check.ts.
  return ["ts", "http", "graphql"].includes(block.language) && !isResult(block) && block.mark !== "file";
}

function databaseOf(block: Block | undefined): Program["database"] {
  const kind = block?.language === "sql" && DATABASE_KINDS.find((each) => each === block.mark);
  return kind ? { kind, script: block.text } : undefined;
}

export function programsOf(page: Page): Program[] {
  const groups: { examples: Example[]; database: Program["database"] }[] = [];
  page.blocks.forEach((block, index) => {
    if (!isExample(block)) return;
    const database = databaseOf(page.blocks[index - 1]);
    if (groups.length === 0 || block.mark === "new" || database) groups.push({ examples: [], database });
    const next = page.blocks[index + 1];
    const shown = next && isResult(next) ? next : undefined;
    const after = page.blocks[index + (shown ? 2 : 1)];
    const sent = block.language !== "ts" && after?.mark === "sent" ? after : undefined;
    groups.at(-1)!.examples.push({ place: `${page.name}:${block.line}`, block, shown, sent });
  });
  const stray = page.blocks.find(
    (block) =>
      block.mark === "sent" && !groups.some(({ examples }) => examples.some(({ sent }) => sent === block)),
  );
  if (stray) throw new Error(`${page.name}:${stray.line}: this SQL follows no request.`);
  return groups.map(({ examples, database }, index) => ({
    fileName: `${page.name.replace(/\W/g, "-")}-${index}.ts`,
    code: codeOf(page, examples),
    examples,
    database,
  }));
}

function codeOf(page: Page, examples: readonly Example[]): string {
  // Programs are saved two folders below the root.
  const fromProgram = (path: string) =>
    path === PRISMA_CLIENT ? path : posix.join("../..", posix.dirname(page.name), path);
  const lines = [PREAMBLE];
  examples.forEach(({ block: { language, mark, line, text } }, index) => {
    while (lines.length < line) lines.push("");
    if (language !== "ts") lines.push(`await reached(${index}, ${mark || "gateway"});`);
    else {
      const code = text.replace(/(?<=\bfrom ")\.\.?\/[^"]+/g, fromProgram);
      lines.push(...code.split("\n"), `await reached(${index});`);
    }
  });
  return lines.join("\n");
}

/** A folder to save programs in. It is inside the repository, so that they find its packages. */
export function scratchFolder() {
  mkdirSync(join(root, ".scratch"), { recursive: true });
  const folder = mkdtempSync(join(root, ".scratch", "docs-"));
  return {
    save({ fileName, code }: Program): string {
      writeFileSync(join(folder, fileName), code);
      return join(folder, fileName);
    },
    async generatePrisma(schema: string): Promise<void> {
      writeFileSync(join(folder, "schema.prisma"), schema);
      await runPrismaGenerate(folder, "--schema", "schema.prisma");
    },
    remove: () => rmSync(folder, { recursive: true }),
  };
}
