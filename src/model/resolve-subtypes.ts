import type { Serializer } from "../declare/serializer.js";
import type { Problems } from "../errors/problems.js";
import type { DraftModel } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";
import { declaredSubtypes, lineageOf } from "./inheritance.js";
import { type Field, type Hierarchy, subtypesOf } from "./model.js";

/** Finds a model's place under single-table inheritance, if it has one. */
export function resolveHierarchy(
  model: DraftModel,
  problems: Problems,
  draftOf: FieldContext["draftOf"],
): Hierarchy | undefined {
  const lineage = lineageOf(model.serializer);
  const [declaring, outer] = lineage.filter(({ declared }) => declared.subtypes !== undefined);
  const place = { serializer: model.name, field: "subtypes" };
  if (model.options.typeColumn !== undefined && declaring !== model.serializer)
    problems.add(place, "`typeColumn` has no effect without `subtypes`.", "Add `subtypes`, or remove it.");
  if (!declaring) return undefined;
  if (outer && declaring === model.serializer)
    problems.add(place, `${outer.name} has \`subtypes\` already.`, `List every subtype in ${outer.name}.`);
  const base = draftOf(declaring);
  if (base.source !== model.source) return undefined;
  const named = declaredSubtypes(declaring, problems);
  const nearest = lineage.find((serializer) => named.some(([, subtype]) => subtype === serializer));
  const addsRule = (subtype: Serializer): boolean =>
    lineageOf(subtype).some((each) => each.declared.rows && !lineageOf(declaring).includes(each));
  return {
    base,
    column: base.keyColumn(base.options.typeColumn ?? "type"),
    subtypes: new Map(named.map(([value, subtype]) => [value, draftOf(subtype)])),
    restricted: [...new Set(named.map(([, subtype]) => subtype))].filter(addsRule).map(draftOf),
    values: nearest && named.filter(([, subtype]) => subtype === nearest).map(([value]) => value),
  };
}

/** Filters, sorts and GraphQL's interface go by the base's fields, so a subtype must keep those as they are. */
export function checkSubtypes(base: DraftModel, problems: Problems): void {
  for (const subtype of subtypesOf(base) as DraftModel[]) {
    if (subtype === base || subtype.hierarchy?.base !== base) {
      const fix = `Give ${subtype.name} \`extends: ${base.name}\`, and no \`source\` of its own.`;
      problems.add({ serializer: base.name, field: "subtypes" }, `${subtype.name} is no subtype of it.`, fix);
      continue;
    }
    base.addColumns(subtype.columns);
    if (subtype.options.pick !== base.options.pick)
      problems.add(
        { serializer: subtype.name },
        "A subtype cannot have a `pick` of its own.",
        `Move it to ${base.name}.`,
      );
    for (const [name, declaration] of base.declarations) {
      const inherited = base.declaredFields.get(name);
      if (!inherited || subtype.declarations.get(name) === declaration) continue;
      if (canReplace(subtype.declaredFields.get(name), inherited)) continue;
      problems.add(
        { serializer: subtype.name, field: name },
        `A subtype can change only how a field of ${base.name} is computed, and only if nothing filters or sorts on it.`,
        `Keep its type, \`if\` and \`allow\`, or move the field from ${base.name} to the subtypes.`,
      );
    }
  }
}

function canReplace(field: Field | undefined, inherited: Field): boolean {
  if (field?.kind !== "attribute" || inherited.kind !== "attribute") return false;
  const [own, other] = [field, inherited].map(({ type: { definition }, options, args }) => [
    ...[definition.name, definition.nullable, options.allow, options.if, options.internal, args],
  ]);
  const isQueried = inherited.filterable || inherited.sortable || inherited.name === "id";
  return !isQueried && own!.every((part, index) => part === other![index]);
}
