import type { Context, Untyped } from "../sources/contract/context.js";
import type { Source } from "../sources/contract/source.js";
import type { CacheOptions } from "./cache-options.js";
import type { CheckedFields } from "./column-checks.js";
import type { AssociationLayout, Links, Meta, RowRule } from "./field-options.js";
import type { Fields } from "./fields.js";
import { RENDER_OPTIONS, type RenderOptions } from "./render-options.js";
import type { Writes } from "./write-options.js";

export interface MismatchReport {
  readonly serializer: string;
  readonly field: string;
  /** The name of the declared type. */
  readonly type: string;
  readonly value: unknown;
  /** What is thrown when there is no handler. */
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
> extends Omit<RenderOptions, DocumentOption> {
  readonly source?: Source<Row>;
  /**
   * Inherits every field, and every option but `writes`. A field of the same name replaces the inherited one, and
   * `null` drops it. The parent's `rows` holds as well as the child's.
   */
  readonly extends?: Parent;
  /** The class of the records, by which their serializer is found in a mixed collection. */
  readonly class?: abstract new (...args: never[]) => Row;
  /** The name of the model, from which root keys and JSON:API types are made. By default the serializer's own. */
  readonly model?: string;
  /** Replaces the model's name in the `json` root and as the JSON:API type. */
  readonly type?: string;
  readonly description?: string;
  readonly fields?: (f: Fields<Row>) => Declared;
  /** Which records the caller may see, on every path. */
  readonly rows?: RowRule<NoInfer<Row>>;
  /** Chooses, for each record, which of the declared fields it shows. */
  readonly pick?: (names: string[], record: NoInfer<Row>, context: Context) => readonly string[];
  /** The last resort: rewrites a record's output in REST. GraphQL does not run it. */
  readonly rewrite?: (output: Record<string, Untyped>, record: NoInfer<Row>, context: Context) => object;
  /** Each resource's links under `json_api`. */
  readonly links?: Links<NoInfer<Row>>;
  /** Each resource's meta under `json_api`. */
  readonly meta?: Meta<NoInfer<Row>>;
  /** The `fields`, `meta` and `links` of documents whose primary data this serializer shows. */
  readonly document?: Pick<RenderOptions, DocumentOption>;
  readonly associations?: AssociationLayout;
  readonly onMismatch?: MismatchHandler;
  readonly tieBreak?: TieBreak;
  /** Caches the records that are looked up by key, across requests. */
  readonly cache?: CacheOptions<NoInfer<Row>>;
  /** Which of create, update and delete it offers, and to whom. Fields opt in with `write`. */
  readonly writes?: Writes<NoInfer<Row>>;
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
  ...["document", "associations", "onMismatch", "tieBreak", "cache", "writes"],
];

/** What records of one kind show, and to whom. It is plain data; a gateway checks and compiles it. */
export class Serializer<Row = Untyped, Declared = unknown, Given = unknown> {
  /** For the compiler only. */
  declare readonly types?: { readonly row: Row; readonly fields: Declared; readonly given: Given };

  constructor(
    readonly name: string,
    readonly declared: SerializerOptions,
    readonly isComposite = false,
  ) {
    Object.freeze(this);
  }
}

type TypesOf<S> = S extends { readonly types?: infer Types } ? NonNullable<Types> : never;
type Part<Types, Name> = Types extends unknown ? Types[Name & keyof Types] : never;
export type RowOf<S> = Part<TypesOf<S>, "row">;
export type FieldsOf<S> = Part<TypesOf<S>, "fields">;
export type GivenOf<S> = Part<TypesOf<S>, "given">;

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

/**
 * Declares what a record looks like from outside.
 *
 * @example
 * const Post = serializer("Post", {
 *   source: table(db, "posts", { key: "id" }),
 *   fields: (f) => ({ id: t.id, title: t.string, author: f.belongsTo(() => User, { foreignKey: "author_id" }) }),
 * });
 */
export function serializer<
  Parent extends Serializer = never,
  Row extends object = InheritedRow<Parent>,
  Declared extends CheckedFields<Row, Declared> = Record<never, never>,
  Given extends keyof SerializerOptions = never,
>(
  name: string,
  options: SerializerOptions<Row, Declared, Parent> & Written<Given>,
): Serializer<Row, Inherit<Parent, Declared>, Exclude<Given, "fields"> | GivenOf<Parent>> {
  return new Serializer(name, { ...options } as SerializerOptions);
}
