import { RequestError } from "../../errors/errors.js";
import { toExactJson } from "../../json/exact.js";
import { caseVariantsOf } from "../../naming/case.js";
import type { MemberTypes } from "../../types/object.js";
import { type AnyType, expectation, Mismatch, type Parsing } from "../../types/type.js";
import { isList, isPlainObject, type Members, ownMember } from "../../util/objects.js";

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

/** In a URL an array is `ids=1,2`, `ids[]=1&ids[]=2` or `ids[0]=1`. */
export function fromParameter(type: AnyType, given: unknown): unknown {
  const { structure } = type.definition;
  if (structure.kind === "array") {
    if (typeof given === "string") return given === "" ? [] : given.split(",");
    return isPlainObject(given)
      ? Object.values(given).map((element) => fromParameter(structure.element, element))
      : given;
  }
  if (structure.kind !== "object" || !isPlainObject(given)) return given;
  return Object.fromEntries(
    Object.entries(given).map(([key, value]) => {
      const member = ownMember(structure.members, key);
      return [key, member ? fromParameter(member, value) : value];
    }),
  );
}

/** PostgreSQL refuses such text, so no value that may reach a statement can hold it. */
export function checkNoNul(value: unknown, parameter: string): void {
  if (isList(value) || isPlainObject(value))
    for (const each of Object.values(value)) checkNoNul(each, parameter);
  else if (typeof value === "string" && value.includes("\0"))
    throw new RequestError(`${parameter} cannot hold a NUL character.`, { parameter });
}

/** The checked arguments of an attribute. */
export interface AttributeArguments {
  readonly values: Members;
  /** The same for equal values. Absent where one is of a class of the user's. */
  readonly signature: string | undefined;
}

export function attributeArguments(values: Members): AttributeArguments {
  try {
    return { values, signature: toExactJson(values) };
  } catch {
    return { values, signature: undefined };
  }
}

/** A name as it was declared, and as each key transform shows it. */
export function spellingsOf(name: string): string[] {
  return [...new Set(caseVariantsOf(name).reverse())];
}

/** Checks and decodes the arguments in a URL's parameters. `parameterOf` names each in errors. */
export function parseParameterArguments(
  args: MemberTypes,
  parameters: Members,
  parameterOf = (name: string): string => name,
): Members {
  return Object.fromEntries(
    Object.entries(args).map(([name, type]) => {
      const spellings = spellingsOf(name);
      const [given, other] = Object.keys(parameters).filter((key) => spellings.includes(key));
      if (other !== undefined)
        throw new RequestError(`Give ${given} or ${other}, not both.`, { parameter: parameterOf(other) });
      const input = given === undefined ? undefined : fromParameter(type, parameters[given]);
      return [name, parseArgument(parameterOf(name), type, input, { text: true })];
    }),
  );
}
