import { quote } from "../../errors/describe.js";
import { type InputFault, invalid } from "../../errors/input-error.js";
import { identityOf, recordId } from "../../model/identity.js";
import { type Association, associationsOf, type ByForeignKey, type ByIds } from "../../model/model.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { canonicalKey, readKey, sameColumns } from "../../sources/contract/key.js";
import { type Assignment, Violation } from "../../sources/contract/mutator.js";
import { type Column, type JoinTable, NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { type Criteria, WHOLE_RECORDS } from "../arguments/criteria.js";
import { isRestricted, rowRule } from "../authorize/row-rules.js";
import { checkWriteRule, hiddenByWrite } from "../authorize/write-rules.js";
import { stampsOfAll } from "../cache/stamps.js";
import { associatedRecords } from "../fetch/associations.js";
import { filterAuthorized } from "../fetch/authorize.js";
import { listedKeys } from "../fetch/id-list-association.js";
import { findRecords } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { type InputFormat, isOfNamedType, type RawField, type Reference } from "./raw-input.js";
import { readLocked } from "./read-locked.js";
import type { RecordMutator } from "./record-mutator.js";

/** An association's entry, with the records that it names. */
export interface Link extends RawField {
  readonly field: Association;
  readonly records: Rows;
}

/** Looks the references up in one batch. A record that the caller may not see counts as one that is not there. */
export async function findLinked(
  execution: Execution,
  entry: RawField,
  format: InputFormat,
  faults: InputFault[],
): Promise<Link> {
  const field = entry.field as Association;
  const target = field.targets[0]!;
  const references = entry.value as readonly Reference[];
  const ids = references.map(({ id }) => id);
  const found = await readTargets(execution, field, (criteria) =>
    findRecords(execution, target, ids, criteria),
  );
  const present = found.filter((record) => record !== null);
  // The lookup has applied the target's own rule already.
  const linkable = new Set(
    field.options.rows ? await filterAuthorized(execution, target, present, field) : present,
  );
  const isLinkable = (record: object | null, index: number): record is object =>
    linkable.has(record!) && isOfNamedType(references[index]!, target, record!);
  // https://jsonapi.org/format/1.1/#crud-updating-to-many-relationships lets a client remove what is gone already.
  for (const [index, { id, path }] of entry.mode === "remove" ? [] : references.entries()) {
    if (isLinkable(found[index]!, index)) continue;
    faults.push(
      invalid(
        path,
        `There is no ${target.name} with the id ${quote(id)}.`,
        "NOT_FOUND",
        format.isJsonApi ? 404 : 422,
      ),
    );
  }
  const named = found.filter(isLinkable);
  const distinct = new Map(named.map((each) => [identityOf(target, each), each]));
  // Only an array of keys can hold a record twice.
  return { ...entry, field, records: field.finder.by === "ids" ? named : [...distinct.values()] };
}

/** The foreign key that a `belongsTo` sets in its own record. */
export function foreignKeyOf({ field, records }: Link): Assignment[] {
  const { key, joins } = field.finder as ByForeignKey;
  return keyAssignments(key, joins[0]!.columns, records[0]);
}

/** The array of keys that an association with `ids` sets. Keys of records that the caller cannot see stay in it. */
export async function listedKeysOf(
  execution: Execution,
  link: Link,
  stored: object | undefined,
): Promise<Assignment> {
  const { field, mode } = link;
  const { key, join } = field.finder as ByIds;
  const column = key[0]!;
  const keyOf = (record: object): unknown => readKey(join.columns, record);
  const among = (keys: readonly unknown[]): ((key: unknown) => boolean) => {
    const canonical = new Set(keys.map(canonicalKey));
    return (each) => canonical.has(canonicalKey(each));
  };
  const named = link.records.map(keyOf);
  const current = stored ? listedKeys(field, column, stored) : [];
  const [isNamed, isCurrent] = [among(named), among(current)];
  if (mode === "remove") return { column, value: current.filter((each) => !isNamed(each)) };
  if (mode === "add") return { column, value: [...current, ...named.filter((each) => !isCurrent(each))] };
  if (!stored || !isRestricted(execution, field)) return { column, value: named };
  const [visible] = await associatedRecords(execution, field, [stored], WHOLE_RECORDS);
  const isVisible = among(valueOf(visible!).map(keyOf));
  return { column, value: [...named, ...current.filter((each) => !isVisible(each))] };
}

/**
 * Makes a `hasOne` or `hasMany` what its entry says, and gives the records whose own foreign key it has changed.
 * Links to records that the caller cannot see are left alone.
 */
export async function relink(mutator: RecordMutator, owner: object, link: Link): Promise<Rows> {
  const { field, records, mode } = link;
  const target = field.targets[0]!;
  const readLinked = (): Promise<Rows> =>
    readTargets(mutator.execution, field, async (criteria) =>
      valueOf((await associatedRecords(mutator.execution, field, [owner], criteria))[0]!),
    );
  const current = await readLinked();
  const isAmong = (others: Rows): ((record: object) => boolean) => {
    const identities = new Set(others.map((record) => identityOf(target, record)));
    return (record) => identities.has(identityOf(target, record));
  };
  const [isNamed, isCurrent] = [isAmong(records), isAmong(current)];
  const removed = mode === "add" ? [] : current.filter((record) => isNamed(record) === (mode === "remove"));
  const added = mode === "remove" ? [] : records.filter((record) => !isCurrent(record));
  const { through } = (field.finder as ByForeignKey).joins[0]!;
  if (!through) {
    await setForeignKeys(mutator, link, removed, undefined);
    await setForeignKeys(mutator, link, added, owner);
    return [...removed, ...added];
  }
  const count = await rewriteJoinRows(mutator, field, through, owner, { removed, added });
  if (count === removed.length + added.length || !through.source.mutator!.mayRewrite) return NO_ROWS;
  const isLinked = isAmong(await readLinked());
  if (removed.some(isLinked) || !added.every(isLinked)) throw new Violation("skipped", []);
  return NO_ROWS;
}

/** Targets are locked where a link changes their own column. */
function readTargets<T>(
  execution: Execution,
  { relationship, options, targets, finder }: Association,
  read: (criteria: Criteria) => Promise<T>,
): Promise<T> {
  const changesTargets = relationship !== "belongsTo" && !options.through && finder.by !== "ids";
  return changesTargets ? readLocked(execution, targets[0]!, read) : read(WHOLE_RECORDS);
}

/** Gives `columns` the values that `record` has in `pointedAt`, or null. */
function keyAssignments(
  columns: readonly Column[],
  pointedAt: readonly Column[],
  record: object | undefined,
): Assignment[] {
  return columns.map((column, index) => ({ column, value: record ? pointedAt[index]!.read(record) : null }));
}

/** Gives the number of rows that the store says it has changed. */
async function rewriteJoinRows(
  mutator: RecordMutator,
  association: Association,
  { source, parentKey, targetKey }: JoinTable,
  owner: object,
  { removed, added }: { removed: Rows; added: Rows },
): Promise<number> {
  const { key, joins } = association.finder as ByForeignKey;
  const name = `${association.owner.name}.${association.name}`;
  const rowFor = (record: object): Assignment[] => [
    ...keyAssignments(parentKey, key, owner),
    ...keyAssignments(targetKey, joins[0]!.columns, record),
  ];
  const match = {
    columns: [...parentKey, ...targetKey],
    keys: removed.map((record) => rowFor(record).map(({ value }) => value)),
  };
  let count = 0;
  if (removed.length > 0)
    count += await mutator.write(source, `unlink ${name}`, removed.length, (source, context) =>
      source.delete(match, context),
    );
  if (added.length > 0)
    count += await mutator.write(source, `link ${name}`, added.length, (source, context) =>
      source.insertAll(added.map(rowFor), context),
    );
  mutator.markStale(association.targets[0]!, [...removed, ...added]);
  // The join table may have a serializer of its own.
  for (const stamp of stampsOfAll(source)) mutator.staleStamps.add(stamp);
  return count;
}

/** Here the other records hold the foreign key, so their own rule for updates must hold. */
async function setForeignKeys(
  mutator: RecordMutator,
  { field, path }: Link,
  records: Rows,
  owner: object | undefined,
): Promise<void> {
  const target = field.targets[0]!;
  const { key, joins } = field.finder as ByForeignKey;
  const { columns } = joins[0]!;
  const inverse = associationsOf(target).find(
    ({ relationship, finder }) =>
      relationship === "belongsTo" && finder.by === "foreignKey" && sameColumns(finder.key, columns),
  );
  const input = inverse ? { [inverse.name]: owner ? recordId(field.owner, owner) : null } : {};
  for (const record of records)
    checkWriteRule(mutator.execution, target, { action: "update", input, record, path });
  await mutator.update(target, records, keyAssignments(columns, key, owner), true);
}

export async function checkStillVisible(
  mutator: RecordMutator,
  { field, path }: Link,
  records: Rows,
): Promise<void> {
  const target = field.targets[0]!;
  if (rowRule(mutator.execution, target) === ALWAYS) return;
  const now = await Promise.all(records.map((record) => mutator.find(target, readKey(target.key, record))));
  if (now.includes(null)) throw hiddenByWrite(target, "update", path);
}
