import { kindOf } from "../../errors/describe.js";
import { TypeMismatchError } from "../../errors/errors.js";
import type { Association, BatchLoaded, Computed, Field } from "../../model/model.js";
import { type TypedRecord, withTargetModel } from "../../model/typed-record.js";
import { NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { isList, isObject, isRecord } from "../../util/objects.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import { authorize, authorizeTyped, keepAuthorized } from "../authorize/authorize.js";
import { idInMessage } from "../authorize/hidden-ids.js";
import { isRestricted } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import { keysOf, loadEach } from "../request/loader.js";
import { Failure, mapFlattened, mapOutcomes, type Outcome } from "../request/outcome.js";
import { computeEach } from "./computed.js";
import { userLoader } from "./user-loader.js";

/** Each parent's records, where the parent holds them or a batch function loads them, within the row rules. */
export function suppliedRecords(
  execution: Execution,
  association: Association,
  finder: Computed | BatchLoaded,
  parents: readonly object[],
): Awaitable<Outcome<Rows>[]> {
  const { many, isUnion } = association;
  const mayHide = isRestricted(execution, association);
  return andThen(suppliedValues(execution, association, finder, parents), (values) => {
    const lists = mapOutcomes(values, (value, index) => {
      const records = asRecords(value, many);
      if (!records) throw notRecords(execution, association, parents[index]!, value);
      return isUnion ? records.map((record) => withTargetModel(association, record)) : records;
    });
    return mayHide ? withoutHidden(execution, association, lists) : lists;
  });
}

async function withoutHidden(
  execution: Execution,
  association: Association,
  lists: readonly Outcome<Rows>[],
): Promise<Outcome<Rows>[]> {
  const results = await mapFlattened(lists, (records) =>
    association.isUnion
      ? authorizeTyped(execution, records as TypedRecord[], association)
      : authorize(execution, association.targets[0]!, records, association),
  );
  return mapOutcomes(results, (allowed, index) => keepAuthorized(lists[index] as Rows, allowed));
}

/** Whether every record that a supplied association gives is shown as it comes. */
export function needsNoFilterOrSort(association: Association): boolean {
  const { options, isUnion, targets, order } = association;
  return (
    !isUnion &&
    order.length === 0 &&
    (options.rows ?? options.cache ?? targets[0]!.options.rows) === undefined
  );
}

/** As `suppliedRecords` for a to-one association that `needsNoFilterOrSort`, without a list around each record. */
export function suppliedRecord(
  execution: Execution,
  association: Association,
  finder: Computed | BatchLoaded,
  parents: readonly object[],
): Awaitable<Outcome[]> {
  return andThen(suppliedValues(execution, association, finder, parents), (values) => {
    for (let index = 0; index < values.length; index++) {
      const value = (values[index] ??= null);
      if (value !== null && !isRecord(value))
        values[index] = new Failure(notRecords(execution, association, parents[index]!, value));
    }
    return values;
  });
}

/** What a function of the user's gives for each record. */
export function suppliedValues(
  execution: Execution,
  field: Field,
  supplier: Computed | BatchLoaded,
  records: readonly object[],
): Awaitable<Outcome[]> {
  if (supplier.by === "function") return computeEach(execution, field, supplier, records);
  return loadEach(userLoader(execution, field, supplier), keysOf(supplier.key, records), undefined);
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
  const withOther =
    many && isList(value)
      ? `an array that holds ${kindOf(value.find((each) => !isRecord(each)))}`
      : undefined;
  return { expected: many ? "an array of records" : "a record", found: withOther ?? kindOf(value) };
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
