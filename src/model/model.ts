import { ValueSerializer } from "../declare/composite.js";
import type { AssociationOptions, BatchFunction, FieldOptions, RowRule } from "../declare/field-options.js";
import type { AssociationKind } from "../declare/fields.js";
import type { RenderOptions } from "../declare/render-options.js";
import type { Serializer, SerializerOptions } from "../declare/serializer.js";
import type { Measure } from "../sources/contract/aggregate.js";
import type { Context, Untyped } from "../sources/contract/context.js";
import type { Batching, Column, Join, Order, Source, TreeWalk } from "../sources/contract/source.js";
import type { MemberTypes } from "../types/object.js";
import type { AnyType } from "../types/type.js";
import type { Members } from "../util/objects.js";

/** A serializer with its inheritance, columns and targets resolved and checked. */
export interface Model {
  readonly serializer: Serializer;
  readonly name: string;
  /** The underscored name of the model behind it, which several serializers may share. */
  readonly modelName: string;
  /** Its `type`, or else `modelName`. */
  readonly type: string;
  /** Its options, with the inherited ones and the gateway's defaults. */
  readonly options: SerializerOptions;
  readonly renderOptions: RenderOptions;
  readonly source: Source | undefined;
  /** The primary key, which is the final tie-breaker of every sort. It is empty for a view without one. */
  readonly key: readonly Column[];
  /** The field `id`, or a substitute if there is none. */
  readonly identity: Attribute;
  /** The columns by which a record is found from its id. */
  readonly idColumns: readonly Column[];
  /** The fields that clients know. */
  readonly fields: ReadonlyMap<string, Field>;
  /** The fields as they were declared: with the internal ones, and with a merged association in place of its fields. */
  readonly declaredFields: ReadonlyMap<string, Field>;
  /** Present where it has `subtypes`, or extends a serializer that has. */
  readonly hierarchy: Hierarchy | undefined;
  /** Every column with a declared type. */
  readonly columns: readonly Column[];
  readonly links: Attribute | undefined;
  readonly meta: Attribute | undefined;
  /** Shows the `versionColumn` in GraphQL. */
  readonly version: Attribute | undefined;
  /** The column that marks deleted records, which this model then hides. */
  readonly softDelete: Column | undefined;
  /** The columns of `upsertBy`, if it has any. */
  readonly upsertKey: readonly Column[];
  /** The column of that name, with its declared type if it has one. */
  column(name: string): Column;
  /** Finds a field by its declared name, or by that name under any key transform. */
  field(alias: string): Field | undefined;
}

/** A model's place under single-table inheritance. */
export interface Hierarchy {
  readonly base: Model;
  readonly column: Column;
  /** By the value of `column`. */
  readonly subtypes: ReadonlyMap<string, Model>;
  /** Those below this model that add row rules to its own. */
  readonly restricted: readonly { readonly subtype: Model; readonly rules: readonly RowRule<Untyped>[] }[];
  /** The values that this model's records have: its own, then those of subtypes that extend it. Absent where they may have any. */
  readonly values: readonly string[] | undefined;
}

interface FieldBase {
  readonly owner: Model;
  readonly name: string;
  readonly options: FieldOptions<Untyped>;
  /** Whether `if`, `allow` or `pick` can hide it. */
  readonly isConditional: boolean;
  /** The columns that the field reads, or `undefined` if a user function may read any. */
  readonly needs: readonly Column[] | undefined;
  readonly filterable: boolean;
  readonly sortable: boolean;
  /** Set on a field that was merged in, or has `through`: it is `field` of the record behind `via`. */
  readonly merged?: { readonly via: Association; readonly field: Field };
}

/** Values come from a batch function of the user's. */
export interface BatchLoaded {
  readonly by: "load";
  readonly key: readonly Column[];
  readonly load: BatchFunction<unknown, unknown, [args?: Members]>;
  readonly batching: Batching | undefined;
}

/** Values come from a function of the record. */
export interface Computed {
  readonly by: "function";
  readonly compute: (record: object, context: Context, args?: Members) => unknown;
}

export interface Stored {
  readonly by: "column";
  readonly column: Column;
}

/** Values sum up the records of an association. */
export interface Aggregated extends Pick<Measure, "function" | "column"> {
  readonly by: "aggregate";
  readonly association: Association;
  readonly rows: RowRule<Untyped> | undefined;
}

