import { FIELD_WRITE_OPTIONS, type FieldWrite, WRITES_OPTIONS } from "../declare/write-options.js";
import type { Place, Problems } from "../errors/problems.js";
import { sameColumns } from "../sources/contract/key.js";
import type { WriteAction } from "../sources/contract/mutator.js";
import type { Column } from "../sources/contract/source.js";
import { columnType, hasStoredValues } from "../types/enum-storage.js";
import { kindOfType, typesWithin } from "../types/type.js";
import { isList, isObject } from "../util/objects.js";
import { checkFunctions, hasRecordRule } from "./field-common.js";
import { type Association, declaredAssociationsOf, type Field, hasRowRule, type Model } from "./model.js";

/** An action that takes input. */
export type InputAction = Exclude<WriteAction, "delete">;

export const WRITE_ACTIONS: readonly WriteAction[] = ["create", "update", "delete"];

export function supportsAction(model: Model, action: WriteAction): boolean {
  return Boolean(model.options.writes?.[action]);
}

/** How a field is written, if it is. One that was merged in belongs to another record. */
export function writeOf({ options, merged }: Field): FieldWrite | undefined {
  if (merged || !options.write || (options as Association["options"]).merge) return undefined;
  return options.write === true ? {} : options.write;
}

/** Whether an action writes the field. What identifies a record never changes. */
export function isWrittenOn(field: Field, action: InputAction): boolean {
  const write = writeOf(field);
  if (!write || write.on?.includes(action) === false) return false;
  return action === "create" || !identifies(field.owner, ownColumns(field));
}

/** Whether clients can send the field. */
export function takesInput(field: Field, action: InputAction): boolean {
  return isWrittenOn(field, action) && !writeOf(field)!.set;
}

function identifies({ key, idColumns }: Model, columns: readonly Column[]): boolean {
  return [...key, ...idColumns].some((fixed) => columns.some(({ name }) => name === fixed.name));
}

export function inputFields(model: Model, action: InputAction): Field[] {
  return [...model.fields.values()].filter((field) => takesInput(field, action));
}

/** Whether a create must send the field. */
export function isRequired(field: Field): boolean {
  const { required, default: fallback } = writeOf(field) ?? {};
  if (!takesInput(field, "create") || fallback) return false;
  // A subtype sets its own type column.
  const { values, column } = field.owner.hierarchy ?? {};
  if (values && sameColumns(ownColumns(field), [column!])) return required ?? false;
  return required ?? (field.kind === "attribute" && field.name !== "id" && !field.type.definition.nullable);
}

/** The columns of its own record that hold a field. */
export function ownColumns(field: Field): readonly Column[] {
  if (field.merged) return [];
  if (field.kind === "attribute")
    return field.value.by === "column" ? [{ ...field.value.column, type: columnType(field.type) }] : [];
  if (field.finder.by === "ids") return field.finder.key;
  return field.relationship === "belongsTo" && field.finder.by === "foreignKey" ? field.finder.key : [];
}

export function checkWrites(model: Model, problems: Problems): void {
  const { writes } = model.options;
  const place = { serializer: model.name, field: "writes" };
  if (writes !== undefined && !isObject(writes))
    problems.add(place, "`writes` must name its operations.", "Write `writes: { create: true }`.");
  else problems.checkOptions(place, writes ?? {}, WRITES_OPTIONS);
  if (!["string", "undefined"].includes(typeof writes?.versionColumn))
    problems.add(place, "`versionColumn` must name a column.", 'Write `versionColumn: "lock_version"`.');
  if (isObject(writes)) checkFunctions(place, writes, ["triggerMessage"], problems);
  for (const action of WRITE_ACTIONS.filter((each) => supportsAction(model, each))) {
    if (writes![action] !== true) checkFunctions(place, writes!, [action], problems);
    const mutator = model.source?.mutator;
    if (!mutator || mutator.lacks?.(action)) {
      problems.add(
        place,
        `Its source cannot ${action} records.`,
        `Use \`table\` or \`memory\`, or give \`source\` a function \`${action}\`.`,
      );
    } else if (model.key.length === 0) problems.add(place, "Its source has no key.", "Name one with `key`.");
  }
  for (const field of model.declaredFields.values()) {
    if (writeOf(field)) checkField({ serializer: model.name, field: field.name }, field, problems);
  }
}

