import { LRUCache } from "lru-cache";
import type { Awaitable } from "../../util/promises.js";
import { sha256 } from "../../util/sha256.js";

const MAX_CHARACTERS = 2 * 1024 * 1024;
/** What an entry takes besides its text, in characters. */
const ENTRY_SIZE = 100;

export async function keyHash(text: string): Promise<string> {
  return (await sha256(text)).slice(0, 32);
}

/** Remembers recent hashes. A caller's text repeats with each request, and Web Crypto hashes on another thread. */
export class KeyHashes {
  #recent: LRUCache<string, string> | undefined;

  of(text: string): Awaitable<string> {
    const recent = (this.#recent ??= new LRUCache({
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (_, key) => ENTRY_SIZE + key.length,
    }));
    return recent.get(text) ?? keyHash(text).then((hash) => (recent.set(text, hash), hash));
  }
}
