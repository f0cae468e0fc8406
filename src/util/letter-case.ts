// Text filters ignore case in the same way on every source, whatever a database's locale. One character folds to
// one, so "ß" does not match "ss", and no other character folds to an ASCII letter, so "İ" does not match "i".

/** The last character that has a case is in the Adlam script. */
const LAST_CASED = 0x1e943;

function foldCharacter(character: string): string {
  // The capital sigma has two small forms.
  const lower = character === "ς" ? "σ" : character.toLowerCase();
  return /^\P{ASCII}$/u.test(lower) ? lower : character;
}

export function foldCase(text: string): string {
  return text.replace(/[A-Z]+|\P{ASCII}/gu, (letters) =>
    letters < "\x80" ? letters.toLowerCase() : foldCharacter(letters),
  );
}

let variants: ReadonlyMap<string, readonly string[]> | undefined;

/** The other characters that fold to one that is folded. */
export function caseVariants(folded: string): readonly string[] {
  if (folded < "\x80") return /[a-z]/.test(folded) ? [folded.toUpperCase()] : [];
  return (variants ??= findVariants()).get(folded) ?? [];
}

function findVariants(): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (let code = 0x80; code <= LAST_CASED; code++) {
    const character = String.fromCodePoint(code);
    const folded = /\p{Changes_When_Casemapped}/u.test(character) ? foldCharacter(character) : character;
    if (folded !== character) found.set(folded, [...(found.get(folded) ?? []), character]);
  }
  return found;
}
