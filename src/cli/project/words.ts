import { upperFirst } from "../../naming/case.js";
import { Inflector } from "../../naming/inflector.js";

const inflector = new Inflector();

/** Letters that stripping accents does not reduce to ASCII: special Latin letters, Cyrillic and Greek. */
const TRANSLITERATIONS = new Map(
  `ß=ss æ=ae œ=oe ø=o đ=d ð=d þ=th ł=l ı=i
  а=a б=b в=v г=g ґ=g д=d е=e є=ye ж=zh з=z и=i і=i ј=j к=k л=l м=m н=n о=o п=p р=r с=s т=t у=u ф=f х=kh ц=ts
  ч=ch ш=sh щ=shch ъ= ы=y ь= э=e ю=yu я=ya
  α=a β=v γ=g δ=d ε=e ζ=z η=i θ=th ι=i κ=k λ=l μ=m ν=n ξ=x ο=o π=p ρ=r σ=s ς=s τ=t υ=y φ=f χ=ch ψ=ps ω=o`
    .split(/\s+/)
    .map((pair) => pair.split("=") as [string, string]),
);

const WORD_BREAK = /[^\p{L}\p{N}]+|(?<=[\p{Ll}\p{Lo}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}(?!s\b)\p{Ll})/u;

/**
 * Splits a name into words, in the lower-case ASCII that GraphQL allows. `placeholder` replaces words that
 * cannot be transliterated, and a name with no words.
 */
export function wordsOf(name: string, placeholder: string): string[] {
  const words = name
    .normalize("NFKD")
    .replace(/\p{M}|['’]/gu, "")
    .split(WORD_BREAK)
    .map((word) => word.toLowerCase().replace(/[^a-z\d]/gu, (letter) => TRANSLITERATIONS.get(letter) ?? "?"))
    .flatMap((word) => word.match(/\?+|[^?]+/g) ?? [])
    .map((word) => (word.startsWith("?") ? placeholder : word))
    .filter((word, index, all) => word !== placeholder || all.indexOf(word) === index);
  return words.length > 0 ? words : [placeholder];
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

/** Names that JSON:API or filters reserve. */
export const RESERVED_FIELDS = ["id", "type", "links", "relationships", "and", "or", "not"];

/**
 * Allocates names that differ in more than case, so that they cannot collide after a key transform or on a
 * file system.
 */
export class NameAllocator {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[]) {
    this.#taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  has(name: string): boolean {
    return this.#taken.has(name.toLowerCase());
  }

  /**
   * Returns the first free candidate, or else the last one with a number. `derivedNames` lists every name
   * that a candidate reserves.
   */
  allocate(
    candidates: readonly string[],
    derivedNames = (name: string): readonly string[] => [name],
  ): string {
    const isFree = (name: string): boolean => derivedNames(name).every((derived) => !this.has(derived));
    let name = candidates.find(isFree);
    for (let number = 2; name === undefined; number++) name = [`${candidates.at(-1)}${number}`].find(isFree);
    for (const derived of derivedNames(name)) this.#taken.add(derived.toLowerCase());
    return name;
  }
}
