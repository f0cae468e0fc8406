import { digest } from "../json/digest.js";
import type { Context } from "../sources/context.js";
import { canonicalKey } from "../sources/key.js";
import type { Column } from "../sources/source.js";

interface Given {
  readonly ids: WeakMap<object, string>;
  readonly counts: Map<string, number>;
}

/**
 * JSON:API demands an id, which a record from a source without a key lacks. It gets a fingerprint of these
 * columns. Equal records in one response are numbered, or all but the first would be taken for repeats.
 */
export function contentId(columns: readonly Column[]): (record: object, context: Context) => string {
  const byRequest = new WeakMap<Context, Given>();
  return (record, context) => {
    const given: Given = byRequest.get(context) ?? { ids: new WeakMap(), counts: new Map() };
    byRequest.set(context, given);
    let id = given.ids.get(record);
    if (id !== undefined) return id;
    const values = columns.map(({ read }) => read(record) ?? null);
    const fingerprint = digest(
      JSON.stringify(values.map((value) => (value === null ? null : canonicalKey(value)))),
    );
    const count = (given.counts.get(fingerprint) ?? 0) + 1;
    given.counts.set(fingerprint, count);
    given.ids.set(record, (id = count === 1 ? fingerprint : `${fingerprint}-${count}`));
    return id;
  };
}
