import { AGGREGATE_FUNCTIONS } from "../sources/contract/aggregate.js";
import type { Context, Untyped } from "../sources/contract/context.js";
import type { Operators, RowFilter, SqlFilter } from "../sources/contract/row-filter.js";
import type { Batching, Source } from "../sources/contract/source.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { InputsOf, MemberTypes } from "../types/object.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { CacheOptions } from "./cache-options.js";
import type { Inferring } from "./inferring.js";
import type { AssociationWrite, AttributeWrite, FieldWrite } from "./write-options.js";

export type RecordFunction<Row, Result> = (record: Row, context: Context) => Result;

/** A filter whose names may be columns or associations. */
interface OpenFilter {
  readonly [name: string]: Operators<Untyped> | RowChoice | readonly RowChoice[] | undefined;
}

/** All records, none, or those that pass a filter. This is only its shape: `CheckedRule` checks its names. */
export type RowChoice<Row = Untyped> = boolean | RowFilter<Row> | SqlFilter | OpenFilter;

/** Which records the caller may see. */
export type RowRule<Row> = (context: Context) => RowChoice<Row>;

type Link = string | { readonly href: string; readonly meta?: object } | null | undefined;

/** Link names to links or functions that return them, or one function that returns them all. */
export type Links<Row> =
  | Readonly<Record<string, Link | RecordFunction<Row, Link>>>
  | RecordFunction<Row, Awaitable<Readonly<Record<string, Link>>>>;

export type Meta<Row> =
  Readonly<Record<string, unknown>> | RecordFunction<Row, Awaitable<object | null | undefined>>;

/** A DataLoader batch function. It returns an array in key order, or a Map. */
export type BatchFunction<Key, Value, More extends readonly unknown[] = []> = (
  keys: readonly Key[],
  context: Context,
  ...more: More
) => Awaitable<ArrayLike<Value | Error> | ReadonlyMap<unknown, Value>>;

type ArgumentsOf<Args extends MemberTypes> = [keyof Args] extends [never] ? [] : [args: InputsOf<Args>];

type KeyIn<Row, Key> = Key extends keyof Row ? NonNullable<Row[Key]> : Untyped;

interface CommonOptions<Row> {
  /**
   * Shows the field only on the records for which this returns a truthy value. A hidden field is absent in
   * REST and null in GraphQL. Clients cannot filter or sort on a field that has `if`.
   */
  readonly if?: RecordFunction<Row, unknown>;
  /**
   * Shows the field only to the callers for whom this returns a truthy value. By default, everyone sees it.
   */
  readonly allow?: (context: Context) => unknown;
  /**
   * The columns that this field's functions read, so that a SQL source can select only those. By default, a
   * function gets every column. A field that has `if` always does.
   */
  readonly needs?: readonly ColumnName<Row>[];
  /** Describes the field in the generated schema. */
  readonly description?: string;
  /** Marks the field as deprecated in the generated schema, with this text as the reason. */
  readonly deprecated?: string;
  /**
   * Keeps the field out of every schema, response and client's filter. Rules, counts and `through` can still
   * use it. Defaults to `false`.
   */
  readonly internal?: boolean;
  /** Caches a computed attribute's values, or an association's lists, across requests. Off by default. */
  readonly cache?: CacheOptions<Row>;
}

export interface FieldOptions<Row> extends CommonOptions<Row> {
  readonly write?: boolean | FieldWrite;
}

export interface AttributeOptions<
  Row,
  Value,
  Column = string,
  Key = string,
  Input = Untyped,
  Plain extends boolean = boolean,
  Args extends MemberTypes = MemberTypes,
  Path = string,
  Write = unknown,
> extends CommonOptions<Row> {
  /**
   * Lets clients send the attribute in the operations that the serializer's `writes` offers. Pass `true`, or
   * an object for more control. By default, the attribute is read-only.
   */
  readonly write?: Plain | AttributeWrite<Input> | Inferring<Write>;
  /**
   * The column to read, or a function that computes the value from the record and may be async. By default,
   * the attribute reads the column that has its name. With `through`, it names the target's field or column.
   */
  readonly from?:
    Column | ((record: Row, context: Context, ...args: ArgumentsOf<Args>) => Awaitable<Unwidened<Value>>);
  /**
   * Reads the value from the record behind a to-one association, or a path of them such as `"project.owner"`.
   * It is null if there is no such record, or if the caller may not see it.
   */
  readonly through?: Path;
  /**
   * Arguments that clients pass to the attribute, each with a type from `t`. `from` and `load` receive them as
   * their third parameter. REST leaves the attribute out unless the request gives those that are not optional.
   */
  readonly args?: Args;
  /** The column whose values `load` receives. Defaults to the primary key. */
  readonly key?: Key;
  /**
   * Computes the attribute for many records in one call. It receives their keys, and returns an array in the
   * same order or a `Map` by key.
   */
  readonly load?: BatchFunction<KeyIn<Row, Key>, Value | undefined, ArgumentsOf<Args>>;
  /** The value to use when `load` returns nothing for a key. */
  readonly default?: Value;
  /** DataLoader's settings for `load`. They override those of the source and the gateway. */
  readonly batching?: Batching;
  /** Lets clients filter on the attribute, which must read a column. Defaults to `false`. */
  readonly filter?: boolean;
  /** Lets clients sort on the attribute, which must read a column. Defaults to `false`. */
  readonly sort?: boolean;
}

