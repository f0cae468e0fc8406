import type { AssociationKind } from "../../../declare/fields.js";
import type { WriteAction } from "../../../sources/contract/mutator.js";
import type { Column, ForeignKey, Table } from "../schema.js";

// The declarations that `init` plans, before any code is emitted.

export interface Resource {
  readonly table: Table;
  /** The serializer's name. */
  readonly name: string;
  /** The words of its preferred name, before name clashes were resolved. */
  readonly words: readonly string[];
  /** The name for REST, if the preferred name was taken only in GraphQL or JavaScript. */
  readonly restName: { readonly model: string; readonly path: string } | undefined;
  /** Empty if no exposed columns identify its rows. */
  readonly key: readonly string[];
  /** The columns that look like secrets. */
  readonly secrets: readonly string[];
}

export interface Attribute {
  readonly name: string;
  readonly column: Column;
  /** It holds the key of some other record, and so is shown as ids are. */
  readonly isReference: boolean;
  /** The GraphQL name of its enum, if the default name is taken. */
  readonly enumName?: string | undefined;
  readonly description?: string | undefined;
}

export interface Association extends Pick<ForeignKey, "inferredFrom" | "typeMatch"> {
  readonly name: string;
  readonly kind: AssociationKind;
  readonly target: Resource;
  /** Empty for a relation whose join table only the ORM knows. */
  readonly foreignKey: readonly string[];
  /** It has the name of the ORM's own relation. */
  readonly isNamedAsDeclared?: boolean;
  /** The `foreignKey` is the owner's array of the target's keys. */
  readonly isIdList?: boolean;
  readonly primaryKey?: readonly string[] | undefined;
  /** For a `belongsTo` with several targets: each one, under its value in the type column. */
  readonly polymorphic?: { readonly typeColumn: string; readonly targets: ReadonlyMap<string, Resource> };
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
  readonly isAutoTimestamp?: boolean;
}

export interface PlannedWrites {
  /** Empty if the serializer is read-only. */
  readonly actions: readonly WriteAction[];
  /** Why it lacks an action that one would expect. */
  readonly note?: string | undefined;
  /** By field name: how it is written, or the reason it is read-only if that is not obvious. */
  readonly fields: ReadonlyMap<string, FieldWrite | string>;
}

export interface PlannedSerializer extends Resource {
  /** Excludes the id of a composite key, which has no column. */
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

export function isImplicit({ foreignKey }: Association): boolean {
  return foreignKey.length === 0;
}

/** Whether its type is `t.id`. */
export function isPlainId({ name, column, isReference }: Attribute): boolean {
  return isReference || (name === "id" && column.isIdCompatible);
}
