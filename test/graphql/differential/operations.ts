import {
  getNamedType,
  getNullableType,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLSchema,
  isAbstractType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isUnionType,
  OperationTypeNode,
  TypeMetaFieldDef,
} from "graphql";
import { REPRESENTATIONS } from "./entities.js";
import type { Random } from "./random.js";
import { DECIMALS, TEXTS, TIMES } from "./records.js";

/** An input, as a document spells it and as a variable holds it. */
interface Input {
  readonly text: string;
  readonly json: unknown;
}

interface Variable {
  readonly definition: string;
  /** A new value, or `undefined` to leave it out. */
  readonly draw: () => unknown;
}

type Field = GraphQLField<unknown, unknown>;

/** What an operation is mostly about. */
export interface Focus {
  readonly type?: OperationTypeNode;
  /** Root fields to pick more often than the others. */
  readonly favoured?: readonly string[];
  readonly hasIntrospection?: boolean;
}

const DEEPEST = 5;
/** Deeper introspection is large, and soon refused. */
const DEEPEST_INTROSPECTION = 2;
const TYPE_NAMES = ["Post", "Shelf", "Titled", "Found", "Mood", "Span", "Nowhere"];
const ALIASES = ["a", "b", "data", "__proto__", "constructor", "toString", "then", "length", "toJSON"];

const SCALARS: Readonly<Record<string, readonly unknown[]>> = {
  ID: [1, 2, "3", "4", 99],
  Int: [0, 1, 2, 3],
  Float: [0, 0.1, -3],
  String: TEXTS,
  Boolean: [true, false],
  DateTime: TIMES,
  Decimal: DECIMALS,
  Money: [0, 250, "12"],
  _Any: REPRESENTATIONS,
};

function literalOf(json: unknown): string {
  if (typeof json !== "object" || json === null) return JSON.stringify(json);
  const members = Object.entries(json).map(([name, value]) => `${name}: ${literalOf(value)}`);
  return `{${members.join()}}`;
}

/** One valid document, made by walking the schema, for which any number of sets of variables can be drawn. */
export class GeneratedOperation {
  readonly query: string;
  readonly operationName: string | undefined;
  readonly #variables = new Map<string, Variable>();
  readonly #conditions: string[] = [];
  readonly #fragments: { name: string; type: GraphQLCompositeType; text: string; height: number }[] = [];
  /** A response key always stands for one field with one set of arguments, so that any two can merge. */
  readonly #keys = new Map<string, { signature: string; args: string }>();
  #budget: number;

