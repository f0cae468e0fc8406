import { kindOf } from "../../errors/describe.js";
import { TypeMismatchError } from "../../errors/errors.js";
import type { Association, Computed, Field, BatchLoaded } from "../../model/model.js";
import { targetIndex } from "../../model/typed-record.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import type { Rows } from "../../sources/contract/source.js";
import { filterRecords } from "../../sources/evaluate/evaluate.js";
import { isList, isObject, isRecord } from "../../util/objects.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import { associationRule } from "../authorize/field-rules.js";
import { idInMessage } from "../authorize/hidden-ids.js";
import type { Execution } from "../request/execution.js";
import { Failure, mapOutcomes, type Outcome } from "../request/outcome.js";
import { computeEach } from "./computed.js";
import { keysOf, loadEach, userLoader } from "./loader.js";

export const NO_ROWS: Rows = [];

/** Each parent's records, where the parent holds them or a batch function loads them, within the row rules. */
export function suppliedRecords(
  execution: Execution,
  association: Association,
  finder: Computed | BatchLoaded,
  parents: readonly object[],
): Awaitable<Outcome<Rows>[]> {
  const rules = association.targets.map((target) => associationRule(execution, association, target));
  const isOpen = !association.isUnion && rules[0] === ALWAYS;
  const passes = (record: object): boolean =>
    filterRecords([record], rules[targetIndex(execution, association, record)]!).length > 0;
  return suppliedValues(execution, association, finder, parents, (values) =>
    mapOutcomes(values, (value, index) => {
      const records = asRecords(value, association.many);
      if (!records) throw notRecords(execution, association, parents[index]!, value);
      return isOpen ? records : records.filter(passes);
    }),
  );
}

/** Whether every record that a supplied association gives is shown as it comes. */
export function isUnrestricted(association: Association): boolean {
  const { options, isUnion, targets, order } = association;
  return (
    !isUnion &&
    order.length === 0 &&
    (options.rows ?? options.cache ?? targets[0]!.options.rows) === undefined
  );
}

/** As `suppliedRecords` for an unrestricted to-one association, without a list around each record. */
export function suppliedRecord(
  execution: Execution,
  association: Association,
  finder: Computed | BatchLoaded,
  parents: readonly object[],
): Awaitable<Outcome[]> {
  return suppliedValues(execution, association, finder, parents, (values) => {
    for (let index = 0; index < values.length; index++) {
      const value = (values[index] ??= null);
      if (value !== null && !isRecord(value))
        values[index] = new Failure(notRecords(execution, association, parents[index]!, value));
    }
    return values;
  });
}

/** What a function of the user's gives for each record, once it has passed through `next`. */
export function suppliedValues<Value = unknown>(
  execution: Execution,
  field: Field,
  supplier: Computed | BatchLoaded,
  records: readonly object[],
  next = (values: Outcome[]): Outcome<Value>[] => values as Outcome<Value>[],
): Awaitable<Outcome<Value>[]> {
  if (supplier.by === "function") return andThen(computeEach(execution, field, supplier, records), next);
  return loadEach(userLoader(execution, field, supplier), keysOf(supplier.key, records), undefined, next);
}

/** What user code gave as a list of records, or `undefined` if it is no such thing. */
export function asRecords(value: unknown, many: boolean): Rows | undefined {
  if (value === null || value === undefined) return NO_ROWS;
  if (!many) return isRecord(value) ? [value] : undefined;
  const list =
    isList(value) || !isObject(value) || !(Symbol.iterator in value)
      ? value
      : [...(value as Iterable<unknown>)];
  return isList(list) && list.every(isRecord) ? list : undefined;
}

export function describeNonRecords(value: unknown, many: boolean): { expected: string; found: string } {
  const stray =
    many && isList(value)
      ? `an array that holds ${kindOf(value.find((each) => !isRecord(each)))}`
      : undefined;
  return { expected: many ? "an array of records" : "a record", found: stray ?? kindOf(value) };
}

function notRecords(
  execution: Execution,
  { owner, name, many }: Association,
  parent: object,
  value: unknown,
): TypeMismatchError {
  return new TypeMismatchError({
    serializer: owner.name,
    field: name,
    ...idInMessage(execution, owner, parent),
    ...describeNonRecords(value, many),
  });
}
