import type { Context, Untyped } from "../sources/contract/context.js";
import type { Source } from "../sources/contract/source.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Reference } from "../types/combinators.js";
import type { CacheOptions } from "./cache-options.js";
import type { CheckedFields, CompleteRow } from "./column-checks.js";
import type { AssociationLayout, Links, Meta, RowChoice } from "./field-options.js";
import type { Fields } from "./fields.js";
import type { CheckedFilters, NamedFilter } from "./filter-options.js";
import type { Inferring } from "./inferring.js";
import { RENDER_OPTIONS, type RenderOptions } from "./render-options.js";
import type { AnyRule, CheckedRule, RuleFindings } from "./rule-checks.js";
import type { AssociationMistakes, EnumMistakes, KnownFields, PathMistakes } from "./target-checks.js";
import type { Writes } from "./write-options.js";

/**
 * Tells your `onMismatch` function about a value that does not fit its declared type.
 *
 * @example
 * function onMismatch({ type, value, error }: MismatchReport) {
 *   if (type === "string" && value === null) return "";
 *   throw error;
 * }
 * createGateway({ resources: [Post], onMismatch });
 */
export interface MismatchReport {
  /** The name of the serializer. */
  readonly serializer: string;
  /** The name of the field. */
  readonly field: string;
  /** The name of the declared type, such as `"decimal"`. */
  readonly type: string;
  /** The value that does not fit. */
  readonly value: unknown;
  /** The error that is thrown when there is no `onMismatch`. Throw it to reject the value. */
  readonly error: Error;
}

/** Called with a value of the wrong type. It throws, or returns a replacement, which is then checked too. */
export type MismatchHandler = (mismatch: MismatchReport, context: Context) => unknown;

/** On a serializer these three names have a meaning of their own, so the render options go under `document`. */
type DocumentOption = "fields" | "meta" | "links";

export interface SerializerOptions<
  Row extends object = Untyped,
  Declared = object,
  Parent = Serializer,
  Rows = RowChoice<Row>,
  Filters = Readonly<Record<string, NamedFilter>>,
  Columns = unknown,
  Subtypes = Reference,
  ReadSoFar = unknown,
  InputFields = Untyped,
  BeforeResult = unknown,
  AllFields = Untyped,
> extends Omit<RenderOptions, DocumentOption> {
  /**
   * Where the records come from, such as `table()` or `memory()`. A serializer needs one to be a resource or
   * the target of a `foreignKey`. Without one, it shows the records that your own code gives it.
   */
  readonly source?: Source<Row> | Inferring<Columns, { readonly columns?: Columns }>;
  /**
   * A serializer whose fields and options this one inherits, except for `writes`, `subtypes` and
   * `typeColumn`. A field with the same name replaces the inherited one, and `null` removes it. If both have a
   * `rows` rule, both rules apply.
   */
  readonly extends?: Parent;
  /** The class of the records. In a list of mixed records, it decides which ones this serializer shows. */
  readonly class?: abstract new (...args: never[]) => Row;
  /**
   * The name from which root keys and JSON:API types are made. Defaults to the serializer's name. A
   * serializer that extends `Post` over the same source uses the model name of `Post`.
   */
  readonly model?: string;
  /** Replaces the model name as the root key of the `json` adapter and as the JSON:API type. */
  readonly type?: string;
  /** Describes the type in the generated schema. */
  readonly description?: string;
  /**
   * Returns the fields that a record shows, by name. Each is a type from `t`, which reads the column of that
   * name, or a declaration made with `f`. Nothing else is shown, not even `id`.
   */
  readonly fields?: ((f: Fields<Row>) => Declared) | Inferring<ReadSoFar, (f: never) => ReadSoFar>;
  /**
   * Decides which records the caller may see, wherever they appear. Return `true` for all, `false` for none,
   * or a filter. In a filter, an association's name takes a filter over its target, or `true` for the target's
   * own rule. By default, every record is visible.
   */
  readonly rows?: (context: Context) => Rows;
  /**
   * Filters of your own, by name. Clients use them beside the fields, as in `filter[search]=ink` and
   * `filter: { search: "ink" }`.
   */
  readonly filters?: Filters;
  /**
   * For single-table inheritance, returns the serializers that extend this one, each under the value that
   * `typeColumn` holds for its records. A record with any other value is shown by this serializer.
   */
  readonly subtypes?: Subtypes;
  /** The column whose value chooses one of the `subtypes`. Defaults to `"type"`. */
  readonly typeColumn?: ColumnName<NoInfer<Row>>;
  /**
   * Receives the names of the declared fields, and returns those that this record shows. Clients cannot
   * filter or sort on the fields of a serializer that has `pick`.
   */
  readonly pick?: (names: string[], record: NoInfer<Row>, context: Context) => readonly string[];
  /**
   * Returns a replacement for one record's output in REST. GraphQL does not call it, so do not use it to hide
   * data.
   */
  readonly rewrite?: (output: Record<string, Untyped>, record: NoInfer<Row>, context: Context) => object;
  /**
   * Each record's links under the `json_api` adapter, by name. A link is a URL, `{ href, meta }`, or a
   * function of the record that returns one. You can also pass one function that returns all the links.
   */
  readonly links?: Links<NoInfer<Row>>;
  /** Each record's meta under the `json_api` adapter, as an object or a function of the record. */
  readonly meta?: Meta<NoInfer<Row>>;
  /**
   * The render options `fields`, `meta` and `links`, for documents whose primary records this serializer
   * shows. They go here because those names mean something else on a serializer.
   */
  readonly document?: Pick<RenderOptions, DocumentOption>;
  /** Defaults for the layout options of this serializer's associations. They override the gateway's. */
  readonly associations?: AssociationLayout;
  /**
   * Called when a value does not fit its declared type. Throw, or return a replacement, which is checked too.
   * Defaults to the gateway's `onMismatch`.
   */
  readonly onMismatch?: MismatchHandler;
  /**
   * How records that tie in a sort are ordered by their primary key. `"followSort"` uses the direction of the
   * last sort key, so that an index can serve a descending sort. Defaults to the gateway's `tieBreak`, or
   * else `"ascending"`.
   */
  readonly tieBreak?: TieBreak;
  /** Caches the records that are looked up by key, across requests. Off by default. */
  readonly cache?: CacheOptions<NoInfer<Row>>;
  /**
   * Which of create, update and delete clients can use, and who may. By default, the serializer is read-only.
   * Each field that clients may send also needs `write`. Put `writes` after `fields`, from which the `input` of
   * its rules and hooks gets its type.
   */
  readonly writes?:
    | Writes<NoInfer<Row>, NoInfer<InputFields>, NoInfer<BeforeResult>, NoInfer<AllFields>>
    | Inferring<BeforeResult, { readonly before?: (context: never) => BeforeResult }>;
}

