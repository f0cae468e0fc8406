import { isListQuery, orderedFor } from "../../model/operations.js";
import { Memo } from "../../util/memo.js";
import type { Members } from "../../util/objects.js";
import { type ListArguments, readCriteria } from "../arguments/criteria.js";
import { readGrouping } from "../arguments/grouping.js";
import { readPaging } from "../arguments/paging.js";
import { attributeArguments } from "../arguments/query-arguments.js";
import { checkQueryAllowed } from "../authorize/operation-rules.js";
import type { FieldPlan, Plan } from "../plan/plan.js";
import type { FieldUse, Variables } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import type { ListQueryArguments } from "./run-query.js";

/** Checks and authorizes a field's arguments, and gives them in the form that `resolveField` takes. */
export function bindArguments(execution: Execution, { field, want }: FieldUse, args: object): unknown {
  const readList = want === "page" || want === "count" ? readPaging : readCriteria;
  switch (field.kind) {
    case "list":
      return readList(execution, field.model, args);
    case "association":
      return readList(execution, field, args);
    case "attribute":
      return attributeArguments(args as Members);
    case "aggregation":
      return readGrouping(execution, field, args);
    case "query": {
      checkQueryAllowed(execution, field);
      if (!isListQuery(field)) return args;
      const { values, list } = args as ListQueryArguments<ListArguments>;
      return { values, list: readList(execution, orderedFor(field, values, execution.context), list) };
    }
    default:
      return args;
  }
}

/** The arguments of a plan's fields for one request. Each is bound once. */
export class PlanArguments {
  #bound = new Memo<FieldPlan, unknown>();

  constructor(
    private readonly execution: Execution,
    readonly variables: Variables,
  ) {}

  /** Throws if any argument is refused. Call it first, so that the refusal comes before any source is called. */
  checkAll({ fieldsWithArguments }: Plan): void {
    for (const field of fieldsWithArguments) this.of(field);
  }

  of(field: FieldPlan): unknown {
    const { selected } = field;
    const read = selected.arguments;
    return (
      read && this.#bound.get(field, () => bindArguments(this.execution, selected, read(this.variables)))
    );
  }

  /** Bound arguments hold what rules said, and a mutation may change that. */
  clear(): void {
    this.#bound = new Memo();
  }
}
