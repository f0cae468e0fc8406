import { groupBy } from "../../../util/lists.js";

/** For each item of the old list, the index of the same item in the new list, if it is there. */
export type Matches = readonly (number | undefined)[];

/** Matches the items that have equal keys. Those that have not moved come first, since keys may repeat. */
export function matchByKeys(old: readonly string[], current: readonly string[]): Matches {
  const moved = [...current.keys()].filter((index) => current[index] !== old[index]);
  const free = groupBy(moved.reverse(), (index) => current[index]);
  return old.map((key, index) => (key === current[index] ? index : free.get(key)?.pop()));
}

export function countOf(matches: Matches): number {
  return matches.filter((index) => index !== undefined).length;
}

/** The first old item that comes before an earlier one in the new list, and that earlier one. */
export function firstSwap(matches: Matches): [earlier: number, later: number] | undefined {
  let previous: number | undefined;
  for (const [index, match] of matches.entries()) {
    if (match === undefined) continue;
    if (previous !== undefined && match < matches[previous]!) return [previous, index];
    previous = index;
  }
  return undefined;
}

/** How many items later the new list starts, if the two are overlapping windows on one sequence. Otherwise 0. */
export function shiftOf(matches: Matches, newLength: number): number {
  const first = matches.findIndex((match) => match !== undefined);
  if (first < 0) return 0;
  const shift = first - matches[first]!;
  const isWindow = matches.every((match, index) =>
    index - shift >= 0 && index - shift < newLength ? match === index - shift : match === undefined,
  );
  // A list that has only gained or lost its first items has not moved.
  return isWindow && Math.sign(newLength + shift - matches.length) === Math.sign(shift) ? shift : 0;
}
