import { ifTranslatable, noTranslation, Untranslatable } from "../mark.js";
import { namespaceOf } from "../rails/inflections.js";
import type { Model } from "../rails/models.js";
import type { App } from "../rails/read-app.js";
import type { Declaration, RubySerializer } from "../rails/serializers.js";
import { type Node, scalarOf, textOf } from "../ruby/syntax.js";
import { bareLinkOf, linkOf } from "./links.js";
import type { Lookup } from "./lookup.js";
import type { FieldShape, Link } from "./plan.js";
import type { Registry } from "./registry.js";
import type { Value } from "./values.js";

export interface Planning {
  readonly app: App;
  readonly lookup: Lookup;
  readonly registry: Registry;
}

type Layout = Record<string, string | boolean>;

/** What each library's options for an association may be. 0.10 and 0.8 ignore `each_serializer`. */
const OPTIONS = {
  "0.8": /^(key|root|serializer|each_serializer|embed|include|embed_key|polymorphic)$/,
  "0.9": /^(key|root|serializer|each_serializer|embed|include|embed_in_root|embed_key|polymorphic)$/,
  "0.10": /^(key|if|unless|serializer|each_serializer|polymorphic|class_name|foreign_key)$/,
  jsonapi: /^(key|if|serializer|record_type|object_method_name|id_method_name|lazy_load_data|cached)$/,
};
const NOT_LITERAL = /^(if|unless|serializer|each_serializer)$/;

/** The key that an association has in the record, unless it is shown as ids. */
export function associationName({ library }: RubySerializer, { name, key, options }: Declaration): string {
  return library === "0.9" ? (textOf(options.get("root")) ?? name) : key;
}

export function planAssociation(
  planning: Planning,
  owner: RubySerializer,
  declaration: Declaration,
  value: Value,
): FieldShape {
  const { macro, options, place } = declaration;
  for (const [name, node] of options) {
    if (!OPTIONS[owner.library].test(name) || (!NOT_LITERAL.test(name) && scalarOf(node) === undefined))
      throw new Untranslatable(`The option \`${name}\` has no exact translation.`);
  }
  if (value.kind === "property") {
    const ruby = namedTarget(planning, owner, declaration);
    const isPlain = Object.keys(layoutOf(planning.app, owner, declaration)).length === 0;
    // jsonapi-serializer takes the ids from another method of the record.
    if (!ruby || !isPlain || owner.library === "jsonapi")
      throw new Untranslatable("Its record is of no known model.");
    return { kind: "nested", isMany: macro === "has_many", property: value.property, ruby, targets: [] };
  }
  const link =
    value.kind === "records"
      ? value.link
      : value.kind === "record" && value.path.length === 1
        ? value.path[0]
        : undefined;
  if (!link) throw new Untranslatable("It is not an association of the record itself.");
  const isPolymorphic = scalarOf(options.get("polymorphic")) === true;
  const wrapsOtherName = ({ name }: Model): boolean =>
    name.includes("::") && (owner.library !== "0.10" || planning.app.settings.keyTransform !== undefined);
  if (
    (link.kind === "hasMany") !== (macro === "has_many") ||
    (isPolymorphic && (macro === "has_many" || link.targets.some(wrapsOtherName)))
  )
    throw noTranslation(place);
  const layout = layoutOf(planning.app, owner, declaration);
  const targets = link.targets.map((model) => {
    const hasOnlyIds = layout.embed === "ids" && layout.include !== true;
    const target = hasOnlyIds ? undefined : targetOf(planning, owner, declaration, link, model);
    if (target && layout.embed === "ids" && planning.app.definitions.findMethod(target.definition, "id"))
      throw new Untranslatable(
        `Rails shows the model's ids here, and ${target.definition.name} has its own \`id\`.`,
      );
    return planning.registry.of(target, model);
  });
  return { kind: "association", link, targets, layout };
}

/** What is left of an association whose value is marked. */
export function knownAssociation(
  planning: Planning,
  owner: RubySerializer,
  model: Model | undefined,
  declaration: Declaration,
): FieldShape {
  const { app, lookup, registry } = planning;
  const { macro, block, options } = declaration;
  const name = textOf(options.get("object_method_name")) ?? declaration.name;
  const isMany = macro === "has_many";
  const named = namedTarget(planning, owner, declaration);
  const nested: FieldShape = named
    ? { kind: "nested", isMany, ruby: named, targets: [] }
    : { kind: "unknown" };
  if (!model?.associations.has(name)) return nested;
  const isReplaced =
    block !== undefined ||
    [owner, model].some(({ definition }) => app.definitions.findMethod(definition, name));
  const linked = ifTranslatable((): FieldShape | undefined => {
    // A mark quotes only the first obstacle, so a scope must not be dropped behind another one.
    const link = isReplaced
      ? linkOf(app, model, name)
      : (ifTranslatable(() => linkOf(app, model, name)) ?? bareLinkOf(app, model, name));
    const targets = link.targets.map((each) => [named ?? lookup.forAssociation(each, owner), each] as const);
    // Code in its place may give records of another model.
    const isOther = isReplaced && targets.some(([ruby, each]) => lookup.modelOf(ruby) !== each);
    if (isOther || (link.kind === "hasMany") !== isMany) return undefined;
    const layout = layoutOf(app, owner, declaration);
    return { kind: "association", link, layout, targets: targets.map((pair) => registry.of(...pair)) };
  });
  return linked ?? nested;
}

function layoutOf(app: App, owner: RubySerializer, declaration: Declaration): Layout {
  const { options } = declaration;
  return {
    ...(owner.library === "0.8" || owner.library === "0.9" ? embedLayout(app, owner, declaration) : {}),
    ...(scalarOf(options.get("polymorphic")) === true && { polymorphic: true }),
    ...(scalarOf(options.get("lazy_load_data")) === true && { linkage: "included" }),
  };
}

