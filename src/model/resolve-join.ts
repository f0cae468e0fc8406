import type { AssociationOptions, TreeOptions } from "../declare/field-options.js";
import type { AssociationDeclaration, AssociationKind } from "../declare/fields.js";
import type { Untyped } from "../sources/contract/context.js";
import {
  type Column,
  columnOf,
  isSameSource,
  type Join,
  type JoinTable,
  type Source,
} from "../sources/contract/source.js";
import { t } from "../types/t.js";
import { toList } from "../util/objects.js";
import type { DraftModel } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";
import type { ByForeignKey, ByIds, ByTree } from "./model.js";

type Options = AssociationOptions<Untyped>;

/** Resolves an association that has a `foreignKey` into the columns that it matches. */
export function resolveJoined(
  fieldContext: FieldContext,
  kind: AssociationKind,
  options: Options,
  targets: readonly DraftModel[],
): ByForeignKey | undefined {
  const { owner, place, problems } = fieldContext;
  const { through, typeColumn } = options;
  if (!haveSources(fieldContext, "foreignKey", targets)) return undefined;
  if (
    through &&
    (kind === "belongsTo" || options.otherKey === undefined || typeof through.read !== "function")
  ) {
    const fix =
      'Write `f.hasMany(() => Tag, { through: source, foreignKey: "post_id", otherKey: "tag_id" })`.';
    problems.add(place, "`through` takes a source, and needs `otherKey` and `hasMany` or `hasOne`.", fix);
    return undefined;
  }
  if (typeColumn !== undefined && kind !== "belongsTo" && !through) {
    const fix =
      'To pick the rows that point at this type, use `rows: () => ({ owner_type: { eq: "Post" } })`.';
    problems.add(place, "`typeColumn` belongs to `belongsTo` or to a join table.", fix);
    return undefined;
  }
  const foreignKey = toList(options.foreignKey!);
  const referencedKey = (model: DraftModel): readonly Column[] => primaryKeyOf(model, options);
  const onlyKey = kind === "belongsTo" && targets.length === 1 ? referencedKey(targets[0]!) : [];
  const key = kind === "belongsTo" ? keyColumns(owner, foreignKey, onlyKey) : referencedKey(owner);
  const joins = targets.map((target): Join => {
    const source = target.source!;
    if (through)
      return { source, columns: target.key, through: joinTable(through, options, key, target.key) };
    return {
      source,
      columns: kind === "belongsTo" ? referencedKey(target) : keyColumns(target, foreignKey, key),
    };
  });
  for (const join of joins) checkJoin(fieldContext, key, join);
  const typeColumnOf = through ? (name: string): Column => columnOf(through, name) : owner.column.bind(owner);
  return {
    by: "foreignKey",
    key,
    joins,
    typeColumn: typeColumn === undefined ? undefined : typeColumnOf(typeColumn),
  };
}

/** Resolves an association whose `ids` names an array of the target's keys. */
export function resolveIds(
  fieldContext: FieldContext,
  name: string,
  options: Options,
  target: DraftModel,
): ByIds | undefined {
  if (typeof name !== "string") {
    fieldContext.problems.add(fieldContext.place, "`ids` must name a column.", 'Write `ids: "tag_ids"`.');
    return undefined;
  }
  if (!haveSources(fieldContext, "ids", [target])) return undefined;
  const join = { source: target.source!, columns: primaryKeyOf(target, options) };
  const key = [
    fieldContext.owner.keyColumn(name, t.optional(t.array(t.optional(join.columns[0]?.type ?? t.id)))),
  ];
  checkJoin(fieldContext, key, join);
  return { by: "ids", key, join };
}

/** Resolves `f.ancestors` and `f.descendants`, which follow one foreign key in opposite directions. */
export function resolveTree(
  fieldContext: FieldContext,
  direction: NonNullable<AssociationDeclaration["tree"]>,
  options: TreeOptions<Untyped>,
  target: DraftModel,
): ByTree | undefined {
  const { owner, place, problems } = fieldContext;
  const { foreignKey, maxDepth } = options;
  if (maxDepth !== undefined && !(Number.isSafeInteger(maxDepth) && maxDepth > 0))
    problems.add(place, "`maxDepth` must be a whole number above 0.", "Correct it, or leave it out.");
  if (foreignKey === undefined) {
    problems.add(
      place,
      "Nothing says which column holds a record's parent.",
      'Add `foreignKey: "parent_id"`.',
    );
    return undefined;
  }
  if (!target.source || !isSameSource(target.source, owner.source) || target.key.length === 0) {
    const fix = `Give ${owner.name} a source with a key, and make the target a serializer of that source.`;
    problems.add(place, "A tree stays within one source.", fix);
    return undefined;
  }
  const endsOf = (model: DraftModel): Pick<ByTree, "from" | "to"> => {
    const key = primaryKeyOf(model, options);
    const parentKey = keyColumns(model, toList(foreignKey), key);
    return direction === "ancestors" ? { from: parentKey, to: key } : { from: key, to: parentKey };
  };
  const { from, to } = endsOf(target);
  checkJoin(fieldContext, from, { source: target.source, columns: to });
  return { by: "tree", key: endsOf(owner).from, from, to, maxDepth };
}

function haveSources(
  { place, problems }: FieldContext,
  option: string,
  targets: readonly DraftModel[],
): boolean {
  const sourceless = targets.find((target) => !target.source);
  if (!sourceless) return true;
  const fix = `Give ${sourceless.name} a \`source\`, or use \`{ key, load }\`.`;
  problems.add(place, `\`${option}\` reads the source of ${sourceless.name}, which has none.`, fix);
  return false;
}

function primaryKeyOf(model: DraftModel, { primaryKey }: Pick<Options, "primaryKey">): readonly Column[] {
  return primaryKey === undefined ? model.key : keyColumns(model, toList(primaryKey));
}

/** A foreign key that no attribute declares takes the types of the key that it points at. */
function keyColumns(model: DraftModel, names: readonly string[], like: readonly Column[] = []): Column[] {
  return names.map((name, index) => model.keyColumn(name, like[index]?.type));
}

/** A join table has no serializer, so its columns take the types of the keys that they point at. */
function joinTable(
  source: Source,
  options: Options,
  parent: readonly Column[],
  target: readonly Column[],
): JoinTable {
  const like = (names: string | readonly string[], key: readonly Column[]): Column[] =>
    toList(names).map((name, index) => columnOf(source, name, key[index]?.type ?? t.id));
  return { source, parentKey: like(options.foreignKey!, parent), targetKey: like(options.otherKey!, target) };
}

function checkJoin(
  { place, problems }: FieldContext,
  key: readonly Column[],
  { source, columns, through }: Join,
): void {
  const hops = through
    ? [[key, through.parentKey, through.source] as const, [through.targetKey, columns, source] as const]
    : [[key, columns, source] as const];
  for (const [from, to, hopSource] of hops) {
    if (from.length !== to.length || from.length === 0) {
      const fix =
        "Give `foreignKey` one column for each column of the key, or name that key with `primaryKey`.";
      problems.add(place, `It matches ${from.length} key columns with ${to.length}.`, fix);
      continue;
    }
    const names = to.map(({ name }) => name);
    const missing = hopSource.lacks?.(names);
    if (missing === undefined) continue;
    problems.add(
      place,
      `The source "${hopSource.name}" cannot find records by ${names.join(", ")}.`,
      `Give it ${missing}.`,
    );
  }
}
