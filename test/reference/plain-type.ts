import {
  type DeclarationReflection,
  type ParameterReflection,
  type ReferenceType,
  ReflectionKind,
  type SignatureReflection,
  type SomeType,
} from "typedoc";
import { AS_DEFAULT, STAND_INS, TRANSPARENT } from "./contents.js";
import type { Api } from "./read-api.js";

// Writes types as a reader needs them: without the type arguments that serve inference, and without names that
// cannot be imported. An unexported alias is replaced by its definition, and an unexported interface by a list.

/** What each type parameter stands for. */
export type Bindings = ReadonlyMap<string, () => PlainType>;

/** A declaration, with the type arguments that it is used with. */
export interface Bound<Declaration> {
  readonly declaration: Declaration;
  readonly bindings: Bindings;
}

export interface PlainType {
  /** The members of a union. */
  readonly choices: readonly string[];
  /** The interfaces whose members should be listed under the type. */
  readonly objects: readonly Bound<DeclarationReflection>[];
}

/** The type parameters that stand for a record. */
const ROW = ["Row", "Stored"];
/** A longer type is not repeated inside `Promise<…>`. */
const MAX_REPEATED = 12;

export function textOf({ choices }: PlainType): string {
  return choices.map((each) => (choices.length > 1 && isFunction(each) ? `(${each})` : each)).join(" | ");
}

/** An optional member or parameter is marked as such, so its `undefined` says nothing. */
export function withoutUndefined(type: PlainType): PlainType {
  return { ...type, choices: type.choices.filter((each) => each !== "undefined") };
}

/** `options?` or `...values`. */
export function parameterName({ name, flags, defaultValue }: ParameterReflection): string {
  // A parameter that is destructured has no name.
  if (name === "__namedParameters" || name === "given") return "options?";
  return flags.isRest ? `...${name}` : flags.isOptional || defaultValue !== undefined ? `${name}?` : name;
}

const isFunction = (text: string): boolean =>
  text.replace(/^abstract new /, "").startsWith("(") && !text.endsWith(")[]");
const plain = (...choices: string[]): PlainType => ({ choices, objects: [] });
const around = (parts: readonly PlainType[], text: string): PlainType => ({
  choices: [text],
  objects: parts.flatMap(({ objects }) => objects),
});

/** Whether a part of an intersection only notes which options were written, or carries types that have no value. */
function guidesCompiler(type: SomeType): boolean {
  if (type.type === "mapped") return type.templateType.toString() === "unknown";
  const members = type.type === "reflection" ? type.declaration.children : undefined;
  return (
    members?.every(({ comment }) => comment?.summary[0]?.text.startsWith("For the compiler only")) ?? false
  );
}

function unionOf(types: readonly PlainType[]): PlainType {
  const choices = [...new Set(types.flatMap((type) => type.choices))];
  const rank = (choice: string): number => ["null", "undefined", "Promise<…>"].indexOf(choice);
  return {
    choices: choices
      .join("\n")
      .replace(/^(true\nfalse|false\ntrue)$/m, "boolean")
      .split("\n")
      .sort((first, second) => rank(first) - rank(second)),
    objects: types.flatMap(({ objects }) => objects),
  };
}

export class PlainTypes {
  constructor(
    private readonly api: Api,
    private readonly report: (problem: string) => void,
  ) {}

  of(type: SomeType | undefined, bindings: Bindings): PlainType {
    const each = (types: readonly SomeType[]): PlainType[] => types.map((part) => this.of(part, bindings));
    switch (type?.type) {
      case "intrinsic":
      case "literal":
        return plain(type.toString());
      case "predicate":
        return plain("boolean");
      case "union":
        return unionOf(each(type.types));
      case "intersection": {
        const parts = each(type.types.filter((part) => !guidesCompiler(part))).filter(
          ({ choices }) => choices.length > 0,
        );
        return around(parts, [...new Set(parts.map(textOf))].join(" & "));
      }
      case "array": {
        const element = this.of(type.elementType, bindings);
        const text = textOf(element);
        return around(
          [element],
          element.choices.length > 1 || isFunction(text) || text.startsWith("keyof ")
            ? `(${text})[]`
            : `${text}[]`,
        );
      }
      case "tuple":
        return plain(`[${each(type.elements).map(textOf).join(", ")}]`);
      case "namedTupleMember":
        return plain(`${type.name}: ${textOf(this.of(type.element, bindings))}`);

      case "reflection":
        return this.#literal(type.declaration, bindings);
      case "reference":
        return this.#reference(type, bindings);
      case "typeOperator":
        if (type.operator === "readonly") return this.of(type.target, bindings);
    }
    this.report(`The type ${type?.toString()} is too hard to read. Give it one of the STAND_INS.`);
    return plain("unknown");
  }

