import type { Context, Untyped } from "./context.js";

/** Prisma's `Decimal`, by its shape. */
export interface DecimalObject {
  toDecimalPlaces(): unknown;
}

/** SQLite and MySQL hold booleans as numbers, and times may be held as text. */
export type Operand<Value> = Value extends number | bigint
  ? number | bigint | string | boolean
  : Value extends Date | string
    ? Date | string | number
    : Value extends DecimalObject
      ? string | number
      : Value;

export interface Operators<Value> {
  readonly eq?: Value;
  readonly ne?: Value;
  readonly gt?: Value;
  readonly gte?: Value;
  readonly lt?: Value;
  readonly lte?: Value;
  readonly in?: readonly Value[];
  readonly notIn?: readonly Value[];
  readonly isNull?: boolean;
  readonly contains?: string;
  readonly startsWith?: string;
  readonly endsWith?: string;
  readonly has?: string | number | bigint;
}

/**
 * A filter on the columns of a record, which a `rows` rule returns. Each column takes the operators `eq`,
 * `ne`, `gt`, `gte`, `lt`, `lte`, `in`, `notIn`, `isNull`, `contains`, `startsWith`, `endsWith` and `has`.
 * Combine filters with `and`, `or` and `not`. Nulls behave as in SQL, so `ne` does not match a null.
 *
 * @example
 * const published: RowFilter<{ published_at: string | null }> = { published_at: { isNull: false } };
 * serializer("PublicPost", { extends: Post, rows: ({ scope }) => scope.admin || published });
 */
export type RowFilter<Row> = { readonly [Name in keyof Row]?: Operators<Operand<Row[Name]>> } & {
  readonly and?: readonly (RowFilter<Row> | SqlFilter<Row> | boolean)[];
  readonly or?: readonly (RowFilter<Row> | SqlFilter<Row> | boolean)[];
  readonly not?: RowFilter<Row> | SqlFilter<Row> | boolean;
};

/** A function of the user's that writes SQL for one row. Only the table's driver knows what it takes and gives. */
export type SqlFunction = (row: never, context: Context) => unknown;

/**
 * The type of what `sqlFilter()` returns. It can stand wherever a filter over columns can.
 *
 * @example
 * const isShort: SqlFilter = sqlFilter((row) => sql`length(${row.title}) < 40`);
 */
export class SqlFilter<Row = Untyped> {
  /** For the compiler only. */
  declare readonly reads?: (row: Row) => void;

  constructor(readonly build: SqlFunction) {}
}
