import {
  type CanonicalKey,
  canonicalKey,
  joinKey,
  keyParts,
  readKey,
  splitKey,
} from "../sources/contract/key.js";
import type { Column } from "../sources/contract/source.js";
import { parseTime } from "../types/time.js";
import { kindOfType, Mismatch } from "../types/type.js";
import { timeOf } from "../util/fine-time.js";
import type { Model } from "./model.js";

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

/** Parses an id into a key. Returns `undefined` if no record can have that id. */
export function keyFromId(columns: readonly Column[], id: string): unknown {
  if (id.includes("\0")) return undefined;
  if (columns.length === 1) return keyPart(columns[0]!, id);
  const texts = splitKey(id);
  if (texts.length !== columns.length) return undefined;
  const parts = texts.map((text, index) => keyPart(columns[index]!, text));
  return parts.includes(undefined) ? undefined : parts;
}

function keyPart({ type }: Column, text: string): unknown {
  // A bare `t.id` does not say whether records hold 1 or "1". Most hold the number.
  if (kindOfType(type!) === "id") return canonicalKey(text);
  const part = type!.definition.parse(text, { text: true });
  const wasTrimmed = text !== text.trim() && part !== text;
  if (part instanceof Mismatch || wasTrimmed) return undefined;
  const isTime = part instanceof Date && kindOfType(type!) === "timestamp";
  return isTime ? timeOf(part.getTime(), parseTime(text)?.finerDigits) : part;
}
