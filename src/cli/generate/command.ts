import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { didYouMean } from "../../errors/suggest.js";
import { isObject } from "../../util/objects.js";
import { readManifest, serializerPath, SERIALIZERS_FOLDER } from "../project/layout.js";
import { writeFiles } from "../project/write-files.js";
import { CommandError, type Terminal } from "../terminal.js";
import { type AttributeField, ID, parseFields, parseName, TYPE_NAMES } from "./arguments.js";
import {
  type NewSerializer,
  emitSerializerFile,
  emitTestFile,
  testPath,
  type TestRunner,
} from "./emit-files.js";
import { type ExportedSerializer, findSerializers } from "./find-serializers.js";

interface GenerateOptions {
  readonly parent?: string;
  readonly force?: boolean;
}

const ID_FIELD: AttributeField = { name: "id", property: "id", ...ID, isOptional: false };

/** The generated files use these identifiers, so a serializer must not shadow them. */
const RESERVED_NAMES = ["Fields", "Object", "Promise", "Symbol", "Date", "Uint8Array"];

export function addGenerate(program: Command, terminal: Terminal): void {
  program
    .command("generate")
    .description("write a new file of the project")
    .command("serializer")
    .description("write a serializer and a test for it")
    .argument("<name>", "such as account or admin/account")
    .argument("[fields...]", "such as name:string, born:date? or business:references")
    .option(
      "--parent <serializer>",
      "the serializer to extend (default: the application base, if there is one)",
    )
    .option("-f, --force", "overwrite files that exist")
    .addHelpText("after", `\nTypes: ${TYPE_NAMES.join(", ")}.\nA type that ends in ? may be null.`)
    .action((name: string, fields: string[], options: GenerateOptions) =>
      generate(name, fields, options, terminal),
    );
}

function generate(
  name: string,
  texts: readonly string[],
  options: GenerateOptions,
  terminal: Terminal,
): void {
  const names = parseName(name);
  const fields = parseFields(texts, names);
  const { all, base } = findSerializers(terminal.cwd);
  const own = identify(names);
  const duplicate = all.find(({ constant, path }) => constant === own.constant && path !== own.path);
  if (duplicate) throw new CommandError(`${duplicate.path} has a serializer named ${own.constant} already.`);
  const others = all.filter(({ path }) => path !== own.path);
  const parent =
    options.parent === undefined ? others.find((each) => each === base) : findParent(options.parent, others);

  // A target that does not exist yet is written too, or the new files would not load.
  const added = new Map<string, NewSerializer>();
  const linked = fields.map((field) => {
    if (!("kind" in field)) return field;
    const nearest = [...names.slice(0, -1), ...field.target];
    const existing = find(nearest, [own, ...others]) ?? find(field.target, [own, ...others]);
    if (existing) return { ...field, serializer: existing, isNew: false };
    const serializer = {
      ...identify(field.target),
      parent: others.find((each) => each === base),
      fields: [ID_FIELD],
    };
    // --force applies only to the files that the user named.
    if (existsSync(join(terminal.cwd, serializer.path)))
      throw new CommandError(
        `${serializer.path} exists, but exports no serializer named ${serializer.constant}.`,
      );
    added.set(serializer.path, serializer);
    return { ...field, serializer, isNew: serializer.parent === undefined };
  });
  // An explicit parent declares its own id, which may read a different property.
  const hasId =
    fields.some((field) => field.name === "id") ||
    (parent !== undefined && parent !== base && fields.length > 0);
  const serializer = { ...own, parent, fields: hasId ? linked : [ID_FIELD, ...linked] };

  const runner = testRunnerOf(terminal.cwd);
  const targets = [...added.values()].map((each) => [each.path, emitSerializerFile(each)] as const);
  const files = new Map([
    [own.path, emitSerializerFile(serializer)],
    [testPath(own), emitTestFile(serializer, runner)],
    ...targets,
  ]);
  writeFiles(files, options.force === true, terminal);
  for (const { constant } of added.values())
    terminal.print(`There was no ${constant} serializer, so one that shows an id was written too.`);
  terminal.print(`To run the test: npx ${runner === "vitest" ? "vitest run" : "jiti"} ${testPath(own)}`);
}

function identify(names: readonly string[]): Pick<NewSerializer, "name" | "constant" | "path"> {
  const constant = names.join("");
  if (RESERVED_NAMES.includes(constant))
    throw new CommandError(
      `A serializer named ${constant} would hide something that its code needs. Choose another name.`,
    );
  return { name: names.join("::"), constant, path: serializerPath(names) };
}

/** `Account` and `AccountSerializer` match each other, as Rails users expect. */
function find(
  names: readonly string[],
  candidates: readonly ExportedSerializer[],
): ExportedSerializer | undefined {
  const normalize = (constant: string): string => constant.replace(/(?<=.)Serializer$/, "").toLowerCase();
  const joined = names.join("");
  return (
    candidates.find(({ constant }) => constant === joined) ??
    candidates.find(({ constant }) => normalize(constant) === normalize(joined))
  );
}

function findParent(text: string, candidates: readonly ExportedSerializer[]): ExportedSerializer {
  const names = parseName(text);
  const found = find(names, candidates);
  if (found) return found;
  const hint = didYouMean(
    names.join(""),
    candidates.map(({ constant }) => constant),
  );
  throw new CommandError(
    `No file in ${SERIALIZERS_FOLDER}/ exports a serializer named ${names.join("")}.${hint}`,
  );
}

function testRunnerOf(cwd: string): TestRunner {
  const { dependencies, devDependencies } = readManifest(cwd);
  return [dependencies, devDependencies].some((each) => isObject(each) && "vitest" in each)
    ? "vitest"
    : "node";
}
