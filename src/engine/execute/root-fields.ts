import type { Model } from "../../model/model.js";
import { TypedRecord } from "../../model/typed-record.js";
import type { Members } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { Criteria } from "../arguments/criteria.js";
import type { PageRequest } from "../arguments/paging.js";
import { countOfModel, pageOfModel } from "../fetch/pages.js";
import { findRecord, listRecords } from "../fetch/records.js";
import { applyChanges } from "../mutate/apply.js";
import type { Change } from "../mutate/change.js";
import type { FieldUse, RootField } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome, settle } from "../request/outcome.js";
import { runQuery } from "./run-query.js";

/** The arguments of an `entities` field. One that is malformed fails alone. */
export type EntityReferences = readonly Outcome<{ readonly model: Model; readonly id: string }>[];

/** The value of a field that starts from its bound arguments. */
export async function resolveRootField(
  execution: Execution,
  field: RootField,
  want: FieldUse["want"],
  args: unknown,
): Promise<unknown> {
  switch (field.kind) {
    case "list":
      if (want === "count") return countOfModel(execution, field.model, args as PageRequest);
      return want === "page"
        ? pageOfModel(execution, field.model, args as PageRequest)
        : listRecords(execution, field.model, args as Criteria);
    case "lookup":
      return findRecord(execution, field.model, (args as { id: string }).id);
    case "entities":
      return findEntities(execution, args as EntityReferences);
    case "query":
      return runQuery(execution, field, args as Members);
    case "change": {
      const change = args as Change;
      const [record] = await applyChanges(execution, [change]);
      return change.action === "delete" ? change.target!.id : record;
    }
  }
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
