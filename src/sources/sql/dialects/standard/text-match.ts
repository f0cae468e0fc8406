import { RequestError } from "../../../../errors/errors.js";
import { caseVariants } from "../../../../util/letter-case.js";
import type { TextOperator } from "../../../contract/condition.js";
import { bind, type Sql, sql } from "../sql.js";

// A dialect matches text by a condition that no locale changes. Where the column has an index for such searches,
// it adds a wider condition that the index can serve. Every text here is folded already.

/** SQLite refuses an expression more than 1,000 deep. This is more than all of Latin, or of Greek and Cyrillic. */
const MAX_REPLACED = 700;
const MAX_SPELLINGS = 16;

/** Given a column with its ASCII letters in lower case, folds those of its other letters that `text` has. */
export function foldedFor(text: string, lowered: Sql): Sql {
  const letters = [...new Set(text)].filter((character) => character >= "\x80");
  const pairs = letters.flatMap((letter) => caseVariants(letter).map((variant) => [variant, letter]));
  if (pairs.length > MAX_REPLACED)
    throw new RequestError("The text to search for has too many different letters.", { parameter: "filter" });
  return pairs.reduce((folded, [from, to]) => sql`replace(${folded}, ${bind(from)}, ${bind(to)})`, lowered);
}

export function escapeLike(text: string): string {
  return text.replace(/[!%_]/g, "!$&");
}

/** `escaped` is a pattern for the text itself. */
export function like(column: Sql, operator: TextOperator, escaped: string, keyword = sql`like`): Sql {
  const pattern = { contains: `%${escaped}%`, startsWith: `${escaped}%`, endsWith: `%${escaped}` }[operator];
  return sql`${column} ${keyword} ${bind(pattern)} escape '!'`;
}

/** A few texts, with one of which all starts that starts with `text` in any case. None if that says nothing. */
export function prefixSpellings(text: string, ignoresAsciiCase: boolean): string[] {
  let spellings = [""];
  for (const character of text) {
    const forms = [character, ...(ignoresAsciiCase && character < "\x80" ? [] : caseVariants(character))];
    if (spellings.length * forms.length > MAX_SPELLINGS) break;
    spellings = spellings.flatMap((start) => forms.map((form) => start + form));
  }
  return text === "" ? [] : spellings;
}
