import { NAMED_FILTER_OPTIONS, type NamedFilter } from "../declare/filter-options.js";
import type { Problems } from "../errors/problems.js";
import { isObject } from "../util/objects.js";
import { checkFunctions, checkInputType, isInputType } from "./field-common.js";
import type { Model } from "./model.js";
import { writeOf } from "./writable.js";

export function checkInternalFields(model: Model, problems: Problems): void {
  for (const field of model.declaredFields.values()) {
    const { name, options } = field;
    if (!options.internal) continue;
    const place = { serializer: model.name, field: name };
    if (name === "id")
      problems.add(
        place,
        "JSON:API would still show an `internal` id.",
        "Hide it with `allow: () => false`.",
      );
    const isOffered = field.kind === "attribute" ? field.filterable || field.sortable : field.options.merge;
    if (isOffered || (writeOf(field) && !writeOf(field)!.set)) {
      const fix = "Remove `internal`, or else `filter`, `sort`, `merge` and any `write` without `set`.";
      problems.add(place, "It is `internal`, so clients cannot use it.", fix);
    }
  }
}

export function checkNamedFilters(model: Model, problems: Problems): void {
  for (const [name, filter] of Object.entries(model.options.filters ?? {})) {
    const place = { serializer: model.name, field: `filters.${name}` };
    if (!isObject(filter as unknown)) {
      problems.add(
        place,
        "A filter needs a type and a function.",
        "Write `{ type: t.string, rows: (text) => … }`.",
      );
      continue;
    }
    problems.checkOptions(place, filter, NAMED_FILTER_OPTIONS);
    checkFunctions(place, { ...filter, rows: filter.rows ?? null }, ["rows", "allow"], problems);
    checkInputType(place, "A filter", filter.type, problems);
    if (model.fields.get(name)?.filterable || ["and", "or", "not"].includes(name) || name.includes("."))
      problems.add(place, `In a filter, "${name}" has a meaning already.`, "Rename it.");
  }
}

/** The filters that `filters` declares, less those that start-up is about to report. */
export function namedFiltersOf({ options }: Model): [string, NamedFilter][] {
  return Object.entries(options.filters ?? {}).filter(([, filter]) => isInputType(filter?.type));
}
