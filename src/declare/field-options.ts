import type { RowFilter } from "../sources/contract/condition.js";
import type { Context, Untyped } from "../sources/contract/context.js";
import type { Batching, Source } from "../sources/contract/source.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { CacheOptions } from "./cache-options.js";
import type { FieldWrite } from "./write-options.js";

export type RecordFunction<Row, Result> = (record: Row, context: Context) => Result;

/** Which records the caller may see: all, none, or those that pass a filter. */
export type RowRule<Row> = (context: Context) => boolean | RowFilter<Row>;

type Link = string | { readonly href: string; readonly meta?: object } | null | undefined;

/** Link names to links or functions that return them, or one function that returns them all. */
export type Links<Row> =
  | Readonly<Record<string, Link | RecordFunction<Row, Link>>>
  | RecordFunction<Row, Awaitable<Readonly<Record<string, Link>>>>;

export type Meta<Row> =
  Readonly<Record<string, unknown>> | RecordFunction<Row, Awaitable<object | null | undefined>>;

/** A DataLoader batch function. It returns an array in key order, or a Map. */
export type BatchFunction<Key, Value> = (
  keys: readonly Key[],
  context: Context,
) => Awaitable<ArrayLike<Value | Error> | ReadonlyMap<unknown, Value>>;

type KeyIn<Row, Key> = Key extends keyof Row ? NonNullable<Row[Key]> : Untyped;

export interface FieldOptions<Row> {
  /** Shows the field only for some records. Such a field cannot be filtered or sorted on. */
  readonly if?: RecordFunction<Row, unknown>;
  /** Shows the field only to some callers. */
  readonly allow?: (context: Context) => unknown;
  /** The columns that this field's functions read. Without it, and always for `if`, every column is fetched. */
  readonly needs?: readonly ColumnName<Row>[];
  readonly description?: string;
  /** Why the field should no longer be used. */
  readonly deprecated?: string;
  /** Caches a computed attribute's values, or an association's lists, across requests. */
  readonly cache?: CacheOptions<Row>;
  /** Lets clients send the field, in the operations that the serializer's `writes` offers. */
  readonly write?: boolean | FieldWrite;
}

export interface AttributeOptions<
  Row,
  Value,
  Column = string,
  Key = string,
  Input = Untyped,
  Plain extends boolean = boolean,
> extends FieldOptions<Row> {
  readonly write?: Plain | FieldWrite<Input>;
  /** Another column than the one named like the field, or a function, which may be async. */
  readonly from?: Column | RecordFunction<Row, Awaitable<Unwidened<Value>>>;
  /** The column whose values `load` gets; the record's own key by default. */
  readonly key?: Key;
  /** Computes the attribute for many records in one call. */
  readonly load?: BatchFunction<KeyIn<Row, Key>, Value | undefined>;
  /** The value for a key that `load` returns nothing for. */
  readonly default?: Value;
  readonly batching?: Batching;
  readonly filter?: boolean;
  readonly sort?: boolean;
}

/** How associations are laid out. A gateway or serializer sets these for all of its own with `associations`. */
export interface AssociationLayout {
  /** When `json_api` gives resource linkage: `"always"` by default. */
  readonly linkage?: "always" | "included" | "never";
  /** With `false`, the association shows only when `include` asks for it. */
  readonly includeByDefault?: boolean;
  /** Whether `embed` shows the records themselves (the default) or their ids. */
  readonly embed?: "objects" | "ids";
  /** With `embed: "ids"`, side-loads the records. */
  readonly include?: boolean;
  /** With `false`, ids go under `comments` rather than `comment_ids`. */
  readonly idSuffix?: boolean;
  /** Groups the ids or objects under this key inside the record. */
  readonly embedNamespace?: string;
  /** Groups the side-loads under this key of the document. */
  readonly embedInRootKey?: string;
}

export interface AssociationOptions<Row, ForeignKey = string, Key = string>
  extends FieldOptions<Row>, AssociationLayout {
  /** For `belongsTo`, this record's column. Otherwise the target's, or the join table's. */
  readonly foreignKey?: ForeignKey | readonly ForeignKey[];
  /** The columns that `foreignKey` points at, if not the primary key. */
  readonly primaryKey?: string | readonly string[];
  /** A join table. */
  readonly through?: Source;
  /** The join table's column that points at the target. */
  readonly otherKey?: string | readonly string[];
  /** The column whose values `load` gets; the record's own key by default. */
  readonly key?: Key;
  readonly load?: BatchFunction<KeyIn<Row, Key>, object | null | undefined>;
  /** Where the record holds them, if not under the field's name. */
  readonly from?: ColumnName<Row> | RecordFunction<Row, Awaitable<object | null | undefined>>;
  /** For several targets: the column that names the target, beside the key that points at it. */
  readonly typeColumn?: string;
  /** For several targets that are held or loaded: names the target of one of their records. */
  readonly typeOf?: (target: Untyped) => string;
  /** Narrows the association, on top of the target's own `rows`. */
  readonly rows?: RowRule<Untyped>;
  /** The order when the client asks for none, by the target's columns. */
  readonly order?: Readonly<Record<string, "asc" | "desc">>;
  readonly batching?: Batching;
  /** With `false`, filters cannot pass through this association. */
  readonly filter?: boolean;
  /** With `false`, sorts cannot pass through this association. */
  readonly sort?: boolean;
  /** Shows the target's fields as this record's own. */
  readonly merge?: boolean;
  /** Wraps each record with its type, as Rails does: `{ type: "image", image: … }`. */
  readonly polymorphic?: boolean;
  readonly links?: Links<Row>;
  readonly meta?: Meta<Row>;
  /** Under `embed`, the key of the embedded objects or the side-loads. */
  readonly root?: string;
  /** Under `embed`, the key of the ids. */
  readonly idsKey?: string;
  /** Under `embed`, the target's field or column that identifies it, if not `id`. */
  readonly embedKey?: string;
}

const FIELD_OPTIONS = [
  "if",
  "allow",
  "needs",
  "description",
  "deprecated",
  "from",
  "key",
  "load",
  "batching",
  "cache",
  "write",
];

export const ATTRIBUTE_OPTIONS = [...FIELD_OPTIONS, "default", "filter", "sort"];

export const LAYOUT_OPTIONS = [
  "linkage",
  "includeByDefault",
  "embed",
  "include",
  "idSuffix",
  "embedNamespace",
  "embedInRootKey",
];

export const ASSOCIATION_OPTIONS = [
  ...FIELD_OPTIONS,
  ...LAYOUT_OPTIONS,
  ...[
    "foreignKey",
    "primaryKey",
    "through",
    "otherKey",
    "typeColumn",
    "typeOf",
    "rows",
    "order",
    "filter",
    "sort",
  ],
  ...["merge", "polymorphic", "links", "meta", "root", "idsKey", "embedKey"],
];
