import { type Attribute, hasRowRule } from "../../model/model.js";
import { TypedRecord } from "../../model/typed-record.js";
import type { AnyType } from "../../types/type.js";
import { isList, type Members, ownMember } from "../../util/objects.js";
import type { Execution } from "../request/execution.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { authorizeTyped } from "./authorize.js";

/** Whether a row rule applies to any record that an attribute holds through `t.nested`. */
export function hasNestedRules({ nested }: Attribute): boolean {
  return nested.size > 0 && [...nested.values()].some(hasRowRule);
}

/** An attribute's values, in which a hidden record has left its list, or else become null. */
export async function authorizeNested(
  execution: Execution,
  attribute: Attribute,
  values: readonly Outcome[],
): Promise<Outcome[]> {
  const nested = mapOutcomes(values, (value) => {
    const found: TypedRecord[] = [];
    filterNested(attribute, attribute.type, value, (record) => found.push(record) > 0);
    return found;
  });
  const results = await mapFlattened(nested, (records) => authorizeTyped(execution, records));
  return mapOutcomes(results, (allowed, index) => {
    let next = 0;
    return filterNested(attribute, attribute.type, values[index], () => valueOf(allowed[next++]!));
  });
}

/** Copies a value, with only the nested records that `keep` accepts. It visits them in the same order each time. */
function filterNested(
  attribute: Attribute,
  type: AnyType,
  value: unknown,
  keep: (record: TypedRecord) => boolean,
): unknown {
  const { structure } = type.definition;
  if (value === null) return null;
  if (structure.kind === "nested")
    return keep(new TypedRecord(attribute.nested.get(structure.target)!, value as object)) ? value : null;
  if (structure.kind === "array" && isList(value)) {
    return value
      .map((element) => filterNested(attribute, structure.element, element, keep))
      .filter((element, index) => element !== null || value[index] === null);
  }
  if (structure.kind !== "object") return value;
  const members = Object.entries(value as Members).map(([key, member]) => {
    const memberType = ownMember(structure.members, key);
    return [key, memberType ? filterNested(attribute, memberType, member, keep) : member];
  });
  return Object.fromEntries(members);
}
