import { type Model, targetsOf } from "./model.js";
import { subtypesOf } from "./subtypes.js";

/** These models, and every model that a client can reach from them. */
export function reachableFrom(models: Iterable<Model>): Model[] {
  return closureOf(models, "fields");
}

/** The same, with the models that only internal and merged associations lead to. */
export function readableFrom(models: Iterable<Model>): Model[] {
  return closureOf(models, "declaredFields");
}

function closureOf(models: Iterable<Model>, fields: "fields" | "declaredFields"): Model[] {
  const reached = new Set(models);
  for (const model of reached) {
    for (const subtype of subtypesOf(model)) reached.add(subtype);
    for (const field of model[fields].values()) for (const target of targetsOf(field)) reached.add(target);
  }
  return [...reached];
}
