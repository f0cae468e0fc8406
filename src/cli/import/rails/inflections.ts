import { type RenameKey, underscore, upperFirst } from "../../../naming/case.js";
import { type Inflections, Inflector } from "../../../naming/inflector.js";
import { callsIn, type Node, textOf, textsOf } from "../ruby/syntax.js";

/** Rails' inflector, with the application's additions. */
export class RailsInflector {
  /** The additions that a gateway takes too. */
  readonly additions: Required<Inflections>;
  /** Rules by pattern, which it does not take. */
  readonly unread: Node[] = [];
  readonly #acronyms: string[] = [];
  readonly #inflector: Inflector;

  constructor(config: readonly Node[]) {
    const irregular: [string, string][] = [];
    const uncountable: string[] = [];
    const blocks = callsIn(config).filter(
      ({ name, args }) => name === "inflections" && (textOf(args[0]) ?? "en") === "en",
    );
    for (const call of blocks.flatMap(({ block }) => block?.body ?? [])) {
      const name = call.kind === "call" ? call.name : "";
      const lists = call.kind === "call" ? call.args.map(textsOf) : [];
      const words = lists.every((list) => list !== undefined) ? lists.flat() : [];
      if (name === "irregular" && words.length === 2) irregular.push([words[0]!, words[1]!]);
      else if (name === "uncountable" && words.length > 0) uncountable.push(...words);
      else if (name === "acronym" && words.length > 0) this.#acronyms.push(...words);
      else if (name !== "human") this.unread.push(call);
    }
    this.additions = { irregular: Object.fromEntries(irregular), uncountable };
    this.#inflector = new Inflector(this.additions);
  }

  plural(name: string): string {
    return this.#inflector.plural(name);
  }

  singular(name: string): string {
    return this.#inflector.singular(name);
  }

  underscore(name: string): string {
    const plain = this.#acronyms.reduce(
      (text, acronym) =>
        text
          .split(acronym)
          .reduce(
            (left, right) =>
              left + (/^[a-z]/.test(right) ? acronym : upperFirst(acronym.toLowerCase())) + right,
          ),
      name,
    );
    return underscore(plain);
  }

  /** `admin/blog_post` is `Admin::BlogPost`. */
  camelize(name: string): string {
    const word = (text: string): string =>
      this.#acronyms.find((acronym) => acronym.toLowerCase() === text) ?? upperFirst(text);
    return name
      .split("/")
      .map((part) => part.split("_").map(word).join(""))
      .join("::");
  }

  /** A key transform as Active Support does it, which unlike Serigraph's knows the application's acronyms. */
  keyTransform(name: unknown): RenameKey | undefined {
    const camelLower: RenameKey = (key) => {
      const [first = ""] = key.split(/[_/]/);
      return first.charAt(0).toLowerCase() + first.slice(1) + this.camelize(key.slice(first.length));
    };
    return new Map<unknown, RenameKey>([
      ["camel", (key) => this.camelize(key)],
      ["camel_lower", camelLower],
      ["dash", (key) => key.replaceAll("_", "-")],
      ["underscore", (key) => this.underscore(key)],
    ]).get(name);
  }

  classify(name: string): string {
    return this.camelize(this.singular(name));
  }
}

export function demodulize(name: string): string {
  return name.split("::").at(-1)!;
}

export function namespaceOf(name: string): string {
  return name.split("::").slice(0, -1).join("::");
}
