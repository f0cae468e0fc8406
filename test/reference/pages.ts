import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Task, TASKS } from "./contents.js";
import { fenced, type Importable } from "./example.js";
import { commentOf, ExportPage, pathOf, proseOf, titleOf } from "./export-page.js";
import type { Api } from "./read-api.js";

export const folder = join(import.meta.dirname, "../../docs/reference/api");

export interface Reference {
  /** Markdown, by its path in the folder. */
  readonly pages: ReadonlyMap<string, string>;
  readonly problems: readonly string[];
}

const NOTICE =
  "<!-- `npm run reference` writes this page from the doc comments in src/. Edit those instead. -->";

export function writePages(api: Api, tasks: readonly Task[] = TASKS): Reference {
  const setup = readFileSync(join(folder, "setup.ts"), "utf8").trim();
  const importable: Importable[] = [
    ...api.exports.values(),
    { name: "sql", from: "kysely", isValue: true },
    ...Array.from(setup.matchAll(/^export const (\w+)/gm), ([, name]) => ({
      name: name!,
      from: "../setup.js",
      isValue: true,
    })),
  ];
  const pages = new Map([["README.md", index(api, tasks, setup)]]);
  const problems = tasks
    .flatMap(({ exports }) => exports.filter((name) => !api.exports.has(name)))
    .map((name) => `${name} is in the TASKS of contents.ts, but is not exported.`);
  for (const subject of api.exports.values()) {
    const task = tasks.find(({ exports }) => exports.includes(subject.id));
    if (!task) problems.push(`${subject.id} is in none of the TASKS of contents.ts.`);
    const page = new ExportPage(api, subject, nearest(importable, subject.from));
    const guides = task?.guides.length ? [`Guides: ${guideLinks(task, "../../../guides")}`] : [];
    pages.set(
      pathOf(subject),
      page.render([...guides, "[All exports, and the setup that examples import](../README.md)"]),
    );
    problems.push(...page.problems);
  }
  return {
    pages: new Map(
      Array.from(pages, ([path, blocks]) => [path, [NOTICE, ...blocks].filter(Boolean).join("\n\n")]),
    ),
    problems,
  };
}

/** Of several with one name, the one from this entry point, or else the first. */
function nearest(importable: readonly Importable[], entry: string): Importable[] {
  const chosen = (name: string) => {
    const all = importable.filter((each) => each.name === name);
    return all.find(({ from }) => from === entry) ?? all[0];
  };
  return importable.filter((each) => each === chosen(each.name));
}

function guideLinks({ guides }: Task, path: string): string {
  return guides.map((name) => `[${name}](${path}/${name.toLowerCase().replaceAll(" ", "-")}.md)`).join(", ");
}

function index({ exports }: Api, tasks: readonly Task[], setup: string): string[] {
  const row = (name: string): string[] => {
    const each = exports.get(name);
    if (!each) return [];
    const [summary] = proseOf(commentOf(each)).split(/(?<=\.)\s/);
    return [`| [\`${titleOf(each)}\`](${pathOf(each)}) | \`${each.from}\` | ${summary} |`];
  };
  return [
    "# API reference",
    "Every export of Serigraph has a page here, with an example and all of its options. Your editor shows the same " +
      "text when you hover over a name. For the `serigraph` command, see [the CLI reference](../cli.md).",
    ...tasks.flatMap((task) => [
      `## ${task.title}`,
      ["| Export | Import from | Summary |", "| - | - | - |", ...task.exports.flatMap(row)].join("\n"),
      task.guides.length > 0 ? `Guides: ${guideLinks(task, "../../guides")}` : "",
    ]),
    "## How to read the types",
    "The pages leave out `readonly` and the type arguments that TypeScript infers for you.",
    [
      "- A `?` after a name means that it is optional.",
      "- `Row` is the type of one of your records, so `keyof Row` is the name of a column.",
      "- `Value` is a value of the field's type, and `Key` is a value of its key column.",
      "- `Promise<…>` among a function's results means that it may be async.",
      "- `GraphQLSchema`, `Kysely`, `Tracer` and other names without a page are from the library that they belong to.",
    ].join("\n"),
    "## The setup that examples import",
    "Tests compile and run every example, and compare what it logs with the result on its page. The examples share " +
      "[setup.ts](setup.ts), which uses the SQLite database of the [example blog](../../../examples/blog/database.ts):",
    fenced("ts", setup),
  ];
}
