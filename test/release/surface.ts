import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createGateway, type Gateway, t } from "serigraph";
import ts from "typescript";
import { artifactsOf } from "../../src/cli/codegen/artifacts.js";
import { readHelp } from "../api/commands.js";

const root = join(import.meta.dirname, "../..");

export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** What `serigraph codegen` writes. Of `types.ts` only the names count, since its shapes are those of OpenAPI. */
export function readSchemas(gateway: Gateway) {
  const files = artifactsOf(gateway, { title: "API", version: "1" });
  return {
    sdl: files.get("schema.graphql")!,
    openApi: JSON.parse(files.get("openapi.json")!),
    typeNames: Array.from(files.get("types.ts")!.matchAll(/^export \w+ (\w+)/gm), ([, name]) => name!),
  };
}

/** The types and values of each entry point, and the members of `t` and of a gateway. */
export async function readExports(): Promise<string[]> {
  const entries = Object.entries<{ default?: string }>(manifest.exports).flatMap(
    ([path, { default: built }]) =>
      built ? [[manifest.name + path.slice(1), join(root, built.replace(/dist(.*)\.js/, "src$1.ts"))]] : [],
  );
  const files = entries.map(([, file]) => file!);
  // The entry points list their exports by name, so nothing that they import has to be read.
  const program = ts.createProgram(files, { noResolve: true, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const names: string[] = [];
  for (const [entry, file] of entries) {
    const values = await import(file!);
    for (const { name } of checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(file!)!)!,
    ))
      names.push(`${entry}: ${name}`, ...(name in values ? [`${entry}: ${name} as a value`] : []));
  }
  const members = Object.entries({ t, gateway: createGateway() }).flatMap(([owner, value]) =>
    Object.keys(value).map((name) => `${owner}.${name}`),
  );
  return [...names.sort(), ...members.sort()];
}

/** Each command with each spelling of each flag, its default, and each number of arguments that it takes. */
export async function readCommands(): Promise<string[]> {
  const lines = Object.keys(manifest.bin).map((name) => `bin ${name}`);
  for (const help of await readHelp()) {
    const [, command, usage] = /^Usage: ([\w -]+?)((?: [[<].*)?)$/m.exec(help)!;
    const taken = usage!.match(/[[<](?!options|command)[^\]>]+/g) ?? [];
    for (let count = taken.filter((each) => each.startsWith("<")).length; count <= taken.length; count++)
      lines.push([command, ...Array(count).fill("<argument>")].join(" "));
    // Descriptions are wrapped to the width of the terminal.
    const options = help.replace(/\n {3,}/g, " ").matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)*)( [<[]\S+)?(.*)/gm);
    for (const [, flags, value, description] of options) {
      for (const flag of flags!.split(", ")) lines.push(`${command} ${flag}${value ? " <value>" : ""}`);
      for (const [note] of description!.matchAll(/default: [^,)\s]+(?=[,)])|env: \w+/g))
        lines.push(`${command} ${flags!.split(", ").at(-1)} ${note}`);
    }
  }
  return lines;
}

/** A digest of each source file in a folder, by its path. Line ends and layout do not count. */
export function readDigests(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(ts|sql)$/.test(name),
  );
  return Object.fromEntries(
    names.sort().map((name) => {
      const text = readFileSync(join(folder, name), "utf8").replace(/\s+/g, "");
      return [name.replaceAll("\\", "/"), createHash("sha256").update(text).digest("hex").slice(0, 16)];
    }),
  );
}
