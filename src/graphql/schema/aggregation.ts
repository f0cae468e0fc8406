import type { GroupArguments } from "../../engine/arguments/grouping.js";
import { type Derived, property } from "../../engine/plan/selection.js";
import type { Aggregation, GroupField, MeasureField } from "../../model/aggregation.js";
import { upperFirst } from "../../naming/case.js";
import { AGGREGATE_FUNCTIONS } from "../../sources/contract/aggregate.js";
import type { Members } from "../../util/objects.js";
import type { Binding, Definitions, FieldDefinition } from "./definitions.js";
import { type ListInputs, toListArguments } from "./list-inputs.js";
import { siteOf, typeNameOf } from "./names.js";
import { nullableReference } from "./value-types.js";

/** `issuesAggregate(filter:, groupBy:) { key { … } count sum { … } }`. Only the selected aggregates are computed. */
export function aggregationField(
  definitions: Definitions,
  inputs: ListInputs,
  aggregation: Aggregation,
): FieldDefinition {
  const { name, model, keys, measures } = aggregation;
  const place = { serializer: model.name };
  const group = `${typeNameOf(model)}Aggregate`;
  const object = (type: string, fields: () => [name: string, type: string][]): string =>
    definitions.define(type, aggregation, place, () => {
      const bound = fields().map(([field, of]) => ({
        name: field,
        type: of,
        binding: { field: type === group ? partOf(field) : property(field) },
      }));
      return definitions.fields("type", type, bound, place);
    });
  const part = (field: string, members: readonly (GroupField | MeasureField)[]): [string, string][] => {
    const typed = (): [string, string][] =>
      members.map((member) => [
        member.name,
        nullableReference(definitions, member.type, siteOf(member.field)),
      ]);
    return members.length > 0 ? [[field, `${object(group + upperFirst(field), typed)}!`]] : [];
  };
  const type = object(group, () => [
    ...part("key", keys),
    ["count", "Int!"],
    ...AGGREGATE_FUNCTIONS.flatMap((each) => part(each, measures[each])),
  ]);
  const keyNames = `${typeNameOf(model)}GroupBy`;
  if (keys.length > 0)
    definitions.define(
      keyNames,
      aggregation,
      place,
      () => `enum ${keyNames} {\n${keys.map((key) => `  ${key.name}\n`).join("")}}`,
    );
  const toArguments: Binding["toArguments"] = (values, selected): GroupArguments => ({
    ...toListArguments(values),
    ...Object.fromEntries(
      AGGREGATE_FUNCTIONS.map((each) => [each, selected(each).filter((field) => field !== "__typename")]),
    ),
  });
  return {
    name,
    type: `[${type}!]${model.source?.remote ? "" : "!"}`,
    args: [
      ...inputs.filterArgument(model),
      ...(keys.length > 0 ? [`groupBy: [${keyNames}!]`] : []),
      "limit: Int",
      "offset: Int",
    ],
    binding: { field: aggregation, toArguments },
    place,
  };
}

/** A group lacks a part such as `sum` if none of its fields was selected. */
function partOf(name: string): Derived {
  return { kind: "derived", read: (group: Members) => group[name] ?? {} };
}
