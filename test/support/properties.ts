import fc from "fast-check";

/** Checks a property on the same values in every run. */
export function forAll<T>(values: fc.Arbitrary<T>, check: (value: T) => void, numRuns = 1000): void {
  fc.assert(
    fc.property(values, (value) => void check(value)),
    { seed: 20_240_310, numRuns },
  );
}

const codeUnit = (min: number, max: number) =>
  fc.integer({ min, max }).map((code) => String.fromCharCode(code));

/** Any UTF-16, lone surrogates included, with the characters that JSON escapes made likely. */
export const anyCharacter = fc.oneof(
  codeUnit(0, 0x7f),
  codeUnit(0x80, 0xffff),
  codeUnit(0xd800, 0xdfff),
  fc.constantFrom('"', "\\", "\n", "\u007f", "\u2028", "\ufeff", "\ufffd", "é", "😀"),
);

export const anyString = fc.string({ unit: anyCharacter, maxLength: 120, size: "max" });
