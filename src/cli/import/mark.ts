import type { Place } from "./ruby/syntax.js";

/** What users search for. */
export const MARKER = "TODO(rails)";

/** Something that the user has to translate, with the Ruby that it is about. */
export interface Mark {
  readonly reason: string;
  readonly ruby: readonly Place[];
}

/** Ends the translation of one field. */
export class Untranslatable extends Error implements Mark {
  readonly ruby: Place[];

  constructor(
    readonly reason: string,
    ...ruby: readonly Place[]
  ) {
    super(reason);
    this.ruby = [...ruby];
  }
}

/** Returns the mark in place of the result. */
export function attempt<Result>(translate: () => Result): Result | Untranslatable {
  try {
    return translate();
  } catch (error) {
    if (error instanceof Untranslatable) return error;
    throw error;
  }
}

/** Returns undefined in place of a mark. */
export function ifTranslatable<Result>(translate: () => Result): Result | undefined {
  const result = attempt(translate);
  return result instanceof Untranslatable ? undefined : result;
}

/** Puts the Ruby that led to a failure before the Ruby that it already quotes. */
export function within<Result>(place: Place, translate: () => Result): Result {
  const result = attempt(translate);
  if (!(result instanceof Untranslatable)) return result;
  throw new Untranslatable(result.reason, place, ...result.ruby.filter((each) => each !== place));
}

/** The start of some Ruby, for a sentence. */
export function excerpt(place: Place): string {
  const text = place.text().replace(/\s+/g, " ");
  return `\`${text.length > 50 ? `${text.slice(0, 49)}…` : text}\``;
}

export function noTranslation(place: Place): Untranslatable {
  return new Untranslatable(`${excerpt(place)} has no exact translation.`);
}

/** Escapes what could end a line comment, reorder its text or control a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu, (character) =>
    character === "\t" ? "  " : `\\u{${character.codePointAt(0)!.toString(16)}}`,
  );
}
