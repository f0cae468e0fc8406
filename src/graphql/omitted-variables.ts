import { Kind, type ValueNode } from "graphql";
import { isList, type Members } from "../util/objects.js";

/**
 * Takes out of a coerced filter each object and list that is empty only because variables were omitted.
 * Otherwise `{ author: { id: $id } }` would become `{ author: {} }`, which asks for records that have an author.
 */
export function withoutOmitted(written: ValueNode, value: unknown): unknown {
  if (isList(value) && written.kind !== Kind.VARIABLE) {
    // GraphQL makes a list of a lone value.
    const elements = written.kind === Kind.LIST ? written.values : [written];
    const kept = value
      .map((element, index) => withoutOmitted(elements[index]!, element))
      .filter((element) => element !== undefined);
    return kept.length === 0 && value.length > 0 ? undefined : kept;
  }
  if (written.kind !== Kind.OBJECT || written.fields.length === 0) return value;
  const kept = Object.entries(value as Members)
    .map(([key, member]) => {
      const field = written.fields.find(({ name }) => name.value === key)!;
      return [key, withoutOmitted(field.value, member)] as const;
    })
    .filter(([, member]) => member !== undefined);
  return kept.length === 0 ? undefined : Object.fromEntries(kept);
}
