import type { AssociationKind } from "../../../declare/fields.js";
import type { WriteAction } from "../../../sources/contract/mutator.js";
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

export interface FieldWrite {
  readonly isCreateOnly: boolean;
  readonly isRequired: boolean;
  /** The server sets it to the time of the write. */
  readonly isStamped?: boolean;
}

export interface PlannedWrites {
  /** Empty if the serializer is read-only. */
  readonly actions: readonly WriteAction[];
  /** Why it lacks an action that one would expect. */
  readonly note?: string | undefined;
  /** By field name: how it is written, or else why not, where that is not plain to see. */
  readonly fields: ReadonlyMap<string, FieldWrite | string>;
}

export interface PlannedSerializer extends Resource {
  /** Without the one for a composite key, which has no column. */
  readonly attributes: readonly Attribute[];
  readonly associations: readonly Association[];
  /** Only with `--writable`. */
  readonly writes?: PlannedWrites;
}

export interface Plan {
  readonly tables: readonly Table[];
  readonly serializers: readonly PlannedSerializer[];
  readonly notes: readonly string[];
  readonly isWritable: boolean;
}

export function isPlainId({ name, column }: Attribute): boolean {
  return name === "id" && column.suitsId;
}
