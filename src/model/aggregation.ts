import { ValueSerializer } from "../declare/composite.js";
import { upperFirst } from "../naming/case.js";
import { type AggregateFunction, type GroupKey, PERIODS } from "../sources/contract/aggregate.js";
import { holdsNumbers } from "../sources/evaluate/compare.js";
import { type MemberTypes, partialObject } from "../types/object.js";
import { t } from "../types/t.js";
import { type AnyType, isComparable, kindOfType } from "../types/type.js";
import {
  type Attribute,
  attributesOf,
  type Field,
  type Model,
  storedColumnOf,
  valueAttributeOf,
} from "./model.js";
import type { ModelRegistry } from "./models.js";

/** What clients may group and sum up a resource by: only what they may filter on. */
export interface Aggregation {
  readonly kind: "aggregation";
  /** The name of its GraphQL root field. */
  readonly name: string;
  readonly model: Model;
  readonly keys: readonly GroupField[];
  readonly measures: Readonly<Record<AggregateFunction, readonly MeasureField[]>>;
  /** Holds the list of groups, as the only attribute of a model of its own. */
  readonly result: Attribute;
}

export interface GroupField extends Pick<GroupKey, "period"> {
  readonly name: string;
  /** An attribute, or a `belongsTo` that groups by its record's id. */
  readonly field: Field;
  readonly type: AnyType;
}

export interface MeasureField {
  readonly name: string;
  readonly field: Attribute;
  /** The type of the result. */
  readonly type: AnyType;
}

export function resolveAggregation(model: Model, name: string, models: ModelRegistry): Aggregation {
  const fields = [...model.fields.values()].filter(({ filterable }) => filterable);
  const keys = fields
    .flatMap(groupFieldsOf)
    .filter((key) => key.name === key.field.name || !model.fields.has(key.name));
  const operands = attributesOf(model).filter((field) => field.filterable && storedColumnOf(field));
  const measuresBy = (aggregate: AggregateFunction): MeasureField[] =>
    operands.flatMap((field) => {
      const type = resultType(aggregate, field.type);
      return type ? { name: field.name, field, type } : [];
    });
  const measures = {
    sum: measuresBy("sum"),
    avg: measuresBy("avg"),
    min: measuresBy("min"),
    max: measuresBy("max"),
  };
  const parts = Object.entries({ key: keys, ...measures }).map(([part, members]) => [
    part,
    partialObject(Object.fromEntries(members.map((member) => [member.name, t.optional(member.type)]))),
  ]);
  const { key, ...results } = Object.fromEntries(parts) as MemberTypes;
  const groups = t.array(partialObject({ key: key!, count: t.integer, ...results }, Object.keys(results)));
  const result = valueAttributeOf(models.of(new ValueSerializer(name, groups)))!;
  return { kind: "aggregation", name, model, keys, measures, result };
}

function groupFieldsOf(field: Field): GroupField[] {
  const { name } = field;
  if (field.kind === "association") {
    const { identity } = field.targets[0]!;
    const hasKey = field.relationship === "belongsTo" && storedColumnOf(identity)?.type;
    return hasKey ? [{ name, field, type: identity.type }] : [];
  }
  const kind = kindOfType(field.type);
  // The suffix is spelled as the name is.
  const byPeriod = (period: NonNullable<GroupKey["period"]>): GroupField => {
    const suffix = name.includes("_") ? `_${period}` : upperFirst(period);
    return { name: name + suffix, field, type: t.date, period };
  };
  if (kind === "timestamp") return PERIODS.map(byPeriod);
  const own = isComparable(field.type) && kind !== "bytes" ? [{ name, field, type: field.type }] : [];
  return kind === "date" ? [...own, byPeriod("month")] : own;
}

/** A sum of integers may not fit GraphQL's `Int`, so it is a number. */
function resultType(aggregate: AggregateFunction, type: AnyType): AnyType | undefined {
  const kind = kindOfType(type);
  if (aggregate === "min" || aggregate === "max")
    return holdsNumbers(type) || kind === "timestamp" || kind === "date" ? type : undefined;
  if (kind === "decimal" || kind === "bigint") return aggregate === "sum" ? type : t.decimal;
  return holdsNumbers(type) ? t.number : undefined;
}
