import type { TimeZone } from "../../query/time-zone.js";
import type { Keyset, OrderKey } from "../../query/tree.js";
import { bind, EMPTY, FALSE, type Sql, sql } from "../sql.js";
import { operandType, operandValue } from "./operand.js";
import type { Syntax } from "./syntax.js";

/** An order key as SQL. */
export interface CompiledKey extends Omit<OrderKey, "expression"> {
  readonly sql: Sql;
  /** Cuts a value as `sql` is cut, where only the start of it is sorted. */
  readonly prefix?: ((text: Sql) => Sql) | undefined;
}

/** A row is past a position if it is in the first key, or equals it there and is past it in the others. */
export function keysetPredicate(
  syntax: Syntax,
  keys: readonly CompiledKey[],
  { side, position, zone }: Keyset,
): Sql {
  return keys.reduceRight((rest, key, index) => {
    const value = positionValue(syntax, zone, key, position[index]);
    const isNullKey = syntax.isNull(key.sql);
    const isDescending = key.descending !== (side === "before");
    let past: Sql;
    if (!value) past = isDescending ? sql`${key.sql} is not null` : FALSE;
    else if (isDescending) past = sql`${key.sql} < ${value}`;
    else past = sql`${key.sql} > ${value}${key.isNullable ? sql` or ${isNullKey}` : EMPTY}`;
    const equal = value ? sql`${key.sql} = ${value}` : isNullKey;
    return rest === FALSE ? sql`(${past})` : sql`(${past} or (${equal} and ${rest}))`;
  }, FALSE);
}

function positionValue(
  syntax: Syntax,
  zone: TimeZone,
  { type, prefix }: CompiledKey,
  value: unknown,
): Sql | undefined {
  if (value === null) return undefined;
  // Only a cursor from another kind of source holds a Date.
  const exact =
    value instanceof Date ? operandValue({ syntax, zone, type: operandType(type, value) }, value) : value;
  const whole = syntax.operand(exact, type, bind);
  return prefix?.(whole) ?? whole;
}
