import type { AnyType } from "../../../types/type.js";
import type { SchemaRelation } from "../../contract/source.js";
import type { TimeFormat } from "../query/time-format.js";

// What an ORM's schema says of a table. Columns go by their properties, and no conversion is given a null.

export interface SchemaColumn {
  /** The ORM leaves it out of records unless it is asked for. */
  readonly isOmitted?: boolean | undefined;
  /** The type to select it by where no field declares one, if that takes a shadow column. */
  readonly type?: AnyType | undefined;
  /** From the driver's value to the one that records hold. */
  readonly fromDriver?: ((value: unknown) => unknown) | undefined;
  /**
   * Present where the database holds something else than records do. It is given every value that is written, and
   * every operand. It may return a `SqlValue`, and throws for a value that the column cannot hold.
   */
  readonly toDriver?: ((value: unknown, isOperand: boolean) => unknown) | undefined;
  /** With `toDriver`: the database holds a time as a number, which its date functions can read. */
  readonly isUnixTime?: boolean | undefined;
  /** The ORM reads a null as an empty list. */
  readonly isNeverNullList?: boolean | undefined;
  /** The ORM holds a whole time here, even where a field shows only its day. */
  readonly isInstant?: boolean | undefined;
  /** It holds JSON, whatever type a field gives it. */
  readonly isJson?: boolean | undefined;
  /** The driver gives JSON as text, and `fromDriver` parses that. */
  readonly isJsonText?: boolean | undefined;
  /** Present where users' code gets an object that costs time to make, and that no cache can store. */
  readonly wrapper?:
    { readonly wrap: (value: unknown) => unknown; readonly unwrap: (value: unknown) => unknown } | undefined;
  /** What the ORM fills in where a write gives no value. Either may return a `SqlValue`. */
  readonly onCreate?: ((now: Date) => unknown) | undefined;
  readonly onUpdate?: ((now: Date) => unknown) | undefined;
}

/** `joinTable` stands for a table that the ORM keeps by itself, and is for `mapTable`. */
export type TableRelation = Omit<SchemaRelation, "through"> & { readonly joinTable?: unknown };

export interface TableSchema {
  /** Names the source in traces and in the cache. It is the table's name in the database. */
  readonly sourceName: string;
  readonly columns: ReadonlyMap<string, SchemaColumn>;
  readonly key: readonly string[];
  /** How the ORM writes times, where the database has no type for them. */
  readonly timeFormat?: TimeFormat | undefined;
  /** `target` is what stands for a table in that ORM. */
  relationsTo(target: unknown): readonly TableRelation[];
}
