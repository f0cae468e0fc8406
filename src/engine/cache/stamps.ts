import { keyFromId } from "../../model/identity.js";
import { type Association, associationsOf, declaredAssociationsOf, type Model } from "../../model/model.js";
import { withSubtypes } from "../../model/subtypes.js";
import { ALWAYS, type Condition, deepLeavesOf, relationIn } from "../../sources/contract/condition.js";
import { canonicalKey, readKey } from "../../sources/contract/key.js";
import type { Source, SourceContext } from "../../sources/contract/source.js";
import { andThen, type Awaitable, awaitAll } from "../../util/promises.js";

// Nothing is ever looked for and deleted. An entry notes the stamps that it depends on, as they were
// before it was loaded, and serves only while they are the same. To invalidate is to drop a stamp.
// Stamps go by the source's name, so they reach every serializer of a table, on every replica.

/** A join table is a source that may have no serializer. */
type Stamped = Model | Pick<Source, "name">;

const nameOf = (stamped: Stamped): string =>
  "modelName" in stamped ? (stamped.source?.name ?? stamped.modelName) : stamped.name;

export function recordStamp(model: Model, key: unknown): string {
  return `record:${nameOf(model)}:${canonicalKey(key)}`;
}

/** Dropped only to invalidate every record of the model. */
export function modelStamp(stamped: Stamped): string {
  return `model:${nameOf(stamped)}`;
}

/** Dropped whenever any record of the model changes, since it may then join or leave any list. */
export function listsStamp(stamped: Stamped): string {
  return `lists:${nameOf(stamped)}`;
}

export function stampsOfLists({ targets, options: { through } }: Association): string[] {
  return [...targets, ...(through ? [through] : [])].map(listsStamp);
}

/**
 * Dropped by a write that may have changed rows of any table: a deletion, which the database may pass on, or a
 * mutation of the user's.
 */
export const UNTRACKED_WRITE_STAMP = "untracked";

/** A condition that passes through associations may change with any record on its way. */
export function stampsOfCondition(condition: Condition): string[] {
  const sources = sourcesOfCondition(condition);
  return sources.length > 0 ? [...new Set(sources.map(listsStamp)), UNTRACKED_WRITE_STAMP] : [];
}

/** Like a rule, a database's policy may read other records, such as memberships. */
export function stampsOfPolicies(sources: readonly Source[], context: SourceContext): Awaitable<string[]> {
  return andThen(
    awaitAll(sources, (source) => source.policySources?.(context) ?? []),
    (lists) => {
      const stamps = [...new Set(lists.flat())].map((name) => listsStamp({ name }));
      return stamps.length > 0 ? [...stamps, UNTRACKED_WRITE_STAMP] : [];
    },
  );
}

export function sourcesOfCondition(condition: Condition): Source[] {
  const joins =
    condition === ALWAYS ? [] : deepLeavesOf(condition).map((leaf) => relationIn(leaf)?.relation.join);
  return joins
    .flatMap((join) => [join?.source, join?.through?.source])
    .filter((source) => source !== undefined);
}

export function stampsOfAll(stamped: Stamped): string[] {
  return [modelStamp(stamped), listsStamp(stamped)];
}

/** The same for a source of which only the name is known. */
export function stampsOfName(name: string): string[] {
  return stampsOfAll({ name });
}

/** Without a key, every record. */
function stampsOfKey(model: Model, key: unknown): string[] {
  return key === undefined ? stampsOfAll(model) : [recordStamp(model, key), listsStamp(model)];
}

/** An id that is not the key does not say which record's stamp to drop, so it drops them all. */
export function stampsOfId(model: Model, id: string | undefined): string[] {
  const isKey = model.key.length > 0 && model.key.every((column, index) => column === model.idColumns[index]);
  return stampsOfKey(model, isKey && id !== undefined ? keyFromId(model.key, id) : undefined);
}

/** A record, and those that it belongs to: what is computed for them often counts it. */
export function stampsOfChange(model: Model, record: object): string[] {
  const stamps = stampsOfKey(model, readKey(model.key, record));
  for (const field of model.declaredFields.values()) {
    if (
      field.kind !== "association" ||
      field.relationship !== "belongsTo" ||
      field.finder.by !== "foreignKey"
    )
      continue;
    const key = readKey(field.finder.key, record);
    if (key !== null) for (const target of field.targets) stamps.push(recordStamp(target, key));
  }
  return stamps;
}

/** The database may pass a deletion on to the records that point at this one, and from those to others. */
export function stampsOfDeletion(model: Model): string[] {
  const stamps = [UNTRACKED_WRITE_STAMP];
  const reached = new Set(withSubtypes([model]));
  for (const deleted of reached) {
    for (const { relationship, targets, options } of [
      ...associationsOf(deleted),
      ...declaredAssociationsOf(deleted),
    ]) {
      if (relationship === "belongsTo") continue;
      stamps.push(...(options.through ? [options.through] : targets).flatMap(stampsOfAll));
      if (!options.through) for (const target of targets) reached.add(target);
    }
  }
  return stamps;
}
