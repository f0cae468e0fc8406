import { caseVariants } from "../../../../util/letter-case.js";
import type { TextOperator } from "../../../contract/condition.js";
import { bind, combine, type Sql, sql } from "../sql.js";
import type { ComparedColumn } from "../standard/syntax.js";
import { escapeLike, like, prefixSpellings } from "../standard/text-match.js";

/** LIKE and LOWER fold accents too, so a pattern spells out each letter's cases. */
export function matchText(column: ComparedColumn, operator: TextOperator, text: string): Sql {
  const literal = text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&").replace(/[a-z]|\P{ASCII}/gu, (character) => {
    const variants = caseVariants(character);
    return variants.length > 0 ? `[${character}${variants.join("")}]` : character;
  });
  const pattern = { contains: literal, startsWith: `\\A${literal}`, endsWith: `${literal}\\z` }[operator];
  const exact = sql`convert(${column.sql} using utf8mb4) collate utf8mb4_bin regexp ${bind(`(?-i)${pattern}`)}`;
  const starts = operator === "startsWith" ? indexedStarts(column, text) : [];
  if (starts.length === 0) return exact;
  return sql`(${combine(
    "or",
    starts.map((start) => like(column.sql, operator, escapeLike(start))),
  )} and ${exact})`;
}

function indexedStarts({ facts }: ComparedColumn, text: string): string[] {
  if (!facts || facts.textIndexes.length === 0) return [];
  // The server refuses to compare a column with a character that it could not hold.
  const [usable] = (
    facts.collation!.startsWith("utf8mb4") ? /^[^\p{Cc}\u{10000}-\u{10ffff}]*/u : /^[ -~]*/
  ).exec(text)!;
  return prefixSpellings(usable, facts.textIndexes.includes("caselessPrefix"));
}
