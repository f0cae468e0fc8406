import { kindOfType } from "../../../types/type.js";
import { groupByKey, keyParts, readKey } from "../../contract/key.js";
import type { Column } from "../../contract/source.js";
import { areDistinct } from "../query/distinct-values.js";

// A column's collation may hold texts equal that differ, such as "us" and "US". Rows go to their keys by exact
// value while that is sure to be right, and otherwise the database is asked which texts are equal.

/** For each text, the place (from 1) of the first that equals it in the key's column at `index`. */
type Classify = (index: number, texts: readonly string[]) => Promise<readonly number[]>;

/** Drivers give some integers as text, and "01" must not come to find 1. */
const DIGITS = /^-?\d+$/;

/** Whether grouping by exact value may have kept a row from one of its keys. */
export function needsCollationCheck(
  keys: readonly unknown[],
  rows: readonly object[],
  groups: readonly object[][],
): boolean {
  if (rows.length === 0) return false;
  let grouped = 0;
  for (const { length } of groups) grouped += length;
  if (grouped < rows.length) return true;
  if (keys.length === 1 || keys.every((key) => typeof key === "number")) return false;
  if (!Array.isArray(keys[0])) return mayHaveEquals(keys);
  return keys[0].some((_, index) => mayHaveEquals(keys.map((key) => (key as unknown[])[index])));
}

function mayHaveEquals(values: readonly unknown[]): boolean {
  return !areDistinct([...new Set(values)].filter(isText));
}

/** One group of rows for each key. `maxKeys` limits the keys, and the other texts that are classified with them. */
export async function groupByCollation<Row extends object>(
  keys: readonly unknown[],
  rows: readonly Row[],
  columns: readonly Column[],
  maxKeys: number,
  classify: Classify,
): Promise<Row[][]> {
  const representatives: Map<unknown, string>[] = [];
  for (const [index, { type, read }] of columns.entries()) {
    const representative = new Map<unknown, string>();
    representatives.push(representative);
    if (type && !["id", "string", "uuid"].includes(kindOfType(type))) continue;
    const asked = new Set(keys.map((key) => keyParts(key, columns.length)[index]).filter(isText));
    const stored = [...new Set(rows.map(read))].filter(isText).filter((text) => !DIGITS.test(text));
    if (asked.size === 0 || stored.length === 0) continue;
    const others = stored.filter((text) => !asked.has(text));
    do {
      const texts = [...asked, ...others.splice(0, maxKeys)];
      const firsts = await classify(index, texts);
      texts.forEach((text, at) => representative.set(text, texts[firsts[at]! - 1]!));
    } while (others.length > 0);
  }
  const normalize = (key: unknown): unknown =>
    key === null
      ? null
      : keyParts(key, columns.length).map((part, index) => representatives[index]!.get(part) ?? part);
  return groupByKey(keys.map(normalize), rows, (row) => normalize(readKey(columns, row)));
}

function isText(value: unknown): value is string {
  return typeof value === "string";
}
