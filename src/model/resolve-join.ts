import type { AssociationOptions } from "../declare/field-options.js";
import type { AssociationKind } from "../declare/fields.js";
import type { Untyped } from "../sources/contract/context.js";
import { type Column, columnOf, type Join, type JoinTable, type Source } from "../sources/contract/source.js";
import { t } from "../types/t.js";
import { toList } from "../util/objects.js";
import type { DraftModel } from "./draft-model.js";
import type { FieldContext } from "./field-common.js";
import type { ByForeignKey } from "./model.js";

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
  const sourceless = targets.find((target) => !target.source);
  if (sourceless) {
    const fix = `Give ${sourceless.name} a \`source\`, or use \`{ key, load }\`.`;
    problems.add(place, `\`foreignKey\` reads the source of ${sourceless.name}, which has none.`, fix);
    return undefined;
  }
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
  const referencedKey = (model: DraftModel): readonly Column[] =>
    options.primaryKey === undefined ? model.key : keyColumns(model, toList(options.primaryKey));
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
