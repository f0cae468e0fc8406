import type { AssociationOptions } from "../declare/field-options.js";
import type { AssociationDeclaration } from "../declare/fields.js";
import type { Untyped } from "../sources/contract/context.js";
import type { DraftModel } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";

type Keys = Pick<AssociationOptions<Untyped>, "foreignKey" | "primaryKey" | "through" | "otherKey">;

export const STRATEGIES = ["foreignKey", "ids", "load", "from"] as const;

/** Whether an association leaves it to its ORM's schema to say how the records are linked. */
export function leavesKeysToSchema(
  { owner, name }: FieldContext,
  { options, tree }: AssociationDeclaration,
): boolean {
  const { schema } = owner.source ?? {};
  return (
    schema !== undefined &&
    !tree &&
    !schema.hasColumn(name) &&
    STRATEGIES.every((each) => options[each] === undefined)
  );
}

/** Those of the relation with the field's name, or else of the only relation to that target. */
export function inferKeys(
  { owner, name, place, problems }: FieldContext,
  { kind }: AssociationDeclaration,
  targets: readonly DraftModel[],
): Keys | undefined {
  const target = targets.length === 1 ? targets[0] : undefined;
  const all = target?.source ? owner.source!.schema!.relationsTo(target.source) : [];
  const isOwnKey = kind === "belongsTo";
  const named = all.find((relation) => relation.name === name);
  if (named && named.isOwnKey !== isOwnKey) {
    const fix = named.isOwnKey ? "Use `f.belongsTo`." : "Use `f.hasOne` or `f.hasMany`.";
    return void problems.add(
      place,
      `The foreign key of this relation is ${isOwnKey ? "not " : ""}in ${owner.name}'s table.`,
      fix,
    );
  }
  const candidates = named ? [named] : all.filter((relation) => relation.isOwnKey === isOwnKey);
  const distinct = new Set(
    candidates.map(({ foreignKey, through }) => JSON.stringify([foreignKey, through?.name])),
  );
  if (distinct.size !== 1) {
    const names = candidates.flatMap((relation) => relation.name ?? []);
    const fix =
      names.length > 0
        ? `Name the field as one of them (${names.join(", ")}), or add \`foreignKey\`.`
        : "Add `foreignKey`, `load` or `from`.";
    return void problems.add(
      place,
      `The ORM's schema has ${distinct.size > 1 ? "several relations" : "no relation"} that it could stand for.`,
      fix,
    );
  }
  const { foreignKey, primaryKey, through, otherKey } = candidates[0]!;
  const { key } = isOwnKey ? target! : owner;
  const isUsual =
    primaryKey.length === key.length && primaryKey.every((column, index) => column === key[index]!.name);
  return { foreignKey, ...(!isUsual && { primaryKey }), ...(through && { through, otherKey }) };
}
