import {
  Comment,
  type DeclarationReflection,
  type ParameterReflection,
  ReflectionKind,
  type SignatureReflection,
} from "typedoc";
import { LEADING, TRAILING, WITHOUT_DEFINITION } from "./contents.js";
import { exampleBlocks, type Importable, importLine } from "./example.js";
import {
  type Bindings,
  type Bound,
  parameterName,
  type PlainType,
  PlainTypes,
  textOf,
  withoutUndefined,
} from "./plain-type.js";
import type { Api, Export } from "./read-api.js";

type Member = Bound<DeclarationReflection>;

/** Most options types inherit these, so only the page of `RenderOptions` describes them. */
const RENDER_OPTIONS = ["RenderOptions", "Envelope"];

/** Two folders, because some file systems cannot tell serializer.md from Serializer.md. */
export function pathOf({ id, isValue }: Export): string {
  return `${isValue ? "values" : "types"}/${id}.md`;
}

export function titleOf({ name, reflection }: Export): string {
  return reflection.kindOf(ReflectionKind.Function) ? `${name}()` : name;
}

export function commentOf({ reflection }: Export): Comment | undefined {
  return reflection.signatures?.[0]?.comment ?? reflection.comment;
}

/** The text of a comment without its tags, with each paragraph on one line. */
export function proseOf(comment: Comment | undefined): string {
  return Comment.combineDisplayParts(comment?.summary)
    .trim()
    .replace(/(?<!\n)\n(?!\n) */g, " ");
}

function rank({ declaration: { name, flags } }: Member): number {
  if (TRAILING.includes(name)) return LEADING.length + 1;
  if (!flags.isOptional) return -1;
  return LEADING.includes(name) ? LEADING.indexOf(name) : LEADING.length;
}

/** The page of one export. */
export class ExportPage {
  /** What the doc comments lack. */
  readonly problems: string[] = [];
  readonly #types: PlainTypes;
  /** The other exports that the page's types name. */
  readonly #related = new Set<Export>();
  /** The interfaces that are listed already, each with the name under which it was. */
  readonly #listed = new Map<DeclarationReflection, string>();

  constructor(
    private readonly api: Api,
    private readonly subject: Export,
    private readonly importable: readonly Importable[],
  ) {
    this.#types = new PlainTypes(api, (problem) => this.problems.push(`${subject.name}: ${problem}`));
  }

