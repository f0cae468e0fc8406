import type { Association, ByForeignKey } from "../../model/model.js";
import type { Assignment, KeyMatch, Mutator } from "../../sources/contract/mutator.js";
import type { SourceContext } from "../../sources/contract/source.js";
import { stampsOfAll } from "../cache/stamps.js";
import { keyAssignments, typeAssignment } from "./links.js";
import type { RecordMutator } from "./record-mutator.js";
import { explained } from "./violation.js";
import type { Move, Moves } from "./write.js";

type Send = (table: Mutator, rows: readonly Assignment[][], context: SourceContext) => Promise<number>;

/** Removes and adds the rows of an association's join table. Gives the number that the store says it has changed. */
export async function rewriteJoinRows(
  mutator: RecordMutator,
  field: Association,
  { removed, added }: Moves,
): Promise<number> {
  const { source, softDelete } = (field.finder as ByForeignKey).joins[0]!.through!;
  const unlink: Send = (table, rows, context) => {
    if (!softDelete) return table.delete(matchOf(rows), context);
    const marks = rows.map(() => [{ column: softDelete, value: new Date() }]);
    return table.update({ ...matchOf(rows), unlessSet: softDelete }, marks, context);
  };
  const link: Send = async (table, rows, context) => {
    const isKeyedByLink =
      source.key.length > 0 &&
      source.key.every((name) => rows[0]!.some(({ column }) => column.name === name));
    // A marked row would be in the way. It is replaced and not restored, so that no role of its own comes back.
    if (softDelete && isKeyedByLink) await table.delete(matchOf(rows), context);
    return table.insertAll(rows, context);
  };
  const write = async (verb: string, moves: readonly Move[], send: Send): Promise<number> => {
    if (moves.length === 0) return 0;
    const rows = moves.map((move) => joinRowOf(field, move));
    const target = `${verb} ${field.owner.name}.${field.name}`;
    const writing = mutator.write(source, target, moves.length, (table, context) =>
      send(table, rows, context),
    );
    return explained(writing, (index) => [moves[index]!.owner.change, moves[index]!.link]);
  };
  const count = (await write("unlink", removed, unlink)) + (await write("link", added, link));
  for (const { linked } of [...removed, ...added])
    mutator.markStale(field.targets[linked.targetIndex]!, [linked.record]);
  // The join table may have a serializer of its own.
  for (const stamp of stampsOfAll(source)) mutator.transaction.staleStamps.add(stamp);
  return count;
}

function joinRowOf(field: Association, { owner, linked: { record, targetIndex } }: Move): Assignment[] {
  const { key, joins } = field.finder as ByForeignKey;
  const { through, columns } = joins[targetIndex]!;
  return [
    ...keyAssignments(through!.parentKey, key, owner.record!),
    ...keyAssignments(through!.targetKey, columns, record),
    ...typeAssignment(field, targetIndex),
  ];
}

function matchOf(rows: readonly Assignment[][]): KeyMatch {
  return {
    columns: rows[0]!.map(({ column }) => column),
    keys: rows.map((row) => row.map(({ value }) => value)),
  };
}
