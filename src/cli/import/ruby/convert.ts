import type * as Prism from "@ruby/prism";
import type { Block, Node, Place, Shape } from "./syntax.js";

type PrismNode = Prism.Node;

/** Turns one file's Prism tree into the importer's own, so that nothing else depends on the optional peer. */
export class Converter {
  #nesting: readonly string[] = [];

  constructor(
    private readonly prism: typeof Prism,
    private readonly file: string,
  ) {}

  statements(node: PrismNode | null): Node[] {
    const { prism } = this;
    if (node === null) return [];
    if (node instanceof prism.StatementsNode) return node.body.flatMap((each) => this.statements(each));
    if (node instanceof prism.ProgramNode || node instanceof prism.ElseNode)
      return this.statements(node.statements);
    if (node instanceof prism.SingletonClassNode && node.expression instanceof prism.SelfNode)
      return this.statements(node.body).flatMap((each) =>
        each.kind === "def" ? { ...each, isStatic: true } : [],
      );
    return [this.#node(node)];
  }

  #node(node: PrismNode): Node {
    const { prism } = this;
    if (node instanceof prism.ParenthesesNode || node instanceof prism.EmbeddedStatementsNode) {
      const inner = this.statements(node instanceof prism.ParenthesesNode ? node.body : node.statements);
      return inner.length === 1 ? inner[0]! : { kind: "other", children: inner, place: this.#place(node) };
    }
    const shape = this.#value(node) ?? this.#expression(node) ?? this.#definition(node);
    return {
      ...(shape ?? {
        kind: "other",
        children: node.compactChildNodes().flatMap((each) => this.statements(each)),
      }),
      place: this.#place(node),
    };
  }

  #place({ location }: PrismNode): Place {
    return { file: this.file, line: location.startLine(), text: () => location.slice() };
  }

