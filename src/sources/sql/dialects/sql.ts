/** A piece of a statement. Pieces nest, and are turned into text once, by `render`. A plain string is never one. */
export type Sql =
  { readonly text: readonly string[]; readonly parts: readonly Sql[] } | { readonly value: unknown };

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

/** What stands in a statement for the value at a position (from 1), and what the driver is given for it. */
export type Placeholder = (value: unknown, position: number) => readonly [text: string, value: unknown];

export function sql(text: TemplateStringsArray, ...parts: readonly Sql[]): Sql {
  return { text, parts };
}

/** Values enter a statement in no other way. */
export function bind(value: unknown): Sql {
  return { value };
}

/** For keywords, numbers of our own and quoted names. */
export function raw(text: string | number): Sql {
  return { text: [String(text)], parts: [] };
}

export const EMPTY = raw("");

export function joinSql(parts: readonly Sql[], separator = ", "): Sql {
  return { text: [...parts.map((_, index) => (index === 0 ? "" : separator)), ""], parts };
}

/** A piece that is used twice binds its values twice. */
export function render(statement: Sql, placeholder: Placeholder): Statement {
  const parameters: unknown[] = [];
  const textOf = (piece: Sql): string => {
    if ("value" in piece) {
      const [text, value] = placeholder(piece.value, parameters.length + 1);
      parameters.push(value);
      return text;
    }
    const { text, parts } = piece;
    let result = text[0]!;
    for (let index = 0; index < parts.length; index++) result += textOf(parts[index]!) + text[index + 1]!;
    return result;
  };
  return { sql: textOf(statement), parameters };
}

/** Equal for pieces that differ at most in their values. */
export function textWithoutValues(piece: Sql): string {
  return render(piece, (value) => ["?", value]).sql;
}

export function countValues(piece: Sql): number {
  return "value" in piece ? 1 : piece.parts.reduce((count, part) => count + countValues(part), 0);
}

const TRUE = raw("1 = 1");
export const FALSE = raw("1 = 0");

/** Long lists are halved again and again, since SQLite refuses an expression more than 1,000 deep. */
export function combine(operator: "and" | "or", all: readonly Sql[]): Sql {
  const neutral = operator === "and" ? TRUE : FALSE;
  const parts = all.filter((part) => part !== neutral);
  if (parts.length <= 1) return parts[0] ?? neutral;
  if (parts.length <= 8) return sql`(${joinSql(parts, ` ${operator} `)})`;
  const half = parts.length >> 1;
  return combine(operator, [combine(operator, parts.slice(0, half)), combine(operator, parts.slice(half))]);
}

export function whereClause(condition: Sql): Sql {
  return condition === TRUE ? EMPTY : sql` where ${condition}`;
}
