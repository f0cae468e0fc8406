import type { Aggregation } from "../../model/aggregation.js";
import type { Attribute, Model } from "../../model/model.js";
import { isListQuery } from "../../model/operations.js";
import { TypedRecord } from "../../model/typed-record.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import type { Encoding } from "../../types/type.js";
import type { Members } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { Criteria } from "../arguments/criteria.js";
import type { Grouping } from "../arguments/grouping.js";
import type { PageRequest } from "../arguments/paging.js";
import { listGroups } from "../fetch/groups.js";
import { countOfModel, pageOfModel } from "../fetch/pages.js";
import { findByAttributes, findRecord, listRecords } from "../fetch/records.js";
import { applyChanges } from "../mutate/apply.js";
import type { ChangeSet } from "../mutate/change.js";
import type { FieldUse, RootField } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome, settle, valueOf } from "../request/outcome.js";
import { attributeValues } from "./attribute-values.js";
import { type ListQueryArguments, queryRows, runQuery } from "./run-query.js";

/** The arguments of an `entities` field. One that is malformed fails alone. */
export type EntityReferences = readonly Outcome<{ readonly model: Model; readonly id: string }>[];

/** The value of a field that starts from its bound arguments. */
export async function resolveRootField(
  execution: Execution,
  field: RootField,
  { want, encoding = {} }: FieldUse,
  args: unknown,
): Promise<unknown> {
  switch (field.kind) {
    case "list":
      return resolveList(execution, field.model, want, args);
    case "lookup":
      return field.by
        ? findByAttributes(
            execution,
            field.by,
            field.by.map(({ name }) => (args as Members)[name]),
          )
        : findRecord(execution, field.model, (args as { id: string }).id);
    case "entities":
      return findEntities(execution, args as EntityReferences);
    case "query": {
      if (isListQuery(field)) {
        const { values, list } = args as ListQueryArguments<unknown>;
        return resolveList(execution, field.model, want, list, await queryRows(execution, field, values));
      }
      const result = await runQuery(execution, field, args as Members);
      return field.value ? plainValue(execution, field.value, result!, encoding) : result;
    }
    case "aggregation":
      return plainValue(
        execution,
        field.result,
        await groupsRecord(execution, field, args as Grouping),
        encoding,
      );
    case "change": {
      const set = args as ChangeSet;
      const records = await applyChanges(execution, set);
      const results = set.changes.map(({ action, target }, index) =>
        action === "delete" ? target!.id : records[index],
      );
      return set.isBulk ? results : results[0];
    }
  }
}

/** The groups, as the record that an aggregation's `result` is read from. */
export async function groupsRecord(
  execution: Execution,
  aggregation: Aggregation,
  grouping: Grouping,
): Promise<object> {
  return { [aggregation.result.name]: await listGroups(execution, aggregation, grouping) };
}

function resolveList(
  execution: Execution,
  model: Model,
  want: FieldUse["want"],
  args: unknown,
  within = ALWAYS,
): unknown {
  if (want === "count") return countOfModel(execution, model, args as PageRequest, within);
  return want === "page"
    ? pageOfModel(execution, model, args as PageRequest, within)
    : listRecords(execution, model, args as Criteria, within);
}

async function plainValue(
  execution: Execution,
  attribute: Attribute,
  record: object,
  encoding: Encoding,
): Promise<unknown> {
  return valueOf((await attributeValues(execution, attribute, [record], encoding))[0]);
}

function findEntities(
  execution: Execution,
  references: EntityReferences,
): Awaitable<Outcome<TypedRecord | null>[]> {
  return settle(
    mapOutcomes(references, async ({ model, id }) => {
      const record = await findRecord(execution, model, id);
      return record && new TypedRecord(model, record);
    }),
  );
}
