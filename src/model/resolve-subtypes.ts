import type { RowRule } from "../declare/field-options.js";
import type { Serializer } from "../declare/serializer.js";
import type { Problems } from "../errors/problems.js";
import type { Untyped } from "../sources/contract/context.js";
import type { Column } from "../sources/contract/source.js";
import { storageOf } from "../types/enum-storage.js";
import type { DraftModel } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";
import { declaredSubtypes, lineageOf } from "./inheritance.js";
import type { Field, Hierarchy, Model } from "./model.js";
import { subtypesOf } from "./subtypes.js";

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
  const column = base.keyColumn(base.options.typeColumn ?? "type");
  const named = declaredSubtypes(declaring, problems).map(
    ([value, subtype]) => [storedTypeName(base, column, value, problems), subtype] as const,
  );
  const nearest = lineage.find((serializer) => named.some(([, subtype]) => subtype === serializer));
  const own = lineageOf(nearest ?? declaring);
  const below = named.filter(([, subtype]) => lineageOf(subtype).includes(own[0]!));
  const addedRules = (subtype: Serializer): RowRule<Untyped>[] =>
    lineageOf(subtype).flatMap((each) => (own.includes(each) ? [] : (each.declared.rows ?? [])));
  const exactFirst = [...below.filter(([, subtype]) => subtype === nearest), ...below];
  return {
    base,
    column,
    subtypes: new Map(named.map(([value, subtype]) => [value, draftOf(subtype)])),
    restricted: [...new Set(below.map(([, subtype]) => subtype))]
      .map((subtype) => ({ subtype: draftOf(subtype), rules: addedRules(subtype) }))
      .filter(({ rules }) => rules.length > 0),
    values: nearest && [...new Set(exactFirst.map(([value]) => value))],
  };
}

/** Where the type column is a `stored` enum, `subtypes` names its shown values, as a rule does. */
function storedTypeName(base: Model, column: Column, name: string, problems: Problems): string {
  const storage = storageOf(column.type);
  if (!storage) return name;
  const entry = [...storage].find(([shown]) => String(shown) === name);
  if (!entry) {
    const fix = `Use one of: ${[...storage.keys()].join(", ")}.`;
    problems.add(
      { serializer: base.name, field: "subtypes" },
      `The enum of "${column.name}" has no value "${name}".`,
      fix,
    );
  }
  return String(entry?.[1] ?? name);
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
        `Keep its type, arguments, \`if\` and \`allow\`, or move the field from ${base.name} to the subtypes.`,
      );
    }
  }
}

function canReplace(field: Field | undefined, inherited: Field): boolean {
  if (field?.kind !== "attribute" || inherited.kind !== "attribute") return false;
  const [own, other] = [field, inherited].map(({ type: { definition }, options, args }) => [
    ...[definition.name, definition.nullable, options.allow, options.if, options.internal],
    ...Object.entries(args ?? {}).map(([name, type]) =>
      [name, type.definition.name, type.definition.nullable].join(),
    ),
  ]);
  const isQueried = inherited.filterable || inherited.sortable || inherited.name === "id";
  return !isQueried && own!.length === other!.length && own!.every((part, index) => part === other![index]);
}
