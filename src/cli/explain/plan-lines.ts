import type { ObjectPlan, Plan, FieldPlan } from "../../engine/plan/plan.js";
import { optionsIn, type SelectedField } from "../../engine/plan/selection.js";
import {
  type Aggregated,
  type Association,
  type ByForeignKey,
  type Field,
  hasThrough,
  valueAttributeOf,
} from "../../model/model.js";

/** A plan as a tree: a line for the values that are read directly, and one for each field that does more. */
export function planLines({ roots }: Plan): string[] {
  const seen = new Set<ObjectPlan>();
  const linesOf = (object: ObjectPlan): string[] => {
    if (seen.has(object)) return ["as above"];
    seen.add(object);
    const direct = object.fields.filter(
      (field) => methodOf(field.selected) === undefined && !hasChildren(field),
    );
    const keys = [...new Set(direct.map(({ selected }) => selected.key))];
    return [
      ...(keys.length > 0 ? [keys.join(", ")] : []),
      ...object.fields.filter((field) => !direct.includes(field)).flatMap(fieldLines),
    ];
  };
  const fieldLines = (field: FieldPlan): string[] => {
    const { selected, shape } = field;
    const objects = optionsIn(shape);
    const types = objects.flatMap(({ model }) => model?.name ?? []).join(" | ");
    const notes = [types && shape.kind === "list" ? `[${types}]` : types, methodOf(selected)].filter(Boolean);
    const below = objects.length > 1 ? objects.flatMap(headed) : objects.flatMap(linesOf);
    return [
      notes.length > 0 ? `${selected.key}: ${notes.join(", ")}` : selected.key,
      ...(hasChildren(field) ? below.map(indent) : []),
    ];
  };
  // The model around a plain value is nothing that the user declared.
  const headed = (object: ObjectPlan): string[] =>
    object.model && !valueAttributeOf(object.model)
      ? [object.model.name, ...linesOf(object).map(indent)]
      : linesOf(object);
  return roots.flatMap((root) => [root, ...(root.subtypes?.values() ?? [])]).flatMap(headed);
}

const indent = (line: string): string => `  ${line}`;

function hasChildren({ shape, selected }: FieldPlan): boolean {
  return optionsIn(shape).length > 0 && selected.want !== "ids";
}

/** How a field gets its value, unless the record or the plan holds it. */
function methodOf({ field, want }: SelectedField): string | undefined {
  const listed = want === "page" ? "a page" : want === "count" ? "counted" : "listed";
  switch (field.kind) {
    case "list":
      return `${listed} from ${field.model.source?.name}`;
    case "lookup":
      return `by ${field.by ? namesOf(field.by) : "id"} from ${field.model.source?.name}`;
    case "aggregation":
      return `aggregated from ${field.model.source?.name}`;
    case "query":
      if (!field.options.rows) return "by your query";
      return `${field.many ? listed : "the first"} from ${field.model.source?.name} by your rows function`;
    case "attribute":
    case "association":
      if (want === "presence") return "not loaded";
      return want === "ids" ? `ids only, ${fieldMethod(field)}` : fieldMethod(field);
    default:
      return undefined;
  }
}

function fieldMethod(field: Field): string | undefined {
  if (field.merged) {
    const { via } = field.merged;
    const { through } = field.options as { through?: string };
    return `${hasThrough(field) ? `read through ${through}` : `merged from ${via.name}`}, ${fieldMethod(via) ?? "held by the record"}`;
  }
  const way = field.kind === "attribute" ? field.value : field.finder;
  switch (way.by) {
    case "column":
      return way.column.isComputed ? "computed in SQL" : undefined;
    case "load":
      return `batched by ${namesOf(way.key)} through your load function`;
    case "aggregate":
      return `${measureOf(way)}, ${fieldMethod(way.association)}`;
    case "foreignKey":
      return joinMethod(field as Association, way);
    case "ids":
      return `batched by the ids in ${namesOf(way.key)}`;
    case "tree":
      return `walked from ${namesOf(way.from)} to ${namesOf(way.to)}`;
    case "function":
      if (typeof (field.options as Association["options"]).from === "function")
        return "computed for each record";
      return field.kind === "association" ? "held by the record" : undefined;
  }
}

function measureOf({ function: name, column, association }: Aggregated): string {
  if (name === "exists") return `whether it has ${association.name}`;
  return `${name} of ${association.name}${column ? `.${column.name}` : ""}`;
}

function joinMethod({ relationship }: Association, { key, joins }: ByForeignKey): string {
  const { through, columns } = joins[0]!;
  if (through) return `batched by ${namesOf(through.parentKey)} through ${through.source.name}`;
  return `batched by ${namesOf(relationship === "belongsTo" ? key : columns)}`;
}

function namesOf(columns: readonly { readonly name: string }[]): string {
  return columns.map(({ name }) => name).join(" and ");
}
