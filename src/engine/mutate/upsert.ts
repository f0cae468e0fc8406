import { type InputFault, invalid, throwIfFaults } from "../../errors/input-error.js";
import type { Field, Model } from "../../model/model.js";
import { isNested, ownColumns, takesInput } from "../../model/writable.js";
import { canonicalKey } from "../../sources/contract/key.js";
import { isAllowed, isShown } from "../authorize/field-rules.js";
import { findEachBy } from "../fetch/records.js";
import type { Execution } from "../request/execution.js";
import { valuesOf } from "./assign-values.js";
import { type CheckedChange, deniedIn, type InputField, readOnly, required, unsentEntries } from "./input.js";
import { findLinks } from "./links.js";
import { holds } from "./read-back.js";
import { readLocked } from "./read-locked.js";
import { isCausedBy } from "./violation.js";
import { type Batch, Write } from "./write.js";
import type { WriteTransaction } from "./write-transaction.js";

/**
 * Updates the records that exist and that the caller may see, and creates the rest. The database's own upsert would
 * not say which rule applies, and would touch hidden rows. So the unique index decides a race here: the create that
 * loses is undone, and then finds the winner's row.
 */
export async function upsert(
  transaction: WriteTransaction,
  changes: readonly CheckedChange[],
  run: (batch: Batch) => Promise<void>,
): Promise<Write[]> {
  const { execution } = transaction;
  const { model } = changes[0]!;
  const lookups = await resolveLookups(execution, changes);
  const keys = keysOf(model, lookups);
  // Two lists with the same new keys in different orders would deadlock.
  if (changes.length > 1) await model.source!.mutator!.takeAdvisoryLock?.(execution.context);
  let taken: { readonly error: unknown; readonly missing: number } | undefined;
  for (;;) {
    const found = await readLocked(execution, model, (criteria) =>
      findEachBy(execution, model, model.upsertKey, keys, criteria),
    );
    const missing = found.filter((record) => !record).length;
    // No row has appeared, so the value belongs to one that is hidden, or to another index.
    if (taken && missing >= taken.missing) throw taken.error;
    const faults: InputFault[] = [];
    const writes = changes.map((change, index) =>
      found[index]
        ? asUpdate(execution, change, lookups[index]!, found[index], faults)
        : asCreate(execution, change, faults),
    );
    throwIfFaults([...faults, ...repeated(writes, ({ stored }) => stored)]);
    try {
      await transaction.atomically(async () => {
        await transaction.enter(model.source!.mutator!);
        await run({ model, action: "update", writes: writes.filter(({ stored }) => stored) });
        await run({ model, action: "create", writes: writes.filter(({ stored }) => !stored) });
      });
      return writes;
    } catch (error) {
      if (missing === 0 || !isCausedBy(error, "unique")) throw error;
      taken = { error, missing };
    }
  }
}

function isInKey(field: Field): boolean {
  const { upsertKey } = field.owner;
  return ownColumns(field).some(({ name }) => upsertKey.some((column) => column.name === name));
}

/** Each input's fields that are compared with a stored record, with the records that their ids name. */
async function resolveLookups(execution: Execution, changes: readonly CheckedChange[]): Promise<Write[]> {
  const lookups = changes.map((change) => {
    const sent = change.entries.filter(({ field }) => isInKey(field) || !takesInput(field, "update"));
    const supplied = unsentEntries(execution, change.input, "create", []).filter(({ field }) =>
      isInKey(field),
    );
    return new Write({ ...change, entries: [...sent, ...supplied].filter(isComparable) }, undefined);
  });
  await findLinks(execution, lookups);
  return lookups;
}

function isComparable({ field }: InputField): boolean {
  return field.kind === "attribute" || (field.relationship === "belongsTo" && !isNested(field));
}

function keysOf(model: Model, lookups: readonly Write[]): unknown[] {
  const faults: InputFault[] = [];
  const keys = lookups.map((lookup) => {
    const { entries, input } = lookup.change;
    const values = entries.flatMap((entry) => valuesOf(lookup, entry));
    const parts = model.upsertKey.map(({ name }) => {
      const value = values.findLast(({ column }) => column.name === name)?.value ?? null;
      if (value !== null) return value;
      const field = [...model.declaredFields.values()].find(
        (each) => each.options.write && ownColumns(each).some((column) => column.name === name),
      )!;
      return void faults.push(required({ field, path: input.format.pathOf(field) }));
    });
    return parts.length === 1 ? parts[0] : parts;
  });
  throwIfFaults(faults);
  throwIfFaults(repeated(lookups, (_, index) => canonicalKey(keys[index])));
  return keys;
}

function repeated(
  writes: readonly Write[],
  identityOf: (write: Write, index: number) => unknown,
): InputFault[] {
  const seen = new Set<unknown>();
  return writes.flatMap((write, index) => {
    const identity = identityOf(write, index);
    const { model, input } = write.change;
    if (seen.has(identity))
      return invalid(input.format.path, `An earlier item is for the same ${model.name}.`);
    if (identity !== undefined) seen.add(identity);
    return [];
  });
}

function asCreate(execution: Execution, change: CheckedChange, faults: InputFault[]): Write {
  const { input, entries } = change;
  for (const entry of entries)
    if (!takesInput(entry.field, "create")) faults.push(readOnly(input, entry, "create"));
  const all = [...entries, ...unsentEntries(execution, input, "create", faults)];
  return new Write({ ...change, action: "create", entries: all }, undefined);
}

/** An import that runs again sends its create-only fields again, which is fine as long as they change nothing. */
function asUpdate(
  execution: Execution,
  change: CheckedChange,
  lookup: Write,
  stored: object,
  faults: InputFault[],
): Write {
  const isUnchanged = (entry: InputField): boolean =>
    isComparable(entry) &&
    isAllowed(execution, entry.field) &&
    isShown(execution, entry.field, stored) &&
    valuesOf(lookup, entry).every((value) => holds(stored, value));
  const entries = change.entries.filter((entry) => {
    if (takesInput(entry.field, "update")) return true;
    if (!isInKey(entry.field) && !isUnchanged(entry)) faults.push(readOnly(change.input, entry, "update"));
    return false;
  });
  // Finding a record by a field is as good as reading that field.
  faults.push(
    ...deniedIn(
      execution,
      change.entries.filter(({ field }) => isInKey(field)),
      stored,
    ),
  );
  const all = [...entries, ...unsentEntries(execution, change.input, "update", faults)];
  return new Write({ ...change, action: "update", entries: all }, stored);
}
