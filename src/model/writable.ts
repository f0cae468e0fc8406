import type { FieldWrite } from "../declare/write-options.js";
import { sameColumns } from "../sources/contract/key.js";
import type { WriteAction } from "../sources/contract/mutator.js";
import { type Column, isSameSource } from "../sources/contract/source.js";
import { columnType } from "../types/enum-storage.js";
import { memoize } from "../util/memo.js";
import { lineageOf } from "./inheritance.js";
import { type Association, declaredAssociationsOf, type Field, type Model } from "./model.js";

/** An action that takes input. */
export type InputAction = Exclude<WriteAction, "delete">;

export const WRITE_ACTIONS: readonly WriteAction[] = ["create", "update", "delete"];

export function supportsAction(model: Model, action: WriteAction): boolean {
  return Boolean(model.options.writes?.[action]);
}

/** Whether clients can apply an action to many records at once. */
export function supportsBulk(model: Model, action: WriteAction): boolean {
  return supportsAction(model, action) && model.options.writes!.bulk === true;
}

export function supportsUpsert(model: Model): boolean {
  return model.upsertKey.length > 0;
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

export function identifies({ key, idColumns }: Model, columns: readonly Column[]): boolean {
  return [...key, ...idColumns].some((fixed) => columns.some(({ name }) => name === fixed.name));
}

export function inputFields(model: Model, action: InputAction): Field[] {
  return [...model.fields.values()].filter((field) => takesInput(field, action));
}

/** What clients can send where it is not known in advance whether the record exists. */
export function upsertFields(model: Model): Field[] {
  return [...model.fields.values()].filter(takesAnyInput);
}

export function takesAnyInput(field: Field): boolean {
  return takesInput(field, "create") || takesInput(field, "update");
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
export const ownColumns = memoize((field: Field): readonly Column[] => {
  if (field.merged) return [];
  if (field.kind === "attribute")
    return field.value.by === "column" ? [{ ...field.value.column, type: columnType(field.type) }] : [];
  const { finder, relationship } = field;
  if (finder.by === "ids") return finder.key;
  if (relationship !== "belongsTo" || finder.by !== "foreignKey") return [];
  return finder.typeColumn && writeOf(field) ? [...finder.key, finder.typeColumn] : finder.key;
});

/** Whether clients send an association's records themselves, and not their ids. */
export function isNested(field: Field): boolean {
  return field.kind === "association" && writeOf(field)?.nested === true;
}

/** The fields of its target that an item of a nested association may send, besides `id`. */
export function nestedFields(association: Association): Field[] {
  return upsertFields(association.targets[0]!).filter(
    (field) => field.name !== "id" && !holdsParentKey(association, field),
  );
}

/** The columns in which an association's targets hold their parent's key, if they do. */
export function parentKeyColumns({ relationship, finder }: Association): readonly Column[] {
  if (relationship === "belongsTo" || finder.by !== "foreignKey") return [];
  const { through, columns } = finder.joins[0]!;
  return through ? [] : columns;
}

/** Whether a field of an association's target shows nothing but the link to the parent. */
export function holdsParentKey(association: Association, field: Field): boolean {
  const parentKey = parentKeyColumns(association);
  const typeColumn =
    field.kind === "association" && field.finder.by === "foreignKey" && field.finder.typeColumn;
  const own = ownColumns(field).filter((column) => column !== typeColumn);
  return own.length > 0 && own.every(({ name }) => parentKey.some((column) => column.name === name));
}

/** The `belongsTo` that leads from the targets of a `hasOne` or `hasMany` back to their parent. */
export function inverseOf(association: Association): Association | undefined {
  const columns = parentKeyColumns(association);
  const candidates = declaredAssociationsOf(association.targets[0]!).filter(
    ({ relationship, finder }) =>
      relationship === "belongsTo" && finder.by === "foreignKey" && sameColumns(finder.key, columns),
  );
  // One that leads to another source may show the parent through a view, unless `rows` says that the column is shared.
  const isShared = isNested(association) && association.options.rows !== undefined;
  return (
    candidates.find((each) => targetIndexFor(each, association.owner) >= 0) ??
    (isShared ? undefined : candidates[0])
  );
}

/** Which of an association's targets shows the records of a model: itself, what it extends, or any of its source. */
export function targetIndexFor({ targets }: Association, model: Model): number {
  const hasItsRows = ({ source }: Model): boolean =>
    source !== undefined && isSameSource(source, model.source);
  const related = lineageOf(model.serializer)
    .map((serializer) =>
      targets.findIndex((target) => target.serializer === serializer && hasItsRows(target)),
    )
    .find((index) => index >= 0);
  return related ?? targets.findIndex(hasItsRows);
}