export const TIE_BREAKS = ["ascending", "followSort"] as const;

/**
 * Records that tie in a sort are in the order of their keys: `"ascending"` by default, or with `"followSort"` in
 * the direction of the last sort key, which is the order that an index has them in.
 */
export type TieBreak = (typeof TIE_BREAKS)[number];

export const SERIALIZER_OPTIONS = [
  ...RENDER_OPTIONS,
  ...["source", "extends", "class", "model", "type", "description", "rows", "pick", "rewrite"],
  ...[
    "document",
    "associations",
    "onMismatch",
    "tieBreak",
    "cache",
    "writes",
    "filters",
    "subtypes",
    "typeColumn",
  ],
];

/**
 * The type of what `serializer()` and `composite()` return. It is an immutable declaration that a gateway
 * checks and compiles, so several gateways can share one.
 *
 * @example
 * const resources: Serializer[] = [Post, User];
 * createGateway({ resources });
 */
export class Serializer<Row = Untyped, Declared = unknown, Given = unknown, More = Untyped> {
  /** For the compiler only. */
  declare readonly types?: {
    readonly row: Row;
    readonly fields: Declared;
    readonly given: Given;
    readonly more: More;
  };

  constructor(
    readonly name: string,
    readonly declared: SerializerOptions,
    readonly isComposite = false,
  ) {
    Object.freeze(this);
  }
}

/**
 * `object` matches first, which spares the compiler a comparison of serializers. For that it would look for their
 * mistakes, which is circular if it is doing so already.
 */
type TypesOf<S> = S extends object | { readonly types?: infer Types } ? NonNullable<Types> : never;
type Part<Types, Name> = Types extends unknown ? Types[Name & keyof Types] : never;
export type RowOf<S> = unknown extends S ? Untyped : Part<TypesOf<S>, "row">;
export type FieldsOf<S> = Part<TypesOf<S>, "fields">;
export type GivenOf<S> = Part<TypesOf<S>, "given">;
type MoreOf<S, Name> =
  Part<TypesOf<S>, "more"> extends infer More ? (unknown extends More ? unknown : Part<More, Name>) : never;
export type TableRowOf<S> = CompleteRow<RowOf<S>, MoreOf<S, "columns">>;
export type SubtypesOf<S> = MoreOf<S, "subtypes">;

/** A record from your own code. It need not have the computed columns, which its table adds. */
export type SuppliedRow<S> = RowOf<S> | WithoutComputed<RowOf<S>, MoreOf<S, "columns">>;

type WithoutComputed<Row, Columns> = Columns extends { readonly computed: infer Name extends keyof Row }
  ? [Name] extends [never]
    ? never
    : Omit<Row, Name> & Partial<Pick<Row, Name>>
  : never;

/** A serializer in which the compiler finds no mistake of these kinds, which it has left for last. */
export type Without<Mistake extends string> = Serializer<
  Untyped,
  unknown,
  unknown,
  object & Partial<Record<Mistake, null>>
>;

