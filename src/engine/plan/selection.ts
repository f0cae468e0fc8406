import type { Operation } from "../../model/catalog.js";
import type { Field, Model } from "../../model/model.js";
import type { Encoding } from "../../types/type.js";
import type { Execution } from "../request/execution.js";

// What a request asks for, in no particular format. Each door makes one, and the engine does the rest.

/** A field of a serializer, or one that a door makes up. */
export type Selectable =
  | Field
  | Operation
  | { readonly kind: "list"; readonly model: Model }
  | { readonly kind: "lookup"; readonly model: Model }
  | { readonly kind: "change" }
  | { readonly kind: "derived"; readonly read: (holder: never) => unknown }
  | { readonly kind: "constant"; readonly value: string };

/** A field, and the form in which its value is wanted. */
export interface FieldUse {
  readonly field: Selectable;
  /**
   * `"page"` gives a `Page` in place of a list. `"references"` says that the records are pointed at
   * rather than shown, and `"ids"` also that nothing but their ids is read. `"presence"` loads
   * nothing, and tells only whether the caller may see the field.
   */
  readonly want?: "page" | "references" | "ids" | "presence" | undefined;
  readonly encoding?: Encoding | undefined;
}

export type Variables = Readonly<Record<string, unknown>>;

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
  /** Whatever the door or adapter wants to know about it later. */
  readonly note?: unknown;
}

/** What a field's value is made of. `nullable` matters to GraphQL, where an error spreads up to such a place. */
export type Shape<Member = Selection> =
  | { readonly kind: "value"; readonly nullable: boolean }
  | { readonly kind: "list"; readonly nullable: boolean; readonly element: Shape<Member> }
  | {
      readonly kind: "object";
      readonly nullable: boolean;
      readonly options: readonly Member[];
      /** Says which option an object takes, where there are several. */
      readonly choose?: ((object: object, execution: Execution) => number) | undefined;
    };

export const VALUE: Shape<never> = { kind: "value", nullable: true };

export function objectShape(
  options: readonly Selection[],
  choose?: (object: object, execution: Execution) => number,
): Shape {
  return { kind: "object", nullable: true, options, choose };
}

export function listShape(element: Shape): Shape {
  return { kind: "list", nullable: true, element };
}

export interface Selection {
  /** Absent for an object that is no record: the root of a query, a page, a `t.object`. */
  readonly model?: Model | undefined;
  readonly fields: SelectedField[];
  /** It can be reached from itself, as under `**`. Each record is then loaded once. */
  readonly isRecursive?: boolean | undefined;
  /** It is written as the value of its only field. */
  readonly isBare?: boolean | undefined;
  /** Its output passes through the serializer's `rewrite`. */
  readonly isRewritten?: boolean | undefined;
}

/** The object itself, for a field that groups some of its members. */
export const SELF: Selectable = { kind: "derived", read: (holder) => holder };

export function property(name: string): Selectable {
  return { kind: "derived", read: (holder: Readonly<Record<string, unknown>>) => holder[name] };
}

export function optionsIn<Member>(shape: Shape<Member>): readonly Member[] {
  if (shape.kind === "list") return optionsIn(shape.element);
  return shape.kind === "object" ? shape.options : [];
}
