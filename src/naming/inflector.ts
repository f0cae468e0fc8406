import { underscore } from "./case.js";

/** Additions to Rails' English inflection. They win over its rules. */
export interface Inflections {
  /** The plural of each irregular word, as in `{ cactus: "cacti" }`. */
  readonly irregular?: Readonly<Record<string, string>>;
  /** Words whose plural is the same as their singular, such as `"staff"`. */
  readonly uncountable?: readonly string[];
}

type Rule = readonly [ending: RegExp, replacement: string];

// Clients of a Rails API depend on its exact inflections, even the odd ones ("human" becomes "humen"). Every
// inflection library differs from Rails, so its rules are listed here. The first match wins.
const IRREGULAR = {
  person: "people",
  man: "men",
  child: "children",
  sex: "sexes",
  move: "moves",
  zombie: "zombies",
};
const UNCOUNTABLE = /\b(equipment|fish|information|jeans|money|police|rice|series|sheep|species)$/;

const PLURALS: readonly Rule[] = [
  [/(?<=quiz)$/, "zes"],
  [/^ox(en)?$/, "oxen"],
  [/(?<=^[lm])(ouse|ice)$/, "ice"],
  [/(?<=ind|matr|vert)[ei]x$/, "ices"],
  [/(?<=x|ch|s[sh]|alias|status|bus|buffalo|tomato)$/, "es"],
  [/(?<=qu|[^aeiouy])y$/, "ies"],
  [/(?<=[^f])fe$|(?<=[lr])f$/, "ves"],
  [/(?<=s|^ax|^test)is$/, "es"],
  [/(?<=[it])(um|a)$/, "a"],
  [/(?<=octop|vir)(us|i)$/, "i"],
  [/s?$/, "s"],
];

const SINGULARS: readonly Rule[] = [
  [/(?<=database|shoe|movie|[ht]ive)s$/, ""],
  [/(?<=quiz)zes$/, ""],
  [/(?<=matr)ices$/, "ix"],
  [/(?<=ind|vert)ices$/, "ex"],
  [/^oxen/, "ox"],
  [/(alias|status|bus)(es)?$/, "$1"],
  [/(?<=octop|vir)(us|i)$/, "us"],
  [/(?<=^ax|cris|test)[ei]s$/, "is"],
  [/(?<=^[lm])ice$/, "ouse"],
  [/(?<=o|x|ch|s[sh])es$/, ""],
  [/(series|news|ss)$/, "$1"],
  [/(?<=qu|[^aeiouy])ies$/, "y"],
  [/(?<=[lr])ves$/, "f"],
  [/(?<=[^f])ves$/, "fe"],
  [/(?<=analy|ba|diagno|parenthe|progno|synop|the)s[ei]s$/, "sis"],
  [/(?<=[it])a$/, "um"],
  [/s$/, ""],
];

type Pair = readonly [singular: string, plural: string];

/** Inflects the last word of a name in any case: `blog_post`, `blog-post` or `BlogPost`. */
export class Inflector {
  readonly #added: readonly Pair[];

  constructor(...additions: readonly (Inflections | undefined)[]) {
    this.#added = additions
      .toReversed()
      .flatMap((added): Pair[] => [
        ...(added?.uncountable ?? []).map((word): Pair => [word, word]),
        ...Object.entries(added?.irregular ?? {}),
      ])
      .map(([singular, plural]) => [singular.toLowerCase(), plural.toLowerCase()]);
  }

  plural(name: string): string {
    return keepCase(name, this.#inflect(name, 1, PLURALS));
  }

  singular(name: string): string {
    return keepCase(name, this.#inflect(name, 0, SINGULARS));
  }

  #inflect(original: string, form: 0 | 1, rules: readonly Rule[]): string {
    const name = original.toLowerCase();
    const irregular = (pairs: readonly Pair[]): string | undefined => {
      for (const pair of pairs) {
        const ending = pair.find((word) => name.endsWith(word));
        if (ending !== undefined) return name.slice(0, -ending.length) + pair[form];
      }
      return undefined;
    };
    const byRule = (): string => {
      const rule = rules.find(([ending]) => ending.test(name));
      return rule ? name.replace(...rule) : name;
    };
    // An irregular ending applies to compounds ("woman"), but an uncountable "art" must not match "cart".
    const endsInWord = (word: string): boolean =>
      name === word || `_${underscore(original)}`.replace(/\W/g, "_").endsWith(`_${underscore(word)}`);
    const added = irregular(
      this.#added.filter(([singular, plural]) => singular !== plural || endsInWord(singular)),
    );
    if (added !== undefined) return added;
    return UNCOUNTABLE.test(name) ? name : (irregular(Object.entries(IRREGULAR)) ?? byRule());
  }
}

/** Restores the original case of the unchanged prefix. */
function keepCase(original: string, inflected: string): string {
  let shared = 0;
  while (shared < original.length && original[shared]!.toLowerCase() === inflected[shared]) shared++;
  return original.slice(0, shared) + inflected.slice(shared);
}
