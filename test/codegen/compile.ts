import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";
import { createProgram } from "../support/compiler.js";
import { createProject } from "./project.js";
import { filesOf, openApiOf } from "./support.js";

/** Compiles `use.ts` beside the generated types and those of openapi-typescript. */
export async function compilerErrors(gateway: any, use: string): Promise<string[]> {
  const project = createProject();
  const files = [
    project.write("types.ts", filesOf(gateway).get("types.ts")!),
    project.write("openapi.ts", astToString(await openapiTS(openApiOf(gateway)))),
    project.write(
      "use.ts",
      `import type * as own from "./types.js";\nimport type { paths } from "./openapi.js";\n${use}`,
    ),
  ];
  const options = { strict: true, noEmit: true, skipLibCheck: true, types: [], lib: ["lib.es5.d.ts"] };
  return ts
    .getPreEmitDiagnostics(createProgram(files, options))
    .map(
      ({ file, start, messageText }) =>
        `${ts.flattenDiagnosticMessageText(messageText, "\n")} at ${file?.text.slice(start, start! + 60)}`,
    );
}
