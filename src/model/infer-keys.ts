import type { AssociationOptions } from "../declare/field-options.js";
import type { AssociationDeclaration } from "../declare/fields.js";
import type { Untyped } from "../sources/contract/context.js";
import type { Source } from "../sources/contract/source.js";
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
    options.otherKey === undefined &&
    STRATEGIES.every((each) => options[each] === undefined)
  );
}

/** The two foreign keys of a join table, if it has just one to each side. */
function keysOfJoinTable(
  { owner, place, problems }: FieldContext,
  through: Source,
  target: DraftModel | undefined,
): Keys | undefined {
  const keysTo = (model: DraftModel | undefined): string[][] => {
    const relations = (model?.source && through.schema?.relationsTo(model.source)) ?? [];
    const own = relations.filter(({ isOwnKey, primaryKey }) => isOwnKey && isKeyOf(model!, primaryKey));
    return [...new Map(own.map(({ foreignKey }) => [foreignKey.join(), [...foreignKey]])).values()];
  };
  const [foreignKeys, otherKeys] = [keysTo(owner), keysTo(target)];
  if (foreignKeys.length === 1 && otherKeys.length === 1)
    return { foreignKey: foreignKeys[0]!, otherKey: otherKeys[0]! };
  const message = "The ORM's schema does not give the join table exactly one foreign key to each side.";
  return void problems.add(place, message, "Add `foreignKey` and `otherKey`.");
}

function isKeyOf({ key }: DraftModel, columns: readonly string[]): boolean {
  return columns.length === key.length && columns.every((column, index) => column === key[index]!.name);
}

/** Those of the relation with the field's name, or else of the only relation to that target. */
export function inferKeys(
  fieldContext: FieldContext,
  { kind, options }: AssociationDeclaration,
  targets: readonly DraftModel[],
): Keys | undefined {
  const { owner, name, place, problems } = fieldContext;
  const target = targets.length === 1 ? targets[0] : undefined;
  if (options.through) return keysOfJoinTable(fieldContext, options.through, target);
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
  const isUsual = isKeyOf(isOwnKey ? target! : owner, primaryKey);
  return { foreignKey, ...(!isUsual && { primaryKey }), ...(through && { through, otherKey }) };
}
