import type { CacheStore } from "serigraph";
import type { Exchange } from "./exchange.js";

export interface CacheRecording {
  /** Every key in Redis after the requests, entries and stamps alike, with its text. */
  readonly stored: Readonly<Record<string, string>>;
  readonly exchanges: readonly Exchange[];
  /** The same requests once rows have changed and been invalidated. */
  readonly invalidated: readonly Exchange[];
}

/** A store of the user's own, which holds what Redis held. Only Redis puts a prefix before the keys. */
export function storeHolding(stored: CacheRecording["stored"]): CacheStore {
  const held = new Map(Object.entries(stored).map(([key, text]) => [key.replace(/^serigraph:/, ""), text]));
  return {
    async read({ keys, stamps, fresh }) {
      for (const stamp of stamps) if (!held.has(stamp)) held.set(stamp, fresh);
      return [...keys, ...stamps].map((key) => held.get(key) ?? null);
    },
    async write(entries) {
      for (const [key, text] of entries) held.set(key, text);
    },
    async drop(stamps) {
      for (const stamp of stamps) held.delete(stamp);
    },
  };
}
