import { RequestError } from "../../errors/errors.js";
import { type AnyType, expectation, Mismatch, type Parsing } from "../../types/type.js";

/** Checks and decodes one argument of a query or mutation of the user's. */
export function parseArgument(name: string, type: AnyType, input: unknown, parsing: Parsing): unknown {
  if (input === undefined && !type.definition.nullable) {
    throw new RequestError(`The argument ${name} is required.`, { parameter: name });
  }
  const value = input === undefined ? undefined : type.definition.parse(input, parsing);
  if (!(value instanceof Mismatch)) return value;
  const fault = value.faults[0]!;
  throw new RequestError(`${name}: expected ${expectation(fault)}, found ${fault.found}.`, {
    parameter: name,
  });
}
