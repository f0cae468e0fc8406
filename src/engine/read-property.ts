import type { Members } from "../json/json-value.js";

// V8 remembers where a property lies for each place in the code that reads one, but only while that place
// sees a single name. So the first names that plans use get a place each, and later ones share the last.

const SHARED_PLACE = 32;
const places = new Map<string, number>();

export function placeFor(name: string): number {
  if (places.size < SHARED_PLACE && !places.has(name)) places.set(name, places.size);
  return places.get(name) ?? SHARED_PLACE;
}

/** `record[name]`, whatever the place. */
// prettier-ignore
export function readProperty(record: Members, name: string, place: number): unknown {
  switch (place) {
    case 0: return record[name];
    case 1: return record[name];
    case 2: return record[name];
    case 3: return record[name];
    case 4: return record[name];
    case 5: return record[name];
    case 6: return record[name];
    case 7: return record[name];
    case 8: return record[name];
    case 9: return record[name];
    case 10: return record[name];
    case 11: return record[name];
    case 12: return record[name];
    case 13: return record[name];
    case 14: return record[name];
    case 15: return record[name];
    case 16: return record[name];
    case 17: return record[name];
    case 18: return record[name];
    case 19: return record[name];
    case 20: return record[name];
    case 21: return record[name];
    case 22: return record[name];
    case 23: return record[name];
    case 24: return record[name];
    case 25: return record[name];
    case 26: return record[name];
    case 27: return record[name];
    case 28: return record[name];
    case 29: return record[name];
    case 30: return record[name];
    case 31: return record[name];
    default: return record[name];
  }
}