/**
 * A serializer whose associations name only columns that their targets have. Use it with `satisfies` to have the
 * compiler check options such as the `foreignKey` of a `hasMany`.
 *
 * @example
 * createGateway({ resources: [Post, User] satisfies CheckedSerializer[] });
 */
// A gateway does not ask for this itself: it would be circular where a target's function uses that gateway.
export type CheckedSerializer = Without<"pathMistake" | "associationMistake">;

/** The record's type where no source, class or annotation gives one. */
type InheritedRow<Parent> = [Parent] extends [never] ? Untyped : Extract<RowOf<Parent>, object>;

/**
 * Captures which options were passed. Ruling out `undefined` for `fields` makes a type error point at the
 * exact field.
 */
type Written<Given extends PropertyKey> = {
  readonly [Name in Given]: Name extends "fields" ? NonNullable<unknown> : unknown;
};

type Inherit<Parent, Declared> = [Parent] extends [never]
  ? Declared
  : Omit<FieldsOf<Parent>, keyof Declared> & Declared;

/** The fields, or `any` if they are not known. The compiler checks the other options once before it reads `fields`. */
type Known<Parent, Declared, Given> = ["fields", keyof Declared] extends [Given, never]
  ? Untyped
  : [Parent] extends [never]
    ? Declared
    : unknown extends Parent | FieldsOf<Parent>
      ? Untyped
      : Inherit<Parent, Declared>;

/**
 * The compiler reads functions in the order in which they are written, and settles a type parameter as soon as
 * one of them receives it. So rules and hooks get the fields through a parameter of their own: if `writes` comes
 * first, that one stays unknown, and `Declared` is still inferred.
 */
type KnownSoFar<Parent, ReadSoFar, Given> = unknown extends ReadSoFar
  ? "fields" extends Given
    ? Untyped
    : [Parent] extends [never]
      ? Untyped
      : KnownFields<Parent>
  : Known<Parent, ReadSoFar, Given>;

type ColumnsIn<Parent, Columns, Given> = "source" extends Given
  ? Columns
  : [Parent] extends [never]
    ? unknown
    : MoreOf<Parent, "columns">;

/** What few fields are checked against. As members of an interface, they are worked out only for those. */
interface Owner<Parent, Declared, Given, Columns> {
  readonly columns: ColumnsIn<Parent, Columns, Given>;
  readonly fields: Known<Parent, Declared, Given>;
}

/**
 * Declares which fields a record shows, and to whom. The same serializer serves GraphQL, REST and your own
 * calls to `gateway.serialize()`.
 *
 * @param name The name of the GraphQL type, such as `"BlogPost"`. By default, routes and root keys are made
 *   from it too.
 *
 * @example
 * const Post = serializer("Post", {
 *   source: table(db, "posts"),
 *   fields: (f) => ({ id: t.id, author: f.belongsTo(() => User, { foreignKey: "author_id" }) }),
 * });
 * console.log(await gateway.serialize(Post, post));
 * // => { "id": 1, "author": { "id": 1, "name": "Ada Inkwell" } }
 */
export function serializer<
  Parent extends Serializer = never,
  Row extends object = InheritedRow<Parent>,
  Declared extends CheckedFields<Row, Declared, Owner<Parent, Declared, Given, Columns>> = Record<
    never,
    never
  >,
  Given extends keyof SerializerOptions = never,
  const Rule extends AnyRule = Untyped,
  FilterTypes = unknown,
  const FilterRules = unknown,
  Columns = unknown,
  Subtypes extends Reference = never,
  ReadSoFar = unknown,
  BeforeResult = unknown,
>(
  name: string,
  options: SerializerOptions<
    Row,
    Declared,
    Parent,
    CheckedRule<Rule, Row, RuleFindings<Rule, Row, Known<Parent, Declared, Given>>>,
    CheckedFilters<FilterTypes, FilterRules, Row, Known<Parent, Declared, Given>>,
    Columns,
    Subtypes,
    ReadSoFar,
    KnownSoFar<Parent, ReadSoFar, Given>,
    BeforeResult,
    Known<Parent, Declared, Given>
  > &
    Written<Given>,
): Serializer<
  Row,
  Inherit<Parent, Declared>,
  Exclude<Given, "fields"> | GivenOf<Parent>,
  // The compiler works out the members of this object only when something asks for them.
  NoInfer<{
    readonly columns: ColumnsIn<Parent, Columns, Given>;
    readonly subtypes: Subtypes;
    readonly associationMistake: AssociationMistakes<Known<Parent, Declared, Given>>;
    readonly pathMistake: PathMistakes<
      Known<Parent, Declared, Given>,
      ("rows" extends Given ? Rule : never) | FilterRules[keyof FilterRules]
    >;
    readonly enumMistake: EnumMistakes<
      CompleteRow<Row, ColumnsIn<Parent, Columns, Given>>,
      Known<Parent, Declared, Given>,
      Given | GivenOf<Parent>
    >;
  }>
> {
  return new Serializer(name, { ...options } as SerializerOptions);
}
