import { Fragment, memberFragment } from "../../json/fragment.js";
import type { Attribute, Field, Model } from "../../model/model.js";
import type { Column } from "../../sources/contract/source.js";
import type { ColumnsByModel } from "../request/execution.js";
import { type ShortCut, shortCutFor } from "../serialize/fast-paths.js";
import type { SelectedField, Selection, Shape } from "./selection.js";

/** A selection made ready to run. It holds nothing of any one request, so it is cached. */
export interface Plan {
  readonly roots: readonly Node[];
  readonly nodes: readonly Node[];
  /** The steps whose arguments are checked before anything is loaded. */
  readonly stepsWithArguments: readonly Step[];
  readonly columns: ColumnsByModel;
  readonly isRecursive: boolean;
  /** A rough measure of the memory that it holds. */
  readonly bytes: number;
}

export interface Node {
  readonly index: number;
  readonly selection: Selection;
  readonly model: Model | undefined;
  /** Every step, in the order of the selection. */
  readonly steps: Step[];
  /** The steps that are written. */
  readonly members: Step[];
  /** The steps that are resolved while loading. Each has the slot of its index here. */
  readonly loaded: Step[];
  /** What one object takes at least, in bytes. */
  leastBytes: number;
}

export interface Step {
  readonly selected: SelectedField;
  /** `,"key":`, and for a constant its value too. */
  readonly prefix: Fragment;
  readonly shape: Shape<Node>;
  /** Where an item holds the value, or -1 if the writer reads it from the record itself. */
  readonly slot: number;
  /** Its place among the plan's `stepsWithArguments`, or -1. */
  boundAt: number;
  /** For an attribute that the writer reads itself. */
  readonly direct: Direct | undefined;
}

export interface Direct {
  readonly attribute: Attribute;
  readonly property: string;
  /** Present where the source decodes the property. */
  readonly read: Column["read"] | undefined;
  readonly shortCut: ShortCut;
  readonly acceptsNull: boolean;
}

const BYTES_PER_STEP = 600;

/** `alsoRead` names fields that a door resolves by itself, and `whole` models whose records reach user code. */
export function compilePlan(
  selections: readonly Selection[],
  { alsoRead = [], whole = [] }: { alsoRead?: readonly Field[]; whole?: readonly Model[] } = {},
): Plan {
  const nodes = new Map<Selection, Node>();
  const nodeOf = (selection: Selection): Node => {
    const { model } = selection;
    const node = nodes.get(selection) ?? {
      index: nodes.size,
      selection,
      model,
      steps: [],
      members: [],
      loaded: [],
      leastBytes: 2,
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
  const steps = all.flatMap((node) => node.steps);
  const stepsWithArguments = steps.filter(({ selected }) => selected.arguments);
  stepsWithArguments.forEach((step, index) => (step.boundAt = index));
  return {
    roots,
    nodes: all,
    stepsWithArguments,
    columns: columnsRead(all, alsoRead, whole),
    isRecursive: all.some(({ selection }) => selection.isRecursive),
    bytes: steps.reduce((bytes, { prefix }) => bytes + BYTES_PER_STEP + 3 * prefix.length, 0),
  };
}

function compileShape(shape: Shape, nodeOf: (selection: Selection) => Node): Shape<Node> {
  if (shape.kind === "list") return { ...shape, element: compileShape(shape.element, nodeOf) };
  return shape.kind === "object" ? { ...shape, options: shape.options.map(nodeOf) } : shape;
}

function addStep(node: Node, selected: SelectedField, shape: Shape<Node>): void {
  const { field, key, isSilent } = selected;
  const constant = field.kind === "constant" ? JSON.stringify(field.value) : undefined;
  const direct = directRead(selected);
  const isLoaded = !direct && constant === undefined;
  const prefix = node.selection.isBare ? new Fragment("") : memberFragment(key, constant);
  const step = { selected, prefix, shape, slot: isLoaded ? node.loaded.length : -1, boundAt: -1, direct };
  node.steps.push(step);
  if (isLoaded) node.loaded.push(step);
  if (isSilent) return;
  node.members.push(step);
  const mayBeAbsent = "isConditional" in field && field.isConditional && !selected.encoding?.graphql;
  if (!mayBeAbsent && !node.selection.isRewritten) node.leastBytes += prefix.length;
}

function directRead({ field, shape, encoding }: SelectedField): Direct | undefined {
  if (field.kind !== "attribute" || field.isConditional || shape.kind !== "value") return undefined;
  const { value, type } = field;
  if (value.by !== "column") return undefined;
  return {
    attribute: field,
    property: value.column.name,
    read: value.isPlain ? undefined : value.column.read,
    shortCut: shortCutFor(type, encoding),
    acceptsNull: type.definition.nullable === true && !type.definition.coerced,
  };
}

/** One set of columns for each model over the whole plan, so that a record loaded once serves every level. */
function columnsRead(
  nodes: readonly Node[],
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
