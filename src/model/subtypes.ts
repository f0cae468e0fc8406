import { SerigraphError } from "../errors/errors.js";
import { canonicalKey } from "../sources/contract/key.js";
import { kindOfType } from "../types/type.js";
import type { Model } from "./model.js";

// Single-table inheritance: which model shows a record.

const NUMBER_KINDS = ["integer", "bigint", "decimal", "number"];
const INTEGER = /^-?\d+$/;

/** The models that show some of this one's records in its place. */
export function subtypesOf(model: Model): readonly Model[] {
  return model.hierarchy?.base === model ? [...new Set(model.hierarchy.subtypes.values())] : [];
}

export function withSubtypes(models: readonly Model[]): Model[] {
  return [...new Set(models.flatMap((model) => [model, ...subtypesOf(model)]))];
}

/** The model that shows a record of this one. */
export function subtypeFor(model: Model, record: object): Model {
  const { hierarchy } = model;
  const value = hierarchy?.base === model ? (hierarchy.column.read(record) ?? null) : null;
  if (value === null) return model;
  const { subtypes, column } = hierarchy!;
  const subtype = subtypes.get(String(canonicalKey(value)));
  // Drivers give some integers as text.
  const isNumber =
    typeof value === "string"
      ? NUMBER_KINDS.includes(kindOfType(column.type!))
      : typeof value === "number" || typeof value === "bigint";
  // Otherwise no record would be of any subtype, and none of their rules would apply.
  if (!subtype && isNumber && ![...subtypes.keys()].some((key) => INTEGER.test(key))) {
    throw new SerigraphError(
      `The \`subtypes\` of ${model.name} have names, but "${column.name}" holds numbers. Declare it as a \`stored\` enum.`,
    );
  }
  return subtype ?? model;
}

/** The model that has this one among its `subtypes`, if any. */
export function supertypeOf(model: Model): Model | undefined {
  const base = model.hierarchy?.base;
  return base && subtypesOf(base).includes(model) ? base : undefined;
}
