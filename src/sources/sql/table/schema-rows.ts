import type { Members } from "../../../util/objects.js";
import type { CacheForm, ColumnDecoder } from "../../contract/source.js";
import { textShadowOf } from "./row-decoder.js";
import type { SchemaColumn, TableSchema } from "./table-schema.js";

type Convert = (value: unknown) => unknown;

/** Gives the rows of a table the values that its ORM would. */
export class SchemaRows {
  readonly cacheForm: CacheForm | undefined;
  readonly #converted: readonly (readonly [string, SchemaColumn])[];

  constructor(private readonly schema: TableSchema) {
    this.#converted = [...schema.columns].filter(
      ([, column]) => column.fromDriver ?? column.wrapper ?? column.isNeverNullList,
    );
    const wrapped = this.#converted.filter(([, { wrapper }]) => wrapper);
    const copyWith = (direction: "wrap" | "unwrap") => (record: object) => {
      const copy = { ...record };
      for (const [name, { wrapper }] of wrapped) convertEach([copy], name, wrapper![direction]);
      return copy;
    };
    if (wrapped.length > 0) this.cacheForm = { store: copyWith("unwrap"), restore: copyWith("wrap") };
  }

  /** Changes rows that have just been read. With `isEngineOnly`, no code of the user's will see them. */
  convert(rows: readonly Members[], isEngineOnly: boolean): void {
    if (rows.length === 0) return;
    for (const [name, { fromDriver, isJsonText, isNeverNullList, wrapper }] of this.#converted) {
      if (!(name in rows[0]!)) continue;
      if (isJsonText) keepText(rows, name);
      if (fromDriver) convertEach(rows, name, fromDriver);
      if (isNeverNullList) for (const row of rows) row[name] ??= [];
      if (wrapper && !isEngineOnly) convertEach(rows, name, wrapper.wrap);
    }
  }

  /** How to read a converted column. `usual` reads what the driver gives. */
  decoder(property: string, usual: ColumnDecoder | undefined): ColumnDecoder | undefined {
    const { toDriver, isJsonText, wrapper } = this.schema.columns.get(property) ?? {};
    if (toDriver) return undefined;
    if (wrapper) {
      const decode = usual?.decode ?? ((value: unknown) => value);
      return { decode: (value) => decode(isAbsent(value) ? value : wrapper.unwrap(value)) };
    }
    if (!isJsonText || !usual) return usual;
    // A record from the ORM itself has no text, and a string in it has been parsed already.
    const textOf = (value: unknown): unknown =>
      typeof value === "string" ? JSON.stringify(value) : undefined;
    return {
      decode: (value, text) => usual.decode(value, text ?? textOf(value)),
      extra: textShadowOf(property),
    };
  }
}

function convertEach(rows: readonly Members[], name: string, convert: Convert): void {
  for (const row of rows) if (!isAbsent(row[name])) row[name] = convert(row[name]);
}

/** Parsing rounds long numbers. */
function keepText(rows: readonly Members[], name: string): void {
  const shadow = textShadowOf(name);
  for (const row of rows) if (typeof row[name] === "string") row[shadow] ??= row[name];
}

function isAbsent(value: unknown): boolean {
  return value === null || value === undefined;
}
