import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { didYouMean } from "../../errors/suggest.js";
import type { Aggregation, GroupField } from "../../model/aggregation.js";
import { type Association, type Model, storedColumnOf } from "../../model/model.js";
import { caseVariantsOf } from "../../naming/case.js";
import {
  AGGREGATE_FUNCTIONS,
  type AggregateFunction,
  type GroupKey,
  type Measure,
} from "../../sources/contract/aggregate.js";
import { ALWAYS, type Condition, conjunctsOf } from "../../sources/contract/condition.js";
import { sameColumns } from "../../sources/contract/key.js";
import { attributeColumn } from "../authorize/attribute-column.js";
import { showsEveryId } from "../authorize/hidden-ids.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import type { ModelRelation } from "../request/relation.js";
import { type Criteria, type ListArguments, readCriteria } from "./criteria.js";
import { checkAllowed, resolvePath } from "./field-path.js";

/** What a client asks of an aggregation, in the same form from GraphQL and REST. */
export interface GroupArguments
  extends
    Pick<ListArguments, "filter" | "limit" | "offset" | "parameters">,
    Readonly<Partial<Record<AggregateFunction | "groupBy", readonly string[]>>> {}

/** Checked and authorized arguments. Row rules are added where the groups are fetched. */
export interface Grouping extends Pick<Criteria, "where" | "offset"> {
  readonly keys: readonly (GroupKey & { readonly name: string })[];
  readonly measures: readonly (Measure & { readonly name: string })[];
  /** Absent where the client expects every group. */
  readonly limit: number | undefined;
}

export function readGrouping(execution: Execution, aggregation: Aggregation, args: GroupArguments): Grouping {
  const { model } = aggregation;
  const { filter, limit, offset, parameters } = args;
  const { where } = readCriteria(execution, model, { filter, limit, offset, parameters });
  const keys = chosen(model, "groupBy", aggregation.keys, args).map((key) => ({
    ...groupKeyOf(execution, model, key),
    name: key.name,
  }));
  const measures = AGGREGATE_FUNCTIONS.flatMap((aggregate) =>
    chosen(model, aggregate, aggregation.measures[aggregate], args).map(({ name, field, type }) => {
      checkAllowed(execution, field, { use: "filter", parameter: aggregate });
      return { name, function: aggregate, column: storedColumnOf(field), type, where: ALWAYS };
    }),
  );
  return { where, keys, measures, limit, offset };
}

function chosen<Offer extends { readonly name: string }>(
  model: Model,
  parameter: AggregateFunction | "groupBy",
  offers: readonly Offer[],
  args: GroupArguments,
): Offer[] {
  const find = (given: string): Offer => {
    const offer =
      offers.find(({ name }) => name === given) ??
      offers.find(({ name }) => caseVariantsOf(name).includes(given));
    if (offer) return offer;
    const names = offers.map(({ name }) => name);
    const hint = didYouMean(given, names) || (names.length > 0 ? ` Use one of: ${names.join(", ")}.` : "");
    throw new RequestError(`${model.name} has no ${quote(given)} for ${parameter}.${hint}`, { parameter });
  };
  return [...new Set(args[parameter]?.map(find))];
}

function groupKeyOf(execution: Execution, model: Model, { field: { name }, period }: GroupField): GroupKey {
  const context = { use: "filter", parameter: "groupBy", depth: 0 } as const;
  const { relations, field } = resolvePath(execution, model, [name], context);
  if (field.kind === "attribute")
    return { path: relations, column: attributeColumn(execution, field), period };
  const target = field.targets[0]!;
  if (!showsEveryId(execution, target))
    throw new RequestError(`You may not group by ${model.name}.${name}.`, {
      status: 403,
      parameter: "groupBy",
    });
  const id = storedColumnOf(target.identity)!;
  const [{ join, parentKey }] = relations as [ModelRelation];
  const holdsId = relations.length === 1 && join !== undefined && sameColumns(join.columns, [id]);
  // A foreign key would give away the id of a record that is hidden. Such records make the group of null.
  return holdsId && showsEveryTarget(execution, field)
    ? { path: [], column: parentKey[0]! }
    : { path: relations, column: id };
}

/** Whether no rule hides the association's record, or the owner's rule hides the owner along with it. */
function showsEveryTarget(execution: Execution, association: Association): boolean {
  const rule = rowRule(execution, association.targets[0]!, association);
  const inherits = (part: Condition): boolean =>
    part.kind === "some" &&
    (part.relation as ModelRelation).association === association &&
    part.condition === rule;
  return rule === ALWAYS || conjunctsOf(rowRule(execution, association.owner)).some(inherits);
}
