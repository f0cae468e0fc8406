import { rankIn } from "../../../../types/enum-storage.js";
import type { EnumValue } from "../../../../types/type.js";
import type { TimeZone } from "../../../../types/time-zone.js";
import type { Keyset, OrderKey } from "../../query/tree.js";
import { bind, EMPTY, FALSE, joinSql, raw, type Sql, sql } from "../sql.js";
import { operandType, operandValue } from "./operand.js";
import type { Syntax } from "./syntax.js";

/** An order key as SQL. */
export interface CompiledKey extends Omit<OrderKey, "expression"> {
  readonly sql: Sql;
  /** It is a bare column. */
  readonly isStored: boolean;
  /** Gives a position the form of `sql`, where that is not the usual one for its type. */
  readonly convert?: ((bound: Sql) => Sql) | undefined;
  /** It is a value's place among these. */
  readonly ranks?: readonly EnumValue[];
}

/** A row is past a position if it is in the first key, or equals it there and is past it in the others. */
export function keysetPredicate(
  syntax: Syntax,
  keys: readonly CompiledKey[],
  { side, position, zone }: Keyset,
): Sql {
  const values = keys.map((key, index) => positionValue(syntax, zone, key, position[index]));
  const isDescending = (key: CompiledKey): boolean => key.descending !== (side === "before");
  const past = (key: CompiledKey): Sql => (isDescending(key) ? sql`<` : sql`>`);
  const first = keys[0]!;

  const isLikeFirst = (key: CompiledKey, index: number): boolean =>
    key.isStored && !key.isNullable && key.descending === first.descending && values[index] !== undefined;
  if (syntax.comparesRows && keys.length > 1 && keys.every(isLikeFirst))
    return sql`(${joinSql(keys.map((key) => key.sql))}) ${past(first)} (${joinSql(values as Sql[])})`;

  const alternatives = keys.reduceRight((rest, key, index) => {
    const value = values[index];
    const isNullKey = syntax.isNull(key.sql);
    const orNull = key.isNullable && !isDescending(key) ? sql` or ${isNullKey}` : EMPTY;
    const isNotNull = isDescending(key) ? sql`${key.sql} is not null` : FALSE;
    const isPast = value ? sql`${key.sql} ${past(key)} ${value}${orNull}` : isNotNull;
    const isEqual = value ? sql`${key.sql} = ${value}` : isNullKey;
    return rest === FALSE ? sql`(${isPast})` : sql`(${isPast} or (${isEqual} and ${rest}))`;
  }, FALSE);
  // The bound adds nothing, but an index can start or stop at it.
  const hasBound = keys.length > 1 && first.isStored && (!first.isNullable || isDescending(first));
  return hasBound && values[0]
    ? sql`(${first.sql} ${past(first)}= ${values[0]} and ${alternatives})`
    : alternatives;
}

export function isAtValue(syntax: Syntax, key: CompiledKey, value: unknown, zone: TimeZone): Sql {
  const bound = positionValue(syntax, zone, key, value);
  return bound ? sql`${key.sql} = ${bound}` : syntax.isNull(key.sql);
}

function positionValue(
  syntax: Syntax,
  zone: TimeZone,
  { type, isStored, convert, ranks }: CompiledKey,
  value: unknown,
): Sql | undefined {
  if (value === null) return undefined;
  if (ranks) return raw(rankIn(ranks, value));
  // Only a cursor from another kind of source holds a Date.
  const exact =
    value instanceof Date ? operandValue({ syntax, zone, type: operandType(type, value) }, value) : value;
  const whole = syntax.operand(exact, type, bind);
  if (convert) return convert(whole);
  return isStored ? whole : (syntax.comparablePosition?.(whole, exact, type) ?? whole);
}
