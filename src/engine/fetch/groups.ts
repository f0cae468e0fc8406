import { LimitError } from "../../errors/errors.js";
import type { Aggregation } from "../../model/aggregation.js";
import type { Model } from "../../model/model.js";
import {
  type AggregateRequest,
  type Group,
  type Measure,
  sourceOfKey,
} from "../../sources/contract/aggregate.js";
import { allOf, ALWAYS, type Condition, NEVER } from "../../sources/contract/condition.js";
import { groupRecords } from "../../sources/evaluate/aggregate.js";
import { t } from "../../types/t.js";
import { type Members, setMember } from "../../util/objects.js";
import { STORED_RECORDS } from "../arguments/criteria.js";
import type { Grouping } from "../arguments/grouping.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import { aggregateSource } from "../request/source-calls.js";
import { loadValues } from "./load-operands.js";
import { canFilter, canMeasure, canOrder } from "./pushdown.js";
import { listRecords } from "./records.js";
import { relatedLoader } from "./relations.js";

const COUNT: Measure = { function: "count", type: t.integer, where: ALWAYS };

/** The groups that a client asked for, as `{ key, count, sum, … }`, over the records that it may see. */
export async function listGroups(
  execution: Execution,
  { model, name }: Aggregation,
  grouping: Grouping,
): Promise<Members[]> {
  const { keys, measures, limit, offset } = grouping;
  const { maxPageSize } = execution.limits;
  const groups = await fetchGroups(execution, model, name, grouping.where, {
    groupBy: keys,
    measures: [COUNT, ...measures],
    offset,
    limit: limit ?? maxPageSize + 1,
  });
  // A client that asked for no page would take a part for the whole.
  if (groups.length > maxPageSize)
    throw new LimitError("maxPageSize", `There are more than ${maxPageSize} groups, so filter or page them`, {
      parameter: "groupBy",
    });
  return groups.map(({ key, values: [count, ...values] }) => {
    const group: Members = {
      key: Object.fromEntries(keys.map((each, index) => [each.name, key[index]])),
      count,
    };
    for (const [index, measure] of measures.entries())
      setMember((group[measure.function] ??= {}) as Members, measure.name, values[index]);
    return group;
  });
}

async function fetchGroups(
  execution: Execution,
  model: Model,
  target: string,
  filter: Condition,
  groups: Omit<AggregateRequest, "where">,
): Promise<readonly Group[]> {
  const source = model.source!;
  const where = allOf([rowRule(execution, model), filter]);
  const request = { ...groups, where, fromClient: filter !== ALWAYS };
  const canGroup =
    groups.measures.every(canMeasure) &&
    canOrder(source, groups.groupBy) &&
    groups.groupBy.every((key) => sourceOfKey(key, source).groupsBy?.(key));
  if (source.aggregate && where !== NEVER && canFilter(source, where) && canGroup)
    return (await aggregateSource(execution, source, target, request))[0]!;
  const records = await listRecords(execution, model, { ...STORED_RECORDS, where: filter });
  const valueAt = await loadValues(relatedLoader(execution), model, records, groups.groupBy);
  return groupRecords(records, request, valueAt, source);
}
