import { ASSOCIATION_OPTIONS, type AssociationOptions } from "../declare/field-options.js";
import type { AssociationDeclaration } from "../declare/fields.js";
import { Serializer } from "../declare/serializer.js";
import type { Untyped } from "../sources/contract/context.js";
import type { Column } from "../sources/contract/source.js";
import { isList, isObject } from "../util/objects.js";
import type { Draft } from "./draft.js";
import {
  checkBatching,
  checkFunctions,
  checkLayoutChoices,
  type FieldSite,
  follow,
  isConditional,
  neededColumns,
  resolveLoaded,
} from "./field-common.js";
import { definedIn } from "./inheritance.js";
import type { Association } from "./model.js";
import { resolveAnnotation } from "./resolve-attribute.js";
import { resolveJoined } from "./resolve-join.js";

type Options = AssociationOptions<Untyped>;

export function resolveAssociation(
  site: FieldSite,
  declaration: AssociationDeclaration,
): Association | undefined {
  const { owner, name } = site;
  const options: Options = { ...owner.options.associations, ...definedIn(declaration.options) };
  checkOptions(site, declaration);
  const declared = follow(site, declaration.target);
  const named = declared === undefined ? undefined : namedTargets(site, declared);
  if (!named) return undefined;
  const targets = named.map(([, serializer]) => site.draftOf(serializer));
  const isUnion = !(declared instanceof Serializer);
  const finder = resolveFinder(site, declaration, targets);
  if (!finder) return undefined;
  if (isUnion) checkUnion(site, options, targets);
  const isOpen = !isUnion && (options.if ?? owner.options.pick) === undefined;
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
    order: Object.entries(options.order ?? {}).map(([column, direction]) => ({
      path: [],
      column: targets[0]!.column(column),
      descending: direction === "desc",
    })),
    isConditional: isConditional(site, options),
    needs: neededColumns(site, options, columnsOf(finder)),
    filterable: isOpen && options.filter !== false,
    sortable: isOpen && !many && options.sort !== false,
    links: resolveAnnotation(site, "links", options.links, options.needs),
    meta: resolveAnnotation(site, "meta", options.meta, options.needs),
  };
}

function namedTargets({ place, problems }: FieldSite, declared: unknown): [string, Serializer][] | undefined {
  const list = declared instanceof Serializer ? [declared] : declared;
  const named = isList(list)
    ? list.map((each): [string, unknown] => [(each as Partial<Serializer> | undefined)?.name ?? "", each])
    : Object.entries(isObject(list) ? list : {});
  if (named.length > 0 && named.every(([, each]) => each instanceof Serializer))
    return named as [string, Serializer][];
  problems.add(
    place,
    "Its target is not a serializer.",
    "Return one, or an object or array of them: `() => User`.",
  );
  return undefined;
}

function resolveFinder(
  site: FieldSite,
  { kind, options }: AssociationDeclaration,
  targets: readonly Draft[],
): Association["finder"] | undefined {
  if (options.foreignKey !== undefined) return resolveJoined(site, kind, options, targets);
  if (options.load) return resolveLoaded(site, options);
  const from = options.from ?? site.name;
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

function checkOptions({ place, problems }: FieldSite, { kind, options }: AssociationDeclaration): void {
  problems.checkOptions(place, options, ASSOCIATION_OPTIONS);
  checkLayoutChoices(place, options, problems);
  for (const direction of Object.values(options.order ?? {})) {
    problems.checkChoice(place, "order", direction, ["asc", "desc"]);
  }
  checkFunctions(place, options, ["if", "allow", "load", "rows", "typeOf"], problems);
  checkBatching(place, options.batching, problems);
  const ways = (["foreignKey", "load", "from"] as const).filter((way) => options[way] !== undefined);
  if (ways.length > 1) problems.add(place, `It has both \`${ways[0]}\` and \`${ways[1]}\`.`, "Keep one.");
  const companions = {
    key: "load",
    through: "foreignKey",
    primaryKey: "foreignKey",
    otherKey: "through",
  } as const;
  for (const [option, needed] of Object.entries(companions) as [keyof Options, keyof Options][]) {
    if (options[option] === undefined || options[needed] !== undefined) continue;
    problems.add(
      place,
      `\`${option}\` has no effect without \`${needed}\`.`,
      `Add \`${needed}\`, or remove it.`,
    );
  }
  if (kind === "belongsTo" && options.load && options.key === undefined) {
    problems.add(place, "`load` needs the column that holds the key.", 'Add `key: "authorId"`, or the like.');
  }
  if (kind === "hasMany" && options.merge) problems.add(place, "A list cannot be merged.", "Remove `merge`.");
}

function checkUnion({ place, problems }: FieldSite, options: Options, targets: readonly Draft[]): void {
  for (const option of ["merge", "order"] as const) {
    if (options[option]) problems.add(place, `\`${option}\` needs a single target.`, "Remove it.");
  }
  const isTold = options.foreignKey === undefined ? options.typeOf : options.typeColumn;
  if (isTold ?? (options.foreignKey === undefined && targets.every((target) => target.options.class))) return;
  const fix =
    options.foreignKey === undefined ? "Add `typeOf`, or give each target a `class`." : "Add `typeColumn`.";
  problems.add(place, "Nothing says which of its targets a record is.", fix);
}
