import type { Model } from "../model/model.js";
import { type CanonicalKey, canonicalKey, joinKey, keyParts, readKey } from "../sources/key.js";
import type { Column } from "../sources/source.js";

function identifyingColumns({ idColumns, identity }: Model): readonly Column[] {
  return idColumns.length > 0 || identity.value.by !== "column" ? idColumns : [identity.value.column];
}

/** What makes two objects the same record: their key, or without one, being the same object. */
export function identityOf(model: Model | undefined, record: object): CanonicalKey | object {
  const columns = model ? identifyingColumns(model) : [];
  const key = columns.length > 0 ? readKey(columns, record) : null;
  return key === null ? record : canonicalKey(key);
}

/** A record's id, for a message. */
export function recordId(model: Model, record: object): string | undefined {
  const columns = identifyingColumns(model);
  const key = columns.length > 0 ? readKey(columns, record) : null;
  if (key === null) return undefined;
  return columns.length === 1 ? String(canonicalKey(key)) : joinKey(keyParts(key, columns.length));
}
