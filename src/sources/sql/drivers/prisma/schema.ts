import { SerigraphError } from "../../../../errors/errors.js";

// A generated client keeps its schema's text, but no keys, defaults or relations in any other form.
// https://www.prisma.io/docs/orm/reference/prisma-schema-reference

/** A name such as `true` or `ADMIN`, or a call such as `uuid(7)`. An attribute is one too. */
export interface Call {
  readonly name: string;
  /** By their labels, and those without one by their positions. */
  readonly args: ReadonlyMap<string | number, Value>;
}

export type Value = string | { readonly digits: string } | Call | readonly Value[];

interface Declared {
  readonly name: string;
  /** Its name in the database. */
  readonly dbName: string;
  readonly attributes: readonly Call[];
  /** The text of its `///` comments. */
  readonly documentation: string | undefined;
}

/** A field of a model, or a value of an enum, which has no type. */
export interface PrismaField extends Declared {
  readonly type: string;
  readonly isList: boolean;
  readonly isOptional: boolean;
}

export interface PrismaBlock extends Declared {
  readonly isView: boolean;
  readonly fields: readonly PrismaField[];
}

export interface PrismaSchema {
  readonly provider: string | undefined;
  /** Prisma keeps relations itself, and the database has no foreign keys. */
  readonly emulatesRelations: boolean;
  /** With the views. */
  readonly models: readonly PrismaBlock[];
  readonly enums: readonly PrismaBlock[];
}

const TOKEN =
  /\/\/\/[^\r\n]*|\/\/[^\r\n]*|\/\*.*?\*\/|"(?:[^"\\\r\n]|\\.)*"|-?\d+(?:\.\d+)?(?![\p{L}_])|[\p{L}\p{N}_][\p{L}\p{N}_.-]*|@@?|\r\n?|\n|[^\s\uFEFF]/gsu;

export function parseSchema(text: string): PrismaSchema {
  return new Parser(text).schema();
}

export function attributeOf({ attributes }: Pick<Declared, "attributes">, name: string): Call | undefined {
  return attributes.find((attribute) => attribute.name === name);
}

/** An argument that may be given by its label, or as the first. */
export function argumentOf(call: Call | undefined, label: string): Value | undefined {
  return call?.args.get(label) ?? call?.args.get(0);
}

/** The names in a list such as `[postId, tagId(sort: Desc)]`. */
export function namesIn(list: Value | undefined): string[] {
  return ([list ?? []].flat() as Call[]).map(({ name }) => name);
}

class Parser {
  readonly #tokens: string[];
  #at = 0;
  #comments: string[] = [];

  constructor(text: string) {
    const tokens = Array.from(text.matchAll(TOKEN), ([token]) => (token.startsWith("\r") ? "\n" : token));
    this.#tokens = tokens.filter((token) => !/^\/(\*|\/(?!\/))/.test(token));
  }

  schema(): PrismaSchema {
    const schema = {
      provider: undefined as string | undefined,
      emulatesRelations: false,
      models: [] as PrismaBlock[],
      enums: [] as PrismaBlock[],
    };
    while (this.#skipLines() !== undefined) {
      const documentation = this.#documentation();
      const [kind, name] = [this.#name(), this.#name()];
      this.#expect("{");
      if (kind === "datasource" || kind === "generator") {
        const settings = this.#settings();
        if (kind === "generator") continue;
        schema.provider = settings.get("provider") as string;
        schema.emulatesRelations = settings.get("relationMode") === "prisma";
        continue;
      }
      const block = { ...this.#members(name), documentation, isView: kind === "view" };
      if (kind === "enum") schema.enums.push(block);
      else if (kind !== "type") schema.models.push(block);
    }
    return schema;
  }

  #settings(): Map<string, Value> {
    const settings = new Map<string, Value>();
    while (!this.#closes("}")) {
      const name = this.#name();
      this.#expect("=");
      settings.set(name, this.#value());
    }
    return settings;
  }

  #members(name: string): Omit<PrismaBlock, "documentation" | "isView"> {
    const fields: PrismaField[] = [];
    const attributes: Call[] = [];
    while (!this.#closes("}")) {
      if (this.#take("@@")) attributes.push(this.#call());
      else fields.push(this.#field());
    }
    return { name, dbName: mappedName(name, attributes), attributes, fields };
  }

  #field(): PrismaField {
    const name = this.#name();
    const type = /^\p{L}/u.test(this.#tokens[this.#at] ?? "") ? this.#call().name : "";
    const isList = this.#take("[") && this.#take("]");
    const isOptional = this.#take("?");
    const attributes: Call[] = [];
    while (this.#take("@")) attributes.push(this.#call());
    if (this.#tokens[this.#at]?.startsWith("///")) this.#comments.push(this.#tokens[this.#at++]!);
    return {
      name,
      dbName: mappedName(name, attributes),
      type,
      isList,
      isOptional,
      attributes,
      documentation: this.#documentation(),
    };
  }

  #call(): Call {
    const name = this.#name();
    const args = new Map<string | number, Value>();
    if (this.#take("(")) {
      for (let position = 0; !this.#closes(")"); this.#take(",")) {
        const label = this.#tokens[this.#at + 1] === ":" ? this.#name() : position++;
        this.#take(":");
        args.set(label, this.#value());
      }
    }
    return { name, args };
  }

  #value(): Value {
    const token = this.#skipLines() ?? "";
    if (token.length > 1 && token.startsWith('"')) return unquote(this.#tokens[this.#at++]!);
    if (/^-?[\d.]+$/.test(token)) return { digits: this.#tokens[this.#at++]! };
    if (!this.#take("[")) return this.#call();
    const values: Value[] = [];
    for (; !this.#closes("]"); this.#take(",")) values.push(this.#value());
    return values;
  }

  #name(): string {
    return /^[\p{L}\p{N}_]/u.test(this.#tokens[this.#at] ?? "")
      ? this.#tokens[this.#at++]!
      : this.#fail("a name");
  }

  #documentation(): string | undefined {
    const lines = this.#comments.splice(0).map((line) => line.slice(3).trim());
    return lines.length > 0 ? lines.join("\n") : undefined;
  }

  /** Gives the next token that means something. */
  #skipLines(): string | undefined {
    for (; ; this.#at++) {
      const token = this.#tokens[this.#at];
      if (token?.startsWith("///")) this.#comments.push(token);
      else if (token !== "\n") return token;
    }
  }

  #closes(bracket: string): boolean {
    if (this.#skipLines() === undefined) this.#fail(`"${bracket}"`);
    if (bracket === "}" && this.#tokens[this.#at] === bracket) this.#comments = [];
    return this.#take(bracket);
  }

  #take(token: string): boolean {
    return this.#tokens[this.#at] === token && ++this.#at > 0;
  }

  #expect(token: string): void {
    if (!this.#take(token)) this.#fail(`"${token}"`);
  }

  #fail(expected: string): never {
    const line = this.#tokens.slice(0, this.#at).filter((token) => token === "\n").length + 1;
    const found = this.#tokens[this.#at];
    throw new SerigraphError(
      `The Prisma schema needs ${expected} near line ${line}, but has ${found === undefined ? "ended" : JSON.stringify(found)}.`,
    );
  }
}

function mappedName(name: string, attributes: readonly Call[]): string {
  return (argumentOf(attributeOf({ attributes }, "map"), "name") as string | undefined) ?? name;
}

const ESCAPES: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

function unquote(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, escape: string) =>
      escape.length > 1 ? String.fromCharCode(parseInt(escape.slice(1), 16)) : (ESCAPES[escape] ?? escape),
    );
}
