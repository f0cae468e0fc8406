import { type InputFault, invalid, throwIfFaults } from "../../errors/input-error.js";
import type { Model } from "../../model/model.js";
import { isNested } from "../../model/writable.js";
import { canonicalKey } from "../../sources/contract/key.js";
import type { Assignment } from "../../sources/contract/mutator.js";
import type { Execution } from "../request/execution.js";
import type { InputField } from "./input.js";
import { foreignKeyOf, listedKeysOf } from "./links.js";
import { attributeValues, type Batch, lastOfEachColumn, type Link, type Write } from "./write.js";

/** Gives each write the `values` of its own columns. What the server supplies comes after the input, and wins. */
export async function assignValues(execution: Execution, { model, action, writes }: Batch): Promise<void> {
  const lists = writes.flatMap(({ links, stored }) =>
    links
      .filter(({ field }) => field.finder.by === "ids")
      .map(async (link) => [link, await listedKeysOf(execution, link, stored)] as const),
  );
  const listed = new Map<Link, Assignment>(await Promise.all(lists));
  const defaults = action === "create" ? subtypeValues(model) : [];
  for (const write of writes) {
    const { change, links, attachment } = write;
    const values = [...defaults];
    for (const entry of change.entries) values.push(...valuesOf(write, entry));
    for (const link of links) if (listed.has(link)) values.push(listed.get(link)!);
    if (attachment) values.push(...attachment.values);
    write.values = lastOfEachColumn(values);
    if (write.values.length < values.length) throwIfFaults(conflictsIn(write));
  }
}

/** What an attribute or a `belongsTo` stores in its own record. */
export function valuesOf({ links }: Write, entry: InputField): Assignment[] {
  if (entry.field.kind === "attribute") return attributeValues([entry]);
  const link = links.find(({ field }) => field === entry.field);
  return link?.field.relationship === "belongsTo" ? foreignKeyOf(link) : [];
}

/** What makes a new record one of its model's subtype. */
function subtypeValues({ hierarchy }: Model): Assignment[] {
  const value = hierarchy?.values?.[0];
  return value === undefined ? [] : [{ column: hierarchy!.column, value: canonicalKey(value) }];
}

/** A field may set a column that nesting sets too, but only to the same value. */
function conflictsIn(write: Write): InputFault[] {
  const { change, attachment } = write;
  const differsFrom = (entry: InputField, others: readonly Assignment[]): boolean =>
    valuesOf(write, entry).some(({ column, value }) =>
      others.some(
        (other) => other.column.name === column.name && canonicalKey(other.value) !== canonicalKey(value),
      ),
    );
  return change.entries.flatMap((entry) => {
    const { field, path, isSupplied } = entry;
    if (attachment && differsFrom(entry, lastOfEachColumn(attachment.values)))
      return invalid(path, `${field.name} does not agree with the record that it is sent in.`);
    const rival = change.entries.find(
      (other) => other !== entry && isNested(other.field) && differsFrom(entry, valuesOf(write, other)),
    );
    return rival && !isSupplied ? invalid(path, `Send either ${field.name} or ${rival.field.name}.`) : [];
  });
}