export interface CountOptions<Row, Rule = RowChoice> extends CommonOptions<Row> {
  /** Limits which of the related records count. Only those that the caller may see ever do. */
  readonly rows?: (context: Context) => Rule;
  /** Lets clients filter on the value. Defaults to `false`. */
  readonly filter?: boolean;
  /** Lets clients sort on the value. Defaults to `false`. */
  readonly sort?: boolean;
}

export interface AggregateOptions<
  Row,
  Value,
  Over = string,
  Measured = string,
  Rule = RowChoice,
> extends CountOptions<Row, Rule> {
  /** The name of one of this serializer's to-many associations. */
  readonly over: Over;
  /** The target's field or column to add up. Give exactly one of `sum`, `avg`, `min` and `max`. */
  readonly sum?: Measured;
  /** The target's field or column to take the average of. */
  readonly avg?: Measured;
  /** The target's field or column to take the least value of. */
  readonly min?: Measured;
  /** The target's field or column to take the greatest value of. */
  readonly max?: Measured;
  /** The value where no related record has one. Without it, the type must be `t.optional`. */
  readonly default?: Value;
}

/** How associations are laid out. A gateway or serializer sets these for all of its own with `associations`. */
export interface AssociationLayout {
  /**
   * When the `json_api` adapter lists the related ids in the relationship's `data`. Defaults to `"always"`.
   * `"included"` saves a source call for a `hasMany` that the request does not include.
   */
  readonly linkage?: "always" | "included" | "never";
  /** Set this to `false` to include the association only when `include` asks for it. Defaults to `true`. */
  readonly includeByDefault?: boolean;
  /** Whether the `embed` adapter shows the related records or only their ids. Defaults to `"objects"`. */
  readonly embed?: "objects" | "ids";
  /**
   * With `embed: "ids"`, whether the records are also side-loaded at the top of the document. By default,
   * they are only when the `include` parameter or render option asks for them.
   */
  readonly include?: boolean;
  /**
   * With `embed: "ids"`, set this to `false` to put the ids under `comments` instead of `comment_ids`.
   * Defaults to `true`.
   */
  readonly idSuffix?: boolean;
  /** Makes the `embed` adapter nest the ids or objects under this key of the record. */
  readonly embedNamespace?: string;
  /** Makes the `embed` adapter nest the side-loaded records under this key of the document. */
  readonly embedInRootKey?: string;
}

export interface AssociationOptions<
  Row,
  ForeignKey = string,
  Key = string,
  PrimaryKey = string,
  OtherKey = string,
  Through = Source,
  Order extends string = string,
  Rule = RowChoice,
  Write = unknown,
