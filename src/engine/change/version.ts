import { digest } from "../../json/digest.js";
import { toExactJson } from "../../json/exact.js";
import type { Model } from "../../model/model.js";
import { offers, ownColumns } from "../../model/writable.js";
import { canonicalKey } from "../../sources/key.js";
import { isAllowed, isShown } from "../criteria/rules.js";
import type { Execution } from "../execution.js";

export function hasVersions(model: Model): boolean {
  return offers(model, "update") || offers(model, "delete");
}

/**
 * A whole record's version: its `versionColumn`, or else a digest of the columns that its fields show.
 * Those that are hidden from the caller stay out, since a digest could be tried against guesses.
 */
export function versionOf(execution: Execution, model: Model, record: object): string {
  const counter = model.options.writes?.versionColumn;
  if (counter !== undefined) return `v${Number(model.column(counter).read(record) ?? 0)}`;
  const values = [...model.fields.values()]
    .filter(
      (field) =>
        ownColumns(field).length > 0 && isAllowed(execution, field) && isShown(execution, field, record),
    )
    .flatMap(ownColumns)
    .map((column) => column.read(record) ?? null);
  return digest(toExactJson(values.map((value) => value && canonicalKey(value))));
}
