import { caseVariants } from "../../../../util/letter-case.js";
import type { TextOperator } from "../../../contract/condition.js";
import { isPlainText } from "../../query/table-facts.js";
import { type Sql, sql } from "../sql.js";
import type { ComparedColumn } from "../standard/syntax.js";
import { escapeLike, foldedFor, like } from "../standard/text-match.js";

export function matchText(column: ComparedColumn, operator: TextOperator, text: string): Sql {
  const exact = like(
    foldedFor(text, sql`lower(${column.sql}::text collate "C")`),
    operator,
    escapeLike(text),
  );
  const wider = indexableMatch(column, operator, text);
  // Without `coalesce`, the planner would count the two as independent, and expect far too few rows.
  return wider ? sql`(${wider} and coalesce(${exact}))` : exact;
}

function indexableMatch(
  { sql: column, facts }: ComparedColumn,
  operator: TextOperator,
  text: string,
): Sql | undefined {
  if (!facts?.foldsCase || !isPlainText(facts)) return undefined;
  const { textIndexes, foldsCase } = facts;
  const pattern = escapeLike(text).replace(/\P{ASCII}/gu, (character) =>
    foldsAlike(character, foldsCase === "unicode") ? character : "%",
  );
  const hasPrefix =
    operator === "startsWith" && !pattern.startsWith("%") && textIndexes.includes("lowerPrefix");
  if (hasPrefix || textIndexes.includes("lowerTrigram"))
    return like(sql`lower(${column})`, operator, pattern);
  return textIndexes.includes("trigram") ? like(column, operator, pattern, sql`ilike`) : undefined;
}

/** Whether the database's `lower` gives this character for all that fold to it. For rarer letters it depends on its age. */
function foldsAlike(character: string, knowsUnicode: boolean): boolean {
  if (caseVariants(character).length === 0) return character.toLowerCase() === character;
  return knowsUnicode && /[à-žά-ώа-џ]/.test(character) && character !== "σ";
}