export interface Attribute extends FieldBase {
  readonly kind: "attribute";
  readonly type: AnyType;
  readonly value: Stored | Computed | BatchLoaded | Aggregated;
  /** What clients pass to its function. */
  readonly args?: MemberTypes | undefined;
  /** The value where `load` or an aggregate gives none. */
  readonly fallback?: unknown;
  /** On the identity of a model whose `id` has a rule: the id to give where that rule hides the real one. */
  readonly opaqueId?: (record: object, context: Context) => string;
  /** The serializers that its `t.nested` types refer to. */
  readonly nested: ReadonlyMap<() => unknown, Model>;
}

/** Records come from the targets' sources. */
export interface ByForeignKey {
  readonly by: "foreignKey";
  readonly key: readonly Column[];
  /** One for each target. */
  readonly joins: readonly Join[];
  /** Names the target: a column of the record, or of the join table if there is one. */
  readonly typeColumn: Column | undefined;
}

/** Records are those whose keys an array column lists. */
export interface ByIds {
  readonly by: "ids";
  /** That one column. */
  readonly key: readonly Column[];
  readonly join: Join;
}

/** Records are reached by following a foreign key within one source, again and again. */
export interface ByTree extends Pick<TreeWalk, "from" | "to"> {
  readonly by: "tree";
  /** The record's own `from`. */
  readonly key: readonly Column[];
  readonly maxDepth: number | undefined;
}

export interface Association extends FieldBase {
  readonly kind: "association";
  readonly relationship: AssociationKind;
  readonly many: boolean;
  readonly options: AssociationOptions<Untyped>;
  readonly targets: readonly Model[];
  /** What `typeColumn` or `typeOf` calls each target. */
  readonly targetNames: readonly string[];
  /** It was declared with several targets, so it is a union in GraphQL. */
  readonly isUnion: boolean;
  readonly finder: ByForeignKey | ByIds | ByTree | Computed | BatchLoaded;
  /** The declared order. */
  readonly order: readonly Order[];
  readonly links: Attribute | undefined;
  readonly meta: Attribute | undefined;
}

export type Field = Attribute | Association;

export function attributesOf(model: Model): Attribute[] {
  return [...model.fields.values()].filter((field) => field.kind === "attribute");
}

export function associationsOf(model: Model): Association[] {
  return [...model.fields.values()].filter((field) => field.kind === "association");
}

/** Also those that clients do not see. */
export function declaredAssociationsOf(model: Model): Association[] {
  return [...model.declaredFields.values()].filter((field) => field.kind === "association");
}

/** Whether a row rule may hide any of a model's records. */
export function hasRowRule({ options, hierarchy, softDelete }: Model): boolean {
  return Boolean(options.rows ?? softDelete ?? hierarchy?.values ?? hierarchy?.restricted.length);
}

/** The model whose `class` is nearest to the record's own. */
export function modelByClass(models: readonly Model[], record: object): Model | undefined {
  let prototype: unknown = Object.getPrototypeOf(record);
  for (; prototype !== null; prototype = Object.getPrototypeOf(prototype)) {
    const model = models.find(({ options }) => options.class?.prototype === prototype);
    if (model) return model;
  }
  return undefined;
}

/** The models that a field's value may hold records of. */
export function targetsOf(field: Field): readonly Model[] {
  return field.kind === "association" ? field.targets : [...field.nested.values()];
}

/** The association that really holds the records of one that may have been merged in. */
export function storedAssociation(association: Association): Association {
  return association.merged ? storedAssociation(association.merged.field as Association) : association;
}

/** The column of its own record that an attribute shows, if it shows one. */
export function storedColumnOf({ value, merged }: Attribute): Column | undefined {
  return value.by === "column" && !merged ? value.column : undefined;
}

/** The only attribute of a model that wraps a plain value. */
export function valueAttributeOf(model: Model): Attribute | undefined {
  return model.serializer instanceof ValueSerializer ? attributesOf(model)[0] : undefined;
}

/** Whether it is an attribute with `through`, as opposed to one that came with a merged association. */
export function hasThrough(field: Field): boolean {
  return field.kind === "attribute" && "through" in field.options;
}
