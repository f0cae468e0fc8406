import { join, resolve } from "node:path";
import ts from "typescript";
import { createProgram } from "../support/compiler.js";
import { root } from "./pages.js";

/** Compiles the files together, with the project's own settings. `pages` gives each file's page. */
export function typeErrors(pages: ReadonlyMap<string, string>): string[] {
  const { config } = ts.readConfigFile(join(root, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = createProgram([...pages.keys()], options);
  return [...pages].flatMap(([path, page]) => {
    const file = program.getSourceFile(resolve(path))!;
    const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
    return found.map(({ start = 0, messageText }) => {
      const line = file.getLineAndCharacterOfPosition(start).line + 1;
      return `${page}:${line}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
    });
  });
}
