import { quote } from "../../errors/describe.js";
import { type InputFault, invalid, throwIfFaults } from "../../errors/input-error.js";
import { identityOf } from "../../model/identity.js";
import type { Association } from "../../model/model.js";
import { endingInKey } from "../../model/order.js";
import { inverseOf, isNested, parentKeyColumns, writeOf } from "../../model/writable.js";
import { conjunctsOf } from "../../sources/contract/condition.js";
import { canonicalKey, readKey } from "../../sources/contract/key.js";
import type { Assignment, WriteAction } from "../../sources/contract/mutator.js";
import type { Column } from "../../sources/contract/source.js";
import { kindOfType } from "../../types/type.js";
import { groupBy } from "../../util/lists.js";
import { type Criteria, STORED_RECORDS } from "../arguments/criteria.js";
import { associationRule } from "../authorize/row-rules.js";
import { isWriteAllowed } from "../authorize/write-rules.js";
import { associatedRecords } from "../fetch/associations.js";
import { findRecords } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { type CheckedChange, denied, type InputField, validate } from "./input.js";
import { noSuchRecord } from "./links.js";
import { isOfNamedType } from "./raw-input.js";
import { readLocked } from "./read-locked.js";
import { attachmentTo, referenceToParent } from "./relink.js";
import { type Batch, Write } from "./write.js";

// Turns the items of nested input into batches of writes, one level and association at a time.

/** One item, with the write in whose input it stands. */
export interface NestedItem {
  readonly owner: Write;
  readonly entry: InputField;
  readonly change: CheckedChange;
}

export interface NestedBatch extends Batch {
  /** One for each write. */
  readonly items: readonly NestedItem[];
}

/** The types of key that a filter finds exactly. */
const PLAIN_KEYS = ["id", "integer", "bigint", "string", "uuid"];

export function nestedItemsOf(writes: readonly Write[]): Map<Association, NestedItem[]> {
  const items: NestedItem[] = [];
  for (const owner of writes) {
    for (const entry of owner.change.entries)
      if (isNested(entry.field))
        for (const change of entry.value as CheckedChange[]) items.push({ owner, entry, change });
  }
  return groupBy(items, ({ entry }) => entry.field as Association);
}

/**
 * In JSON:API, a list of bare identifiers replaces a relationship. A nested one keeps the records that are not listed,
 * so it must refuse that: https://jsonapi.org/format/1.1/#crud-updating-resource-relationships
 */
export async function refuseReplacements(execution: Execution, writes: readonly Write[]): Promise<void> {
  const check = async (stored: object, { field, path, value }: InputField): Promise<InputFault[]> => {
    const items = value as readonly CheckedChange[];
    if (items.some((change) => isWritten({ change }))) return [];
    const [current] = await associatedRecords(execution, field as Association, [stored], STORED_RECORDS);
    if (valueOf(current!).length <= new Set(items.map(({ target }) => target!.id)).size) return [];
    const message = `${field.name} cannot be replaced. To delete a record, send it with "meta": { "_destroy": true }.`;
    return [invalid(path, message, "FORBIDDEN", 403)];
  };
  const checks = writes.flatMap(({ change: { entries, input }, stored }) =>
    stored && input.format.isJsonApi
      ? entries
          .filter(({ field }) => isNested(field) && (field as Association).many)
          .map((entry) => check(stored, entry))
      : [],
  );
  throwIfFaults((await Promise.all(checks)).flat());
}

/** Finds and locks the records that the items name. `parentOf` gives an owner's record, if it exists yet. */
export async function nestedBatches(
  execution: Execution,
  field: Association,
  items: readonly NestedItem[],
  parentOf: (owner: Write) => object | undefined,
): Promise<Record<WriteAction, NestedBatch>> {
  const model = field.targets[0]!;
  const existing = items.filter(({ change }) => change.target);
  const stored = await findOwn(execution, field, existing, parentOf);
  const batchOf = (action: WriteAction, attach?: (owner: Write) => Write["attachment"]): NestedBatch => {
    const some = items.filter((item) => item.change.action === action && isWritten(item));
    const writes = some.map((item) => new Write(item.change, stored.get(item), attach?.(item.owner)));
    return { model, action, writes, items: some, nestedIn: field };
  };
  const created = items.filter(({ change }) => change.action === "create");
  if (created.length > 0 && field.relationship !== "belongsTo") {
    await checkInverse(execution, field, created, parentOf);
    if (!field.many) await checkVacant(execution, field, created, parentOf);
  }
  const scope = created.length > 0 ? scopeValues(execution, field) : [];
  const attach = (owner: Write): Write["attachment"] => {
    if (parentKeyColumns(field).length === 0) return { values: scope, input: {} };
    const { values, input } = attachmentTo(field, parentOf(owner));
    return { values: [...values, ...scope], input };
  };
  return { delete: batchOf("delete"), update: batchOf("update"), create: batchOf("create", attach) };
}

