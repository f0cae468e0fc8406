import { NodeBuffer } from "../../../../util/node-buffer.js";
import { toUtf8 } from "../../../../util/utf8.js";
import { bind, raw, type Sql } from "../sql.js";

/** Under MariaDB's EMPTY_STRING_IS_NULL, an empty text cannot be written in quotes either. */
export const NEEDS_ESCAPES = /['"\\\p{Cc}]|^$/u;

/**
 * mysql2 writes values into the statement itself. Older versions escape with backslashes even where the server
 * takes those literally (NO_BACKSLASH_ESCAPES), so a text that would need an escape goes as bytes, which need none.
 */
export function mysqlPlaceholder(value: unknown): readonly [string, unknown] {
  // Older versions write any other array of bytes as they would an object.
  if (value instanceof Uint8Array) return ["?", NodeBuffer?.from(value) ?? value];
  return typeof value === "string" && NEEDS_ESCAPES.test(value)
    ? ["_utf8mb4 ?", NodeBuffer?.from(value) ?? toUtf8(value)]
    : ["?", value];
}

export function backtickQuote(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

export function mysqlIdentifier(name: string): Sql {
  return verbatim(backtickQuote(name));
}

/** Older versions take a question mark within quotes for a placeholder. They insert `toSqlString` as it is. */
export function verbatim(text: string): Sql {
  return text.includes("?") ? bind({ toSqlString: () => text }) : raw(text);
}
