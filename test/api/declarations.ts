import { basename, join } from "node:path";
import ts from "typescript";

/** Users hold these and pass them on, but what is inside them is not promised. */
const OPAQUE = ["Source", "Type", "AnyType", "Serializer", "Query", "Mutation"];

/** These files work out types from declarations. The type-level tests pin their results. */
const INFERENCE = [
  "output.d.ts",
  "input.d.ts",
  "column-checks.d.ts",
  "value-checks.d.ts",
  "write-facts.d.ts",
];

export interface Declarations {
  /** By entry point. */
  readonly exported: ReadonlyMap<string, readonly string[]>;
  /** What those refer to, though no entry point exports it. */
  readonly reached: readonly string[];
}

/** Reads the declaration files that a build would write. `entries` has the file of each entry point. */
export function readDeclarations(root: string, entries: ReadonlyMap<string, string>): Declarations {
  const program = builtProgram(root, [...entries.values()]);
  const checker = program.getTypeChecker();
  const original = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exportsOf = (file: string): ts.Symbol[] =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);

  const listed = new Set([...entries.values()].flatMap(exportsOf).map(original));
  const reached = new Set<ts.Symbol>();
  const follow = (node: ts.Node): void => {
    const named = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const symbol = named && original(named);
    const statement = symbol && statementsOf(symbol)[0];
    const file = statement?.getSourceFile().fileName ?? "";
    if (
      symbol &&
      file.startsWith(join(root, "dist")) &&
      !listed.has(symbol) &&
      !INFERENCE.includes(basename(file))
    )
      reached.add(symbol);
    node.forEachChild(follow);
  };
  const printer = ts.createPrinter({ removeComments: true });
  const print = (symbol: ts.Symbol): string =>
    statementsOf(symbol)
      .map((statement) => {
        const shown = publicPart(statement);
        follow(shown);
        return printer.printNode(ts.EmitHint.Unspecified, shown, statement.getSourceFile());
      })
      .join("\n")
      .replace(/^(export )?(declare )?/gm, "")
      .replace(/import\("[^"]*"\)\./g, "");

  const exported = new Map(
    Array.from(entries, ([entry, file]) => [
      entry,
      exportsOf(file)
        .sort(byName)
        .map((symbol) => print(original(symbol))),
    ]),
  );
  // Printing one adds those that it refers to, which the iteration then reaches too.
  const printed = Array.from(reached, (symbol) => ({ name: symbol.name, text: print(symbol) }));
  return { exported, reached: printed.sort(byName).map(({ text }) => text) };
}

function byName(left: { name: string }, right: { name: string }): number {
  return left.name.localeCompare(right.name, "en");
}

function statementsOf({ declarations = [] }: ts.Symbol): ts.Node[] {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && !ts.isImportDeclaration(node));
}

function publicPart(node: ts.Node): ts.Node {
  if (!ts.isInterfaceDeclaration(node) && !ts.isClassDeclaration(node)) return node;
  const { name, typeParameters, heritageClauses } = node;
  if (OPAQUE.includes(name!.text))
    return ts.factory.createInterfaceDeclaration(undefined, name!, typeParameters, undefined, []);
  if (ts.isClassDeclaration(node)) return node;
  // A member under a symbol is how the entry points reach each other.
  const members = node.members.filter((member) => !(member.name && ts.isComputedPropertyName(member.name)));
  return ts.factory.createInterfaceDeclaration(undefined, name!, typeParameters, heritageClauses, members);
}

function builtProgram(root: string, entries: readonly string[]): ts.Program {
  const { config } = ts.readConfigFile(join(root, "tsconfig.build.json"), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const built = new Map<string, string>();
  ts.createProgram(fileNames, { ...options, emitDeclarationOnly: true, noCheck: true }).emit(
    undefined,
    (file, text) => built.set(file, text),
  );
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => built.get(file) ?? ts.sys.readFile(file);
  host.fileExists = (file) => built.has(file) || ts.sys.fileExists(file);
  delete host.directoryExists;
  return ts.createProgram(entries, options, host);
}
