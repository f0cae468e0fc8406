import { kindOf } from "../../errors/describe.js";
import { TypeMismatchError } from "../../errors/errors.js";
import {
  type Association,
  type BatchLoaded,
  type Computed,
  type Field,
  hasRowRule,
} from "../../model/model.js";
import { type TypedRecord, withTargetModel } from "../../model/typed-record.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { lacksColumn } from "../../sources/evaluate/evaluate.js";
import { isList, isObject, isRecord } from "../../util/objects.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import type { AttributeArguments } from "../arguments/query-arguments.js";
import { idInMessage } from "../authorize/hidden-ids.js";
import type { Execution } from "../request/execution.js";
import { keysOf, loadEach } from "../request/loader.js";
import { Failure, mapFlattened, mapOutcomes, type Outcome } from "../request/outcome.js";
import { keepPassing } from "./apply-in-memory.js";
import type { AssociationRead } from "./association-read.js";
import { checkRule, checkTypedRules } from "./check-rule.js";
import { computeEach } from "./computed.js";
import { userLoader } from "./user-loader.js";

/** Each parent's records, where the parent holds them or a batch function loads them, within the row rules. */
export function suppliedRecords(
  read: AssociationRead,
  finder: Computed | BatchLoaded,
  parents: readonly object[],
): Awaitable<Outcome<Rows>[]> {
  const { execution, association, relation } = read;
  const { name, many, isUnion, targets } = association;
  const mayHide = targets.some((target) => read.ruleFor(target) !== ALWAYS);
  return andThen(suppliedValues(execution, association, finder, parents), (values) => {
    const lists = mapOutcomes(values, (value, index) => {
      // To a rule, records that were never loaded are not the same as none.
      if (value === undefined && relation?.ruleOf && finder.by === "function")
        throw lacksColumn(relation.ruleOf, name);
      const records = asRecords(value, many);
      if (!records) throw notRecords(execution, association, parents[index]!, value);
      return isUnion ? records.map((record) => withTargetModel(association, record)) : records;
    });
    return mayHide ? withoutHidden(read, lists) : lists;
  });
}

async function withoutHidden(
  read: AssociationRead,
  lists: readonly Outcome<Rows>[],
): Promise<Outcome<Rows>[]> {
  const { loader, association } = read;
  const target = association.targets[0]!;
  const results = await mapFlattened(lists, (records) =>
    association.isUnion
      ? checkTypedRules(loader, records as TypedRecord[], (model) => read.ruleFor(model))
      : checkRule(loader, target, read.ruleFor(target), records),
  );
  return mapOutcomes(results, (allowed, index) => keepPassing(lists[index] as Rows, allowed));
}

/** Whether every record that a supplied association gives is shown as it comes. */
export function needsNoFilterOrSort(association: Association): boolean {
  const { options, isUnion, targets, order } = association;
  return (
    !isUnion &&
    order.length === 0 &&
    (options.rows ?? options.cache) === undefined &&
    !hasRowRule(targets[0]!)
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
  args?: AttributeArguments,
): Awaitable<Outcome[]> {
  if (supplier.by === "function") {
    const compute: Computed["compute"] = (record, context) => supplier.compute(record, context, args!.values);
    return computeEach(execution, field, args ? { ...supplier, compute } : supplier, records);
  }
  return loadEach(userLoader(execution, field, supplier, args), keysOf(supplier.key, records), undefined);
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
