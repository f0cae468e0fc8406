import type {
  AssociationOptions,
  BatchFunction,
  FieldOptions,
  RecordFunction,
} from "../declare/field-options.js";
import type { AssociationKind } from "../declare/fields.js";
import type { RenderOptions } from "../declare/render-options.js";
import type { Serializer, SerializerOptions } from "../declare/serializer.js";
import type { Context, Untyped } from "../sources/contract/context.js";
import type { Batching, Column, Join, Order, Source } from "../sources/contract/source.js";
import type { AnyType } from "../types/type.js";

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
  readonly fields: ReadonlyMap<string, Field>;
  /** Every column with a declared type. */
  readonly columns: readonly Column[];
  readonly links: Attribute | undefined;
  readonly meta: Attribute | undefined;
  /** The column of that name, with its declared type if it has one. */
  column(name: string): Column;
  /** Finds a field by its declared name, or by that name under any key transform. */
  field(alias: string): Field | undefined;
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
  /** Set on a field that was merged in: it is `field` of the record behind `via`. */
  readonly merged?: { readonly via: Association; readonly field: Field };
}

/** Values come from a batch function of the user's. */
export interface BatchLoaded {
  readonly by: "load";
  readonly key: readonly Column[];
  readonly load: BatchFunction<unknown, unknown>;
  readonly batching: Batching | undefined;
}

/** Values come from a function of the record. */
export interface Computed {
  readonly by: "function";
  readonly compute: RecordFunction<object, unknown>;
}

export interface Stored {
  readonly by: "column";
  readonly column: Column;
  /** The property is the value; the source has nothing to decode. */
  readonly isPlain: boolean;
}

export interface Attribute extends FieldBase {
  readonly kind: "attribute";
  readonly type: AnyType;
  readonly value: Stored | Computed | BatchLoaded;
  /** The value for a key that `load` returns nothing for. */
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
  readonly finder: ByForeignKey | Computed | BatchLoaded;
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

/** These models, and every model that can be reached from them. */
export function reachableFrom(models: Iterable<Model>): Model[] {
  const reached = new Set(models);
  for (const model of reached) {
    for (const field of model.fields.values()) {
      for (const target of targetsOf(field)) reached.add(target);
    }
  }
  return [...reached];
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