/** An item that has nothing but its id changes nothing. */
function isWritten({ change }: Pick<NestedItem, "change">): boolean {
  return change.action !== "update" || change.input.entries.length > 0;
}

/** A record of another parent is refused in the same words as one that is hidden, or that does not exist. */
async function findOwn(
  execution: Execution,
  field: Association,
  items: readonly NestedItem[],
  parentOf: (owner: Write) => object | undefined,
): Promise<Map<NestedItem, object>> {
  const own = new Map<NestedItem, object>();
  if (items.length === 0) return own;
  const model = field.targets[0]!;
  const ids = items.map(({ change }) => change.target!.id);
  const found = await readLocked(execution, model, (criteria) =>
    findRecords(execution, model, ids, criteria),
  );
  const parents = [...new Set(items.flatMap(({ owner }) => parentOf(owner) ?? []))];
  const lists = await associatedRecords(
    execution,
    field,
    parents,
    field.many ? among(field, found) : inOwnOrder(field),
  );
  const shown = lists.map((list) => valueOf(list).slice(0, field.many ? Infinity : 1));
  const children = new Map(
    parents.map((parent, index) => [parent, new Set(shown[index]!.map((each) => identityOf(model, each)))]),
  );
  const named = new Set<unknown>();
  const faults: InputFault[] = [];
  for (const [index, item] of items.entries()) {
    const { target, input } = item.change;
    const record = found[index];
    const identity = record && identityOf(model, record);
    if (
      !record ||
      !children.get(parentOf(item.owner)!)?.has(identity!) ||
      !isOfNamedType(target!, model, record)
    )
      faults.push(noSuchRecord(model, target!.id, target!.path, input.format, ` in ${field.name}`));
    else if (isWritten(item) && named.has(identity))
      faults.push(invalid(target!.path, `The ${model.name} ${quote(target!.id)} is given twice.`));
    else own.set(item, record);
    if (isWritten(item)) named.add(identity);
  }
  throwIfFaults(faults);
  return own;
}

/** A `hasOne` shows the first of its records. */
function inOwnOrder({ order, targets }: Association): Criteria {
  return { ...STORED_RECORDS, order: endingInKey(order, targets[0]!), signature: "in own order" };
}

/** Reads no more of a long list than these records, where their key allows that. */
function among({ targets: [target] }: Association, records: readonly (object | null)[]): Criteria {
  const { key } = target!;
  if (key.length !== 1 || !PLAIN_KEYS.includes(kindOfType(key[0]!.type!))) return STORED_RECORDS;
  const operand = records.flatMap((record) => (record ? [readKey(key, record)] : []));
  const where = { kind: "compare", column: key[0]!, operator: "in", operand } as const;
  return { ...STORED_RECORDS, where, signature: `among ${canonicalKey(operand)}` };
}

/** A new record is attached as if its own link to the parent had been sent. */
async function checkInverse(
  execution: Execution,
  field: Association,
  items: readonly NestedItem[],
  parentOf: (owner: Write) => object | undefined,
): Promise<void> {
  const inverse = inverseOf(field);
  const write = inverse && writeOf(inverse);
  if (write?.allow && !isWriteAllowed(execution, inverse!))
    throwIfFaults([denied({ field: inverse!, path: items[0]!.change.input.format.path })]);
  if (!write?.validate) return;
  const checks = [...groupBy(items, ({ owner }) => owner)].map(([owner, [first]]) => {
    const value = [referenceToParent(field, parentOf(owner)!)];
    return validate(execution, { field: inverse!, value, path: first!.change.input.format.path });
  });
  throwIfFaults((await Promise.all(checks)).flat());
}

/** A new record never displaces the one that a `hasOne` has. */
async function checkVacant(
  execution: Execution,
  field: Association,
  items: readonly NestedItem[],
  parentOf: (owner: Write) => object | undefined,
): Promise<void> {
  const existing = items.filter(({ owner }) => owner.stored);
  if (existing.length === 0) return;
  const lists = await associatedRecords(
    execution,
    field,
    existing.map(({ owner }) => parentOf(owner)!),
    STORED_RECORDS,
  );
  const message = `This ${field.owner.name} has its ${field.name} already. Send that record's id to change it.`;
  throwIfFaults(
    existing
      .filter((_, index) => valueOf(lists[index]!).length > 0)
      .map(({ entry }) => invalid(entry.path, message, "CONFLICT", 409)),
  );
}

/** The values that an association's `rows` demands of every record, such as the type of a polymorphic owner. */
function scopeValues(execution: Execution, field: Association): Assignment[] {
  const isFree = ({ name, isComputed, aggregate }: Column): boolean =>
    !isComputed && !aggregate && !parentKeyColumns(field).some((column) => column.name === name);
  return conjunctsOf(associationRule(execution, field, field.targets[0]!)).flatMap((part) =>
    part.kind === "compare" && part.operator === "eq" && isFree(part.column)
      ? { column: part.column, value: part.operand }
      : [],
  );
}
