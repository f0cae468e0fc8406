// The part of Ruby's syntax that the importer understands. Everything else is an `other` node.

/** A piece of the application's source. */
export interface Place {
  /** Relative to the application, with forward slashes. */
  readonly file: string;
  readonly line: number;
  readonly text: () => string;
}

export type Scalar = string | number | boolean | null;

export interface Block {
  readonly parameters: readonly string[];
  readonly body: readonly Node[];
}

export type Shape =
  | { readonly kind: "literal"; readonly value: Scalar; readonly isSymbol?: boolean }
  | { readonly kind: "template"; readonly parts: readonly Node[] }
  | { readonly kind: "array"; readonly items: readonly Node[] }
  | { readonly kind: "hash"; readonly entries: readonly (readonly [Node, Node])[] }
  | { readonly kind: "splat"; readonly value: Node }
  /** `nesting` has the full names of the enclosing classes and modules, the innermost first. */
  | { readonly kind: "constant"; readonly name: string; readonly nesting: readonly string[] }
  /** A local variable, or an instance variable with its `@`. */
  | { readonly kind: "variable"; readonly name: string }
  /** To a variable, or to a constant by its full name. */
  | { readonly kind: "assignment"; readonly name: string; readonly value: Node }
  | { readonly kind: "self" }
  | {
      readonly kind: "call";
      readonly receiver?: Node | undefined;
      readonly name: string;
      readonly args: readonly Node[];
      readonly block?: Block | undefined;
      /** With `&.`. */
      readonly isSafe?: boolean;
    }
  | ({ readonly kind: "lambda" } & Block)
  | { readonly kind: "and" | "or"; readonly left: Node; readonly right: Node }
  | {
      readonly kind: "if";
      readonly condition: Node;
      readonly whenTrue: readonly Node[];
      readonly whenFalse: readonly Node[];
    }
  | ({ readonly kind: "def"; readonly name: string; readonly isStatic: boolean } & Block)
  | {
      readonly kind: "class" | "module";
      readonly name: string;
      readonly superclass?: Node | undefined;
      readonly body: readonly Node[];
    }
  | { readonly kind: "other"; readonly children: readonly Node[] };

export type Node = Shape & { readonly place: Place };
export type NodeOf<Kind> = Node & { readonly kind: Kind };
export type Call = NodeOf<"call">;
export type Options = ReadonlyMap<string, Node>;

export function childrenOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case "template":
      return node.parts;
    case "array":
      return node.items;
    case "hash":
      return node.entries.flat();
    case "splat":
    case "assignment":
      return [node.value];
    case "call":
      return [...(node.receiver ? [node.receiver] : []), ...node.args, ...(node.block?.body ?? [])];
    case "and":
    case "or":
      return [node.left, node.right];
    case "if":
      return [node.condition, ...node.whenTrue, ...node.whenFalse];
    case "lambda":
    case "def":
    case "class":
    case "module":
      return node.body;
    case "other":
      return node.children;
    default:
      return [];
  }
}

/** The nodes and everything within them, in the order of the source. */
export function* walk(nodes: readonly Node[]): Generator<Node> {
  for (const node of nodes) {
    yield node;
    yield* walk(childrenOf(node));
  }
}

export function callsIn(nodes: readonly Node[]): Call[] {
  return [...walk(nodes)].filter((node) => node.kind === "call");
}

/** Whether it calls a method of the current object or class. */
export function isOwnCall(node: Node): node is Call & { readonly receiver?: NodeOf<"self"> | undefined } {
  return node.kind === "call" && (node.receiver === undefined || node.receiver.kind === "self");
}

export function scalarOf(node: Node | undefined): Scalar | undefined {
  return node?.kind === "literal" ? node.value : undefined;
}

/** The text of a string or symbol. */
export function textOf(node: Node | undefined): string | undefined {
  const value = scalarOf(node);
  return typeof value === "string" ? value : undefined;
}

/** The texts of `:a` or `[:a, :b]`. */
export function textsOf(node: Node | undefined): string[] | undefined {
  const texts = (node?.kind === "array" ? node.items : [node]).map(textOf);
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

/** The members of a hash whose keys are all strings or symbols. */
export function membersOf(node: Node | undefined): Options | undefined {
  if (node?.kind !== "hash" || node.entries.some(([key]) => textOf(key) === undefined)) return undefined;
  return new Map(node.entries.map(([key, value]) => [textOf(key)!, value]));
}

/** Separates a call's trailing options from its other arguments. */
export function argumentsOf({ args }: Call): { values: readonly Node[]; options: Options } {
  const options = membersOf(args.at(-1));
  return options ? { values: args.slice(0, -1), options } : { values: args, options: new Map() };
}

/** The block of `-> {}`, `lambda {}`, `proc {}` or `Proc.new {}`. */
export function procOf(node: Node | undefined): Block | undefined {
  if (node?.kind === "lambda") return node;
  if (node?.kind !== "call") return undefined;
  const { receiver, name } = node;
  const isProc = receiver
    ? receiver.kind === "constant" && receiver.name === "Proc" && name === "new"
    : name === "lambda" || name === "proc";
  return isProc ? node.block : undefined;
}

/** Replaces each `with_options` block by its calls, with the options added to them. */
export function withoutSharedOptions(nodes: readonly Node[]): Node[] {
  return nodes.flatMap((node) => {
    if (!isOwnCall(node) || node.name !== "with_options" || !node.block) return node;
    const [shared] = node.args;
    if (shared?.kind !== "hash") return node;
    const [merger] = node.block.parameters;
    const calls = node.block.body.map((inner): Node => {
      if (inner.kind !== "call") return inner;
      const isMerged = inner.receiver?.kind === "variable" ? inner.receiver.name === merger : !merger;
      if (!isMerged || (inner.receiver && !merger)) return inner;
      const last = inner.args.at(-1);
      const args: Node[] =
        last?.kind === "hash"
          ? inner.args.with(-1, { ...last, entries: [...shared.entries, ...last.entries] })
          : [...inner.args, shared];
      return { ...inner, receiver: undefined, args };
    });
    return withoutSharedOptions(calls);
  });
}
