import { ATTRIBUTE_OPTIONS, type Links, type Meta } from "../declare/field-options.js";
import type { AttributeDeclaration } from "../declare/fields.js";
import { Serializer } from "../declare/serializer.js";
import type { Context } from "../sources/contract/context.js";
import { joinKey, readKey } from "../sources/contract/key.js";
import { t } from "../types/t.js";
import { timestampId } from "../types/timestamp-id.js";
import {
  type AnyType,
  elementTypeOf,
  isComparable,
  isSearchableArray,
  kindOfType,
  typesWithin,
} from "../types/type.js";
import { andThen } from "../util/promises.js";
import { contentId } from "./content-id.js";
import {
  checkBatching,
  checkFunctions,
  type FieldContext,
  hasRecordRule,
  isConditional,
  neededColumns,
  resolveArguments,
  resolveBatchLoaded,
  resolveReference,
} from "./field-common.js";
import { type Attribute, attributesOf, type Computed, type Model } from "./model.js";

export function resolveAttribute(fieldContext: FieldContext, declaration: AttributeDeclaration): Attribute {
  const { owner, name } = fieldContext;
  const { type, options } = declaration;
  const value = resolveValue(fieldContext, declaration);
  const isCompositeId = value.by === "function" && options.from === undefined;
  const own = value.by === "column" ? [value.column] : value.by === "load" ? value.key : undefined;
  const nested = resolveNested(fieldContext, type);
  const isResolved = typesWithin(type).every(
    ({ definition: { structure } }) => structure.kind !== "nested" || nested.has(structure.target),
  );
  const attribute: Attribute = {
    kind: "attribute",
    owner,
    name,
    // A missing target has already been reported. Substitute a type so that validation can continue.
    type: isResolved ? shownType(name, type) : t.json,
    options,
    value,
    args: options.args && resolveArguments(fieldContext.place, options.args, fieldContext.problems),
    fallback: options.default,
    nested,
    isConditional: isConditional(fieldContext, options),
    needs: neededColumns(fieldContext, options, isCompositeId ? owner.key : own),
    filterable: options.filter === true,
    sortable: options.sort === true,
  };
  checkAttribute(fieldContext, declaration, attribute);
  return attribute;
}

function shownType(name: string, type: AnyType): AnyType {
  return name === "id" && type === t.timestamp ? timestampId : type;
}

function resolveValue(fieldContext: FieldContext, declaration: AttributeDeclaration): Attribute["value"] {
  const { owner, name } = fieldContext;
  const { type, options } = declaration;
  if (options.load) return resolveBatchLoaded(fieldContext, options);
  if (typeof options.from === "function")
    return { by: "function", compute: options.from as Computed["compute"] };
  const stored = owner.storedIn(name, declaration);
  if (stored === undefined) {
    const compute = (record: object): string | null => {
      const parts = readKey(owner.key, record);
      return parts === null ? null : joinKey(parts as unknown[]);
    };
    return { by: "function", compute };
  }
  // A `coerce` function gets the driver's raw value.
  if (type.definition.coerced) {
    const column = {
      name: stored,
      type: undefined,
      read: (record: object): unknown => Reflect.get(record, stored),
    };
    return { by: "column", column };
  }
  return { by: "column", column: owner.typedColumn(stored, type) };
}

function resolveNested(fieldContext: FieldContext, type: AnyType): Map<() => unknown, Model> {
  const { place, problems } = fieldContext;
  const nested = new Map<() => unknown, Model>();
  for (const within of typesWithin(type)) {
    const { structure } = within.definition;
    const isDynamic = structure.kind === "any" || (structure.kind === "object" && structure.open);
    if (isDynamic && typesWithin(within).some((inner) => kindOfType(inner) === "nested")) {
      const fix = "Use an association with several targets, or an object that is not open.";
      problems.add(place, "`t.nested` cannot stand inside `t.any` or an open `t.object`.", fix);
    }
    const target = structure.kind === "nested" ? resolveReference(fieldContext, structure.target) : undefined;
    if (structure.kind !== "nested" || target === undefined) continue;
    if (target instanceof Serializer)
      nested.set(structure.target, fieldContext.draftOf(target as Serializer));
    else problems.add(place, "`t.nested` does not refer to a serializer.", "Write `t.nested(() => User)`.");
  }
  return nested;
}

function checkAttribute(
  fieldContext: FieldContext,
  { options }: AttributeDeclaration,
  attribute: Attribute,
): void {
  const { place, problems } = fieldContext;
  problems.checkOptions(place, options, ATTRIBUTE_OPTIONS);
  checkFunctions(place, options, ["if", "allow", "load"], problems);
  checkBatching(place, options.batching, problems);
  if (!["undefined", "string", "function"].includes(typeof options.from))
    problems.add(place, "`from` must be a column's name or a function.", 'Write `from: "column"`.');
  if (options.load && options.from !== undefined)
    problems.add(place, "It has both `from` and `load`.", "Keep one.");
  if (!options.load && (options.key ?? options.default) !== undefined) {
    problems.add(
      place,
      "`key` and `default` belong to `load`.",
      "To rename a field, declare it under its new name.",
    );
  }
  if (options.args && !options.load && typeof options.from !== "function")
    problems.add(place, "Nothing receives its `args`.", "Add a function as `from` or `load`.");
  checkQueryable(fieldContext, attribute);
}

