import type { Source } from "../../contract/source.js";

// The types that the `table` of each database layer shares.

type ComputedNames<Computed> = string extends keyof Computed ? never : keyof Computed;

/** A record with its computed columns, whose types are the members of `Values`. */
type WithComputed<Row, Values> = [ComputedNames<Values>] extends [never] ? Row : Row & Values;

/** `More` is what else the compiler may know of the table. */
export type SourceWith<Row extends object, Values, More = unknown> = Source<WithComputed<Row, Values>> & {
  /** For the compiler only: the record's type lists every column, and these are the computed ones. */
  readonly columns?: { readonly computed: ComputedNames<Values> } & More;
};

/** An ORM's schema may say how the table is linked to others. */
export interface HasRelations {
  readonly hasRelations: true;
}
