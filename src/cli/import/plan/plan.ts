import type { AssociationKind } from "../../../declare/fields.js";
import type { Column, Table } from "../../init/schema.js";
import type { Mark } from "../mark.js";
import type { Model } from "../rails/models.js";
import type { RubySerializer } from "../rails/serializers.js";
import type { Scalar } from "../ruby/syntax.js";
import type { Code } from "./code.js";

// The declarations that the importer plans, before any file is emitted.

/** A column has one of these values or, with `isNegated`, is not null. An enum's values are its names. */
export interface Condition {
  readonly column: string;
  readonly values: readonly Scalar[];
  readonly isNegated?: boolean;
}

/** What a scope does to a query. */
export interface Criteria {
  readonly conditions: readonly Condition[];
  readonly order: readonly (readonly [column: string, direction: "asc" | "desc"])[];
}

/** A model's association. */
export interface Link extends Criteria {
  readonly name: string;
  readonly kind: AssociationKind;
  /** Several only with `typeColumn`. */
  readonly targets: readonly Model[];
  readonly foreignKey: string;
  readonly primaryKey?: string | undefined;
  readonly typeColumn?: string;
  readonly through?: { readonly table: Table; readonly key: readonly string[]; readonly otherKey: string };
  /** It may have a counter cache, which `size` reads unless the records happen to be loaded. */
  readonly mayBeCounted?: boolean;
}

export type FieldShape =
  | {
      readonly kind: "column";
      readonly model: Model;
      readonly column: Column;
      /** A number that is shown as a string. */
      readonly isText?: boolean | undefined;
      /** The internal associations that lead to its record. */
      readonly through?: string | undefined;
    }
  | { readonly kind: "code"; readonly code: Code }
  | { readonly kind: "count" | "exists"; readonly over: string }
  | {
      readonly kind: "association";
      readonly link: Link;
      /** One for each of the link's models. */
      readonly targets: readonly PlannedSerializer[];
      readonly layout: Readonly<Record<string, string | boolean>>;
    }
  /** A property of a record that is of no known model. */
  | { readonly kind: "property"; readonly property: string }
  /** An association of which only the serializer is known and, unless its value is marked, the property. */
  | {
      readonly kind: "nested";
      readonly isMany: boolean;
      readonly property?: string;
      readonly ruby: RubySerializer;
      /** One, which is chosen once every serializer that can have a model has one. */
      readonly targets: PlannedSerializer[];
    }
  /** Its value is marked, and nothing is known of it. */
  | { readonly kind: "unknown" }
  /** Its name cannot be declared, so there is only the mark. */
  | { readonly kind: "impossible" };

export interface PlannedField {
  readonly name: string;
  readonly shape: FieldShape;
  /** Any mark hides the field. */
  readonly marks: readonly Mark[];
  readonly condition?: Code | undefined;
  /** It serves other fields, and Rails does not show it. */
  readonly isInternal?: boolean;
  /** JSON:API's id, where the Ruby has no attribute for it. */
  readonly isImplied?: boolean;
}

export interface PlannedSerializer {
  /** Undefined for one that only leads to a model's rows, for counts, ids and `through`. */
  readonly ruby: RubySerializer | undefined;
  readonly model: Model | undefined;
  readonly name: string;
  /** A subclass may be moved into its parent's file. */
  path: string;
  readonly fields: PlannedField[];
  /** Options by name, as code. */
  readonly options: Map<string, string>;
  /** Its type and default scope, or the mark that hides every record. */
  rows: readonly Condition[] | Mark;
  /** Those that hide every field. */
  readonly hidingMarks: Mark[];
  readonly otherMarks: Mark[];
  /** A base class without fields. It holds the marks that its subclasses share, so that they are finished once. */
  isShared?: boolean;
}

export function marksOf({ fields, rows, hidingMarks, otherMarks }: PlannedSerializer): Mark[] {
  return [
    ...("reason" in rows ? [rows] : []),
    ...hidingMarks,
    ...otherMarks,
    ...fields.flatMap(({ marks }) => marks),
  ];
}

export function targetsOf({ fields }: PlannedSerializer): PlannedSerializer[] {
  return [...new Set(fields.flatMap(({ shape }) => ("targets" in shape ? shape.targets : [])))];
}

/** The start, and everything that `next` leads to from it. */
export function reachableFrom<Item>(start: Item, next: (item: Item) => readonly Item[]): Set<Item> {
  const reached = new Set([start]);
  for (const item of reached) for (const other of next(item)) reached.add(other);
  return reached;
}
