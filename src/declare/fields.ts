import type { Untyped } from "../sources/contract/context.js";
import type { Source } from "../sources/contract/source.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Reference } from "../types/combinators.js";
import type { InputsOf, MemberTypes } from "../types/object.js";
import { t } from "../types/t.js";
import type { AnyType, InputOf, ValueOf } from "../types/type.js";
import type {
  AggregateOptions,
  AssociationOptions,
  AttributeOptions,
  CountOptions,
  RowChoice,
  TreeOptions,
} from "./field-options.js";
import type { WriteFacts } from "./write-facts.js";

// In each declaration, `Given` is the names of the options that were written, which decide the output type.

/**
 * The type of what `f.attribute()` returns. You rarely need to name it. It is exported so that TypeScript can
 * write declaration files for your serializers.
 *
 * @example
 * const headline = (f: Fields<{ title: string }>): AttributeDeclaration =>
 *   f.attribute(t.string, { from: "title" });
 */
export interface AttributeDeclaration<
  T extends AnyType = AnyType,
  Given = string,
  Column = unknown,
  Plain = boolean,
  Names = unknown,
> {
  readonly kind: "attribute";
  readonly type: T;
  readonly options: AttributeOptions<Untyped, unknown>;
  /** Set by `f.count`, `f.exists` and `f.aggregate`, whose options it then has. */
  readonly summary?: { readonly kind: "count" | "exists" | "aggregate"; readonly over: string };
  /** For the compiler only. */
  readonly given?: Given;
  /** For the compiler only: the column that `from` names. For a function, it is `undefined`. */
  readonly column?: { readonly name: Column };
  /** For the compiler only: whether `write` is a plain `true`. */
  readonly plainWrite?: { readonly is: Plain };
  /** For the compiler only: what it names of an association and its target. */
  readonly names?: Names;
}

export type AssociationKind = "belongsTo" | "hasOne" | "hasMany";

/**
 * The type of what `f.belongsTo()`, `f.hasOne()` and `f.hasMany()` return. You rarely need to name it. It is
 * exported so that TypeScript can write declaration files for your serializers.
 *
 * @example
 * const author = (f: Fields<{ author_id: number }>): AssociationDeclaration =>
 *   f.belongsTo(() => User, { foreignKey: "author_id" });
 */
export interface AssociationDeclaration<
  Kind extends AssociationKind = AssociationKind,
  Target extends Reference = Reference,
  Given = string,
  ForeignKey = string,
  Names = unknown,
> {
  readonly kind: Kind;
  readonly target: Target;
  readonly options: AssociationOptions<Untyped>;
  /** Set by `f.ancestors` and `f.descendants`, whose options it then has. */
  readonly tree?: "ancestors" | "descendants";
  /** For the compiler only. */
  readonly given?: Given;
  /** For the compiler only. */
  readonly foreignKey?: ForeignKey;
  /** For the compiler only: the other columns that it names, and its rule. */
  readonly names?: Names;
}

/** A bare type reads the column named like the field, and `null` drops an inherited field. */
export type FieldDeclaration = AnyType | AttributeDeclaration | AssociationDeclaration | null;

/** Lets the compiler infer which options were passed, while it still rejects unknown ones. */
export type Noting<Options, Given extends keyof Options> = Options & { readonly [Name in Given]?: unknown };

/** Most associations name nothing but a foreign key, and their types stay short. */
type AssociationNames<Given, PrimaryKey, OtherKey, Through, Order, Rule> = [
  Extract<Given, "primaryKey" | "through" | "order" | "rows">,
] extends [never]
  ? unknown
  : { primaryKey: PrimaryKey; otherKey: OtherKey; through: Through; order: Order; rule: Rule };

type Associate<Row, Kind extends AssociationKind, Column extends string> = <
  Target extends Reference,
  Given extends keyof AssociationOptions<never> = never,
  ForeignKey extends Column = never,
  Key extends ColumnName<Row> | undefined = undefined,
  PrimaryKey extends string = string,
  OtherKey extends string = string,
  Through extends Source = Source,
  Order extends string = string,
  const Rule extends RowChoice = Untyped,
  Write = never,