function checkField(place: Place, field: Field, problems: Problems): void {
  const write = writeOf(field);
  if (!isObject(write))
    return problems.add(place, "`write` must be true or an object.", "Write `write: true`.");
  problems.checkOptions(place, write, FIELD_WRITE_OPTIONS);
  checkFunctions(place, write, ["allow", "validate", "default", "set"], problems);
  if (write.on !== undefined && !isList(write.on))
    return problems.add(place, "`on` must be a list.", 'Write `on: ["create"]` or `on: ["update"]`.');
  for (const action of write.on ?? []) problems.checkChoice(place, "on", action, ["create", "update"]);
  if (write.set && write.default)
    problems.add(place, "`set` leaves nothing for `default` to do.", "Keep one of the two.");
  if (bypassesConditions(field)) {
    problems.add(
      place,
      "`if` and `pick` judge a stored record, and this source cannot undo a create.",
      'Say who may send it with `write: { allow }`, or use `write: { on: ["update"] }`.',
    );
  }
  const guarded = guardedAssociationOf(field);
  if (guarded) {
    problems.add(
      place,
      `It would let callers link to a ${guarded.targets[0]!.name} that they may not see.`,
      `Put \`write\` on "${guarded.name}", which takes the id and checks it.`,
    );
  }
  const reason = unwritableReason(field);
  if (reason)
    problems.add(
      place,
      `It cannot be written, because ${reason}.`,
      "Remove `write`, and write it in a `mutation`.",
    );
}

/** The association whose foreign key an attribute lets clients set, if row rules guard its target. */
function guardedAssociationOf(field: Field): Association | undefined {
  if (field.kind !== "attribute" || !(takesInput(field, "create") || takesInput(field, "update")))
    return undefined;
  const column = ownColumns(field)[0]?.name;
  return declaredAssociationsOf(field.owner).find(
    (association) =>
      !association.options.merge &&
      ownColumns(association).some(({ name }) => name === column) &&
      (association.options.rows ?? association.targets.some(hasRowRule)),
  );
}

function bypassesConditions(field: Field): boolean {
  const { owner, options } = field;
  if (!supportsAction(owner, "create") || owner.source?.mutator?.isolation !== "none") return false;
  return hasRecordRule(owner, options) && takesInput(field, "create") && !writeOf(field)!.allow;
}

/** Without `writes`, input is only parsed and never stored, so the storage checks do not apply. */
function unwritableReason(field: Field): string | undefined {
  const isStored = supportsAction(field.owner, "create") || supportsAction(field.owner, "update");
  if (field.kind === "association") {
    if (field.isUnion) return "it has several targets";
    return isStored ? unlinkableReason(field) : undefined;
  }
  if (field.nested.size > 0) return "it holds other records";
  if (ownColumns(field).some(({ name }) => name === field.owner.options.writes?.versionColumn))
    return "it is the `versionColumn`";
  if (!isStored) return undefined;
  if (field.value.by !== "column" || field.value.column.isComputed) return "it is computed";
  const holders = typesWithin(field.type).filter((type) => ["object", "any"].includes(kindOfType(type)));
  return holders.some(hasStoredValues) ? "it has a `stored` enum inside another type" : undefined;
}

function unlinkableReason({ owner, finder, relationship, targets }: Association): string | undefined {
  const target = targets[0]!;
  if (finder.by !== "foreignKey" && finder.by !== "ids") return "it has no `foreignKey`";
  if (target.idColumns.length === 0) return `${target.name} has no id`;
  if (relationship === "belongsTo" || finder.by === "ids")
    return finder.key.some(({ isComputed }) => isComputed) ? "its key is computed" : undefined;
  const { source, columns, through } = finder.joins[0]!;
  if (columns.some(({ isComputed }) => isComputed)) return "its key is computed";
  const [own, other] = [owner.source?.mutator, (through?.source ?? source).mutator];
  if (own?.store !== other?.store || other?.isolation === "none")
    return "its rows cannot share a transaction with this record";
  if (through) return other?.lacks?.("create") ? "its join table cannot be changed" : undefined;
  if (identifies(target, columns)) return `its foreign key is part of the key of ${target.name}`;
  return supportsAction(target, "update")
    ? undefined
    : `that changes records of ${target.name}, which has no \`writes.update\``;
}
