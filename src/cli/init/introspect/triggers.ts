import type { Column } from "../schema.js";

/** A row trigger that runs before inserts. SQLite's cannot change the row, so they fill nothing. */
export interface InsertTrigger {
  /** The trigger's statement, or the source of its function. */
  readonly body: string;
}

const COMMENT_OR_TEXT = /'(?:[^']|'')*'|--.*|\/\*[^]*?\*\//g;
const NEW_COLUMN = /\bnew\s*\.\s*(?:"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|([\p{L}\d_$]+))/giu;

/** What comes before a column that is assigned, where `=` would otherwise be a comparison. */
const STATEMENT_START = /(^|[;,]|\b(begin|then|else|loop|set))\s*$/i;
const INTO = /\binto\s+(strict\s+)?(new\s*\.\s*\S+\s*,\s*)*$/i;

/** Makes a required column optional if one of its table's triggers gives it a value. */
export function withTriggers(column: Column, triggers: readonly InsertTrigger[] = []): Column {
  const isFilled = column.input === "required" && triggers.some(({ body }) => fills(body, column.name));
  return isFilled ? { ...column, input: "optional", hasDefault: true } : column;
}

function fills(body: string, name: string): boolean {
  const code = body.replace(COMMENT_OR_TEXT, " ");
  return mentions(code, name).some(({ index, 0: mention }) => {
    const before = code.slice(0, index);
    if (INTO.test(before)) return true;
    const value = /^\s*:?=([^;]*)/.exec(code.slice(index + mention.length))?.[1];
    if (value === undefined || !STATEMENT_START.test(before)) return false;
    // `new.email = lower(new.email)` only changes a value that was sent.
    return mentions(value, name).length === 0 || /\b(coalesce|ifnull|is\s+null)\b/i.test(value);
  });
}

function mentions(code: string, name: string): RegExpExecArray[] {
  return [...code.matchAll(NEW_COLUMN)].filter(
    ([, quoted, backticked, bare]) =>
      (quoted?.replaceAll('""', '"') ?? backticked?.replaceAll("``", "`") ?? bare!).toLowerCase() ===
      name.toLowerCase(),
  );
}
