const TRUE = "1 = 1";
export const FALSE = "1 = 0";

/** Long lists are halved again and again, since SQLite refuses an expression more than 1,000 deep. */
export function combine(operator: "and" | "or", all: readonly string[]): string {
  const neutral = operator === "and" ? TRUE : FALSE;
  const parts = all.filter((part) => part !== neutral);
  if (parts.length <= 1) return parts[0] ?? neutral;
  if (parts.length <= 8) return `(${parts.join(` ${operator} `)})`;
  const half = parts.length >> 1;
  return combine(operator, [combine(operator, parts.slice(0, half)), combine(operator, parts.slice(half))]);
}

export function whereClause(parts: readonly string[]): string {
  const condition = combine("and", parts);
  return condition === TRUE ? "" : ` where ${condition}`;
}
