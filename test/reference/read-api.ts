import { join } from "node:path";
import {
  Application,
  type Context,
  Converter,
  type DeclarationReflection,
  LiteralType,
  makeRecursiveVisitor,
  type ReferenceType,
  type Reflection,
  ReflectionKind,
  type SomeType,
  UnionType,
} from "typedoc";
import ts from "typescript";
import { OPAQUE, STAND_INS, TRANSPARENT } from "./contents.js";

export interface Export {
  /** Its name, or `drizzle-table` where an earlier entry point has another export of that name. */
  readonly id: string;
  readonly name: string;
  /** The import path, such as `serigraph/sql`. */
  readonly from: string;
  /** Whether it exists at run time. */
  readonly isValue: boolean;
  readonly reflection: DeclarationReflection;
}

export interface Api {
  readonly exports: ReadonlyMap<string, Export>;
  /** The interface in which a member is written. TypeDoc loses it behind `Omit` and `Pick`. */
  readonly declaredIn: ReadonlyMap<Reflection, string>;
  /** Whether TypeDoc has printed a complaint, such as about an unknown tag. */
  readonly hasWarnings: boolean;
}

type Typed = Reflection & { type?: SomeType };

const UNEXPORTED = "unexported";

/** Reads the entry points with TypeDoc, along with the unexported types that they refer to. */
export async function readApi(config = join(import.meta.dirname, "typedoc.json")): Promise<Api> {
  const app = await Application.bootstrap({ options: config });
  const declaredIn = new Map<Reflection, string>();
  // Types are taken as they are written where that is possible. The compiler expands `Scope` to `any`, for example.
  app.converter.on(Converter.EVENT_CREATE_DECLARATION, (context, member) => {
    const node = context.getSymbolFromReflection(member)?.declarations?.[0];
    if (!node?.parent || !ts.isInterfaceDeclaration(node.parent)) return;
    declaredIn.set(member, node.parent.name.text);
    if (ts.isPropertySignature(node) && !node.parent.typeParameters) retype(context, member, node.type);
  });
  app.converter.on(Converter.EVENT_CREATE_SIGNATURE, (context, signature, node) => {
    if (!node || !ts.isMethodSignature(node)) return;
    retype(context, signature, node.type);
    signature.typeParameters?.forEach((each, index) =>
      retype(context.withScope(signature), each, node.typeParameters?.[index]?.constraint),
    );
  });
  // The priority puts this before TypeDoc's own listeners, which then treat the added types like the rest.
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, addUnexported, 1000);
  const project = await app.convert();
  if (!project) throw new Error("TypeDoc could not read the entry points.");

  const entries = project.children!.filter(({ name }) => name !== UNEXPORTED);
  const exports = new Map<string, Export>();
  for (const entry of entries) {
    // What an entry point shares with an earlier one has its page already.
    for (const reflection of entry.children!.filter((each) => !each.isReference())) {
      const id = exports.has(reflection.name) ? `${entry.name}-${reflection.name}` : reflection.name;
      exports.set(id, {
        id,
        name: reflection.name,
        from: entry.name === "index" ? "serigraph" : `serigraph/${entry.name}`,
        isValue:
          reflection.kindOf(ReflectionKind.SomeValue | ReflectionKind.Class) && !OPAQUE.has(reflection.name),
        reflection,
      });
    }
  }
  return {
    exports,
    declaredIn,
    hasWarnings: app.logger.hasWarnings() || app.logger.hasErrors(),
  };
}

function retype(context: Context, reflection: Typed, written: ts.TypeNode | undefined): void {
  if (written) reflection.type = context.converter.convertType(context.withScope(reflection), written);
}

/** Shows a type such as `keyof typeof KEY_TRANSFORMS` as the strings that it allows. */
function spellOutChoices(context: Context, alias: Typed): void {
  const type = context.checker.getDeclaredTypeOfSymbol(context.getSymbolFromReflection(alias)!);
  if (type.isUnion() && type.types.every((each) => each.isStringLiteral()))
    alias.type = new UnionType(
      type.types
        .map(({ value }) => value)
        .sort()
        .map((value) => new LiteralType(value)),
    );
}

function addUnexported(context: Context): void {
  const { project, programs, converter } = context;
  context.setActiveProgram(programs[0]);
  const module = context.createDeclarationReflection(ReflectionKind.Module, undefined, undefined, UNEXPORTED);
  context.finalizeDeclarationReflection(module);
  const scope = context.withScope(module);

  const addMissing = makeRecursiveVisitor({
    reflection: ({ declaration }) => visit(declaration),
    reference(type) {
      if (type.reflection || STAND_INS.has(type.name) || TRANSPARENT.includes(type.name)) return;
      const symbol = ownSymbolOf(context, type);
      if (symbol) converter.convertSymbol(scope, symbol);
    },
  });
  const visited = new Set<Reflection>();
  const visit = (reflection: Typed): void => {
    if (visited.has(reflection)) return;
    visited.add(reflection);
    if (isInternal(reflection)) return project.removeReflection(reflection);
    if (reflection.kindOf(ReflectionKind.TypeAlias)) spellOutChoices(context, reflection);
    reflection.type?.visit(addMissing);
    reflection.traverse(visit);
  };
  project.children!.filter((entry) => entry !== module).forEach(visit);
  // Visiting one may add more, which the iteration then reaches too.
  for (const added of module.children ?? []) visit(added);
  context.setActiveProgram(undefined);
}

function isInternal({ name, parent, flags }: Reflection): boolean {
  const isUnderSymbol = name.startsWith("[");
  const isErrorName = name === "name" && parent?.kindOf(ReflectionKind.Class) === true;
  return (
    isUnderSymbol || isErrorName || flags.isStatic || OPAQUE.get(parent?.name ?? "")?.includes(name) === false
  );
}

/** The interface or alias that a reference names, unless it is from another package. */
function ownSymbolOf({ program, checker }: Context, { symbolId }: ReferenceType): ts.Symbol | undefined {
  if (!symbolId?.fileName || symbolId.packageName !== "serigraph") return undefined;
  const declaration = program
    .getSourceFile(symbolId.fileName)
    ?.statements.filter((each) => ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each))
    .find(({ name }) => name.text === symbolId.qualifiedName);
  return declaration && checker.getSymbolAtLocation(declaration.name);
}
