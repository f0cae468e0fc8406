import {
  ASSOCIATION_OPTIONS,
  type AssociationOptions,
  TREE_OPTIONS,
  type TreeOptions,
} from "../declare/field-options.js";
import type { AssociationDeclaration } from "../declare/fields.js";
import { Serializer } from "../declare/serializer.js";
import type { Untyped } from "../sources/contract/context.js";
import type { Column } from "../sources/contract/source.js";
import type { DraftModel } from "./draft-model.js";
import {
  checkBatching,
  checkFunctions,
  checkLayoutChoices,
  type FieldContext,
  hasRecordRule,
  isConditional,
  namedSerializers,
  neededColumns,
  resolveBatchLoaded,
  resolveReference,
} from "./field-common.js";
import { inferKeys, leavesKeysToSchema, STRATEGIES } from "./infer-keys.js";
import { omitUndefined } from "./inheritance.js";
import type { Association } from "./model.js";
import { resolveOrder } from "./order.js";
import { resolveAnnotation } from "./resolve-attribute.js";
import { resolveIds, resolveJoined, resolveTree } from "./resolve-join.js";

type Options = AssociationOptions<Untyped>;

/** A whole tree is too much to load unasked. */
const ON_REQUEST: Options = { includeByDefault: false, linkage: "included" };

export function resolveAssociation(
  fieldContext: FieldContext,
  given: AssociationDeclaration,
): Association | undefined {
  const { owner, name } = fieldContext;
  const infersKeys = leavesKeysToSchema(fieldContext, given);
  if (!infersKeys) checkOptions(fieldContext, given);
  const declared = resolveReference(fieldContext, given.target);
  const named = declared === undefined ? undefined : namedSerializers(fieldContext, declared);
  if (!named) return undefined;
  const targets = named.map(([, serializer]) => fieldContext.draftOf(serializer));
  const isUnion = !(declared instanceof Serializer);
  const keys = infersKeys ? inferKeys(fieldContext, given, targets) : {};
  if (!keys) return undefined;
  const declaration = { ...given, options: { ...given.options, ...keys } };
  if (infersKeys) checkOptions(fieldContext, declaration);
  const options: Options = {
    ...owner.options.associations,
    ...(declaration.tree && ON_REQUEST),
    ...omitUndefined(declaration.options),
  };
  const finder = resolveFinder(fieldContext, declaration, targets);
  if (!finder) return undefined;
  if (isUnion) checkUnion(fieldContext, declaration, targets);
  const isQueryable = !isUnion && !hasRecordRule(owner, options);
  const many = declaration.kind === "hasMany";
  return {
    kind: "association",
    relationship: declaration.kind,
    owner,
    name,
    many,
    options,
    targets,
    targetNames: named.map(([targetName]) => targetName),
    isUnion,
    finder,
    order: resolveOrder(options.order, targets[0]!, fieldContext.place, fieldContext.problems),
    isConditional: isConditional(fieldContext, options),
    needs: neededColumns(fieldContext, options, columnsOf(finder)),
    filterable: isQueryable && options.filter !== false,
    sortable: isQueryable && !many && options.sort !== false,
    links: resolveAnnotation(fieldContext, "links", options.links, options.needs),
    meta: resolveAnnotation(fieldContext, "meta", options.meta, options.needs),
  };
}

function resolveFinder(
  fieldContext: FieldContext,
  { kind, options, tree }: AssociationDeclaration,
  targets: readonly DraftModel[],
): Association["finder"] | undefined {
  if (tree) return resolveTree(fieldContext, tree, options as TreeOptions<Untyped>, targets[0]!);
  if (options.ids !== undefined) return resolveIds(fieldContext, options.ids, options, targets[0]!);
  if (options.foreignKey !== undefined) return resolveJoined(fieldContext, kind, options, targets);
  if (options.load) return resolveBatchLoaded(fieldContext, options);
  const from = options.from ?? fieldContext.name;
  return {
    by: "function",
    compute: typeof from === "function" ? from : (record) => Reflect.get(record, from) as unknown,
  };
}

function columnsOf(finder: Association["finder"]): readonly Column[] | undefined {
  if (finder.by === "function") return undefined;
  const isOwnColumn = finder.by === "foreignKey" && finder.typeColumn && !finder.joins[0]?.through;
  return isOwnColumn ? [...finder.key, finder.typeColumn] : finder.key;
}

function checkOptions(
  { place, problems }: FieldContext,
  { kind, options, tree }: AssociationDeclaration,
): void {
  problems.checkOptions(place, options, tree ? TREE_OPTIONS : ASSOCIATION_OPTIONS);
  checkLayoutChoices(place, options, problems);

  checkFunctions(place, options, ["if", "allow", "load", "rows", "typeOf"], problems);
  checkBatching(place, options.batching, problems);
  const strategies = STRATEGIES.filter((strategy) => options[strategy] !== undefined);
  if (strategies.length > 1)
    problems.add(place, `It has both \`${strategies[0]}\` and \`${strategies[1]}\`.`, "Keep one.");
  const prerequisites = {
    key: "load",
    through: "foreignKey",
    primaryKey: "foreignKey",
    otherKey: "through",
  } as const;
  for (const [option, needed] of Object.entries(prerequisites) as [keyof Options, keyof Options][]) {
    if (options[option] === undefined || options[needed] !== undefined) continue;
    if (option === "primaryKey" && options.ids !== undefined) continue;
    problems.add(
      place,
      `\`${option}\` has no effect without \`${needed}\`.`,
      `Add \`${needed}\`, or remove it.`,
    );
  }
  if (kind === "belongsTo" && options.load && options.key === undefined) {
    problems.add(place, "`load` needs the column that holds the key.", 'Add `key: "authorId"`, or the like.');
  }
  if (kind !== "hasMany" && options.ids !== undefined)
    problems.add(place, "`ids` makes a list.", "Use `f.hasMany`, or name a single key with `foreignKey`.");
  if (kind === "hasMany" && options.merge) problems.add(place, "A list cannot be merged.", "Remove `merge`.");
}

function checkUnion(
  { place, problems }: FieldContext,
  { options, tree }: AssociationDeclaration,
  targets: readonly DraftModel[],
): void {
  if (tree)
    return problems.add(place, "A tree needs a single target.", "For several types, give that `subtypes`.");
  for (const option of ["merge", "order", "ids"] as const) {
    if (options[option]) problems.add(place, `\`${option}\` needs a single target.`, "Remove it.");
  }
  const discriminator = options.foreignKey === undefined ? options.typeOf : options.typeColumn;
  if (discriminator ?? (options.foreignKey === undefined && targets.every((target) => target.options.class)))
    return;
  const fix =
    options.foreignKey === undefined ? "Add `typeOf`, or give each target a `class`." : "Add `typeColumn`.";
  problems.add(place, "Nothing says which of its targets a record is.", fix);
}
