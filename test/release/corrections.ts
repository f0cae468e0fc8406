import { expect } from "vitest";

export interface Correction {
  /** The name of the check, as its failure gives it. */
  readonly check: string;
  /** Each difference from the recording, as the failure gives it. */
  readonly differences: readonly string[];
  /** A line of CHANGELOG.md that tells users about it. */
  readonly changelog: string;
}

/** Results that a release got wrong and a later one corrects. The recordings themselves are never edited. */
export const CORRECTIONS: readonly Correction[] = [];

/** Fails unless the differences are exactly those listed for the check, so a correction cannot be undone either. */
export function expectNoBreaks(
  check: string,
  differences: readonly string[],
  corrections = CORRECTIONS,
): void {
  const listed = corrections.filter((each) => each.check === check).flatMap((each) => each.differences);
  expect(differences.toSorted(), check).toEqual(listed.toSorted());
}
