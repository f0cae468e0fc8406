import type { Untyped } from "../sources/contract/context.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Reference } from "../types/combinators.js";
import type { AnyType, InputOf, ValueOf } from "../types/type.js";
import type { AssociationOptions, AttributeOptions } from "./field-options.js";

// In each declaration, `Given` is the names of the options that were written, which decide the output type.

export interface AttributeDeclaration<
  T extends AnyType = AnyType,
  Given = string,
  Column = unknown,
  Plain = boolean,
> {
  readonly kind: "attribute";
  readonly type: T;
  readonly options: AttributeOptions<Untyped, unknown>;
  /** For the compiler only. */
  readonly given?: Given;
  /** For the compiler only: the column that `from` names. For a function, it includes `undefined`. */
  readonly column?: { readonly name: Column };
  /** For the compiler only: whether `write` is a plain `true`. */
  readonly plainWrite?: { readonly is: Plain };
}

export type AssociationKind = "belongsTo" | "hasOne" | "hasMany";

export interface AssociationDeclaration<
  Kind extends AssociationKind = AssociationKind,
  Target extends Reference = Reference,
  Given = string,
  ForeignKey = string,
> {
  readonly kind: Kind;
  readonly target: Target;
  readonly options: AssociationOptions<Untyped>;
  /** For the compiler only. */
  readonly given?: Given;
  /** For the compiler only. */
  readonly foreignKey?: ForeignKey;
}

/** A bare type reads the column named like the field, and `null` drops an inherited field. */
export type FieldDeclaration = AnyType | AttributeDeclaration | AssociationDeclaration | null;

/** Lets the compiler infer which options were passed, while it still rejects unknown ones. */
export type Noting<Options, Given extends keyof Options> = Options & { readonly [Name in Given]?: unknown };

type Associate<Row, Kind extends AssociationKind, Column extends string> = <
  Target extends Reference,
  Given extends keyof AssociationOptions<Row> = never,
  ForeignKey extends Column = never,
  Key extends ColumnName<Row> | undefined = undefined,
>(
  target: Target,
  options?: Noting<AssociationOptions<Row, ForeignKey, Key>, Given>,
) => NoInfer<AssociationDeclaration<Kind, Target, Given, ForeignKey>>;

/** The `f` of `fields: (f) => …`. Annotate it, as `f: Fields<Post>`, to type a serializer that has no source. */
export interface Fields<Row> {
  readonly attribute: <
    T extends AnyType,
    Given extends keyof AttributeOptions<Row, unknown> = never,
    Key extends ColumnName<Row> | undefined = undefined,
    Column extends ColumnName<Row> | undefined = undefined,
    Plain extends boolean = boolean,
  >(
    type: T,
    options?: Noting<
      AttributeOptions<Row, NoInfer<ValueOf<T>>, Column, Key, NoInfer<InputOf<T>>, Plain>,
      Given
    >,
  ) => NoInfer<AttributeDeclaration<T, Given, Column, Plain>>;
  /** One record, which this one points at. The target is a serializer, or an object or array of them. */
  readonly belongsTo: Associate<Row, "belongsTo", ColumnName<Row>>;
  /** One record, which points at this one. */
  readonly hasOne: Associate<Row, "hasOne", string>;
  /** The records that point at this one, directly or through a join table. */
  readonly hasMany: Associate<Row, "hasMany", string>;
}

const associate =
  (kind: AssociationKind) =>
  (target: Reference, options: object = {}): AssociationDeclaration => ({ kind, target, options });

export const fieldBuilder = Object.freeze({
  attribute: (type: AnyType, options: object = {}): AttributeDeclaration => ({
    kind: "attribute",
    type,
    options,
  }),
  belongsTo: associate("belongsTo"),
  hasOne: associate("hasOne"),
  hasMany: associate("hasMany"),
}) as Fields<Untyped>;
