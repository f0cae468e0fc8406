import { decimalText } from "../../../types/decimal.js";
import { canonicalKey } from "../../contract/key.js";

/** Whether no database can hold two of these values equal, as a collation may "us" and "US". */
export function areDistinct(values: readonly unknown[]): boolean {
  if (values.length < 2) return true;
  const forms = new Set(values.map(looseForm));
  return forms.size === values.length && !forms.has(undefined);
}

/** The same for the rows of a composite key. */
export function areDistinctRows(rows: readonly (readonly unknown[])[]): boolean {
  const forms = rows.map((row) => row.map(looseForm));
  return forms.every((row) => !row.includes(undefined)) && new Set(forms.map(String)).size === rows.length;
}

/** The same for all values that may be equal. There is none beyond ASCII, where collations differ too much. */
function looseForm(value: unknown): string | undefined {
  if (value instanceof Date || value instanceof Uint8Array || typeof value === "boolean")
    return String(canonicalKey(value));
  const digits = decimalText(typeof value === "string" ? value.trim() : value);
  if (digits !== undefined) return digits.replace(/\.0*$|(\.\d*[1-9])0+$/, "$1").replace(/^-0$/, "0");
  if (typeof value !== "string" || /\P{ASCII}/u.test(value)) return undefined;
  return value.toLowerCase().replace(/\W/g, "");
}
