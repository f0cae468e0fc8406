import { TypeMismatchError } from "../../errors/errors.js";
import type { Attribute } from "../../model/model.js";
import type { Rows } from "../../sources/contract/source.js";
import { type Encoding, expectation, Mismatch } from "../../types/type.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import type { AttributeArguments } from "../arguments/query-arguments.js";
import { attributeColumn } from "../authorize/attribute-column.js";
import { idInMessage } from "../authorize/hidden-ids.js";
import { cachedValues, isCached } from "../cache/cached-fields.js";
import { aggregateValues } from "../fetch/load-operands.js";
import { authorizeNested, hasNestedRules } from "../fetch/nested-records.js";
import { relatedLoader } from "../fetch/relations.js";
import { suppliedValues } from "../fetch/supplied.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome } from "../request/outcome.js";

/** An attribute of each record, checked, authorized and in its JSON form. */
export function attributeValues(
  execution: Execution,
  attribute: Attribute,
  records: Rows,
  encoding: Encoding,
  args?: AttributeArguments,
): Awaitable<Outcome[]> {
  return andThen(rawValues(execution, attribute, records, args), (values) => {
    const encoded = mapOutcomes(values, (value, index) =>
      encodeAttribute(execution, attribute, records[index]!, value ?? attribute.fallback ?? value, encoding),
    );
    return hasNestedRules(attribute) ? authorizeNested(execution, attribute, encoded) : encoded;
  });
}

function rawValues(
  execution: Execution,
  attribute: Attribute,
  records: Rows,
  args: AttributeArguments | undefined,
): Awaitable<Outcome[]> {
  const { value } = attribute;
  if (value.by === "column") return mapOutcomes(records, value.column.read);
  const supply = (some: Rows): Awaitable<Outcome[]> =>
    value.by === "aggregate"
      ? aggregateValues(relatedLoader(execution), attributeColumn(execution, attribute), some)
      : suppliedValues(execution, attribute, value, some, args);
  if (!isCached(execution, attribute) || (args && args.signature === undefined)) return supply(records);
  const { aggregate } = value.by === "aggregate" ? attributeColumn(execution, attribute) : {};
  // An aggregate depends on just what a condition through its relation does.
  const rule =
    aggregate &&
    ({ kind: "some", relation: aggregate.relation, condition: aggregate.measure.where } as const);
  return cachedValues(execution, { subject: attribute, rule, signature: args?.signature }, records, supply);
}

/** The one place where a value is checked against its type. Fast paths skip it only for values that plainly fit. */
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
  return encoded;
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
