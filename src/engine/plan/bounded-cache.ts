import { LRUCache } from "lru-cache";
import type { Limits } from "../request/limits.js";

/** A cache of work done for a request's text. It is bounded in number and in size, whatever clients send. */
export class BoundedCache<Value extends object> {
  readonly #entries: LRUCache<string, Value>;

  /** `bytesOf` estimates the memory that a value holds. `onRemove` is told of each that is dropped or replaced. */
  constructor(limits: Limits, bytesOf: (value: Value) => number, onRemove?: (value: Value) => void) {
    this.#entries = new LRUCache({
      max: limits.cachedPlans,
      maxSize: limits.cachedPlanBytes,
      sizeCalculation: (value, key) => sizeOf(key, bytesOf(value)),
      dispose: onRemove,
    });
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  /** Whether a value of this size would be kept. */
  canHold(key: string, bytes: number): boolean {
    return sizeOf(key, bytes) <= this.#entries.maxSize;
  }

  add(key: string, value: Value): Value {
    this.#entries.set(key, value);
    return value;
  }
}

function sizeOf(key: string, bytes: number): number {
  return 1 + 2 * key.length + Math.ceil(bytes);
}
