import { Memo } from "../../../util/memo.js";
import { type Method, methodsIn } from "./methods.js";
import { childrenOf, isOwnCall, type Node, type NodeOf, type Place, withoutSharedOptions } from "./syntax.js";

/** A class or module, with the statements of every place that opens it. */
export interface Definition {
  readonly name: string;
  readonly isClass: boolean;
  /** Its first line. */
  place: Place;
  superclass: Node | undefined;
  readonly body: Node[];
}

export interface FoundMethod extends Method {
  /** The `include` that brought it in. */
  readonly includedAt?: Place | undefined;
}

export const MIXIN_MACROS = ["include", "prepend"];

/** The classes, modules and constants of an application, and Ruby's rules for finding them. */
export class Definitions {
  readonly #byName = new Map<string, Definition>();
  readonly #constants = new Map<string, Node>();
  readonly #statements = new Memo<Definition, Node[]>();
  readonly #methods = new Memo<Definition, Map<string, FoundMethod>>();
  readonly #lineages = new Map<Definition, Definition[]>();

  constructor(statements: readonly Node[]) {
    const patches: NodeOf<"call">[] = [];
    const read = (node: Node): void => {
      if (node.kind === "class" || node.kind === "module") this.#open(node);
      if (node.kind === "assignment" && /^\p{Lu}/u.test(node.name))
        this.#constants.set(node.name, node.value);
      if (node.kind === "call" && node.receiver?.kind === "constant") patches.push(node);
      if (node.kind !== "def") childrenOf(node).forEach(read);
    };
    statements.forEach(read);
    for (const call of patches) {
      if (call.name === "class_eval") this.resolve(call.receiver)?.body.push(...(call.block?.body ?? []));
      if (MIXIN_MACROS.includes(call.name))
        this.resolve(call.receiver)?.body.push({ ...call, receiver: undefined });
    }
  }