>(
  target: Target,
  options?: Noting<
    AssociationOptions<Row, ForeignKey, Key, PrimaryKey, OtherKey, Through, Order, Rule, Write>,
    Given
  >,
) => NoInfer<
  AssociationDeclaration<
    Kind,
    Target,
    Given | WriteFacts<Write>,
    ForeignKey,
    AssociationNames<Given, PrimaryKey, OtherKey, Through, Order, Rule>
  >
>;

/** An attribute that sums up the records of an association. */
type Summary<T extends AnyType, Given, Over, Measured, Rule> = NoInfer<
  AttributeDeclaration<
    T,
    Given | "load" | "over",
    unknown,
    boolean,
    { path: Over; value: Measured; rule: Rule }
  >
>;

type Count<Row, T extends AnyType> = <
  Over extends string,
  Given extends keyof CountOptions<Row> = never,
  const Rule extends RowChoice = true,
>(
  association: Over,
  options?: Noting<CountOptions<Row, Rule>, Given>,
) => Summary<T, Given, Over, null, Rule>;

type Tree<Row> = <
  Target extends Reference,
  Given extends keyof TreeOptions<Row> = never,
  Order extends string = never,
  const Rule extends RowChoice = true,
>(
  target: Target,
  options: Noting<TreeOptions<Row, Order, Rule>, Given>,
) => NoInfer<
  AssociationDeclaration<
    "hasMany",
    Target,
    Given | "includeByDefault",
    never,
    AssociationNames<Given, never, never, Source, Order, Rule>
  >
>;

/** REST leaves out an attribute unless the request gives its required arguments. */
type RequiredArguments<Args extends MemberTypes> =
  Record<never, never> extends InputsOf<Args> ? never : "requiredArgs";

/**
 * Declares attributes and associations, as the `f` in a serializer's `fields: (f) => …`. If the serializer
 * has no `source` or `class`, annotate `f` to give its records a type.
 *
 * @example
 * const Tag = serializer("Tag", {
 *   fields: (f: Fields<{ name: string }>) => ({ label: f.attribute(t.string, { from: "name" }) }),
 * });
 * console.log(await gateway.serialize(Tag, { name: "ink" }));
 * // => { "label": "ink" }
 */
