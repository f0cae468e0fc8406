import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

export interface Block {
  readonly language: string;
  /** What follows the language on the opening fence. */
  readonly mark: string;
  /** The line of the opening fence, from 1. */
  readonly line: number;
  readonly text: string;
}

export interface Page {
  /** The path from the root of the repository. */
  readonly name: string;
  readonly blocks: readonly Block[];
  /** Everything outside the blocks. */
  readonly prose: string;
}

const FENCED = /^ *```(\w*) *(.*)\n([^]*?)^ *```$/gm;

export function readPage(name: string): Page {
  return parsePage(name, readFileSync(join(root, name), "utf8").replaceAll("\r\n", "\n"));
}

export function parsePage(name: string, markdown: string): Page {
  const blocks = [...markdown.matchAll(FENCED)].map(({ 1: language, 2: mark, 3: text, index }) => ({
    language: language!,
    mark: mark!.trim(),
    line: markdown.slice(0, index).split("\n").length,
    text: text!.trimEnd(),
  }));
  return { name, blocks, prose: markdown.replace(FENCED, "") };
}

export function readPages(): Page[] {
  const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".md"))
    .map((file) => file.replaceAll(sep, "/"));
  return ["README.md", "CONTRIBUTING.md", ...docs.map((file) => `docs/${file}`)].map(readPage);
}
