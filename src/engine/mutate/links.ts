import { quote } from "../../errors/describe.js";
import { type InputFault, type InputPath, invalid, throwIfFaults } from "../../errors/input-error.js";
import { identityOf } from "../../model/identity.js";
import type { Association, ByForeignKey, ByIds, Model } from "../../model/model.js";
import { isNested } from "../../model/writable.js";
import { canonicalKey, readKey } from "../../sources/contract/key.js";
import type { Assignment } from "../../sources/contract/mutator.js";
import type { Column } from "../../sources/contract/source.js";
import { groupBy } from "../../util/lists.js";
import { type Criteria, WHOLE_RECORDS } from "../arguments/criteria.js";
import { isRestricted } from "../authorize/row-rules.js";
import { associatedRecords } from "../fetch/associations.js";
import { filterAuthorized } from "../fetch/authorize.js";
import { listedKeys } from "../fetch/id-list-association.js";
import { findRecords } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { pointsAtHidden } from "./hidden-link.js";
import type { InputField } from "./input.js";
import { type InputFormat, isOfNamedType, type Reference } from "./raw-input.js";
import { readLocked } from "./read-locked.js";
import type { Link, Linked, Write } from "./write.js";

// The records that input names by their ids, and the links that a record holds in its own columns.

/** Gives each write its `links`, with one lookup for each association and target. */
export async function findLinks(execution: Execution, writes: readonly Write[]): Promise<void> {
  const sent = writes.flatMap((write) =>
    write.change.entries
      .filter(({ field }) => field.kind === "association" && !isNested(field))
      .map((entry) => ({ write, entry })),
  );
  const faults: InputFault[] = [];
  for (const [field, uses] of groupBy(sent, ({ entry }) => entry.field as Association)) {
    const found = await findLinkable(
      execution,
      field,
      uses.flatMap(({ entry }) => entry.value as Reference[]),
    );
    // A client that saves all it was shown sends null for a record that is hidden from it.
    const clearing = uses.filter(({ write, entry }) => write.stored && clears(field, entry));
    const areHidden = await Promise.all(
      clearing.map(({ write }) => pointsAtHidden(execution, field, write.stored!)),
    );
    const kept = new Set(clearing.filter((_, index) => areHidden[index]));
    for (const use of uses) {
      if (!kept.has(use))
        use.write.links.push(linkOf(field, use.entry, found, use.write.change.input.format, faults));
    }
  }
  throwIfFaults([...new Map(faults.map((fault) => [JSON.stringify(fault), fault])).values()]);
}

function clears({ relationship }: Association, { value, isSupplied }: InputField): boolean {
  return relationship === "belongsTo" && !isSupplied && (value as Reference[]).length === 0;
}

/** A record that the caller may not see counts as one that is not there. */
async function findLinkable(
  execution: Execution,
  field: Association,
  references: readonly Reference[],
): Promise<Map<Reference, object>> {
  const linkable = new Map<Reference, object>();
  for (const [targetIndex, some] of groupBy(references, (reference) => reference.targetIndex ?? 0)) {
    const target = field.targets[targetIndex]!;
    const ids = some.map(({ id }) => id);
    const found = await readTargets(execution, field, (criteria) =>
      findRecords(execution, target, ids, criteria),
    );
    const present = [...new Set(found)].filter((record) => record !== null);
    // The lookup has applied the target's own rule already.
    const allowed = new Set(
      field.options.rows ? await filterAuthorized(execution, target, present, field) : present,
    );
    for (const [index, reference] of some.entries()) {
      const record = found[index]!;
      if (allowed.has(record) && isOfNamedType(reference, target, record)) linkable.set(reference, record);
    }
  }
  return linkable;
}

function linkOf(
  field: Association,
  { value, path, mode }: InputField,
  found: ReadonlyMap<Reference, object>,
  format: InputFormat,
  faults: InputFault[],
): Link {
  let linked: Linked[] = [];
  for (const reference of value as readonly Reference[]) {
    const { id, targetIndex = 0 } = reference;
    const record = found.get(reference);
    if (record) linked.push({ record, targetIndex });
    // https://jsonapi.org/format/1.1/#crud-updating-to-many-relationships lets a client remove what is gone already.
    else if (mode !== "remove")
      faults.push(noSuchRecord(field.targets[targetIndex]!, id, reference.path, format));
  }
  // Only an array of keys can hold a record twice.
  if (linked.length > 1 && field.finder.by !== "ids")
    linked = [...new Map(linked.map((each) => [identityIn(field, each), each])).values()];
  return { field, value, path, mode, linked };
}

export function noSuchRecord(
  { name }: Model,
  id: string,
  path: InputPath,
  format: InputFormat,
  where = "",
): InputFault {
  return invalid(
    path,
    `There is no ${name} with the id ${quote(id)}${where}.`,
    "NOT_FOUND",
    format.isJsonApi ? 404 : 422,
  );
}

/** Tells apart the records of all of an association's targets. */
export function identityIn({ targets }: Association, { record, targetIndex }: Linked): string {
  return JSON.stringify([targetIndex, identityOf(targets[targetIndex], record)]);
}

/** Whether a link is stored in the record's own columns. */
export function isOwnLink({ field }: Pick<Link, "field">): boolean {
  return field.relationship === "belongsTo" || field.finder.by === "ids";
}

/** The foreign key that a `belongsTo` sets in its own record, with the type where it has several targets. */
export function foreignKeyOf({ field, linked: [linked] }: Pick<Link, "field" | "linked">): Assignment[] {
  const { key, joins } = field.finder as ByForeignKey;
  const values = keyAssignments(key, joins[linked?.targetIndex ?? 0]!.columns, linked?.record);
  return [...values, ...typeAssignment(field, linked?.targetIndex)];
}

/** What an association's type column holds for one of its targets, or for none. */
export function typeAssignment(
  { finder, targetNames }: Association,
  targetIndex: number | undefined,
): Assignment[] {
  const column = (finder as ByForeignKey).typeColumn;
  return column
    ? [{ column, value: targetIndex === undefined ? null : canonicalKey(targetNames[targetIndex]) }]
    : [];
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
  const named = link.linked.map(({ record }) => keyOf(record));
  const current = stored ? listedKeys(field, column, stored) : [];
  const [isNamed, isCurrent] = [among(named), among(current)];
  if (mode === "remove") return { column, value: current.filter((each) => !isNamed(each)) };
  if (mode === "add") return { column, value: [...current, ...named.filter((each) => !isCurrent(each))] };
  if (!stored || !isRestricted(execution, field)) return { column, value: named };
  const [visible] = await associatedRecords(execution, field, [stored], WHOLE_RECORDS);
  const isVisible = among(valueOf(visible!).map(keyOf));
  return { column, value: [...named, ...current.filter((each) => !isVisible(each))] };
}

/** Targets are locked where a link changes their own column. */
export function readTargets<T>(
  execution: Execution,
  field: Association,
  read: (criteria: Criteria) => Promise<T>,
): Promise<T> {
  const changesTargets = !isOwnLink({ field }) && !field.options.through;
  return changesTargets ? readLocked(execution, field.targets[0]!, read) : read(WHOLE_RECORDS);
}

/** Gives `columns` the values that `record` has in `pointedAt`, or null. */
export function keyAssignments(
  columns: readonly Column[],
  pointedAt: readonly Column[],
  record: object | undefined,
): Assignment[] {
  return columns.map((column, index) => ({ column, value: record ? pointedAt[index]!.read(record) : null }));
}
