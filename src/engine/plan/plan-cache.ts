import { LRUCache } from "lru-cache";
import type { Limits } from "../request/limits.js";

/** A cache of work done for a request's text. It is bounded in number and in size, whatever clients send. */
export class PlanCache<Value extends object> {
  readonly #entries: LRUCache<string, Value>;

  /** `bytesOf` estimates the memory that a value holds. */
  constructor(limits: Limits, bytesOf: (value: Value) => number) {
    this.#entries = new LRUCache({
      max: limits.cachedPlans,
      maxSize: limits.cachedPlanBytes,
      sizeCalculation: (value, key) => 1 + 2 * key.length + Math.ceil(bytesOf(value)),
    });
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  add(key: string, value: Value): Value {
    this.#entries.set(key, value);
    return value;
  }
}
