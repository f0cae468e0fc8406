import type { Column, ValueType } from "../schema.js";

export type ColumnTraits = Pick<
  Column,
  "name" | "isNullable" | "hasDefault" | "input" | "isSetByOrm" | "comment"
>;

const ID_KINDS: readonly ValueType["kind"][] = ["integer", "bigint", "number", "string", "uuid", "enum"];

/** The ORM has types for its records, so `init` writes none. */
export function ormColumn(type: ValueType, traits: ColumnTraits): Column {
  return { ...traits, type, tsType: "unknown", isIdCompatible: ID_KINDS.includes(type.kind) };
}
