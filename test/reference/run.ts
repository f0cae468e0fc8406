// Writes docs/reference/api from the doc comments or, with --check, fails if the committed pages are out of date.
// Either way, it fails if an export lacks a comment or an example, or if an option lacks a comment.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { format, resolveConfig } from "prettier";
import { folder, writePages } from "./pages.js";
import { readApi } from "./read-api.js";

const api = await readApi();
const { pages, problems } = writePages(api);

const config = { ...(await resolveConfig(join(folder, "README.md"))), parser: "markdown" };
const wanted = new Map<string, string>();
for (const [path, markdown] of pages) wanted.set(path, await format(markdown, config));

const committed = new Map(
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".md"))
    .map((path) => [path.replaceAll(sep, "/"), readFileSync(join(folder, path), "utf8")]),
);
const stale = [...new Set([...wanted.keys(), ...committed.keys()])].filter(
  (path) => wanted.get(path) !== committed.get(path),
);

const failures = [...new Set(problems), ...(api.hasWarnings ? ["Correct what TypeDoc reports above."] : [])];
if (!process.argv.includes("--check")) {
  for (const path of stale) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    if (wanted.has(path)) writeFileSync(file, wanted.get(path)!);
    else rmSync(file);
  }
} else if (stale.length > 0) {
  failures.push(
    `These pages are out of date: ${stale.join(", ")}. Run \`npm run reference\` and commit them.`,
  );
}
for (const failure of failures) console.error(failure);
if (failures.length > 0) process.exitCode = 1;
