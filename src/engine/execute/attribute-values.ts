import { TypeMismatchError } from "../../errors/errors.js";
import type { Attribute } from "../../model/model.js";
import { type AnyType, type Encoding, expectation, Mismatch } from "../../types/type.js";
import { isList, type Members } from "../../util/objects.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import { admit } from "../authorize/field-rules.js";
import { idInMessage } from "../authorize/hidden-ids.js";
import { cachedValues, isCached } from "../cache/cached-fields.js";
import { suppliedValues } from "../fetch/supplied.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome } from "../request/outcome.js";

/** An attribute of each record, checked and in its JSON form. */
export function attributeValues(
  execution: Execution,
  attribute: Attribute,
  records: readonly object[],
  encoding: Encoding,
): Awaitable<Outcome[]> {
  const { value, fallback } = attribute;
  const held =
    value.by === "column"
      ? mapOutcomes(records, value.column.read)
      : isCached(execution, attribute)
        ? cachedValues(execution, attribute, records, (some) =>
            suppliedValues(execution, attribute, value, some),
          )
        : suppliedValues(execution, attribute, value, records);
  return andThen(held, (values) =>
    mapOutcomes(values, (each, index) =>
      encodeAttribute(execution, attribute, records[index]!, each ?? fallback ?? each, encoding),
    ),
  );
}

/** The one place where a value meets its type. The writer's short cuts only skip it for values that plainly fit. */
export function encodeAttribute(
  execution: Execution,
  attribute: Attribute,
  record: object,
  value: unknown,
  encoding: Encoding,
): unknown {
  const { owner, name, type } = attribute;
  let encoded = type.definition.encode(value, encoding);
  if (encoded instanceof Mismatch) {
    const error = mismatchError(execution, attribute, record, encoded);
    const report = { serializer: owner.name, field: name, type: type.definition.name, value, error };
    if (!owner.options.onMismatch) throw error;
    encoded = type.definition.encode(owner.options.onMismatch(report, execution.context), encoding);
    if (encoded instanceof Mismatch) throw error;
  }
  return attribute.nested.size === 0 ? encoded : admitNested(execution, attribute, type, encoded);
}

function mismatchError(
  execution: Execution,
  { owner, name }: Attribute,
  record: object,
  { faults }: Mismatch,
): TypeMismatchError {
  const fault = faults[0]!;
  return new TypeMismatchError({
    serializer: owner.name,
    field: name,
    ...idInMessage(execution, owner, record),
    expected: expectation(fault),
    found: fault.found,
  });
}

/** A nested record that its row rule hides leaves its list, or else becomes null. */
function admitNested(execution: Execution, attribute: Attribute, type: AnyType, value: unknown): unknown {
  const { structure } = type.definition;
  if (value === null) return null;
  if (structure.kind === "nested") {
    return admit(execution, attribute.nested.get(structure.target)!, [value as object])[0] ?? null;
  }
  if (structure.kind === "array" && isList(value)) {
    return value
      .map((element) => admitNested(execution, attribute, structure.element, element))
      .filter((element, index) => element !== null || value[index] === null);
  }
  if (structure.kind !== "object") return value;
  const members = Object.entries(value as Members).map(([key, member]) => {
    const memberType = Object.hasOwn(structure.members, key) ? structure.members[key] : undefined;
    return [key, memberType ? admitNested(execution, attribute, memberType, member) : member];
  });
  return Object.fromEntries(members);
}
