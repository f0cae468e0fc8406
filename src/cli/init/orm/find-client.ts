import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { literal } from "../../project/code.js";
import { CommandError } from "../../terminal.js";
import { clientExports, exportsOf, importsOf } from "./client-exports.js";
import type { Export, Orm } from "./orm.js";
import { applicationModules, isFile, projectPath } from "./source-files.js";

/** As `--client` takes it. */
export const clientLabel = ({ file, name }: Export): string => `${file}#${name}`;

/** Modules that work only inside the build of Next.js, SvelteKit, Nuxt or Astro. */
const FRAMEWORK_MODULE = /^(server-only$|\$(env|app)\/|#imports$|astro:)/;

/** The application's own client: the one that `given` names, or else the only one there is. */
export function findClient(
  orm: Orm,
  given: string | undefined,
  cwd: string,
): { client: Export; notes: string[] } {
  const client = given === undefined ? onlyClient(orm, cwd) : namedClient(orm, given, cwd);
  const imports = importsOf(readFileSync(resolve(cwd, client.file), "utf8"));
  const refusal = orm.refusalOf(imports);
  if (refusal) throw new CommandError(`Serigraph cannot use the client in ${client.file}. ${refusal}`);
  const notes = imports
    .filter((each) => FRAMEWORK_MODULE.test(each))
    .map(
      (each) =>
        `${client.file} imports ${literal(each)}, which only its framework can load. ` +
        "Mount the gateway in the application, or remove that import before you run `serigraph serve`.",
    );
  return { client, notes };
}

function onlyClient({ title, construction, clientName }: Orm, cwd: string): Export {
  const found = applicationModules(cwd).flatMap(({ file, text }) =>
    clientExports(text, construction).map((name) => ({ file, name })),
  );
  if (found.length > 0) return onlyOne(found, `This project exports several ${title} clients`);
  throw new CommandError(
    `No module that exports a ${title} client was found. Export yours, and name it as in --client src/db.ts#${clientName}.`,
  );
}

function namedClient({ title, construction, clientName }: Orm, given: string, cwd: string): Export {
  const [, path = given, name] = (isFile(cwd, given) ? null : /^(.*)#([^#/\\]+)$/.exec(given)) ?? [];
  if (!isFile(cwd, path)) throw new CommandError(`There is no file ${path}.`);
  const file = projectPath(cwd, path);
  const text = readFileSync(resolve(cwd, file), "utf8");
  const exported = [...exportsOf(text).keys()];
  if (name !== undefined) {
    // These forms export names that the text does not list.
    if (exported.includes(name) || /\bexport\s*(\*|const\s*\{)|\bexports\b/.test(text)) return { file, name };
    const others = exported.length > 0 ? ` It exports ${exported.join(", ")}.` : "";
    throw new CommandError(`${file} does not export ${literal(name)}.${others}`);
  }
  const found = clientExports(text, construction).map((each) => ({ file, name: each }));
  if (found.length > 0) return onlyOne(found, `${file} exports several ${title} clients`);
  const likely = exported.length === 1 ? exported[0]! : clientName;
  throw new CommandError(
    `No export of ${file} was recognized as a ${title} client. Name it, as in --client ${clientLabel({ file, name: likely })}.`,
  );
}

function onlyOne(found: readonly Export[], problem: string): Export {
  if (found.length === 1) return found[0]!;
  const choices = found.map((each) => `  --client ${clientLabel(each)}`);
  throw new CommandError([`${problem}. Choose one:`, ...choices].join("\n"));
}