  /** Returns the blocks of Markdown. `seeAlso` has further links for the end of the page. */
  render(seeAlso: readonly string[]): string[] {
    const { subject } = this;
    const comment = commentOf(subject);
    const parent = subject.isValue ? subject.reflection.extendedTypes?.[0] : undefined;
    if (!comment?.getTag("@example")) this.problems.push(`${subject.name} has no @example.`);
    const blocks = [
      `# ${titleOf(subject)}`,
      this.#described(subject.name, comment),
      parent ? `It extends ${this.#code(parent.toString())}, and has its properties.` : "",
      `\`${importLine([subject])}\``,
      "## Example",
      ...this.#examples(comment),
      ...this.#details(this.#types.bind(subject.reflection)),
    ];
    const related = [...this.#related].map((each) => this.#link(titleOf(each), each)).sort();
    return [
      ...blocks,
      "## See also",
      [related.join(", "), ...seeAlso]
        .filter(Boolean)
        .map((each) => `- ${each}`)
        .join("\n"),
    ];
  }

  #details({ declaration, bindings }: Member): string[] {
    const { name, type, signatures } = declaration;
    if (signatures)
      return [
        "## Signature",
        ...signatures.flatMap((each) => this.#call(name, this.#types.bind(each), "##")),
      ];
    if (declaration.kindOf(ReflectionKind.TypeAlias)) {
      if (WITHOUT_DEFINITION.includes(name)) return [];
      const plain = this.#types.of(type, bindings);
      return ["## Definition", this.#code(textOf(plain)), this.#nested(name, plain).join("\n")];
    }
    const isClass = declaration.kindOf(ReflectionKind.Class);
    const members = this.#membersOf({ declaration, bindings }).filter(
      (each) => !(isClass && each.declaration.flags.isInherited),
    );
    const isOptions = name.endsWith("Options") || name === "Batching";
    const calls = isOptions ? [] : members.filter((each) => this.#types.signaturesOf(each).length > 0);
    const others = members.filter((each) => !calls.includes(each));
    return [
      ...(others.length > 0
        ? [isOptions ? "## Options" : "## Properties", this.#list(name, others).join("\n")]
        : []),
      ...calls.flatMap((each) => this.#method(each)),
    ];
  }

  #membersOf({ declaration, bindings }: Member): Member[] {
    // `t` is a frozen object.
    const frozen = declaration.type?.type === "reference" ? declaration.type.typeArguments?.[0] : undefined;
    const { children = [] } = frozen?.type === "reflection" ? frozen.declaration : declaration;
    return children.map((child) => ({ declaration: child, bindings }));
  }

  #method(member: Member): string[] {
    const { name, comment } = member.declaration;
    const signatures = this.#types.signaturesOf(member);
    if (name === "constructor")
      return ["## Constructor", ...this.#call(`new ${this.subject.name}`, signatures[0]!, "###")];
    const called = `${{ t: "t.", Fields: "f." }[this.subject.name] ?? ""}${name}`;
    return [
      `## ${called}()`,
      ...signatures.flatMap((signature) => {
        const own = signature.declaration.comment ?? comment;
        const [line, parameters, ...options] = this.#call(called, signature, "###");
        return [
          line!,
          this.#described(`${this.subject.name}.${name}`, own),
          parameters!,
          ...this.#examples(own),
          ...options,
        ];
      }),
    ];
  }

  /** A signature, its parameters, and the options among them under a heading of this level. */
  #call(name: string, { declaration, bindings }: Bound<SignatureReflection>, level: string): string[] {
    const parameters = (declaration.parameters ?? []).map((each) => this.#parameter(each, bindings));
    const isConstructor = declaration.kindOf(ReflectionKind.ConstructorSignature);
    const result = isConstructor ? "" : `: ${textOf(this.#types.of(declaration.type, bindings))}`;
    // TypeDoc reads the `[T, ...T[]]` of a rest parameter as `[T, T]`.
    const list = parameters.map(({ label, type }) =>
      `${label}: ${textOf(type)}`.replace(/^(\.{3}\w+: )\[(\w+), \2\]$/, "$1$2[]"),
    );
    // The properties of an error describe what its constructor takes, apart from the options.
    const shown = parameters.filter(({ label }) => !isConstructor || label === "options?");
    const options = shown.flatMap(({ type }) => this.#nested(`${name}()`, type));
    return [
      this.#code(`${name}(${list.join(", ")})${result}`),
      shown
        .filter(({ prose }) => prose !== "")
        .map(({ label, prose }) => `- **\`${label.replace("?", "")}\`**: ${this.#linked(prose)}`)
        .join("\n"),
      ...(options.length > 1 ? [`${level} Options`, options.join("\n")] : options),
    ];
  }

  #parameter(parameter: ParameterReflection, bindings: Bindings) {
    const label = parameterName(parameter);
    const declared = this.#types.of(parameter.type, bindings);
    const type = label.endsWith("?") ? withoutUndefined(declared) : declared;
    // Options that have a page of their own are listed here too, where readers look for them.
    const exported = label === "options?" ? this.api.exports.get(textOf(type)) : undefined;
    const objects = exported ? [this.#types.bind(exported.reflection)] : type.objects;
    return { label, type: { ...type, objects }, prose: proseOf(parameter.comment) };
  }

  /** Lists the members of the unexported interfaces in a type. */
  #nested(under: string, { objects }: PlainType): string[] {
    return objects.flatMap((object, index) => {
      if (objects.findIndex(({ declaration }) => declaration === object.declaration) < index) return [];
      if (RENDER_OPTIONS.includes(object.declaration.name)) return [];
      const earlier = this.#listed.get(object.declaration);
      if (earlier !== undefined) return [`It takes the same options as \`${earlier}\` above.`];
      this.#listed.set(object.declaration, under);
      return this.#list(under, this.#membersOf(object));
    });
  }

  #list(under: string, members: readonly Member[]): string[] {
    const isRenderOption = ({ declaration }: Member): boolean =>
      this.subject.name !== "RenderOptions" &&
      RENDER_OPTIONS.includes(this.api.declaredIn.get(declaration) ?? "");
    const own = members
      .filter((each) => !isRenderOption(each))
      .sort((first, second) => rank(first) - rank(second));
    const names = members.filter(isRenderOption).map(({ declaration }) => `\`${declaration.name}\``);
    return [
      ...own.flatMap((each) => this.#item(under, each)),
      ...(names.length > 0 ? [`- ${names.join(", ")}: see ${this.#code("RenderOptions")}.`] : []),
    ];
  }

  #item(under: string, { declaration, bindings }: Member): string[] {
    const { name, flags, comment } = declaration;
    const declared = this.#types.of(declaration.type, bindings);
    const type = flags.isOptional ? withoutUndefined(declared) : declared;
    const prose = this.#described(`${under}.${name}`, comment);
    if (under === "t") return [`- **\`t.${name}\`**: ${prose}`];
    return [
      `- **\`${name}${flags.isOptional ? "?" : ""}\`**: ${this.#code(textOf(type))}\\`,
      ...[prose, ...this.#nested(name, type)].map((line) => `  ${line}`),
    ];
  }

  #examples(comment: Comment | undefined): string[] {
    return (comment?.getTags("@example") ?? []).flatMap(({ content }) =>
      exampleBlocks(Comment.combineDisplayParts(content), this.importable),
    );
  }

  #described(place: string, comment: Comment | undefined): string {
    const prose = proseOf(comment);
    const isOwn = place.split(/\W/)[0] === this.subject.name;
    if (prose === "")
      this.problems.push(`${isOwn ? "" : `${this.subject.name}: `}${place} has no doc comment.`);
    return this.#linked(prose);
  }

  /** Links the exports that a comment names, such as `Limits` or `table()`. */
  #linked(prose: string): string {
    return prose.replace(/`([^`]+)`/g, (span, text: string) => {
      const named = this.api.exports.get(text.replace(/\(\)$/, ""));
      return named && named !== this.subject && titleOf(named) === text ? this.#link(text, named) : span;
    });
  }

  /** A type or signature. If it is just one export it is a link, and otherwise its exports go under "See also". */
  #code(text: string): string {
    const only = this.api.exports.get(text.replace(/^Partial<(\w+)>$|^(\w+)\[\]$/, "$1$2"));
    if (only && only !== this.subject) return this.#link(text, only);
    for (const name of text.match(/\b[A-Z]\w+/g) ?? []) {
      const named = this.api.exports.get(name);
      if (named && named !== this.subject) this.#related.add(named);
    }
    return `\`${text}\``;
  }

  #link(text: string, target: Export): string {
    return `[\`${text}\`](../${pathOf(target)})`;
  }
}
