import ts from "typescript";

// An `@example` has no imports from Serigraph or from the shared setup, and shows what it logs after `// =>`.
// On its page it becomes a whole program and a result block, which test/docs compiles, runs and compares.

export interface Importable {
  readonly name: string;
  readonly from: string;
  readonly isValue: boolean;
}

const RESULT = /^\/\/ => (.*)\n?/gm;
const IMPORT = /^import .*\n+/gm;

export function exampleBlocks(example: string, importable: readonly Importable[]): string[] {
  const code = example.replace(/^```ts\n|\n```$/g, "");
  const results = Array.from(code.matchAll(RESULT), ([, result]) => result!);
  const used = freeNames(code);
  const needed = importable.filter(({ name }) => used.has(name));
  const imports = [
    ...(code.match(IMPORT) ?? []).map((line) => line.trim()),
    ...Array.from(new Set(needed.map(({ from }) => from)), (from) =>
      importLine(needed.filter((each) => each.from === from)),
    ),
  ];
  const program = `${imports.join("\n")}\n\n${code.replace(IMPORT, "").replace(RESULT, "")}`.trim();
  const language = results.length === 1 && /^[[{]/.test(results[0]!) ? "json" : "text";
  return [fenced("ts new", program), ...(results.length > 0 ? [fenced(language, results.join("\n"))] : [])];
}

export function fenced(language: string, text: string): string {
  return `\`\`\`${language}\n${text}\n\`\`\``;
}

/** The names must all come from one module. */
export function importLine(names: readonly Importable[]): string {
  const hasValue = names.some(({ isValue }) => isValue);
  const list = names
    .toSorted((first, second) => first.name.localeCompare(second.name, "en"))
    .map(({ name, isValue }) => (hasValue && !isValue ? `type ${name}` : name));
  return `import ${hasValue ? "" : "type "}{ ${list.join(", ")} } from "${names[0]!.from}";`;
}

/** The names that code uses and does not declare. */
function freeNames(code: string): Set<string> {
  const [used, declared] = [new Set<string>(), new Set<string>()];
  const visit = (node: ts.Node): void => {
    node.forEachChild(visit);
    if (!ts.isIdentifier(node)) return;
    const { parent, text } = node;
    if ((parent as ts.NamedDeclaration).name !== node || ts.isShorthandPropertyAssignment(parent))
      used.add(text);
    else if (
      ts.isImportSpecifier(parent) ||
      ts.isVariableDeclaration(parent) ||
      ts.isParameter(parent) ||
      ts.isFunctionDeclaration(parent)
    )
      declared.add(text);
  };
  visit(ts.createSourceFile("example.ts", code, ts.ScriptTarget.Latest, true));
  return new Set([...used].filter((name) => !declared.has(name)));
}
