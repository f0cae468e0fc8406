// Writes the report of the public API or, with --check, fails if the committed one is out of date.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { format, resolveConfig } from "prettier";
import { readHelp } from "./commands.js";
import { readDeclarations } from "./declarations.js";
import { readRoutes, readSchema } from "./routes.js";

const root = resolve(import.meta.dirname, "../..");
const file = join(import.meta.dirname, "public-api.md");

// Help would be wrapped to the width of the terminal.
process.stdout.isTTY = false;

const { name, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.entries<{ types?: string }>(exports).flatMap(([path, { types }]) =>
  types ? [[name + path.slice(1), join(root, types)] as const] : [],
);
const { exported, reached } = readDeclarations(root, new Map(entries));

const block = (language: string, parts: readonly string[]): string =>
  `\`\`\`${language}\n${parts.join("\n\n")}\n\`\`\``;

const sections = [
  "# The public API",
  "`npm run api` writes this file, and CI compares it. A line that goes or changes here may break a user.",
  "An interface that is shown empty is opaque, except `Register`, which users fill.",
  ...Array.from(exported, ([entry, declarations]) => `## \`${entry}\`\n\n${block("ts", declarations)}`),
  "## What the exports refer to",
  "These cannot be imported. Their shapes are promised, and their names are not.",
  block("ts", reached),
  "## The command line",
  block("text", await readHelp()),
  "## REST",
  "For a writable resource `Post` with `tags`, a query `trending` and a mutation `publishPost`.",
  block("text", readRoutes()),
  "## GraphQL",
  "For the same gateway, at `/graphql`.",
  block("graphql", [readSchema()]),
];
const report = await format(sections.join("\n\n"), { ...(await resolveConfig(file)), filepath: file });

if (!process.argv.includes("--check")) {
  writeFileSync(file, report);
} else if (readFileSync(file, "utf8") !== report) {
  spawnSync("diff", ["-u", file, "-"], { input: report, stdio: ["pipe", "inherit", "inherit"] });
  console.error("The public API has changed. If that is meant, run `npm run api` and commit the report.");
  process.exitCode = 1;
}
