import type { TextOperator } from "../../../contract/condition.js";
import { bind, combine, type Sql, sql } from "../sql.js";
import type { ComparedColumn } from "../standard/syntax.js";
import { foldedFor, prefixSpellings } from "../standard/text-match.js";

/** It is no character, so every text that starts with a prefix comes before the prefix with this after it. */
const HIGHEST = "\u{10ffff}";

export function matchText(column: ComparedColumn, operator: TextOperator, text: string): Sql {
  const folded = foldedFor(text, sql`lower(${column.sql})`);
  const needle = bind(text);
  if (operator === "contains" || text === "") return sql`instr(${folded}, ${needle}) > 0`;
  if (operator === "endsWith") return sql`substr(${folded}, -length(${needle})) = ${needle}`;
  return combine("and", [...indexedRanges(column, text), sql`instr(${folded}, ${needle}) = 1`]);
}

/** Ranges rather than LIKE, whose meaning a pragma can change. */
function indexedRanges({ sql: column, facts }: ComparedColumn, text: string): Sql[] {
  if (!facts || facts.textIndexes.length === 0) return [];
  const isCaseless = facts.textIndexes.includes("caselessPrefix");
  const collated = isCaseless ? sql`${column} collate nocase` : sql`${column} collate binary`;
  const ranges = prefixSpellings(text, isCaseless).map(
    (start) => sql`${collated} between ${bind(start)} and ${bind(start + HIGHEST)}`,
  );
  return [combine("or", ranges)];
}
