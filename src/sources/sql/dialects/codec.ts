import type { AnyType } from "../../../types/type.js";
import type { ShadowColumn } from "../query/sql-table.js";
import type { TimeZone } from "../query/time-zone.js";
import type { Sql } from "./sql.js";

/** Turns what a driver gave into a value of the declared type. What it cannot, it leaves for the type to refuse. */
export type Decode = (value: unknown, shadow?: unknown) => unknown;

export interface Shadow {
  readonly kind: ShadowColumn["kind"];
  readonly sql: (column: Sql) => Sql;
}

/** Converts between the values of declared types and those of the driver. */
export interface Codec {
  readonly shadow: (type: AnyType) => Shadow | undefined;
  /** Absent where the driver's value is right as it is. */
  readonly decoder: (type: AnyType, zone: TimeZone) => Decode | undefined;
  /** A checked value in the form that the driver binds exactly. `isArray` is for a column of an array type. */
  readonly encode: (value: unknown, type: AnyType | undefined, zone: TimeZone, isArray: boolean) => unknown;
  /** Reads what a `position` expression gave. */
  readonly decodePosition: (value: unknown) => unknown;
}