>
  extends CommonOptions<Row>, AssociationLayout {
  /**
   * Lets clients send the association in the operations that the serializer's `writes` offers. Pass `true`, or
   * an object for more control. By default, the association is read-only.
   */
  readonly write?: boolean | AssociationWrite | Inferring<Write>;
  /**
   * The column that links the records. For `belongsTo`, it is a column of this record. For `hasOne` and
   * `hasMany`, it is a column of the target or of the join table. Pass an array for a composite key.
   */
  readonly foreignKey?: ForeignKey | readonly ForeignKey[];
  /** The column or columns that `foreignKey` points at. Defaults to the primary key. */
  readonly primaryKey?: PrimaryKey | readonly PrimaryKey[];
  /**
   * For `hasMany`, a column of this record that holds an array of the targets' keys. The related records keep
   * the order of the array.
   */
  readonly ids?: ColumnName<Row>;
  /** The source of a join table, for a many-to-many association. It needs `foreignKey` and `otherKey`. */
  readonly through?: Through;
  /** The join table's column that points at the target. */
  readonly otherKey?: OtherKey | readonly OtherKey[];
  /**
   * The column whose values `load` receives. Defaults to the primary key, except that `belongsTo` must name
   * it.
   */
  readonly key?: Key;
  /**
   * Loads the related records with your own function instead of `foreignKey`. It receives many keys, and
   * returns an array in the same order or a `Map` by key. For `hasMany`, each result is an array.
   */
  readonly load?: BatchFunction<KeyIn<Row, Key>, object | null | undefined>;
  /**
   * The property that already holds the related records, or a function that returns them. Without
   * `foreignKey`, `load` or `from`, they are read from the property that has the field's name.
   */
  readonly from?: ColumnName<Row> | RecordFunction<Row, Awaitable<object | null | undefined>>;
  /** With several targets and a `foreignKey`, the column that holds the name of the target. */
  readonly typeColumn?: string;
  /**
   * With several targets and no `foreignKey`, returns the name of the target that a related record belongs
   * to. By default, each target's `class` decides.
   */
  readonly typeOf?: (target: Untyped) => string;
  /** Limits which related records the caller sees. The target's own `rows` rule applies as well. */
  readonly rows?: (context: Context) => Rule;
  /**
   * The order of the related records when the client asks for none, such as `{ created_at: "desc" }`. It
   * names the target's columns. `hasOne` shows the first record in this order.
   */
  readonly order?: Readonly<Partial<Record<Order, "asc" | "desc">>>;
  /** DataLoader's settings for this association. They override those of the source and the gateway. */
  readonly batching?: Batching;
  /** Set this to `false` to stop clients from filtering through this association. Defaults to `true`. */
  readonly filter?: boolean;
  /** Set this to `false` to stop clients from sorting through this to-one association. Defaults to `true`. */
  readonly sort?: boolean;
  /** Shows the fields of a to-one target, except `id`, as this record's own. Defaults to `false`. */
  readonly merge?: boolean;
  /**
   * Wraps each related record with its type, as Rails does: `{ type: "image", image: … }`. Defaults to
   * `false`.
   */
  readonly polymorphic?: boolean;
  /**
   * The relationship's links under the `json_api` adapter, given like a serializer's `links`. Functions
   * receive the record that has the association.
   */
  readonly links?: Links<Row>;
  /**
   * The relationship's meta under the `json_api` adapter. A function receives the record that has the
   * association.
   */
  readonly meta?: Meta<Row>;
  /**
   * The key under which the `embed` adapter puts the embedded or side-loaded records. By default, it is made
   * from the field's name.
   */
  readonly root?: string;
  /**
   * The key under which the `embed` adapter puts the ids, and under which a plain JSON body may send them. By
   * default, it is a name like `comment_ids`.
   */
  readonly idsKey?: string;
  /** The target's field or column that the `embed` adapter shows as its id. Defaults to `id`. */
  readonly embedKey?: string;
}

export interface TreeOptions<Row, Order extends string = string, Rule = RowChoice>
  extends
    CommonOptions<Row>,
    AssociationLayout,
    Pick<
      AssociationOptions<Row, string, string, string, string, Source, Order, Rule>,
      "rows" | "order" | "filter" | "links" | "meta"
    > {
  /** The column that holds the key of a record's parent. Pass an array for a composite key. */
  readonly foreignKey: ColumnName<Row> | readonly ColumnName<Row>[];
  /** The column or columns that `foreignKey` points at. Defaults to the primary key. */
  readonly primaryKey?: ColumnName<Row> | readonly ColumnName<Row>[];
  /** Stops after this many levels. A list that would have more than the `nesting` limit is an error. */
  readonly maxDepth?: number;
}

const COMMON_OPTIONS = ["if", "allow", "needs", "description", "deprecated", "internal"];

const FIELD_OPTIONS = [...COMMON_OPTIONS, "from", "key", "load", "batching", "cache", "write"];

export const ATTRIBUTE_OPTIONS = [...FIELD_OPTIONS, "default", "filter", "sort", "through", "args"];
export const THROUGH_OPTIONS = [...COMMON_OPTIONS, "through", "from", "filter", "sort"];
export const COUNT_OPTIONS = [...COMMON_OPTIONS, "cache", "rows", "filter", "sort"];
export const AGGREGATE_OPTIONS = [...COUNT_OPTIONS, "over", ...AGGREGATE_FUNCTIONS, "default"];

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
  ...["merge", "polymorphic", "links", "meta", "root", "idsKey", "embedKey", "ids"],
];
export const TREE_OPTIONS = [
  ...COMMON_OPTIONS,
  ...LAYOUT_OPTIONS,
  ...["foreignKey", "primaryKey", "maxDepth", "rows", "order", "filter", "cache", "links", "meta"],
];