  #open({ kind, name, superclass, body, place }: NodeOf<"class" | "module">): void {
    const firstLine = { ...place, text: () => place.text().split(/\r?\n/)[0]! };
    const known = this.#byName.get(name) ?? {
      name,
      isClass: kind === "class",
      place: firstLine,
      superclass,
      body: [],
    };
    this.#byName.set(name, known);
    if (!superclass || known.superclass) return void known.body.push(...body);
    // The place that names the superclass runs first.
    Object.assign(known, { place: firstLine, superclass }).body.unshift(...body);
  }

  get classes(): Definition[] {
    return [...this.#byName.values()].filter(({ isClass }) => isClass);
  }

  named(name: string): Definition | undefined {
    return this.#byName.get(name.replace(/^::/, ""));
  }

  /** The class or module that a constant refers to. */
  resolve(node: Node | undefined, except?: Definition): Definition | undefined {
    if (node?.kind !== "constant") return undefined;
    return this.#candidates(node)
      .map((name) => this.#byName.get(name))
      .find((found) => found && found !== except);
  }

  #candidates({ name, nesting }: NodeOf<"constant">): string[] {
    if (name.startsWith("::")) return [name.slice(2)];
    const inner = this.#byName.get(nesting[0] ?? "");
    const inherited = inner ? this.lineageOf(inner).map((each) => each.name) : [];
    return [...[...nesting, ...inherited].map((outer) => `${outer}::${name}`), name];
  }

  /** Follows constants and `.freeze` to the value that they stand for. */
  valueOf(node: Node, depth = 0): Node {
    const next =
      node.kind === "constant"
        ? this.#candidates(node)
            .map((name) => this.#constants.get(name))
            .find(Boolean)
        : node.kind === "call" && node.name === "freeze" && node.receiver;
    return next && depth < 10 ? this.valueOf(next, depth + 1) : node;
  }

  /** Replaces arrays, `*NAMES` and constants among arguments by their elements. */
  spread(nodes: readonly Node[]): Node[] {
    return nodes.flatMap((node) => {
      const value = this.valueOf(node.kind === "splat" ? node.value : node);
      return value.kind === "array" ? value.items : node;
    });
  }

  /** A class, its superclass and so on, as far as the application defines them. */
  lineageOf(definition: Definition): Definition[] {
    if (!this.#lineages.has(definition)) {
      // Set first, so that a cycle ends.
      this.#lineages.set(definition, [definition]);
      const parent = this.resolve(definition.superclass, definition);
      if (parent) this.#lineages.set(definition, [definition, ...this.lineageOf(parent)]);
    }
    return this.#lineages.get(definition)!;
  }

  /** Whether it descends from a class of a gem, which the application may also have reopened. */
  descendsFrom(definition: Definition, base: string): boolean {
    return this.lineageOf(definition).some(
      ({ superclass }) => superclass?.kind === "constant" && superclass.name.replace(/^::/, "") === base,
    );
  }

  /** A class's statements. Each `include` is followed by those that its module runs in the class. */
  statementsOf(definition: Definition): Node[] {
    const seen = new Set<Definition>();
    const expand = (nodes: readonly Node[]): Node[] =>
      withoutSharedOptions(nodes).flatMap((node) => [
        node,
        ...this.#mixinsOf(node).flatMap((mixin) =>
          seen.has(mixin) ? [] : (seen.add(mixin), expand(mixin.body.flatMap(statementsWhenIncluded))),
        ),
      ]);
    return this.#statements.get(definition, () => expand(definition.body));
  }

  /** The statements of a class and its ancestors, in the order in which they run. */
  inheritedStatementsOf(definition: Definition): Node[] {
    return this.lineageOf(definition)
      .toReversed()
      .flatMap((each) => this.statementsOf(each));
  }

  findMethod(definition: Definition, name: string): FoundMethod | undefined {
    return this.lineageOf(definition)
      .map((each) => this.methodsOf(each).get(name))
      .find(Boolean);
  }

  /** The methods of a class and of its modules, without those of its superclass. */
  methodsOf(definition: Definition): ReadonlyMap<string, FoundMethod> {
    return this.#methods.get(definition, () => {
      const statements = this.statementsOf(definition);
      const mixedIn = (macro: string): [string, FoundMethod][] =>
        statements.flatMap((node) =>
          (isOwnCall(node) && node.name === macro ? this.#mixinsOf(node) : []).flatMap((mixin) =>
            Array.from(methodsIn(mixin.body), ([name, method]): [string, FoundMethod] => [
              name,
              { ...method, includedAt: macro === "include" ? node.place : undefined },
            ]),
          ),
        );
      const own = new Set(withoutSharedOptions(definition.body).map(({ place }) => place));
      // A `private` in a module's `included` block does not reach the rest of the class.
      const fromBlocks = methodsIn(statements.filter(({ place }) => !own.has(place)));
      return new Map([
        ...mixedIn("include"),
        ...fromBlocks,
        ...methodsIn(withoutSharedOptions(definition.body)),
        ...mixedIn("prepend"),
      ]);
    });
  }

  #mixinsOf(node: Node): Definition[] {
    if (!isOwnCall(node) || !MIXIN_MACROS.includes(node.name)) return [];
    return node.args.toReversed().flatMap((arg) => this.resolve(arg) ?? []);
  }
}

/** What one statement of a module does to a class that includes the module. */
function statementsWhenIncluded(node: Node): readonly Node[] {
  if (isOwnCall(node) && MIXIN_MACROS.includes(node.name)) return [node];
  if (isOwnCall(node) && ["included", "prepended"].includes(node.name)) return node.block?.body ?? [];
  if (node.kind !== "def" || !node.isStatic || !["included", "prepended"].includes(node.name)) return [];
  return node.body.flatMap((inner) => {
    if (inner.kind !== "call" || inner.receiver?.kind !== "variable") return inner;
    if (inner.receiver.name !== node.parameters[0]) return inner;
    return /^(class|instance)_eval$/.test(inner.name) && inner.block
      ? inner.block.body
      : { ...inner, receiver: undefined };
  });
}
