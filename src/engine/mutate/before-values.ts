import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import type { Assignment } from "../../sources/contract/mutator.js";
import type { Column } from "../../sources/contract/source.js";
import { storageOf, toStoredValue } from "../../types/enum-storage.js";
import { type EnumValue, kindOfType } from "../../types/type.js";
import { isList, isObject, isPlainObject } from "../../util/objects.js";
import { isPromiseLike } from "../../util/promises.js";
import type { Batch } from "./write.js";

/** Checks what a `before` hook gave, and makes column values of it. */
export function beforeValues({ model, action }: Batch, given: unknown): Assignment[] {
  const mistake = (what: string): SerigraphError => new SerigraphError(`${model.name}: \`before\` ${what}.`);
  if (given === undefined || given === null) return [];
  if (!isPlainObject(given))
    throw mistake(`must give an object of column values or nothing, but gave ${kindOf(given)}`);
  // A value may be one of the ORM's objects, as the hook found it in the record.
  return Object.entries(model.source!.cacheForm?.store(given) ?? given).flatMap(([name, value]) => {
    const column = model.column(name);
    if (value === undefined) return [];
    if (column.isComputed) throw mistake(`cannot set "${name}", which is computed`);
    if (action !== "create" && [...model.key, ...model.idColumns].some((part) => part.name === name))
      throw mistake(`cannot change "${name}", which identifies the record`);
    if (!isStorable(column, value))
      throw mistake(`must give a value for "${name}", and not an expression or a promise`);
    return { column, value: asStored(column, value) };
  });
}

function isStorable({ type, isConverted }: Column, value: unknown): boolean {
  if (!isObject(value)) return typeof value !== "function";
  const isCustom =
    (isConverted ?? (type !== undefined && kindOfType(type) === "custom")) && !isPromiseLike(value);
  return isCustom || value instanceof Date || value instanceof Uint8Array || isPlainObject(value);
}

/** A `stored` enum may be given by its shown value too, as in a rule. */
function asStored({ type }: Column, value: unknown): unknown {
  if (!type) return value;
  const isStored = !isList(value) && [...(storageOf(type)?.values() ?? [])].includes(value as EnumValue);
  return isStored ? value : toStoredValue(type, value);
}
