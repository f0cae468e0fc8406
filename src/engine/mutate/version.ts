import { toExactJson } from "../../json/exact.js";
import type { Association, Field, Model } from "../../model/model.js";
import { ownColumns, supportsAction } from "../../model/writable.js";
import { canonicalKey } from "../../sources/contract/key.js";
import { digest } from "../../util/digest.js";
import { isAllowed, isShown } from "../authorize/field-rules.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import { isRestricted } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import type { ExpectedVersions } from "./change.js";
import { pointsAtHidden } from "./hidden-link.js";

export function hasVersions(model: Model): boolean {
  return supportsAction(model, "update") || supportsAction(model, "delete");
}

/**
 * A whole record's version: its `versionColumn`, or else a digest of the columns that its fields show.
 * Those that are hidden from the caller stay out, since a digest could be tried against guesses.
 */
export async function versionOf(execution: Execution, model: Model, record: object): Promise<string> {
  const counter = model.options.writes?.versionColumn;
  if (counter !== undefined) return countedVersion(Number(model.column(counter).read(record) ?? 0));
  const shown = [...model.fields.values()].filter(
    (field) =>
      ownColumns(field).length > 0 && isAllowed(execution, field) && isShown(execution, field, record),
  );
  const valuesOf = async (field: Field): Promise<unknown[]> => {
    const isHidden = field.kind === "association" && (await hidesKey(execution, field, record));
    return ownColumns(field).map((column) => (isHidden ? null : (column.read(record) ?? null)));
  };
  const values = (await Promise.all(shown.map(valuesOf))).flat();
  return digest(toExactJson(values.map((value) => value && canonicalKey(value))));
}

/** What `ifVersion` asks for. */
export function expectingVersion(count: number): ExpectedVersions {
  return { oneOf: [countedVersion(count)] };
}

/** The version of a record whose `versionColumn` has this value. */
function countedVersion(count: number): string {
  return `v${count}`;
}

/** A foreign key gives away the id of the record that it points at. */
async function hidesKey(execution: Execution, association: Association, record: object): Promise<boolean> {
  if (!association.targets.every((target) => showsEveryId(execution, target))) return true;
  return association.many
    ? isRestricted(execution, association)
    : pointsAtHidden(execution, association, record);
}
