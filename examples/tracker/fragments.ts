import { type RawBuilder, sql } from "kysely";
import { sqlFilter } from "serigraph/sql";
import type { Kind } from "./schema.js";

// The two things that each database spells in its own way. Every value in a fragment is bound.

/** The text under the key `customer` of a JSON column. */
export function customerIn(kind: Kind, json: RawBuilder<unknown>): RawBuilder<string | null> {
  return kind === "mysql" ? sql`json_value(${json}, '$.customer')` : sql`${json} ->> 'customer'`;
}

/** The issues that have every word of `text`, found in the database's full-text index. */
export function search(kind: Kind, text: string) {
  // Punctuation is left out, since each database would read it as operators of its own.
  const words = text.match(/[\p{L}\p{N}]+/gu);
  if (!words) return false;
  return sqlFilter<{ id: number; title: string; body: string }>(({ id, title, body }) => {
    switch (kind) {
      case "sqlite":
        // The plus keeps SQLite from fetching every match before it sorts them.
        return sql`+${id} in (select rowid from issue_words(${words.map((word) => `"${word}"`).join(" ")}))`;
      case "postgres":
        return sql`to_tsvector('simple', ${title} || ' ' || ${body}) @@ plainto_tsquery('simple', ${words.join(" ")})`;
      case "mysql":
        return sql`match (${title}, ${body}) against (${words.map((word) => `+${word}`).join(" ")} in boolean mode)`;
    }
  });
}
