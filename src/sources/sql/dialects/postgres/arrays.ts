import type { ColumnFacts } from "../../query/table-facts.js";
import { bind, combine, type Sql, sql } from "../sql.js";
import { type ArraySyntax, jsonArrayOf } from "../standard/syntax.js";

/** Without facts it is a computed column, which may be an array or JSON. */
function asJson(array: Sql, facts: ColumnFacts | undefined): Sql {
  return facts && !facts.isArray ? sql`${array}::jsonb` : sql`to_jsonb(${array})`;
}

// `@>` is the operator that a GIN index serves.
export const postgresArrays: ArraySyntax = {
  bindsLists: true,
  has(array, facts, elements, wasRefused) {
    if (facts?.isArray && !wasRefused && (facts.elementKind !== "number" || elements.length > 1))
      return sql`${array} @> ${bind([String(elements[0])])}`;
    const json = asJson(array, facts);
    return combine(
      "or",
      elements.map((element) => sql`${json} @> ${bind(jsonArrayOf(element))}::text::jsonb`),
    );
  },
  hasKey(array, facts, key, keyFacts) {
    if (facts?.isArray && facts.elementKind === keyFacts?.kind) return sql`${key} = any(${array})`;
    const json = asJson(array, facts);
    return sql`(${json} @> jsonb_build_array(${key}) or ${json} @> jsonb_build_array(${key}::text))`;
  },
};