/** Reports an attribute that has `filter` or `sort`, and cannot have it. `shown` holds its value. */
export function checkQueryable(
  { owner, place, problems }: FieldContext,
  attribute: Attribute,
  shown = attribute,
): void {
  const { type, value } = shown;
  if (!attribute.filterable && !attribute.sortable) return;
  const reject = (reason: string, fix: string): void => {
    problems.add(place, `It cannot be filtered or sorted on, because ${reason}.`, fix);
  };
  if (hasRecordRule(owner, attribute.options) || hasRecordRule(shown.owner, shown.options)) {
    reject(
      "`if` or `pick` hides it per record, and the results would give it away",
      "Use `allow`, or drop `filter` and `sort`.",
    );
  } else if ((value.by !== "column" && value.by !== "aggregate") || type.definition.coerced) {
    reject("it is computed", "Read it from a column, or drop `filter` and `sort`.");
  } else if (!attribute.sortable && elementTypeOf(type) && !isSearchableArray(type)) {
    reject("`has` finds only texts, ids, integers and enums", "Drop `filter`.");
  } else if (!isComparable(type) && (attribute.sortable || !isSearchableArray(type))) {
    const fix = isSearchableArray(type) ? "Drop `sort`." : "Drop `filter` and `sort`.";
    reject(`values of ${type.definition.name} have no order`, fix);
  }
}

/** The id for JSON:API, which requires one even if the record has none or its id is hidden. */
export function resolveIdentity(
  fieldContext: FieldContext,
  declared: AttributeDeclaration | undefined,
): Attribute {
  const { owner } = fieldContext;
  const { from, key, load, needs, allow, if: condition } = declared?.options ?? {};
  // Only unconditional fields go into an opaque id, because a hash can reveal its input.
  const content = attributesOf(owner).flatMap(({ value, isConditional }) =>
    value.by === "column" && !isConditional ? value.column : [],
  );
  // A view without a key may have no `id` column, so none must be selected.
  const isKeyless = !declared && owner.source?.key.length === 0;
  const identity = resolveAttribute(fieldContext, {
    kind: "attribute",
    type: declared?.type ?? t.id,
    options: isKeyless ? { from: contentId(content, []) } : { from, key, load, needs, allow, if: condition },
  });
  // `pick` chooses among the fields, as Rails' `filter` does, and does not hide which record this is.
  if (!allow && !condition)
    return { ...identity, isConditional: false, needs: isKeyless ? content : identity.needs };
  // Two serializers may share a type, and their records must not come to share an id.
  const opaqueId = contentId(content, owner.key, owner.name);
  return { ...identity, opaqueId, needs: identity.needs && [...identity.needs, ...content] };
}

/** `links` or `meta`, as an attribute that no client can name. */
export function resolveAnnotation(
  fieldContext: FieldContext,
  name: "links" | "meta",
  declared: Links<object> | Meta<object> | undefined,
  needs?: readonly string[],
): Attribute | undefined {
  if (declared === undefined) return undefined;
  const from = (record: object, context: Context): unknown => {
    const given = typeof declared === "function" ? declared(record, context) : declared;
    return andThen<object | null | undefined, unknown>(given, (members) =>
      name === "links" ? presentLinks(members ?? {}, record, context) : (members ?? {}),
    );
  };
  const annotation = resolveAttribute(
    { ...fieldContext, name },
    { kind: "attribute", type: t.json, options: { from, needs } },
  );
  return { ...annotation, isConditional: false };
}

/** A subtype shows its base's version, since GraphQL's interface has it. */
export function resolveVersion(fieldContext: FieldContext): Attribute | undefined {
  const { owner, name } = fieldContext;
  const column = owner.options.writes?.versionColumn ?? owner.hierarchy?.base.options.writes?.versionColumn;
  if (typeof column !== "string" || owner.declarations.has(name)) return undefined;
  const options = {
    from: (record: object) => Number(owner.column(column).read(record) ?? 0),
    needs: [column],
    description: "Pass it as `ifVersion` to change the record only if it has not changed since.",
  };
  const version = resolveAttribute(fieldContext, { kind: "attribute", type: t.integer, options });
  return { ...version, isConditional: false };
}

function presentLinks(links: object, record: object, context: Context): object {
  const entries = Object.entries(links).map(([name, link]: [string, unknown]) => {
    return [
      name,
      typeof link === "function" ? (link as (...args: unknown[]) => unknown)(record, context) : link,
    ];
  });
  return Object.fromEntries(entries.filter(([, link]) => link !== null && link !== undefined)) as object;
}