function serializerOption({ library }: RubySerializer, { options }: Declaration): Node | undefined {
  return options.get("serializer") ?? (library === "0.9" ? options.get("each_serializer") : undefined);
}

/** The serializer that a declaration names. For a block, jsonapi-serializer goes by its records' class. */
function namedTarget(
  { app, lookup }: Planning,
  owner: RubySerializer,
  declaration: Declaration,
  model?: Model,
): RubySerializer | undefined {
  const given = serializerOption(owner, declaration);
  const name = given ? textOf(given) : declaration.block ? model?.name : declaration.name;
  const target =
    owner.library === "jsonapi" && name !== undefined
      ? lookup.named(`${namespaceOf(owner.definition.name)}::${app.inflector.classify(name)}Serializer`)
      : lookup.at(given);
  return target?.library === owner.library ? target : undefined;
}

function targetOf(
  planning: Planning,
  owner: RubySerializer,
  declaration: Declaration,
  link: Link,
  model: Model,
): RubySerializer {
  if (owner.library === "jsonapi") return jsonapiTarget(planning, owner, declaration, link);
  if (!serializerOption(owner, declaration)) return planning.lookup.forAssociation(model, owner);
  const target = namedTarget(planning, owner, declaration);
  if (!target) throw new Untranslatable("Its serializer is not one of the application's own.");
  return target;
}

/** jsonapi-serializer takes a relationship's ids from a method of the record, and its type from the declaration. */
function jsonapiTarget(
  planning: Planning,
  owner: RubySerializer,
  declaration: Declaration,
  link: Link,
): RubySerializer {
  const { app, lookup } = planning;
  const { inflector, definitions } = app;
  const { name, macro, options, block, place } = declaration;
  const target = namedTarget(planning, owner, declaration, link.targets[0]);
  if (!target || link.typeColumn) throw new Untranslatable("Its serializer is not known.");
  const type = textOf(options.get("record_type"));
  const plain = (each: string | undefined): string => inflector.underscore(each ?? "");
  if (type !== undefined && plain(type) !== plain(target.type))
    throw new Untranslatable(`Its \`record_type\` is not the type of ${target.definition.name}.`);
  if (target.id && (target.id.block || target.id.name !== "id"))
    throw new Untranslatable(
      `Rails shows the model's ids here, and ${target.definition.name} has its own.`,
      target.id.place,
    );
  const idMethod =
    textOf(options.get("id_method_name")) ??
    (block ? "id" : macro === "has_many" ? `${inflector.singular(name)}_ids` : `${name}_id`);
  const usual = block
    ? "id"
    : link.kind === "belongsTo"
      ? link.foreignKey
      : `${inflector.singular(link.name)}_ids`;
  const model = lookup.modelOf(owner);
  const isNarrowed =
    !block &&
    link.kind === "belongsTo" &&
    (link.conditions.length > 0 ||
      link.primaryKey !== undefined ||
      link.targets[0]!.defaultScopes.length > 0);
  const isReplaced =
    !block &&
    model !== undefined &&
    [idMethod, link.name].some((each) => definitions.findMethod(model.definition, each));
  if (idMethod !== usual || isNarrowed || isReplaced)
    throw new Untranslatable(
      `Its ids come from \`${idMethod}\`, and may not be those of its records.`,
      place,
    );
  return target;
}

function embedLayout(
  { settings, serializers, inflector }: App,
  owner: RubySerializer,
  declaration: Declaration,
): Layout {
  const { name, macro, options, place } = declaration;
  // In 0.9, `embed` in one class changes every class that is loaded after it.
  const others = owner.library === "0.9" ? serializers.filter(({ library }) => library === "0.9") : [];
  const embed = textOf(options.get("embed")) ?? owner.embed ?? settings.embed ?? "objects";
  const hasIds = /^ids?$/.test(embed);
  const given = scalarOf(options.get("embed_in_root") ?? options.get("include"));
  const isSideLoaded = given ?? owner.embedInRoot ?? settings.embedInRoot;
  const dependsOnOrder =
    (!options.has("embed") && !owner.embed && others.some((each) => each.embed && each.embed !== embed)) ||
    (isSideLoaded === undefined && others.some(({ embedInRoot }) => embedInRoot));
  if (dependsOnOrder)
    throw new Untranslatable(
      "Another serializer calls `embed`, which in 0.9 changes the classes that are loaded after it.",
    );
  if (!hasIds && (!/^objects?$/.test(embed) || (isSideLoaded && owner.library === "0.9")))
    throw noTranslation(place);
  if (!hasIds) return {};
  const root = textOf(options.get("root"));
  const isPolymorphic = options.has("polymorphic");
  // Serigraph makes the root of a to-one association plural, as 0.9 does.
  const hasOtherRoot =
    owner.library === "0.8" && macro === "has_one" && root !== undefined && inflector.plural(root) !== root;
  if (isSideLoaded && (hasOtherRoot || isPolymorphic)) throw noTranslation(place);
  const usualKey = (each: string): string =>
    macro === "has_many" ? `${inflector.singular(each)}_ids` : `${each}_id`;
  const idsKey =
    textOf(options.get("key")) ?? (isPolymorphic && owner.library === "0.8" ? name : usualKey(name));
  const embedKey = textOf(options.get("embed_key"));
  if (embedKey !== undefined && embedKey !== "id")
    throw new Untranslatable("Translate `embed_key` with `embedKey`.");
  return { embed: "ids", idsKey, ...(isSideLoaded && { include: true, root: root ?? name }) };
}