export interface Fields<Row> {
  /**
   * Declares an attribute that has options. An attribute without options needs only its type, as in
   * `title: t.string`.
   *
   * @example
   * serializer("Post", {
   *   source: table(db, "posts"),
   *   fields: (f) => ({
   *     title: f.attribute(t.string, { filter: true, sort: true }),
   *     excerpt: f.attribute(t.string, { from: (post) => post.body.slice(0, 80), needs: ["body"] }),
   *   }),
   * });
   */
  readonly attribute: <
    T extends AnyType,
    Given extends keyof AttributeOptions<never, never> = never,
    Key extends ColumnName<Row> | undefined = undefined,
    Column extends ("through" extends Given ? string : ColumnName<Row>) | undefined = undefined,
    Plain extends boolean = boolean,
    Args extends MemberTypes = Record<never, never>,
    Path extends string = string,
    Write = never,
  >(
    type: T,
    options?: Noting<
      AttributeOptions<Row, NoInfer<ValueOf<T>>, Column, Key, NoInfer<InputOf<T>>, Plain, Args, Path, Write>,
      Given
    >,
  ) => NoInfer<
    AttributeDeclaration<
      T,
      Given | RequiredArguments<Args> | WriteFacts<Write>,
      undefined extends Column ? undefined : Column,
      Plain,
      "through" extends Given ? { path: Path; value: Column; rule: true } : unknown
    >
  >;
  /**
   * Declares an association to one record, whose key this record holds. `target` is a function that returns
   * the other serializer, so serializers can refer to each other in any order. For several targets, return an
   * object or an array of serializers.
   *
   * @example
   * serializer("Comment", {
   *   source: table(db, "comments"),
   *   fields: (f) => ({ post: f.belongsTo(() => Post, { foreignKey: "post_id" }) }),
   * });
   */
  readonly belongsTo: Associate<Row, "belongsTo", ColumnName<Row>>;
  /**
   * Declares an association to one record that holds this record's key. If several do, it shows the first in
   * `order`.
   *
   * @example
   * serializer("Author", {
   *   source: table(db, "users"),
   *   fields: (f) => ({ lastPost: f.hasOne(() => Post, { foreignKey: "author_id", order: { id: "desc" } }) }),
   * });
   */
  readonly hasOne: Associate<Row, "hasOne", string>;
  /**
   * Declares an association to the records that hold this record's key, or that a join table links to it.
   *
   * @example
   * serializer("Author", {
   *   source: table(db, "users"),
   *   fields: (f) => ({ posts: f.hasMany(() => Post, { foreignKey: "author_id" }) }),
   * });
   */
  readonly hasMany: Associate<Row, "hasMany", string>;
  /**
   * Declares the number of records in one of this serializer's to-many associations. Only those that the caller
   * may see count.
   *
   * @example
   * serializer("Author", {
   *   source: table(db, "users"),
   *   fields: (f) => ({
   *     posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
   *     postCount: f.count("posts", { sort: true }),
   *   }),
   * });
   */
  readonly count: Count<Row, typeof t.integer>;
  /**
   * Declares whether one of this serializer's associations has a record that the caller may see.
   *
   * @example
   * serializer("Author", {
   *   source: table(db, "users"),
   *   fields: (f) => ({
   *     posts: f.hasMany(() => Post, { foreignKey: "author_id", internal: true }),
   *     hasDrafts: f.exists("posts", { rows: () => ({ published: { eq: false } }) }),
   *   }),
   * });
   */
  readonly exists: Count<Row, typeof t.boolean>;
  /**
   * Declares the sum, average, least or greatest value of a column, over the records of a to-many association
   * that the caller may see.
   *
   * @example
   * serializer("Author", {
   *   source: table(db, "users"),
   *   fields: (f) => ({
   *     posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
   *     lastTitle: f.aggregate(t.optional(t.string), { over: "posts", max: "title" }),
   *   }),
   * });
   */
  readonly aggregate: <
    T extends AnyType,
    Over extends string,
    Given extends keyof AggregateOptions<Row, unknown> = never,
    Measured extends string = string,
    const Rule extends RowChoice = true,
  >(
    type: T,
    options: Noting<AggregateOptions<Row, NoInfer<ValueOf<T>>, Over, Measured, Rule>, Given>,
  ) => Summary<T, Given, Over, Measured, Rule>;
  /**
   * Declares the list of a record's parent, its parent's parent and so on, nearest first. It ends before the
   * first record that the caller may not see. REST includes it only on request.
   *
   * @example
   * const Folder = serializer("Folder", {
   *   source: memory([{ id: 1, parent_id: null }, { id: 2, parent_id: 1 }]),
   *   fields: (f) => ({ id: t.id, ancestors: f.ancestors(() => Folder, { foreignKey: "parent_id" }) }),
   * });
   */
  readonly ancestors: Tree<Row>;
  /**
   * Declares the list of a record's children, their children and so on, level by level. It leaves out
   * everything below a record that the caller may not see. REST includes it only on request.
   *
   * @example
   * const Folder = serializer("Folder", {
   *   source: memory([{ id: 1, parent_id: null }, { id: 2, parent_id: 1 }]),
   *   fields: (f) => ({ id: t.id, descendants: f.descendants(() => Folder, { foreignKey: "parent_id" }) }),
   * });
   */
  readonly descendants: Tree<Row>;
}

const associate =
  (kind: AssociationKind) =>
  (target: Reference, options: object = {}): AssociationDeclaration => ({ kind, target, options });

const count =
  (kind: "count" | "exists", type: AnyType) =>
  (over: string, options: object = {}): AttributeDeclaration => ({
    kind: "attribute",
    type,
    options,
    summary: { kind, over },
  });

const tree =
  (direction: AssociationDeclaration["tree"]) =>
  (target: Reference, options: object = {}): AssociationDeclaration => ({
    kind: "hasMany",
    target,
    options,
    tree: direction,
  });

export const fieldBuilder = Object.freeze({
  attribute: (type: AnyType, options: object = {}): AttributeDeclaration => ({
    kind: "attribute",
    type,
    options,
  }),
  belongsTo: associate("belongsTo"),
  hasOne: associate("hasOne"),
  hasMany: associate("hasMany"),
  count: count("count", t.integer),
  exists: count("exists", t.boolean),
  aggregate: (type: AnyType, options: { readonly over?: string } = {}): AttributeDeclaration => ({
    kind: "attribute",
    type,
    options: options as object,
    summary: { kind: "aggregate", over: options.over! },
  }),
  ancestors: tree("ancestors"),
  descendants: tree("descendants"),
}) as Fields<Untyped>;
