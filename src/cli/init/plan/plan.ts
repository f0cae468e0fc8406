import type { AssociationKind } from "../../../declare/fields.js";
import type { Column, Table } from "../schema.js";

// What `init` has decided to declare, before any of it is code.

export interface Resource {
  readonly table: Table;
  /** The serializer's name. */
  readonly name: string;
  /** The words of the name that it would have had, if nothing else had that. */
  readonly words: readonly string[];
  /** The name that REST goes by, where only GraphQL or JavaScript had a use for it. */
  readonly restName: { readonly model: string; readonly path: string } | undefined;
  /** Empty if no columns that may be shown tell its rows apart. */
  readonly key: readonly string[];
  /** The columns that look like secrets. */
  readonly secrets: readonly string[];
}

export interface Attribute {
  readonly name: string;
  readonly column: Column;
  /** The GraphQL name of its enum, where the usual one is taken. */
  readonly enumName?: string | undefined;
  readonly description?: string | undefined;
}

export interface Association {
  readonly name: string;
  readonly kind: AssociationKind;
  readonly target: Resource;
  readonly foreignKey: readonly string[];
  readonly primaryKey?: readonly string[] | undefined;
  readonly through?: {
    readonly table: Table;
    readonly key: readonly string[];
    readonly otherKey: readonly string[];
  };
}

export interface PlannedSerializer extends Resource {
  /** Without the one for a composite key, which has no column. */
  readonly attributes: readonly Attribute[];
  readonly associations: readonly Association[];
}

export interface Plan {
  readonly tables: readonly Table[];
  readonly serializers: readonly PlannedSerializer[];
  readonly notes: readonly string[];
}
