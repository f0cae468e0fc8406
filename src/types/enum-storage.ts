import { memoize } from "../util/memo.js";
import { isList } from "../util/objects.js";
import { array, optional } from "./combinators.js";
import { enumDefinition, type EnumStructure } from "./enum.js";
import { type AnyType, type EnumValue, Type, typesWithin } from "./type.js";

// Sources see only the stored values of an enum. These functions translate at that border.

/** The type of the column that holds values of this type. It is the same type unless an enum in it is `stored`. */
export const columnType: (type: AnyType) => AnyType = memoize((type: AnyType): AnyType => {
  const { structure, nullable, coerced } = type.definition;
  if (coerced || !hasStoredValues(type)) return type;
  let stored: AnyType;
  if (structure.kind === "array") stored = array(columnType(structure.element));
  else if (structure.kind === "enum") {
    const values = structure.values.map(([name, value]) => [name, structure.storage!.get(value)!] as const);
    const plain = enumDefinition({ kind: "enum", name: undefined, values });
    stored = new Type({ ...plain, structure: { ...structure, values } });
  } else return type;
  return nullable ? optional(stored) : stored;
});

export function hasStoredValues(type: AnyType): boolean {
  return typesWithin(type).some((within) =>
    [...(storageOf(within) ?? [])].some(([shown, stored]) => shown !== stored),
  );
}

export function storageOf(type: AnyType | undefined): EnumStructure["storage"] {
  const structure = type?.definition.structure;
  return structure?.kind === "enum" ? structure.storage : undefined;
}

export function isOrderedEnum({ definition: { structure } }: AnyType): boolean {
  return structure.kind === "enum" && structure.isOrdered === true;
}

/** What a record holds for a value as clients send it. */
export function toStoredValue(type: AnyType, value: unknown): unknown {
  const { structure } = type.definition;
  if (structure.kind === "array" && isList(value))
    return value.map((element) => toStoredValue(structure.element, element));
  return storageOf(type)?.get(value as EnumValue) ?? value;
}

/** An enum's stored values in the order of a sort, unless their own order is that already. */
export function sortOrderOf(type: AnyType | undefined): readonly EnumValue[] | undefined {
  const storage = storageOf(type);
  const { values, isAscending } = storage ? analyzeOrder(storage) : { isAscending: true };
  return isAscending ? undefined : values;
}

const analyzeOrder = memoize((storage: ReadonlyMap<EnumValue, EnumValue>) => {
  const values = [...storage.values()];
  // The order of texts depends on a collation.
  const isAscending = values.every(
    (value, index) => typeof value === "number" && (index === 0 || value > (values[index - 1] as number)),
  );
  return { values, isAscending };
});

/** A value's place in a sort order. One that the enum lacks comes last. A cursor may hold a number as text. */
export function rankIn(order: readonly EnumValue[], value: unknown): number {
  const rank = order.findIndex((each) => String(each) === String(value));
  return rank < 0 ? order.length : rank;
}
