import { fileURLToPath } from "node:url";
import ts from "typescript";

const LASTING = ["src", "node_modules"].map((folder) =>
  // The compiler writes paths with slashes on Windows too.
  fileURLToPath(new URL(`../../${folder}/`, import.meta.url)).replaceAll("\\", "/"),
);

const parsed = new Map<string, ts.SourceFile | undefined>();

/** As `ts.createProgram`, but parses Serigraph's and the packages' files once for all programs of a target. */
export function createProgram(files: readonly string[], options: ts.CompilerOptions): ts.Program {
  const host = ts.createCompilerHost(options);
  // As tsc does, skip the doc comments that cannot cause an error.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const parse = host.getSourceFile;
  host.getSourceFile = (name, ...rest) => {
    if (!LASTING.some((folder) => name.startsWith(folder))) return parse(name, ...rest);
    const key = `${options.target} ${options.module} ${name}`;
    if (!parsed.has(key)) parsed.set(key, parse(name, ...rest));
    return parsed.get(key);
  };
  return ts.createProgram(files, options, host);
}
