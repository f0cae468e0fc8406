import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type * as Prism from "@ruby/prism";
import { isInstalledBelow } from "../../project/installed.js";
import { CommandError } from "../../terminal.js";
import { Converter } from "./convert.js";
import type { Node } from "./syntax.js";

const PEER = "@ruby/prism";
const INSTALL = `Run: npm install --save-dev ${PEER}@2`;

export const OWN_FOLDER = fileURLToPath(new URL(".", import.meta.url));

/** Returns a file's statements, or throws a `CommandError` that says where its syntax is wrong. */
export type Parse = (source: Uint8Array, file: string) => Node[];

/** Loads Prism from the first of `folders` that has it. It is WebAssembly, and needs no Ruby. */
export async function loadParser(folders: readonly string[]): Promise<Parse> {
  const installed = folders.filter(locate);
  if (installed.length === 0)
    throw new CommandError(`Reading Ruby needs ${PEER}, which is not installed. ${INSTALL}`);
  const folder = installed.find((each) => !isInstalledBelow(each, PEER, "2.1.0"));
  if (folder === undefined) throw new CommandError(`Reading Ruby needs ${PEER} 2.1 or later. ${INSTALL}`);
  const { prism, parse } = await withoutWasiWarning(async () => {
    const prism = (await import(pathToFileURL(locate(folder)!).href)) as typeof Prism;
    return { prism, parse: await prism.loadPrism() };
  });
  return (source, file) => {
    const result = parse(source, { partial_script: true });
    const [error] = result.errors;
    if (error)
      throw new CommandError(`${file}:${error.location.startLine()} is not valid Ruby: ${error.message}`);
    return new Converter(prism, file).statements(result.value as Prism.ProgramNode);
  };
}

function locate(folder: string): string | undefined {
  try {
    return createRequire(join(folder, "package.json")).resolve(PEER);
  } catch {
    return undefined;
  }
}

/** Node warns that WASI is experimental, which users can do nothing about. */
async function withoutWasiWarning<Result>(load: () => Promise<Result>): Promise<Result> {
  const emit = process.emitWarning.bind(process) as (...args: unknown[]) => void;
  process.emitWarning = (...args: unknown[]) => {
    if (!String(args[0]).startsWith("WASI")) emit(...args);
  };
  try {
    return await load();
  } finally {
    process.emitWarning = emit;
  }
}