  /** How a function can be called, also if its type is an unexported alias. */
  signaturesOf({ declaration, bindings }: Bound<DeclarationReflection>): Bound<SignatureReflection>[] {
    const { signatures, type } = declaration;
    if (signatures) return signatures.map((each) => this.bind(each, [], bindings));
    if (type?.type === "reflection") return this.signaturesOf({ declaration: type.declaration, bindings });
    const alias = type?.type === "reference" && this.#unexported(type, bindings);
    return alias ? this.signaturesOf(alias) : [];
  }

  /** A type parameter that has no argument stands for its constraint. `Row` says more than its constraint does. */
  bind<Declaration extends DeclarationReflection | SignatureReflection>(
    declaration: Declaration,
    args: readonly SomeType[] = [],
    outer: Bindings = new Map(),
  ): Bound<Declaration> {
    const bindings = new Map(outer);
    for (const [index, { name, type, default: fallback }] of (declaration.typeParameters ?? []).entries()) {
      const arg = args[index];
      if (arg?.type === "reference" && AS_DEFAULT.includes(arg.name))
        bindings.set(name, () => this.of(fallback, bindings));
      else if (arg) bindings.set(name, () => this.of(arg, outer));
      else
        bindings.set(name, () =>
          ROW.includes(name) ? plain("Row") : type ? this.of(type, bindings) : plain(name),
        );
    }
    return { declaration, bindings };
  }

  #reference(type: ReferenceType, bindings: Bindings): PlainType {
    const { name, typeArguments = [] } = type;
    if (STAND_INS.has(name)) return plain(...STAND_INS.get(name)!);
    if (type.refersToTypeParameter) return bindings.get(name)?.() ?? plain(name);
    if (TRANSPARENT.includes(name)) return this.of(typeArguments[0], bindings);
    if (this.api.exports.get(name)?.reflection === type.reflection && type.reflection) return plain(name);
    if (name === "Awaitable") {
      const value = this.of(typeArguments[0], bindings);
      return unionOf([value, plain(`Promise<${textOf(value).length > MAX_REPEATED ? "…" : textOf(value)}>`)]);
    }
    const unexported = this.#unexported(type, bindings);
    if (unexported?.declaration.type) return this.of(unexported.declaration.type, unexported.bindings);
    if (unexported) return this.#literal(unexported.declaration, unexported.bindings);
    if (type.package === "serigraph") this.report(`The type ${name} is neither exported nor shown.`);

    // The part of a gateway that is under a symbol can only come from a whole gateway.
    if (name === "Pick" && typeArguments[1]?.type === "query") return this.of(typeArguments[0], bindings);
    const isBare = typeArguments.length === 0 || name === "Uint8Array";
    const args = isBare ? [] : typeArguments.map((arg) => this.of(arg, bindings));
    return around(args, isBare ? name : `${name}<${args.map(textOf).join(", ")}>`);
  }

  #unexported(type: ReferenceType, bindings: Bindings): Bound<DeclarationReflection> | undefined {
    const { reflection, name, typeArguments } = type;
    if (!reflection?.isDeclaration() || this.api.exports.get(name)?.reflection === reflection)
      return undefined;
    const defaults = (reflection.typeParameters ?? []).flatMap((each) => each.default ?? []);
    return this.bind(reflection, typeArguments ?? defaults, bindings);
  }

  #literal(declaration: DeclarationReflection, bindings: Bindings): PlainType {
    const { signatures, children = [], indexSignatures = [] } = declaration;
    const [signature] =
      signatures ?? children.find((each) => each.kindOf(ReflectionKind.Constructor))?.signatures ?? [];
    if (signature) return this.#function(this.bind(signature, [], bindings));
    const isListed =
      declaration.kindOf(ReflectionKind.Interface) || children.some((each) => each.hasComment());
    if (isListed) return { choices: ["object"], objects: [{ declaration, bindings }] };
    const members = [
      ...children.map(({ name, flags, type }) => {
        const member = this.of(type, bindings);
        return flags.isOptional
          ? `${name}?: ${textOf(withoutUndefined(member))}`
          : `${name}: ${textOf(member)}`;
      }),
      ...indexSignatures.map(
        ({ parameters, type }) => `[${parameters![0]!.name}: string]: ${textOf(this.of(type, bindings))}`,
      ),
    ];
    return plain(`{ ${members.join("; ")} }`);
  }

  #function({ declaration, bindings }: Bound<SignatureReflection>): PlainType {
    const { parameters = [], type } = declaration;
    const types = parameters.map((each) => this.of(each.type, bindings));
    // A tuple that is spread is shown as its members.
    const list = parameters
      .map((each, index) =>
        `${parameterName(each)}: ${textOf(types[index]!)}`.replace(/^\.{3}\w+: \[(.*)\]$/, "$1"),
      )
      .filter(Boolean);
    const prefix = declaration.kindOf(ReflectionKind.ConstructorSignature) ? "abstract new " : "";
    return around(types, `${prefix}(${list.join(", ")}) => ${textOf(this.of(type, bindings))}`);
  }
}
