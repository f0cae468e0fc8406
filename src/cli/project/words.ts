import { upperFirst } from "../../naming/case.js";
import { Inflector } from "../../naming/inflector.js";

const inflector = new Inflector();

/** Letters that are not a Latin one with an accent: other Latin ones, Cyrillic and Greek. */
const SPELLINGS = new Map(
  `ß=ss æ=ae œ=oe ø=o đ=d ð=d þ=th ł=l ı=i
  а=a б=b в=v г=g ґ=g д=d е=e є=ye ж=zh з=z и=i і=i ј=j к=k л=l м=m н=n о=o п=p р=r с=s т=t у=u ф=f х=kh ц=ts
  ч=ch ш=sh щ=shch ъ= ы=y ь= э=e ю=yu я=ya
  α=a β=v γ=g δ=d ε=e ζ=z η=i θ=th ι=i κ=k λ=l μ=m ν=n ξ=x ο=o π=p ρ=r σ=s ς=s τ=t υ=y φ=f χ=ch ψ=ps ω=o`
    .split(/\s+/)
    .map((pair) => pair.split("=") as [string, string]),
);

const WORD_BREAK = /[^\p{L}\p{N}]+|(?<=[\p{Ll}\p{Lo}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}(?!s\b)\p{Ll})/u;

/**
 * The words of a name, in the lower-case ASCII that GraphQL allows. `unspellable` stands for words in a script
 * that has no spelling here, and for a name with no words.
 */
export function wordsOf(name: string, unspellable: string): string[] {
  const words = name
    .normalize("NFKD")
    .replace(/\p{M}|['’]/gu, "")
    .split(WORD_BREAK)
    .map((word) => word.toLowerCase().replace(/[^a-z\d]/gu, (letter) => SPELLINGS.get(letter) ?? "?"))
    .flatMap((word) => word.match(/\?+|[^?]+/g) ?? [])
    .map((word) => (word.startsWith("?") ? unspellable : word))
    .filter((word, index, all) => word !== unspellable || all.indexOf(word) === index);
  return words.length > 0 ? words : [unspellable];
}

/** `userID`, `User Id` and `user_id` are all `user_id`, so one pattern matches each. */
export function snakeCase(name: string): string {
  return wordsOf(name, "x").join("_");
}

export function pascalCase(words: readonly string[]): string {
  return words.map(upperFirst).join("");
}

export function camelCase([first = "", ...rest]: readonly string[]): string {
  return first + pascalCase(rest);
}

// Rails' rules assume a plural, and would make "campu" of "campus", "quotum" of "quota" and "wafe" of "waves".
const SINGULAR_ALREADY = /(?<!men|sk|[cg]p|gur)us$|[sx]is$|a$|^(.|[bcdfghj-np-tvwxz]m?s|gas|canvas|lens)$/;
const PLAIN_PLURAL = /(cache|niche|cookie|calorie|^tie|^pie|curve|serve|valve|[aeo]ve|(?<!data)base)s$/;

export function singular(words: readonly string[]): string[] {
  const last = words.at(-1)!;
  if (SINGULAR_ALREADY.test(last)) return [...words];
  return words.with(-1, PLAIN_PLURAL.test(last) ? last.slice(0, -1) : inflector.singular(last));
}

export function plural(words: readonly string[]): string[] {
  return words.with(-1, inflector.plural(words.at(-1)!));
}

/** Names that JSON:API or a filter has a use for. */
export const RESERVED_FIELDS = ["id", "type", "links", "relationships", "and", "or", "not"];

/** Hands out names that differ in more than case, so that no key transform or file system can confuse two. */
export class Names {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[]) {
    this.#taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  /** The first wish that is free, or else the last with a number. `uses` gives all that a name takes up. */
  claim(wishes: readonly string[], uses = (name: string): readonly string[] => [name]): string {
    const isFree = (name: string): boolean => uses(name).every((use) => !this.#taken.has(use.toLowerCase()));
    let name = wishes.find(isFree);
    for (let number = 2; name === undefined; number++) name = [`${wishes.at(-1)}${number}`].find(isFree);
    for (const use of uses(name)) this.#taken.add(use.toLowerCase());
    return name;
  }
}
