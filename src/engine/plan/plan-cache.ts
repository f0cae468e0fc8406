import type { Limits } from "../request/limits.js";
import { BoundedCache } from "./bounded-cache.js";
import type { Plan } from "./plan.js";

/** A plan that has run this often is likely to run again, so generating code for it pays. */
export const HOT_RUNS = 8;

/** Clients choose plans. This is the code for about 1,300 fields, which takes some ten milliseconds to generate. */
const MAX_CODE_BYTES = 2_000_000;
/** The rest of the cache is kept for plans, since making one again costs more than its code saves. */
const SHARE_OF_CODE = 1 / 2;
/** V8 keeps the code of a dropped plan in a cache of its own for a while, so it counts for these milliseconds more. */
const CODE_LINGERS = 5 * 60_000;

// Roughly, the memory of generated code once V8 has optimized it.
const CODE_BYTES_PER_OBJECT = 4000;
const CODE_BYTES_PER_MEMBER = 1500;

interface Entry<Value> {
  readonly value: Value;
  readonly bytes: number;
  /** What generated code takes, or would take. */
  readonly codeBytes: number;
  readonly isHot: boolean;
  runs: number;
}

/** Caches plans, decides which are hot, and counts their generated code against the same limit. */
export class PlanCache<Value extends { readonly plan: Plan }> {
  readonly #entries: BoundedCache<Entry<Value>>;
  #roomForCode: number;
  /** The code of dropped plans, the oldest first. */
  readonly #lingering: { readonly bytes: number; readonly until: number }[] = [];

  /** `bytesOf` estimates the memory that a value holds. */
  constructor(
    limits: Limits,
    private readonly bytesOf: (value: Value) => number,
  ) {
    this.#roomForCode = limits.cachedPlanBytes * SHARE_OF_CODE;
    this.#entries = new BoundedCache(
      limits,
      ({ bytes, codeBytes, isHot }) => bytes + (isHot ? codeBytes : 0),
      ({ codeBytes, isHot }) => {
        if (isHot) this.#lingering.push({ bytes: codeBytes, until: Date.now() + CODE_LINGERS });
      },
    );
  }

  /** Each call counts as a run of the plan. */
  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    if (entry && !entry.isHot && ++entry.runs >= HOT_RUNS) this.#promote(key, entry);
    return entry?.value;
  }

  add(key: string, value: Value): Value {
    const codeBytes = estimateCode(value.plan);
    this.#entries.add(key, { value, bytes: this.bytesOf(value), codeBytes, isHot: false, runs: 1 });
    return value;
  }

  #promote(key: string, entry: Entry<Value>): void {
    const { value, bytes, codeBytes } = entry;
    while (this.#lingering[0] && this.#lingering[0].until <= Date.now())
      this.#roomForCode += this.#lingering.shift()!.bytes;
    if (codeBytes > Math.min(MAX_CODE_BYTES, this.#roomForCode)) return;
    // An entry that outgrew the whole cache would be dropped.
    if (!this.#entries.canHold(key, bytes + codeBytes)) return;
    this.#roomForCode -= codeBytes;
    this.#entries.add(key, { ...entry, isHot: true });
    value.plan.isHot = true;
  }
}

function estimateCode({ objects }: Plan): number {
  const members = objects.reduce((count, object) => count + object.members.length, 0);
  return objects.length * CODE_BYTES_PER_OBJECT + members * CODE_BYTES_PER_MEMBER;
}
