import type { Aggregation } from "../../model/aggregation.js";
import type { Attribute, Field, Model } from "../../model/model.js";
import type { Operation } from "../../model/operations.js";
import { subtypesOf } from "../../model/subtypes.js";
import type { Rows } from "../../sources/contract/source.js";
import type { Encoding } from "../../types/type.js";
import type { Awaitable } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";
import type { Failure, Outcome } from "../request/outcome.js";

// What a request asks for, in no particular format. GraphQL and each adapter make one, and the engine does the rest.

/** A field of a serializer, or one that a request's format adds. */
export type Selectable =
  Field | RootField | Resolver | Derived | { readonly kind: "constant"; readonly value: string };

/** A field that starts from its arguments, and not from a parent. */
export type RootField =
  | Operation
  | { readonly kind: "list"; readonly model: Model }
  | Aggregation
  /** One record by its id, or by other attributes. */
  | { readonly kind: "lookup"; readonly model: Model; readonly by?: readonly Attribute[] }
  /** Records of several models by their ids, as for `_entities`. */
  | { readonly kind: "entities" }
  | { readonly kind: "change" };

/** Read from a parent that the engine made, such as a page. */
export interface Derived {
  readonly kind: "derived";
  readonly read: (parent: never) => unknown;
}

/** A GraphQL resolver that is not generated. It sees whole records, and is called for each place in the response. */
export interface Resolver {
  readonly kind: "resolver";
  readonly name: string;
  /** It reads the schema alone, so it is answered even where the operation's arguments are refused. */
  readonly isIntrospection: boolean;
  /** The checked and authorized value for each parent. */
  readonly resolve: (execution: Execution, parents: Rows, input: ResolverInput) => Awaitable<Outcome[]>;
}

export interface ResolverInput {
  readonly variables: Variables;
  readonly context: unknown;
  /** Where each parent is. The root has no path. */
  readonly paths: readonly (ResponsePath | undefined)[];
}

/** A place in a response, linked as in graphql-js. */
export interface ResponsePath {
  readonly prev: ResponsePath | undefined;
  readonly key: string | number;
  readonly typename: string | undefined;
}

/** A field, and the form in which its value is wanted. */
export interface FieldUse {
  readonly field: Selectable;
  /**
   * `"page"` gives a `Page` in place of a list, and `"count"` one of which only the count is read, so that
   * it needs no records. `"references"` says that the records are pointed at
   * rather than shown, and `"ids"` also that nothing but their ids is read. `"presence"` loads
   * nothing, and tells only whether the caller may see the field.
   */
  readonly want?: "page" | "count" | "references" | "ids" | "presence" | undefined;
  readonly encoding?: Encoding | undefined;
}

export type Variables = Readonly<Record<string, unknown>>;

/** A format that needs to know more about its fields extends this, and finds its own members in the plan. */
export interface SelectedField extends FieldUse {
  /** The key in the output. */
  readonly key: string;
  readonly shape: Shape;
  /** Its arguments, which may depend on the request's variables while the plan does not. */
  readonly arguments?: ((variables: Variables) => object) | undefined;
  /** It is loaded for the adapter's use, and is no member of its record. */
  readonly isInternal?: boolean | undefined;
  /** It only groups other fields, and is left out where all of them are hidden. */
  readonly isGroup?: boolean | undefined;
}

/** What a field's value is made of. `nullable` matters to GraphQL, where an error propagates up to such a place. */
export type Shape<Member = Selection> =
  | { readonly kind: "value"; readonly nullable: boolean }
  | { readonly kind: "list"; readonly nullable: boolean; readonly element: Shape<Member> }
  | {
      readonly kind: "object";
      readonly nullable: boolean;
      readonly options: readonly Member[];
      /** Present where values are `TypedRecord`s: the `model` that takes each option. */
      readonly models?: readonly object[] | undefined;
    };

export const VALUE: Shape<never> = { kind: "value", nullable: true };

export function objectShape<Member>(options: readonly Member[], models?: readonly Model[]): Shape<Member> {
  return { kind: "object", nullable: true, options, models };
}

export function listShape<Member>(element: Shape<Member>): Shape<Member> {
  return { kind: "list", nullable: true, element };
}

export interface Selection {
  /** Absent for an object that is no record: the root of a query, a page, a `t.object`. */
  readonly model?: Model | undefined;
  /** Its GraphQL type. */
  readonly typename?: string;
  readonly fields: SelectedField[];
  /** The selections that take its place for the records of its model's subtypes. */
  readonly subtypes?: readonly Selection[] | undefined;
  /** What each of its objects counts towards the limit on calls of resolvers. */
  readonly resolverWeight?: number;
  /** Its fields could not be collected, so every object that it applies to fails with this. */
  readonly failure?: Failure;
  /** It can be reached from itself, as under `**`. Each record is then loaded once. */
  readonly isRecursive?: boolean | undefined;
  /** It is written as the value of its only field. */
  readonly isBare?: boolean | undefined;
  /** Its output passes through the serializer's `rewrite`. */
  readonly isRewritten?: boolean | undefined;
}

/** A model's selection, with one for each of its subtypes. `select` gives one for exactly the model that it gets. */
export function selectWithSubtypes(model: Model, select: (model: Model) => Selection): Selection {
  const subtypes = subtypesOf(model);
  return subtypes.length === 0 ? select(model) : { ...select(model), subtypes: subtypes.map(select) };
}

/** The object itself, for a field that groups some of its members. */
export const SELF: Derived = { kind: "derived", read: (parent) => parent };

export function property(name: string): Derived {
  return { kind: "derived", read: (parent: Readonly<Record<string, unknown>>) => parent[name] };
}

export function optionsIn<Member>(shape: Shape<Member>): readonly Member[] {
  if (shape.kind === "list") return optionsIn(shape.element);
  return shape.kind === "object" ? shape.options : [];
}
