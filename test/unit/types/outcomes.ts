import { type AnyType, type Encoding, expectation, Mismatch, type Parsing } from "../../../src/types/type.js";

/** A value as it is, and a mismatch as the sentences that report it. */
function outcome(result: unknown): unknown {
  if (!(result instanceof Mismatch)) return result;
  return { refused: result.faults.map((fault) => `expected ${expectation(fault)}, found ${fault.found}`) };
}

export const encode = (type: AnyType, value: unknown, encoding: Encoding = {}) =>
  outcome(type.definition.encode(value, encoding));
export const parse = (type: AnyType, input: unknown, parsing: Parsing = {}) =>
  outcome(type.definition.parse(input, parsing));
export const refused = (...sentences: string[]) => ({ refused: sentences });
