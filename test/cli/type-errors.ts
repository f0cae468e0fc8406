import { join } from "node:path";
import ts from "typescript";
import { createProgram } from "../support/compiler.js";
import { type Project, repository } from "./project.js";

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  strict: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  skipLibCheck: true,
  noEmit: true,
  types: ["node"],
  typeRoots: [join(repository, "node_modules/@types")],
  paths: { serigraph: [join(repository, "src/index.ts")], "serigraph/*": [join(repository, "src/*.ts")] },
};

/** What the strict compiler has against a project's own files. */
export function typeErrors(project: Project): string[] {
  const names = project.files().filter((name) => /\.m?ts$/.test(name));
  if (names.length === 0) throw new Error("The project has no TypeScript.");
  const program = createProgram(
    names.map((name) => project.path(name)),
    OPTIONS,
  );
  return names.flatMap((name) => {
    const file = program.getSourceFile(project.path(name));
    const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
    return found.map(({ messageText }) => `${name}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`);
  });
}
