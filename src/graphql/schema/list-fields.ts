import type { Place } from "../../errors/problems.js";
import { defineConnection } from "./connection.js";
import type { Binding, Definitions, FieldDefinition } from "./definitions.js";
import { toListArguments } from "./list-inputs.js";

const LIST_ARGUMENTS = ["limit: Int", "offset: Int"];
const CONNECTION_ARGUMENTS = ["first: Int", "after: String", "last: Int", "before: String"];

export interface ListField {
  readonly name: string;
  /** The type of one record. */
  readonly type: string;
  /** Its arguments, besides those for paging. */
  readonly args: readonly string[];
  readonly binding: Binding;
  readonly isNullable: boolean;
  readonly place: Place;
}

/** A list, and beside it the same list as a connection. */
export function listFields(definitions: Definitions, list: ListField): FieldDefinition[] {
  const { name, type, args, place } = list;
  const required = list.isNullable ? "" : "!";
  const binding = { toArguments: toListArguments, ...list.binding };
  return [
    { name, type: `[${type}!]${required}`, args: [...args, ...LIST_ARGUMENTS], binding, place },
    {
      name: `${name}Connection`,
      type: defineConnection(definitions, type, place) + required,
      args: [...CONNECTION_ARGUMENTS, ...args],
      binding: { ...binding, want: "page" },
      place,
    },
  ];
}

export function isListArgument(name: string): boolean {
  return [...LIST_ARGUMENTS, ...CONNECTION_ARGUMENTS, "filter:", "sort:"].some((each) =>
    each.startsWith(`${name}:`),
  );
}
