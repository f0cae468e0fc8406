import { t } from "serigraph";

/** One way to declare a column of one type. */
export interface Case {
  /** The type as `create table` takes it. */
  readonly column: string;
  readonly type: any;
  /** In ascending order: each value as SQL reads it, and as it is shown. */
  readonly values: readonly (readonly [stored: string, shown: unknown])[];
  /** What the declared type accepts, and the column cannot hold. */
  readonly refused: readonly unknown[];
  /** What is shown cannot be written back. */
  readonly isReadOnly?: boolean;
}

export const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Each value is shown as it is written in SQL. */
export function shownAs(type: any, column: string, values: readonly unknown[], ...refused: unknown[]): Case {
  return { column, type, values: values.map((value) => [quoted(String(value)), value]), refused };
}

export function text(column: string, values: readonly string[], ...refused: string[]): Case {
  return shownAs(t.string, column, values, ...refused);
}

export function converted(
  type: any,
  column: string,
  values: Record<string, unknown>,
  ...refused: unknown[]
): Case {
  return { column, type, values: Object.entries(values), refused };
}

export function readOnly(type: any, column: string, values: Record<string, unknown>): Case {
  return { ...converted(type, column, values), isReadOnly: true };
}

export const UUIDS = ["0b7f6d1e-3c2a-4e5f-9a8b-0c6d5e4f3a2b", "fb7f6d1e-3c2a-4e5f-9a8b-fc6d5e4f3a2b"];
export const DAYS = ["1999-12-31", "2024-03-01"];
export const TIMES = {
  "'1999-12-31 23:59:59.999'": "1999-12-31T23:59:59.999Z",
  "'2024-03-01 00:00:00'": "2024-03-01T00:00:00.000Z",
};
export const DOCUMENTS = { [`'{"a": [1, null]}'`]: { a: [1, null] }, [`'"12"'`]: "12" };
