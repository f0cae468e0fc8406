import {
  argumentsOf,
  type Call,
  isOwnCall,
  type Node,
  type Place,
  scalarOf,
  textOf,
  walk,
} from "./syntax.js";

export interface Method {
  readonly place: Place;
  /** Undefined if it takes arguments, or if what it does is not written out. */
  readonly body: readonly Node[] | undefined;
  readonly isPrivate: boolean;
}

const VISIBILITIES = ["public", "protected", "private"];
const ALIASES = ["alias_method", "alias_attribute"];
const GENERATORS = ["attr_reader", "attr_accessor", "define_method", "mattr_accessor", "cattr_accessor"];

/** The calls that `methodsIn` understands. */
export const METHOD_MACROS = [...VISIBILITIES, ...ALIASES, ...GENERATORS, "attr_writer", "delegate"];

/** The instance methods that the statements of one class or module define. */
export function methodsIn(statements: readonly Node[]): Map<string, Method> {
  const methods = new Map<string, Method>();
  let isPrivate = false;
  const define = (name: string | undefined, { place }: Node, body?: readonly Node[]): void => {
    if (name !== undefined) methods.set(name, { place, body, isPrivate });
  };
  const read = (node: Node, index: number): void => {
    if (node.kind === "class" || node.kind === "module") return;
    if (node.kind === "def") {
      if (!node.isStatic) define(node.name, node, node.parameters.length === 0 ? node.body : undefined);
    } else if (!isOwnCall(node) || !METHOD_MACROS.includes(node.name)) {
      // Under a condition or in a block, a definition may or may not take effect.
      if (isOwnCall(node) && ["class_methods", "included"].includes(node.name)) return;
      for (const inner of walk([node]))
        if (inner.kind === "def" && !inner.isStatic) define(inner.name, inner);
    } else if (VISIBILITIES.includes(node.name)) {
      if (node.args.length === 0) isPrivate = node.name !== "public";
      for (const arg of node.args) {
        read(arg, index);
        const name = arg.kind === "def" ? arg.name : textOf(arg);
        const method = methods.get(name ?? "");
        if (method) methods.set(name!, { ...method, isPrivate: node.name !== "public" });
      }
    } else if (ALIASES.includes(node.name)) {
      const [alias, name] = node.args.map(textOf);
      // An alias keeps the method as it was then. What `alias_attribute` keeps depends on the version of Rails.
      const others = node.name === "alias_method" ? statements.slice(index) : statements;
      const isReplaced =
        name === undefined || others.some((each) => each.kind === "def" && each.name === name);
      define(alias, node, isReplaced ? undefined : [{ kind: "call", name, args: [], place: node.place }]);
    } else if (node.name === "delegate") {
      for (const [name, body] of delegations(node)) define(name, node, body);
    } else if (GENERATORS.includes(node.name)) {
      for (const arg of node.args) define(textOf(arg), node);
    }
  };
  statements.forEach(read);
  return methods;
}

function delegations(call: Call): [string, Node[] | undefined][] {
  const { values, options } = argumentsOf(call);
  const { place } = call;
  const target = textOf(options.get("to"));
  const prefix = scalarOf(options.get("prefix"));
  const start = prefix ? `${prefix === true ? target : prefix}_` : "";
  const isSafe = scalarOf(options.get("allow_nil")) === true;
  return values
    .flatMap((value) => textOf(value) ?? [])
    .map((name) => {
      if (target === undefined || !/^\w+$/.test(target)) return [start + name, undefined];
      const receiver: Node = { kind: "call", name: target, args: [], place };
      return [start + name, [{ kind: "call", receiver, name, args: [], isSafe, place }]];
    });
}
