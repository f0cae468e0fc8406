import { CACHE_OPTIONS, type CacheOptions } from "../declare/cache-options.js";
import type { Place, Problems } from "../errors/problems.js";
import type { Untyped } from "../sources/contract/context.js";
import { checkFunctions } from "./field-common.js";
import type { Field, Model } from "./model.js";

export function checkCache(model: Model, problems: Problems): void {
  const place = { serializer: model.name };
  if (model.options.cache) {
    checkOptions(place, model.options.cache, problems);
    // Its `key` and `version` also serve the fields that have a cache.
    if (!model.source && ![...model.fields.values()].some(({ options }) => options.cache))
      problems.add(
        place,
        "It has no source whose records `cache` could keep.",
        "Put `cache` on a costly field.",
      );
  }
  for (const field of model.fields.values()) {
    const { cache } = field.options;
    if (!cache || field.merged) continue;
    const at = { ...place, field: field.name };
    checkOptions(at, cache, problems);
    if (cache.perScope === undefined && cache.key === undefined) {
      problems.add(
        at,
        "`cache` does not say whether the field differs by scope.",
        "Add `perScope: true` or `perScope: false`.",
      );
    }
    const reason = uncacheableReason(field);
    if (reason) problems.add(at, `It cannot be cached, because ${reason}.`, "Remove `cache`.");
  }
}

function checkOptions(place: Place, cache: CacheOptions<Untyped>, problems: Problems): void {
  problems.checkOptions(place, cache, CACHE_OPTIONS);
  checkFunctions(place, cache, ["key", "version"], problems);
  if (cache.perScope !== undefined && typeof cache.perScope !== "boolean")
    problems.add(
      place,
      "`cache.perScope` must be true or false.",
      "To go by a part of the scope, give `key`.",
    );
  if (!Number.isSafeInteger(cache.ttl) || cache.ttl <= 0) {
    problems.add(
      place,
      "`cache.ttl` must be a whole number of milliseconds above 0.",
      "Write `cache: { ttl: 60_000 }`.",
    );
  }
}

function uncacheableReason(field: Field): string | undefined {
  if (field.owner.key.length === 0) return `${field.owner.name} has no key`;
  if (field.kind === "attribute") return field.value.by === "column" ? "it comes with its record" : undefined;
  if (field.isUnion) return "it has several targets";
  return field.relationship === "belongsTo" && field.finder.by === "foreignKey" && !field.options.primaryKey
    ? `the \`cache\` of ${field.targets[0]!.name} serves it`
    : undefined;
}
