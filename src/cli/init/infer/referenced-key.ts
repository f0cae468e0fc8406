import { singular, snakeCase, wordsOf } from "../../project/words.js";
import { type Column, columnNamed, isWholeNumber, type Table } from "../schema.js";

/** A column, and the one of the target that it points at. */
export interface KeyPart {
  readonly column: Column;
  readonly key: Column;
}

/** The columns of `target` that `column` can point at, going by types. Its own part comes first. */
export function referencedKey(column: Column, table: Table, target: Table): KeyPart[] | undefined {
  const primary = (target.uniqueKeys[0] ?? []).map((name) => columnNamed(target, name));
  const suffix = wordsOf(column.name, "?").at(-1)!;
  const id = target.columns.find(({ name }) => name.toLowerCase() === suffix);
  // A partitioned table's `id` is only part of its primary key, but a sequence keeps it unique.
  const isIdEnough = id !== undefined && (!primary.includes(id) || id.hasDefault);
  // `lines (shop_id, order_id)` points at `orders (shop_id, id)`.
  const own =
    primary.length === 1 ? primary[0] : primary.find((key) => key === id || key?.name === column.name);
  const rest = primary
    .filter((key) => key !== own)
    .map((key) => ({ column: key && sharedColumn(key, table, target), key }));
  const byPrimary = [{ column, key: own }, ...rest];
  const byId = isIdEnough ? [[{ column, key: id }]] : [];
  const choices = primary.length === 1 && suffix === "id" ? [byPrimary, ...byId] : [...byId, byPrimary];
  return choices.find((parts): parts is KeyPart[] =>
    parts.every(
      (part) => part.column && part.key && !part.key.isNullable && haveSameType(part.column, part.key),
    ),
  );
}

/** A `version` is the target's only in a table that is named for the target, such as `node_tags` for `nodes`. */
function sharedColumn({ name }: Column, table: Table, target: Table): Column | undefined {
  const isChild = snakeCase(table.name).startsWith(`${singular(wordsOf(target.name, "x")).join("_")}_`);
  return isChild || snakeCase(name).endsWith("_id") ? columnNamed(table, name) : undefined;
}

/** Integers of any size go together. Other types must be the same. */
function haveSameType(column: Column, key: Column): boolean {
  if (!column.isIdCompatible || !key.isIdCompatible) return false;
  if (isWholeNumber(key)) return isWholeNumber(column);
  return ["string", "uuid"].includes(key.type.kind) && column.type.kind === key.type.kind;
}
