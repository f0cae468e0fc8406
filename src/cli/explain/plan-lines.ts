import type { ObjectPlan, Plan, FieldPlan } from "../../engine/plan/plan.js";
import { optionsIn, type SelectedField } from "../../engine/plan/selection.js";
import type { Association, Field } from "../../model/model.js";

/** A plan as a tree: a line for the values that are at hand, and one for each step that does more. */
export function planLines({ roots }: Plan): string[] {
  const seen = new Set<ObjectPlan>();
  const linesOf = (node: ObjectPlan): string[] => {
    if (seen.has(node)) return ["as above"];
    seen.add(node);
    const atHand = node.fields.filter((step) => methodOf(step.selected) === undefined && !leadsOn(step));
    const keys = [...new Set(atHand.map(({ selected }) => selected.key))];
    return [
      ...(keys.length > 0 ? [keys.join(", ")] : []),
      ...node.fields.filter((step) => !atHand.includes(step)).flatMap(stepLines),
    ];
  };
  const stepLines = (step: FieldPlan): string[] => {
    const { selected, shape } = step;
    const nodes = optionsIn(shape);
    const types = nodes.flatMap(({ model }) => model?.name ?? []).join(" | ");
    const notes = [types && shape.kind === "list" ? `[${types}]` : types, methodOf(selected)].filter(Boolean);
    const below = nodes.length > 1 ? nodes.flatMap(headed) : nodes.flatMap(linesOf);
    return [
      notes.length > 0 ? `${selected.key}: ${notes.join(", ")}` : selected.key,
      ...(leadsOn(step) ? below.map(indent) : []),
    ];
  };
  const headed = (node: ObjectPlan): string[] =>
    node.model ? [node.model.name, ...linesOf(node).map(indent)] : linesOf(node);
  return roots.flatMap(headed);
}

const indent = (line: string): string => `  ${line}`;

function leadsOn({ shape, selected }: FieldPlan): boolean {
  return optionsIn(shape).length > 0 && selected.want !== "ids";
}

/** How a field gets its value, unless the record or the plan holds it. */
function methodOf({ field, want }: SelectedField): string | undefined {
  switch (field.kind) {
    case "list":
      return `${want === "page" ? "a page" : "listed"} from ${field.model.source?.name}`;
    case "lookup":
      return `by id from ${field.model.source?.name}`;
    case "query":
      return "by your query";
    case "attribute":
    case "association":
      if (want === "presence") return "not loaded";
      return want === "ids" ? `ids only, ${fieldMethod(field)}` : fieldMethod(field);
    default:
      return undefined;
  }
}

function fieldMethod(field: Field): string | undefined {
  if (field.merged) return `merged from ${field.merged.via.name}, ${fieldMethod(field.merged.via)}`;
  const way = field.kind === "attribute" ? field.value : field.finder;
  if (way.by === "column") return undefined;
  if (way.by === "load") return `batched by ${namesOf(way.key)} through your load function`;
  if (way.by === "foreignKey") return joinMethod(field as Association, way);
  if (typeof (field.options as Association["options"]).from === "function") return "computed for each record";
  return field.kind === "association" ? "held by the record" : undefined;
}

function joinMethod(
  { relationship }: Association,
  { key, joins }: Extract<Association["finder"], { by: "foreignKey" }>,
): string {
  const { through, columns } = joins[0]!;
  if (through) return `batched by ${namesOf(through.parentKey)} through ${through.source.name}`;
  return `batched by ${namesOf(relationship === "belongsTo" ? key : columns)}`;
}

function namesOf(columns: readonly { readonly name: string }[]): string {
  return columns.map(({ name }) => name).join(" and ");
}