  /** `cursors` are ones that the gateway gave out, by the name of their connection type. */
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly random: Random,
    private readonly cursors: ReadonlyMap<string, readonly string[]>,
    private readonly focus: Focus = {},
  ) {
    const { type = OperationTypeNode.QUERY } = focus;
    this.#budget = 5 + random.below(40);
    const body = this.#selectionSet(schema.getRootType(type)!, DEEPEST);
    const definitions = [...this.#variables.values()].map(({ definition }) => definition);
    const hasOther = random.chance(15);
    this.operationName = hasOther || random.chance(20) ? "Main" : undefined;
    this.query = [
      hasOther ? "query Other { __typename }" : "",
      `${type} ${this.operationName ?? ""}${definitions.length > 0 ? `(${definitions.join(", ")})` : ""} ${body}`,
      ...this.#fragments.map(({ text }) => text),
    ].join("\n");
  }

  drawVariables(): Record<string, unknown> {
    const drawn = [...this.#variables].map(([name, { draw }]) => [name, draw()] as const);
    return Object.fromEntries(drawn.filter(([, value]) => value !== undefined));
  }

  #selectionSet(type: GraphQLCompositeType, height: number): string {
    const selections = this.random.several(1, this.#budget > 0 ? 4 : 2, () => this.#selection(type, height));
    return `{ ${selections.join(this.random.pick([" ", "\n  ", ", ", "\r\n"]))} }`;
  }

  #selection(type: GraphQLCompositeType, height: number): string {
    const { random } = this;
    this.#budget--;
    if (random.chance(isUnionType(type) ? 20 : 5))
      return `${random.pick(["", "is: "])}__typename${this.#directives()}`;
    if (isUnionType(type) || (this.#budget > 0 && random.chance(20))) return this.#fragment(type, height);
    const fields = Object.values(type.getFields());
    const { favoured = [], hasIntrospection } = this.focus;
    if (height === DEEPEST && favoured.length > 0 && random.chance(60))
      return this.#field(type.getFields()[random.pick(favoured)]!, height);
    if (hasIntrospection && type === this.schema.getQueryType() && height > 0 && random.chance(30))
      return this.#field(TypeMetaFieldDef, Math.min(height, DEEPEST_INTROSPECTION));
    const leaves = fields.filter((field) => !isCompositeType(getNamedType(field.type)));
    if (height > 0 && (this.#budget > 0 || leaves.length === 0))
      return this.#field(random.pick(fields), height);
    return leaves.length > 0 ? this.#field(random.pick(leaves), height) : "__typename";
  }

  #fragment(parent: GraphQLCompositeType, height: number): string {
    const { random, schema } = this;
    const abstract = Object.values(schema.getTypeMap()).filter(isAbstractType);
    const possible = isAbstractType(parent)
      ? schema.getPossibleTypes(parent)
      : [parent, parent, ...abstract.filter((each) => schema.isSubType(each, parent))];
    const type = random.pick<GraphQLCompositeType>(possible);
    if (random.chance(50)) {
      const condition = type === parent && random.chance(50) ? "" : `on ${type.name}`;
      return `... ${condition}${this.#directives()} ${this.#selectionSet(type, height)}`;
    }
    // Only a finished fragment is spread again, so there are no cycles.
    const fitting = this.#fragments.filter((each) => each.type === type && each.height <= height);
    if (fitting.length > 0 && random.chance(60))
      return `...${random.pick(fitting).name}${this.#directives()}`;
    const body = this.#selectionSet(type, height);
    const name = `F${this.#fragments.length}`;
    this.#fragments.push({ name, type, height, text: `fragment ${name} on ${type.name} ${body}` });
    return `...${name}${this.#directives()}`;
  }

  #field(field: Field, height: number): string {
    const signature = `${field.name}: ${String(field.type)} ${field.args.map(({ type }) => String(type)).join()}`;
    let key = this.random.chance(20) ? this.random.pick(ALIASES) : field.name;
    if ((this.#keys.get(key)?.signature ?? signature) !== signature) key = `k${this.#keys.size}`;
    const args = this.#keys.get(key)?.args ?? this.#arguments(field);
    this.#keys.set(key, { signature, args });
    const type = getNamedType(field.type);
    const below = isCompositeType(type) ? ` ${this.#selectionSet(type, height - 1)}` : "";
    return `${key === field.name ? "" : `${key}: `}${field.name}${args}${this.#directives()}${below}`;
  }

  #arguments(field: Field): string {
    const { random } = this;
    const given = field.args.filter(({ type }) => isNonNullType(type) || random.chance(20));
    const has = (name: string) => given.some((argument) => argument.name === name);
    const cursors = this.cursors.get(getNamedType(field.type).name) ?? [];
    // Arguments that are refused together are kept rare.
    const fits = (name: string) =>
      name === "after" || name === "before"
        ? cursors.length > 0 && !has("sort")
        : name !== "last" || !has("first");
    const texts = given
      .filter(({ name }) => fits(name) || random.chance(3))
      .map(({ name, type }) => {
        const isCursor = name === "after" || name === "before";
        const choices = field === TypeMetaFieldDef ? TYPE_NAMES : isCursor ? [...cursors, ""] : undefined;
        return `${name}: ${this.#input(type, 3, true, choices).text}`;
      });
    return texts.length > 0 ? `(${texts.join(", ")})` : "";
  }

  #directives(): string {
    const { random } = this;
    const condition = () => {
      if (random.chance(30)) return String(random.chance(50));
      if (this.#conditions.length === 0 || random.chance(30)) {
        const fallback = random.pick(["!", " = true", " = false"]);
        const draw = () => (fallback !== "!" && random.chance(30) ? undefined : random.chance(50));
        this.#conditions.push(this.#declare(`Boolean${fallback}`, draw));
        return this.#conditions.at(-1)!;
      }
      return random.pick(this.#conditions);
    };
    return ["skip", "include"]
      .map((name) => (random.chance(8) ? ` @${name}(if: ${condition()})` : ""))
      .join("");
  }

  #declare(type: string, draw: () => unknown): string {
    const name = `v${this.#variables.size}`;
    this.#variables.set(name, { definition: `$${name}: ${type}`, draw });
    return `$${name}`;
  }

  #input(type: GraphQLInputType, height: number, mayVary: boolean, choices?: readonly unknown[]): Input {
    const { random } = this;
    if (mayVary && random.chance(25)) {
      const constant = () => this.#input(type, height, false, choices);
      const fallback = random.chance(30) ? ` = ${constant().text}` : "";
      const mayBeAbsent = fallback !== "" || (height === 3 && !isNonNullType(type));
      const draw = () => {
        if (random.chance(0.5)) return random.pick([null, "stray", -1, 5000, [{}]]);
        return mayBeAbsent && random.chance(25) ? undefined : constant().json;
      };
      return { text: this.#declare(String(type) + fallback, draw), json: undefined };
    }
    if (height === 3 && !isNonNullType(type) && random.chance(5)) return { text: "null", json: null };
    const nullable = getNullableType(type);
    if (isListType(nullable)) {
      // One value stands for a list of one.
      if (random.chance(20)) return this.#input(nullable.ofType, Math.min(height, 2), false);
      const most = getNamedType(nullable).name === "_Any" ? 6 : 2;
      const elements = random.several(0, most, () =>
        this.#input(nullable.ofType, Math.min(height, 2), mayVary),
      );
      return { text: `[${elements.map(({ text }) => text).join()}]`, json: elements.map(({ json }) => json) };
    }
    if (isInputObjectType(nullable)) {
      const all = Object.values(nullable.getFields());
      const onward = all.filter((field) => getNamedType(field.type) !== nullable);
      const one = random.pick(height > 0 ? all : onward);
      const isWrite = nullable.name.endsWith("Input");
      const members = all
        .filter((field) => field === one || isNonNullType(field.type) || (isWrite && random.chance(25)))
        .map((field) => [field.name, this.#input(field.type, height - 1, mayVary)] as const);
      return {
        text: `{${members.map(([name, { text }]) => `${name}: ${text}`).join()}}`,
        json: Object.fromEntries(members.map(([name, { json }]) => [name, json])),
      };
    }
    if (isEnumType(nullable)) {
      const { name } = random.pick(nullable.getValues());
      return { text: name, json: name };
    }
    const json = random.pick(choices ?? SCALARS[nullable.name]!);
    return { text: literalOf(json), json };
  }
}
