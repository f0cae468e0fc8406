import { associationsOf, type Model } from "../../model/model.js";
import { canonicalKey, readKey } from "../../sources/key.js";
import { keyFromId } from "../identity.js";

// Nothing is ever looked for and deleted. An entry notes the stamps that it depends on, as they were
// before it was loaded, and serves only while they are the same. To invalidate is to drop a stamp.
// Stamps go by the source's name, so they reach every serializer of a table, on every replica.

const holderOf = ({ source, modelName }: Model): string => source?.name ?? modelName;

export function recordStamp(model: Model, key: unknown): string {
  return `record:${holderOf(model)}:${canonicalKey(key)}`;
}

/** Dropped only to invalidate every record of the model. */
export function modelStamp(model: Model): string {
  return `model:${holderOf(model)}`;
}

/** Dropped whenever any record of the model changes, since it may then join or leave any list. */
export function listsStamp(model: Model): string {
  return `lists:${holderOf(model)}`;
}

/** Without a key, every record. */
function stampsOfKey(model: Model, key: unknown): string[] {
  return [key === undefined ? modelStamp(model) : recordStamp(model, key), listsStamp(model)];
}

/** An id that is not the key does not say which record's stamp to drop, so it drops them all. */
export function stampsOfId(model: Model, id: string | undefined): string[] {
  const isKey = model.key.length > 0 && model.key.every((column, index) => column === model.idColumns[index]);
  return stampsOfKey(model, isKey && id !== undefined ? keyFromId(model.key, id) : undefined);
}

/** A record, and those that it belongs to: what is computed for them often counts it. */
export function stampsOfChange(model: Model, record: object): string[] {
  const parents = associationsOf(model).flatMap(({ relationship, finder, targets, merged }) => {
    if (relationship !== "belongsTo" || finder.by !== "foreignKey" || merged) return [];
    const key = readKey(finder.key, record);
    return key === null ? [] : targets.map((target) => recordStamp(target, key));
  });
  return [...stampsOfKey(model, readKey(model.key, record)), ...parents];
}

/** The database may pass a deletion on to the records that point at this one. */
export function stampsOfDeletion(model: Model): string[] {
  return associationsOf(model)
    .filter(({ relationship }) => relationship !== "belongsTo")
    .flatMap(({ targets }) => targets.flatMap((target) => stampsOfKey(target, undefined)));
}
