import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, it } from "vitest";
import { createProgram } from "../support/compiler.js";

// `Register` holds for a whole program, so these are compiled apart from the type tests.

const HEAD = `import type { Kysely } from "kysely";
import { serializer, t, type Transaction } from "serigraph";
import { table } from "serigraph/sql";
declare const db: Kysely<{ issues: { id: number; title: string; reviewer_id: number | null } }>;
declare module "serigraph" {
  interface Register { scope: { userId: number }; db: typeof db }
}
declare const tx: Transaction;
const source = table(db, "issues");
export const Issue = serializer("Issue", {
  source,
  fields: (f) => ({ title: f.attribute(t.string, { write: { default: () => "" } }) }),
  writes: { before: ({ tx }) => tx.db.selectFrom("issues").select("title").executeTakeFirst() },
});
`;

const FIELDS = `fields: (f) => ({ reviewer: f.belongsTo(() => Issue, { foreignKey: "reviewer_id", write: true }) })`;
const RULE = "writes: { create: ({ input, scope }) => input.reviewer !== scope.userId }";
const NO_OVERLAP = "'string | null | undefined' and 'number' have no overlap";

const issue = (options: string) => `serializer("Issue", { source, ${options} })`;

const MISTAKES = [
  ["an id compared with a number", issue(`${FIELDS}, ${RULE}`), NO_OVERLAP],
  ["the same with writes first", issue(`${RULE}, ${FIELDS}`), NO_OVERLAP],
  [
    "an unknown column from before",
    issue('writes: { before: async () => ({ id: 1, titel: "" }) }'),
    "the record has no column 'titel'",
  ],
  [
    "another type from before",
    issue("writes: { before: ({ scope }) => ({ title: scope.userId }) }"),
    "the column 'title' holds another type",
  ],
  ["an unknown field in tx.create", 'tx.create(Issue, { titel: "" })', "Did you mean to write 'title'?"],
  ["an unknown table in tx.db", 'tx.db.deleteFrom("isues")', `'"isues"' is not assignable`],
] as const;

let errors: { line: number; message: string }[];

beforeAll(() => {
  const root = join(import.meta.dirname, "../..");
  mkdirSync(join(root, ".scratch"), { recursive: true });
  const folder = mkdtempSync(join(root, ".scratch/write-errors-"));
  const path = join(folder, "mistakes.ts");
  writeFileSync(path, HEAD + MISTAKES.map(([, code]) => code).join(";\n"));
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const program = createProgram([path], ts.parseJsonConfigFileContent(config, ts.sys, root).options);
  rmSync(folder, { recursive: true });
  errors = program
    .getSemanticDiagnostics(program.getSourceFile(path))
    .map(({ file, start, messageText }) => ({
      line: file!.getLineAndCharacterOfPosition(start!).line - (HEAD.split("\n").length - 1),
      message: ts.flattenDiagnosticMessageText(messageText, "\n"),
    }));
});

it("finds no fault with the correct lines", () => expect(errors.filter(({ line }) => line < 0)).toEqual([]));

it.each(MISTAKES)("%s gives one error that names it", (mistake, _, says) => {
  const line = MISTAKES.findIndex(([name]) => name === mistake);
  expect(errors.filter((error) => error.line === line)).toEqual([
    { line, message: expect.stringContaining(says) },
  ]);
});