  #value(node: PrismNode): Shape | undefined {
    const { prism } = this;
    if (node instanceof prism.StringNode || node instanceof prism.SymbolNode) {
      const { value, validEncoding } = node.unescaped;
      return validEncoding
        ? { kind: "literal", value, isSymbol: node instanceof prism.SymbolNode }
        : undefined;
    }
    if (node instanceof prism.IntegerNode)
      return Number.isSafeInteger(node.value) ? { kind: "literal", value: node.value } : undefined;
    if (node instanceof prism.TrueNode) return { kind: "literal", value: true };
    if (node instanceof prism.FalseNode) return { kind: "literal", value: false };
    if (node instanceof prism.NilNode) return { kind: "literal", value: null };
    if (node instanceof prism.InterpolatedStringNode)
      return { kind: "template", parts: this.#all(node.parts) };
    if (node instanceof prism.ArrayNode) return { kind: "array", items: this.#all(node.elements) };
    if (node instanceof prism.SplatNode && node.expression)
      return { kind: "splat", value: this.#node(node.expression) };
    if (node instanceof prism.HashNode || node instanceof prism.KeywordHashNode) {
      const entries = node.elements.map((each): [Node, Node] =>
        each instanceof prism.AssocNode
          ? [this.#node(each.key), this.#node(each.value)]
          : [this.#node(each), this.#node(each)],
      );
      return { kind: "hash", entries };
    }
    const name = this.#constantName(node);
    return name === undefined ? undefined : { kind: "constant", name, nesting: this.#nesting };
  }

  #expression(node: PrismNode): Shape | undefined {
    const { prism } = this;
    if (node instanceof prism.SelfNode) return { kind: "self" };
    if (node instanceof prism.ItLocalVariableReadNode) return { kind: "variable", name: "_1" };
    if (node instanceof prism.LocalVariableReadNode || node instanceof prism.InstanceVariableReadNode)
      return { kind: "variable", name: node.name };
    if (node instanceof prism.LocalVariableWriteNode || node instanceof prism.InstanceVariableWriteNode)
      return { kind: "assignment", name: node.name, value: this.#node(node.value) };
    if (node instanceof prism.LambdaNode) return { kind: "lambda", ...this.#block(node) };
    if (node instanceof prism.AndNode || node instanceof prism.OrNode) {
      const kind = node instanceof prism.AndNode ? "and" : "or";
      return { kind, left: this.#node(node.left), right: this.#node(node.right) };
    }
    if (node instanceof prism.IfNode || node instanceof prism.UnlessNode) {
      const [whenTrue, whenFalse] =
        node instanceof prism.IfNode
          ? [node.statements, node.subsequent]
          : [node.elseClause, node.statements];
      return {
        kind: "if",
        condition: this.#node(node.predicate),
        whenTrue: this.statements(whenTrue),
        whenFalse: this.statements(whenFalse),
      };
    }
    if (node instanceof prism.ReturnNode)
      return { kind: "call", name: "return", args: this.#all(node.arguments_?.arguments_ ?? []) };
    if (!(node instanceof prism.CallNode)) return undefined;
    return {
      kind: "call",
      receiver: node.receiver ? this.#node(node.receiver) : undefined,
      name: node.name,
      args: this.#all(node.arguments_?.arguments_ ?? []),
      block: node.block ? this.#passedBlock(node.block) : undefined,
      isSafe: node.isSafeNavigation(),
    };
  }

  #definition(node: PrismNode): Shape | undefined {
    const { prism } = this;
    if (node instanceof prism.DefNode)
      return { kind: "def", name: node.name, isStatic: node.receiver !== null, ...this.#block(node) };
    if (node instanceof prism.AliasMethodNode)
      return { kind: "call", name: "alias_method", args: this.#all([node.newName, node.oldName]) };
    if (node instanceof prism.ConstantWriteNode)
      return { kind: "assignment", name: this.#fullName(node.name), value: this.#node(node.value) };
    if (!(node instanceof prism.ClassNode || node instanceof prism.ModuleNode)) return undefined;
    const written = this.#constantName(node.constantPath);
    if (written === undefined) return undefined;
    const name = this.#fullName(written);
    const isClass = node instanceof prism.ClassNode;
    const superclass = isClass && node.superclass ? this.#node(node.superclass) : undefined;
    const outer = this.#nesting;
    this.#nesting = [name, ...outer];
    const body = this.statements(node.body);
    this.#nesting = outer;
    return { kind: isClass ? "class" : "module", name, superclass, body };
  }

  #fullName(written: string): string {
    if (written.startsWith("::")) return written.slice(2);
    const outer = this.#nesting[0]?.split("::") ?? [];
    // Within `module Shop`, `class Shop::Order` is not `Shop::Shop::Order`.
    const repeated = written.includes("::") ? outer.indexOf(written.split("::")[0]!) : -1;
    return [...(repeated < 0 ? outer : outer.slice(0, repeated)), written].join("::");
  }

  #constantName(node: PrismNode): string | undefined {
    if (node instanceof this.prism.ConstantReadNode) return node.name;
    if (!(node instanceof this.prism.ConstantPathNode)) return undefined;
    const parent = node.parent ? this.#constantName(node.parent) : "";
    return parent === undefined ? undefined : `${parent}::${node.name}`;
  }

  /** `&:title` is `{ |record| record.title }`. */
  #passedBlock(node: PrismNode): Block {
    const { prism } = this;
    if (node instanceof prism.BlockNode) return this.#block(node);
    if (!(node instanceof prism.BlockArgumentNode && node.expression instanceof prism.SymbolNode))
      return { parameters: [], body: [this.#node(node)] };
    const place = this.#place(node);
    const receiver: Node = { kind: "variable", name: "_1", place };
    return {
      parameters: ["_1"],
      body: [{ kind: "call", receiver, name: node.expression.unescaped.value, args: [], place }],
    };
  }

  #block({ parameters, body }: Prism.BlockNode | Prism.LambdaNode | Prism.DefNode): Block {
    const { prism } = this;
    const list = parameters instanceof prism.BlockParametersNode ? parameters.parameters : parameters;
    const names =
      list instanceof prism.ParametersNode
        ? list
            .compactChildNodes()
            .map((each) => (each instanceof prism.RequiredParameterNode ? each.name : ""))
        : list
          ? ["_1"]
          : [];
    return { parameters: names, body: this.statements(body) };
  }

  #all(nodes: readonly PrismNode[]): Node[] {
    return nodes.map((each) => this.#node(each));
  }
}
