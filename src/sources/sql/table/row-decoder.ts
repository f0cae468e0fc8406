import { type AnyType, kindOfType } from "../../../types/type.js";
import { digest } from "../../../util/digest.js";
import { PairMemo } from "../../../util/memo.js";
import { type Members, setMember } from "../../../util/objects.js";
import type { Column, ColumnDecoder } from "../../contract/source.js";
import type { Codec } from "../dialects/codec.js";
import { HAS_UNUSUAL_SETTINGS, type ShadowColumn } from "../query/sql-table.js";
import { holdsTimes } from "../query/table-facts.js";
import type { TimeZone } from "../../../types/time-zone.js";
import type { TableCatalog } from "./table-catalog.js";

/**
 * Reads the values of one table exactly. Most tables need only their declared types for that, and so no catalog.
 * Where rows show that theirs needs more, the statement is sent again.
 */
export class RowDecoder {
  /** How often rows have shown that their statement was not the right one. */
  surprises = 0;
  /** Its statements depend on what the catalog says. */
  needsFacts = false;
  #hasSeenSettings = false;
  /** The `wide` shadows that have turned out to say nothing, each with whether its column held numbers then. */
  readonly #needless = new Map<string, { readonly of: string; readonly heldNumbers: boolean }>();
  readonly #shadowNames = new PairMemo<string, ShadowColumn["kind"], string>();

  constructor(
    private readonly codec: Codec,
    private readonly catalog: TableCatalog,
    private readonly zone: TimeZone,
    private readonly pluginsSeeRows: boolean,
  ) {}

  get checksSettings(): boolean {
    return !this.#hasSeenSettings && this.codec.hasUnusualSettings !== undefined;
  }

  shadowOf(property: string, type: AnyType, column: string): ShadowColumn | undefined {
    const facts = this.catalog.column(column);
    const converted = facts && this.codec.conversion({ type, facts, zone: this.zone })?.shadow;
    if (converted) this.needsFacts = true;
    const { kind, decode } = converted ?? this.codec.shadow(type) ?? {};
    if (!kind) return undefined;
    const name = this.#shadowName(property, kind);
    if (this.#needless.has(name)) return undefined;
    const declared = kindOfType(type);
    const isTime = declared === "timestamp" || declared === "date";
    return { kind, name, of: property, decode, replacesColumn: isTime && !converted && !this.pluginsSeeRows };
  }

  /** How to read a property of a row as a declared type, where that takes decoding. */
  decoder(property: string, type: AnyType): ColumnDecoder | undefined {
    const decode = this.codec.decoder(type, this.zone);
    const kind = this.codec.shadow(type)?.kind;
    return decode && { decode, extra: kind && this.#shadowName(property, kind) };
  }

  /** Uses the shadows that are not left to `decoder`, on rows that have just been read. */
  applyShadows(rows: readonly Members[], shadows: readonly ShadowColumn[]): void {
    if (rows.length === 0) return;
    if (HAS_UNUSUAL_SETTINGS in rows[0]!) this.#noteSettings(rows);
    for (const [name, { of, heldNumbers }] of this.#needless) {
      // The column has been widened.
      if (heldNumbers && typeof firstValue(rows, of) === "string" && this.#needless.delete(name))
        this.surprises++;
    }
    for (const { kind, name, of, decode } of shadows) {
      const sample = kind === "wide" && rows[0]![name] === false ? firstValue(rows, of) : undefined;
      if (sample !== undefined) this.#needless.set(name, { of, heldNumbers: typeof sample === "number" });
      if (kind === "digits")
        for (const row of rows) if (row[name] !== null) restoreDigits(row, of, row[name]);
      if (kind === "value") for (const row of rows) row[of] = decode ? decode(row[name]) : row[name];
    }
  }

  /** One value of each column shows what the driver makes of its type. */
  inspect(groups: readonly (readonly Members[])[], columns: readonly Column[]): void {
    for (const { name, type } of columns) {
      if (!type || (this.needsFacts && !this.#showsNewSettings(name, type))) continue;
      const shadow = this.#shadowName(name, "text");
      const row = firstRow(groups, name, shadow);
      if (row && this.codec.needsFacts(type, row[name], row[shadow])) return this.#surprise();
    }
  }

  /** A name may take a digest, and every statement needs it. */
  #shadowName(property: string, kind: ShadowColumn["kind"]): string {
    return this.#shadowNames.get(property, kind, () => shadowName(property, kind));
  }

  /** Once the facts are known, only a time can still surprise: by a `DateStyle` that has changed since. */
  #showsNewSettings(property: string, type: AnyType): boolean {
    const { catalog } = this;
    return (
      !catalog.facts?.hasUnusualSettings && holdsTimes(catalog.column(property)) && kindOfType(type) !== "id"
    );
  }

  #noteSettings(rows: readonly Members[]): void {
    this.#hasSeenSettings = true;
    if (Number(rows[0]![HAS_UNUSUAL_SETTINGS]) === 1) this.#surprise();
    for (const row of rows) delete row[HAS_UNUSUAL_SETTINGS];
  }

  #surprise(): void {
    this.needsFacts = true;
    this.surprises++;
  }
}

function firstValue(rows: readonly Members[], property: string): unknown {
  return rows.find((row) => row[property] !== null)?.[property];
}

/** The first that has a value to go by. The driver gives null for a time that it cannot read. */
function firstRow(
  groups: readonly (readonly Members[])[],
  property: string,
  shadow: string,
): Members | undefined {
  for (const rows of groups) {
    for (const row of rows) {
      const value = row[shadow] ?? row[property] ?? null;
      if (value !== null && !(typeof value === "string" && /^\{[{}NUL,;]*\}$/.test(value))) return row;
    }
  }
  return undefined;
}

/** The properties of a row that its `decoder` may take a column from. */
export function propertiesOf(column: string): string[] {
  return [column, textShadowOf(column), shadowName(column, "wide")];
}

export function textShadowOf(column: string): string {
  return shadowName(column, "text");
}

/** A copy whose shadows still serve a `decoder`, but do not show when the row is logged, spread or stringified. */
export function withHiddenShadows(row: Members): Members {
  const copy: Members = {};
  for (const name of Object.keys(row)) {
    if (SHADOW_NAME.test(name)) Object.defineProperty(copy, name, { value: row[name] });
    else setMember(copy, name, row[name]);
  }
  return copy;
}

const SHADOW_NAME = /:(text|wide|digits|value)$/;

/** No case plugin changes such a name. Cached rows hold it, so it is part of the format of cache entries. */
function shadowName(property: string, kind: ShadowColumn["kind"]): string {
  return `${/^[a-z][a-zA-Z\d]{0,50}$/.test(property) ? property : `c${digest(property)}`}:${kind}`;
}

/** An integer that the driver rounded is replaced by its exact digits, for the user's functions too. */
function restoreDigits(row: Members, column: string, digits: unknown): void {
  const isRounded = typeof row[column] === "number" && !Number.isSafeInteger(row[column]);
  if (isRounded && typeof digits === "string" && /^-?\d+$/.test(digits)) row[column] = digits;
}
