import { recordId } from "../../model/identity.js";
import type { Association, ByForeignKey } from "../../model/model.js";
import { TypedRecord } from "../../model/typed-record.js";
import { inverseOf, parentKeyColumns, targetIndexFor, writeOf } from "../../model/writable.js";
import { Violation } from "../../sources/contract/mutator.js";
import type { Rows } from "../../sources/contract/source.js";
import { associatedRecords } from "../fetch/associations.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { plainReference } from "./input.js";
import { rewriteJoinRows } from "./join-rows.js";
import { identityIn, keyAssignments, readTargets, typeAssignment } from "./links.js";
import { RawInput, type Reference } from "./raw-input.js";
import type { RecordMutator } from "./record-mutator.js";
import { explainViolation } from "./violation.js";
import { type Batch, type Linked, type Move, type Moves, type OwnedLink, Write } from "./write.js";

// Changes the links that are stored outside their owner: in the targets' own column, or in a join table.

/**
 * Makes one `hasOne` or `hasMany` of each owner what its entry says. Links to records that the caller cannot see are
 * left alone. Where the targets hold the link, `write` updates them, under their own rule and hooks.
 */
export async function relink(
  mutator: RecordMutator,
  field: Association,
  links: readonly OwnedLink[],
  write: (batch: Batch) => Promise<void>,
): Promise<void> {
  const { execution } = mutator;
  const { removed, added } = compare(field, links, await readLinked(execution, field, links));
  if (!field.options.through) {
    // A record has one parent, so the last that names it gets it.
    const named = new Map(
      links.flatMap(({ owner, link }) =>
        link.mode === "remove" ? [] : link.linked.map((each) => [identityIn(field, each), owner] as const),
      ),
    );
    const finalOwner = ({ linked }: Move): Write | undefined => named.get(identityIn(field, linked));
    await write(
      batchOf(
        field,
        removed.filter((move) => !finalOwner(move)),
        false,
      ),
    );
    return write(
      batchOf(
        field,
        added.filter((move) => finalOwner(move) === move.owner),
        true,
      ),
    );
  }
  const count = await rewriteJoinRows(mutator, field, { removed, added });
  if (count === removed.length + added.length || !field.options.through.mutator!.mayRewrite) return;
  const left = compare(field, links, await readLinked(execution, field, links));
  const [skipped] = [...left.removed, ...left.added];
  if (skipped) throw explainViolation(new Violation("skipped", []), skipped.owner.change, skipped.link);
}

async function readLinked(
  execution: Execution,
  field: Association,
  links: readonly OwnedLink[],
): Promise<Linked[][]> {
  const owners = links.map(({ owner }) => owner.record!);
  const lists = await readTargets(execution, field, async (criteria) =>
    (await associatedRecords(execution, field, owners, criteria)).map((list): Rows => valueOf(list)),
  );
  const toLinked = (each: object): Linked =>
    each instanceof TypedRecord
      ? { record: each.record, targetIndex: field.targets.indexOf((each as TypedRecord).model) }
      : { record: each, targetIndex: 0 };
  return lists.map((rows) => rows.map(toLinked));
}

function compare(field: Association, links: readonly OwnedLink[], currentOfEach: readonly Linked[][]): Moves {
  const among = (others: readonly Linked[]): ((linked: Linked) => boolean) => {
    const identities = new Set(others.map((each) => identityIn(field, each)));
    return (linked) => identities.has(identityIn(field, linked));
  };
  const [removed, added]: [Move[], Move[]] = [[], []];
  for (const [index, { owner, link }] of links.entries()) {
    const current = currentOfEach[index]!;
    const [isNamed, isCurrent] = [among(link.linked), among(current)];
    for (const linked of link.mode === "add" ? [] : current)
      if (isNamed(linked) === (link.mode === "remove")) removed.push({ owner, link, linked });
    for (const linked of link.mode === "remove" ? [] : link.linked)
      if (!isCurrent(linked)) added.push({ owner, link, linked });
  }
  return { removed, added };
}

function batchOf(field: Association, moves: readonly Move[], isAttached: boolean): Batch {
  const model = field.targets[0]!;
  const writes = moves.map(({ owner, link, linked }) => {
    const input = RawInput.empty(model, link.path);
    const change = { action: "update", model, target: undefined, input, entries: [] } as const;
    return new Write(change, linked.record, attachmentTo(field, isAttached ? owner.record! : undefined));
  });
  return {
    model,
    action: "update",
    writes,
    relinkedBy: moves.map(({ owner, link }) => [owner.change, link]),
  };
}

/** What makes a record one of a parent's `hasOne` or `hasMany`, or with no parent, of none. */
export function attachmentTo(
  field: Association,
  parent: object | undefined,
): NonNullable<Write["attachment"]> {
  const values = keyAssignments(parentKeyColumns(field), (field.finder as ByForeignKey).key, parent);
  const inverse = inverseOf(field);
  if (!inverse) return { values, input: {} };
  if (!parent) return { values, input: { [inverse.name]: null } };
  const reference = referenceToParent(field, parent);
  if (reference.targetIndex! < 0) return { values, input: { [inverse.name]: reference.id } };
  return {
    values: [...values, ...typeAssignment(inverse, reference.targetIndex)],
    input: { [inverse.name]: writeOf(inverse) ? plainReference(inverse, reference) : reference.id },
  };
}

/** The parent as its children's `belongsTo` would name it. */
export function referenceToParent(field: Association, parent: object): Reference {
  return {
    id: recordId(field.owner, parent)!,
    targetIndex: targetIndexFor(inverseOf(field)!, field.owner),
    path: [],
  };
}
