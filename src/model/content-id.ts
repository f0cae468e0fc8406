import type { Context } from "../sources/contract/context.js";
import { canonicalKey, readKey } from "../sources/contract/key.js";
import type { Column } from "../sources/contract/source.js";
import { digest } from "../util/digest.js";

interface AssignedIds {
  readonly ids: Map<unknown, string>;
  readonly counts: Map<string, number>;
}

/**
 * An id for a record that has no key, or whose key is hidden: a hash of these columns. Equal records in one
 * response are numbered, or all but the first would be treated as duplicates.
 */
export function contentId(
  columns: readonly Column[],
  key: readonly Column[],
  salt = "",
): (record: object, context: Context) => string {
  const byRequest = new WeakMap<Context, AssignedIds>();
  return (record, context) => {
    const assigned: AssignedIds = byRequest.get(context) ?? { ids: new Map(), counts: new Map() };
    byRequest.set(context, assigned);
    const own = key.length > 0 ? readKey(key, record) : null;
    const identity = own === null ? record : canonicalKey(own);
    let id = assigned.ids.get(identity);
    if (id !== undefined) return id;
    const values = columns.map(({ read }) => read(record) ?? null);
    const fingerprint = digest(
      salt + JSON.stringify(values.map((value) => (value === null ? null : canonicalKey(value)))),
    );
    const count = (assigned.counts.get(fingerprint) ?? 0) + 1;
    assigned.counts.set(fingerprint, count);
    assigned.ids.set(identity, (id = count === 1 ? fingerprint : `${fingerprint}-${count}`));
    return id;
  };
}
