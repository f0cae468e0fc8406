// Keeps docs/reference/errors.md in step with the error codes in src.
//
// Codes reach errors through options, arguments, defaults and tables, so this does not follow them. It takes
// every string in capitals for a code, unless it is known to be something else.
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { readPage, root } from "./pages.js";

const CAPITALS = /^[A-Z][A-Z\d]+(_[A-Z\d]+)*$/;

/** If a new string in capitals is not an error code, add it here. */
const NOT_CODES = new Set([
  ...["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE"],
  ...["ASC", "DESC", "ID", "JSON", "UTC", "UUID"],
  ...["FALSE", "OFF"], // Rails
  ...["ECONNRESET", "ENOENT", "EPIPE", "ETIMEDOUT"], // Node
  ...["UND_ERR_CONNECT_TIMEOUT", "UND_ERR_HEADERS_TIMEOUT", "UND_ERR_SOCKET"], // Its fetch
  ...["DEL", "EVAL"], // Redis
  ...["NFC", "NFD", "NFKC", "NFKD"], // Unicode
]);

/** These are full of the codes of databases and of Node. Here, a string counts only where an error is made. */
const FOLDERS_WITH_FOREIGN_CODES = ["cli/", "sources/sql/"];

/** The codes in the text of a file, whose path is from src. */
function codesIn(path: string, text: string): string[] {
  const hasForeignCodes = FOLDERS_WITH_FOREIGN_CODES.some((folder) => path.startsWith(folder));
  const codes: string[] = [];
  function visit(node: ts.Node, counts: boolean): void {
    if (counts && ts.isStringLiteralLike(node) && CAPITALS.test(node.text) && !NOT_CODES.has(node.text))
      codes.push(node.text);
    ts.forEachChild(node, (child) => visit(child, counts || makesError(node)));
  }
  visit(ts.createSourceFile(path, text, ts.ScriptTarget.Latest), !hasForeignCodes);
  return codes;
}

function makesError(node: ts.Node): boolean {
  if (ts.isCallExpression(node)) return node.expression.kind === ts.SyntaxKind.SuperKeyword;
  return (
    ts.isNewExpression(node) && ts.isIdentifier(node.expression) && node.expression.text.endsWith("Error")
  );
}

/** Each code in src, with a file that has it. */
function codesInSource(): Map<string, string> {
  const src = join(root, "src");
  const paths = readdirSync(src, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => path.replaceAll(sep, "/"));
  return new Map(
    paths.flatMap((path) =>
      codesIn(path, readFileSync(join(src, path), "utf8")).map((code) => [code, `src/${path}`] as const),
    ),
  );
}

describe("docs/reference/errors.md", () => {
  const { prose } = readPage("docs/reference/errors.md");
  const headings = Array.from(prose.matchAll(/^### `(\w+)`$/gm), ([, code]) => code!);
  const inSource = codesInSource();

  it("has a heading for every code in src", () => {
    const missing = [...inSource].filter(([code]) => !headings.includes(code));
    expect(missing, "Describe these on the page, or add them to NOT_CODES").toEqual([]);
  });

  it("has no heading for a code that src lacks", () => {
    expect(headings.filter((code) => !inSource.has(code))).toEqual([]);
  });

  it("lists the same codes in its summary, in the same order", () => {
    const rows = prose.matchAll(/^\| \[`(\w+)`\]\(#(\w+)\)/gm);
    expect(Array.from(rows, ([, code, anchor]) => [code, anchor])).toEqual(
      headings.map((code) => [code, code.toLowerCase()]),
    );
  });
});

describe("the search for codes", () => {
  it.each([
    ["rest/a.ts", 'new RequestError("No.", { code: "NEW_CODE" });'],
    ["engine/a.ts", 'invalid(path, "No.", "NEW_CODE", 409);'],
    ["errors/a.ts", "const CODES = { 418: `NEW_CODE` };"],
    ["sources/sql/a.ts", 'if (code === "ER_DUP") throw new RequestError("No.", { code: "NEW_CODE" });'],
    ["cli/a.ts", 'class A extends SerigraphError { constructor() { super("No.", "NEW_CODE"); } }'],
  ])("finds one in %s: %s", (path, text) => {
    expect(codesIn(path, text)).toEqual(["NEW_CODE"]);
  });

  it("skips comments, names and HTTP methods", () => {
    expect(codesIn("rest/a.ts", '// "OLD_CODE"\nconst MAX_SIZE = method === "POST";')).toEqual([]);
  });
});
