import type { CanonicalKey } from "./key.js";

/** Below this many keys, a Map is made sooner than a table. */
const TABLE_FROM = 64;

/** A map for about as many keys as expected. Most keys are integers, which a table finds sooner than a Map does. */
export class KeyMap<Value> {
  /** Each integer with its value behind it, at the place that its lowest bits name. */
  readonly #table: unknown[] | undefined;
  readonly #mask: number;
  #others: Map<CanonicalKey, Value> | undefined;

  constructor(expected: number) {
    const places = expected < TABLE_FROM ? 0 : 1 << (32 - Math.clz32(expected));
    this.#table = places > 0 ? new Array<unknown>(2 * places) : undefined;
    this.#mask = places - 1;
  }

  get(key: CanonicalKey): Value | undefined {
    if (this.#table && isInt32(key)) {
      const at = 2 * (key & this.#mask);
      const found = this.#table[at];
      if (found === undefined) return undefined;
      if (found === key) return this.#table[at + 1] as Value;
    }
    return this.#others?.get(key);
  }

  /** For a key that is not there yet. One whose place is taken goes into the Map. */
  add(key: CanonicalKey, value: Value): void {
    if (this.#table && isInt32(key)) {
      const at = 2 * (key & this.#mask);
      if (this.#table[at] === undefined) {
        this.#table[at] = key;
        this.#table[at + 1] = value;
        return;
      }
    }
    (this.#others ??= new Map<CanonicalKey, Value>()).set(key, value);
  }
}

function isInt32(key: CanonicalKey): key is number {
  return typeof key === "number" && (key | 0) === key;
}
