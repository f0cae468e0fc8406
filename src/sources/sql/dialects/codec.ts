import type { AnyType } from "../../../types/type.js";
import type { ShadowColumn } from "../query/sql-table.js";
import type { ColumnFacts } from "../query/table-facts.js";
import type { TimeZone } from "../../../types/time-zone.js";
import type { Sql } from "./sql.js";

/** Turns what a driver gave into a value of the declared type. What it cannot, it leaves for the type to refuse. */
export type Decode = (value: unknown, shadow?: unknown) => unknown;

export interface Shadow extends Pick<ShadowColumn, "kind" | "decode"> {
  readonly sql: (column: Sql) => Sql;
}

/** A column of which the catalog has said what it holds. */
export interface KnownColumn {
  readonly type: AnyType | undefined;
  readonly facts: ColumnFacts;
  readonly zone: TimeZone;
}

/** Makes a column of one type act as its declared type. Each part is absent where the usual way is right. */
export interface Conversion {
  readonly shadow?: Shadow | undefined;
  /** What is compared and sorted in place of the column. */
  readonly compared?: ((column: Sql) => Sql) | undefined;
  /** Gives the column's type to a value that is compared with it, or written to it. */
  readonly operand?: (bound: Sql, value: unknown) => Sql;
  /** What a cursor holds, and how that is compared with the column again. */
  readonly position?: { readonly read: (column: Sql) => Sql; readonly bind: (bound: Sql) => Sql };
}

/** A value to write that takes more than a parameter. */
export class WrittenAs {
  constructor(readonly sql: Sql) {}
}

/** Converts between the values of declared types and those of the driver. */
export interface Codec {
  readonly shadow: (type: AnyType) => Shadow | undefined;
  /** `operands` are the values that the column is compared with, if any. It throws if one cannot be. */
  readonly conversion: (column: KnownColumn, operands?: readonly unknown[]) => Conversion | undefined;
  /** Whether what the driver gave, with its text shadow, shows that the statement lacked a conversion or a setting. */
  readonly needsFacts: (type: AnyType, value: unknown, text: unknown) => boolean;
  /** A condition that holds if a setting of the session changes how values are printed. */
  readonly hasUnusualSettings?: Sql;
  /** Absent where the driver's value is right as it is. */
  readonly decoder: (type: AnyType, zone: TimeZone) => Decode | undefined;
  /** A checked value in the form that the driver binds exactly. */
  readonly encode: (
    value: unknown,
    type: AnyType | undefined,
    zone: TimeZone,
    facts?: ColumnFacts,
  ) => unknown;
  /** Whether the database would store something else in place of a checked value, and give no error. */
  readonly wouldChange: (value: unknown, column: KnownColumn) => boolean;
  /** Reads what a `position` expression gave. */
  readonly decodePosition: (value: unknown) => unknown;
  /** Reads what the aggregate `list` gave. Present where the planner `lacksDecimals`. */
  readonly decodeList?: (text: string) => unknown[];
}
