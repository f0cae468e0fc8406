import { Fragment, memberFragment } from "../../json/fragment.js";
import type { Attribute, Field, Model } from "../../model/model.js";
import type { Column } from "../../sources/contract/source.js";
import type { ColumnsByModel } from "../request/execution.js";
import { type FastPath, fastPathFor } from "../serialize/fast-paths.js";
import type { SelectedField, Selection, Shape } from "./selection.js";

/** A selection made ready to run. It holds nothing of any one request, so it is cached. */
export interface Plan {
  readonly roots: readonly ObjectPlan[];
  readonly objects: readonly ObjectPlan[];
  /** The steps whose arguments are checked before anything is loaded. */
  readonly fieldsWithArguments: readonly FieldPlan[];
  readonly columns: ColumnsByModel;
  readonly isRecursive: boolean;
  /** A rough measure of the memory that it holds. */
  readonly bytes: number;
}

export interface ObjectPlan {
  readonly index: number;
  readonly selection: Selection;
  readonly model: Model | undefined;
  /** Every step, in the order of the selection. */
  readonly fields: FieldPlan[];
  /** The steps that are written. */
  readonly members: FieldPlan[];
  /** The steps that are resolved while loading. Each has the slot of its index here. */
  readonly loaded: FieldPlan[];
  /** What one object takes at least, in bytes. */
  minBytes: number;
}

export interface FieldPlan {
  readonly selected: SelectedField;
  /** `,"key":`, and for a constant its value too. */
  readonly prefix: Fragment;
  readonly shape: Shape<ObjectPlan>;
  /** Where an item holds the value, or -1 if the writer reads it from the record itself. */
  readonly slot: number;
  /** Its place among the plan's `stepsWithArguments`, or -1. */
  boundAt: number;
  /** For an attribute that the writer reads itself. */
  readonly direct: DirectRead | undefined;
}

export interface DirectRead {
  readonly attribute: Attribute;
  readonly property: string;
  /** Present where the source decodes the property. */
  readonly read: Column["read"] | undefined;
  readonly fastPath: FastPath;
  readonly acceptsNull: boolean;
}

const BYTES_PER_FIELD = 600;

/** `alsoRead` names fields that a door resolves by itself, and `whole` models whose records reach user code. */
export function compilePlan(
  selections: readonly Selection[],
  { alsoRead = [], whole = [] }: { alsoRead?: readonly Field[]; whole?: readonly Model[] } = {},
): Plan {
  const nodes = new Map<Selection, ObjectPlan>();
  const nodeOf = (selection: Selection): ObjectPlan => {
    const { model } = selection;
    const node = nodes.get(selection) ?? {
      index: nodes.size,
      selection,
      model,
      fields: [],
      members: [],
      loaded: [],
      minBytes: 2,
    };
    nodes.set(selection, node);
    return node;
  };
  const roots = selections.map(nodeOf);
  // Compiling a step adds the nodes below it to the map, and the loop goes on to them.
  for (const node of nodes.values()) {
    for (const selected of node.selection.fields)
      addStep(node, selected, compileShape(selected.shape, nodeOf));
  }
  const all = [...nodes.values()];
  const steps = all.flatMap((node) => node.fields);
  const fieldsWithArguments = steps.filter(({ selected }) => selected.arguments);
  fieldsWithArguments.forEach((step, index) => (step.boundAt = index));
  return {
    roots,
    objects: all,
    fieldsWithArguments,
    columns: columnsRead(all, alsoRead, whole),
    isRecursive: all.some(({ selection }) => selection.isRecursive),
    bytes: steps.reduce((bytes, { prefix }) => bytes + BYTES_PER_FIELD + 3 * prefix.length, 0),
  };
}

function compileShape(shape: Shape, nodeOf: (selection: Selection) => ObjectPlan): Shape<ObjectPlan> {
  if (shape.kind === "list") return { ...shape, element: compileShape(shape.element, nodeOf) };
  return shape.kind === "object" ? { ...shape, options: shape.options.map(nodeOf) } : shape;
}

function addStep(node: ObjectPlan, selected: SelectedField, shape: Shape<ObjectPlan>): void {
  const { field, key, isInternal } = selected;
  const constant = field.kind === "constant" ? JSON.stringify(field.value) : undefined;
  const direct = directRead(selected);
  const isLoaded = !direct && constant === undefined;
  const prefix = node.selection.isBare ? new Fragment("") : memberFragment(key, constant);
  const step = { selected, prefix, shape, slot: isLoaded ? node.loaded.length : -1, boundAt: -1, direct };
  node.fields.push(step);
  if (isLoaded) node.loaded.push(step);
  if (isInternal) return;
  node.members.push(step);
  const mayBeAbsent = "isConditional" in field && field.isConditional && !selected.encoding?.graphql;
  if (!mayBeAbsent && !node.selection.isRewritten) node.minBytes += prefix.length;
}

function directRead({ field, shape, encoding }: SelectedField): DirectRead | undefined {
  if (field.kind !== "attribute" || field.isConditional || shape.kind !== "value") return undefined;
  const { value, type } = field;
  if (value.by !== "column") return undefined;
  return {
    attribute: field,
    property: value.column.name,
    read: value.isPlain ? undefined : value.column.read,
    fastPath: fastPathFor(type, encoding),
    acceptsNull: type.definition.nullable === true && !type.definition.coerced,
  };
}

/** One set of columns for each model over the whole plan, so that a record loaded once serves every level. */
function columnsRead(
  nodes: readonly ObjectPlan[],
  alsoRead: readonly Field[],
  whole: readonly Model[],
): ColumnsByModel {
  const read = new Map<Model, Set<Column>>();
  const unknown = new Set(whole);
  const add = (model: Model, columns: readonly Column[] | undefined): void => {
    if (!columns) unknown.add(model);
    const set = read.get(model) ?? new Set([...model.key, ...model.idColumns]);
    for (const column of columns ?? []) set.add(column);
    read.set(model, set);
  };
  const addField = (field: Field): void => {
    add(field.owner, field.needs);
    if (field.merged) return [field.merged.via, field.merged.field].forEach(addField);
    if (field.kind === "attribute" || field.finder.by !== "foreignKey") return;
    for (const [index, join] of field.finder.joins.entries()) add(field.targets[index]!, join.columns);
  };
  for (const { model, selection } of nodes) {
    if (model) add(model, selection.isRewritten ? undefined : []);
    for (const { field } of selection.fields) {
      if (field.kind === "attribute" || field.kind === "association") addField(field);
    }
  }
  alsoRead.forEach(addField);
  return new Map([...read].filter(([model]) => !unknown.has(model)).map(([model, set]) => [model, [...set]]));
}
