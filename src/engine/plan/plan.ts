import { Fragment, memberFragment } from "../../json/fragment.js";
import type { Attribute, Model } from "../../model/model.js";
import type { Column } from "../../sources/contract/source.js";
import type { ReadSettings } from "../request/execution.js";
import { columnsRead, type ExtraReads } from "./columns.js";
import { type FastPath, fastPathFor } from "./fast-path.js";
import { optionsIn, type SelectedField, type Selection, type Shape } from "./selection.js";

/** A selection made ready to run. It holds nothing of any one request, so it is cached. */
export interface Plan extends ReadSettings {
  readonly roots: readonly ObjectPlan[];
  readonly objects: readonly ObjectPlan[];
  /** The fields whose arguments are checked before anything is loaded. */
  readonly fieldsWithArguments: readonly FieldPlan[];
  readonly isRecursive: boolean;
  /** A rough measure of the memory that it holds. */
  readonly bytes: number;
  /** It has run often, and its cache has counted the memory of generated code for it. */
  isHot: boolean;
}

/** What is loaded and written for each object at one place of a selection. */
export interface ObjectPlan {
  /** Its place among the plan's `objects`. */
  readonly index: number;
  readonly selection: Selection;
  readonly model: Model | undefined;
  // These repeat the selection, and are read for every record. Selections have too many shapes for V8 to read them fast.
  readonly isBare: boolean;
  readonly isRewritten: boolean;
  readonly isRecursive: boolean;
  /** The plans that take its place for the records of its model's subtypes. */
  subtypes: ReadonlyMap<Model | undefined, ObjectPlan> | undefined;
  /** Every field, in the order of the selection. */
  readonly fields: FieldPlan[];
  /** The fields that are written. */
  readonly members: FieldPlan[];
  /** The fields that are resolved before anything is written. Each has the slot of its index here. */
  readonly loaded: FieldPlan[];
  /** What one object takes at least, in bytes. */
  minBytes: number;
  /** A resolver here or further down is told its path, so each place in the response needs a result of its own. */
  tracksPaths: boolean;
  /** It may have a list here or further down, so its text can be of any length. */
  holdsLists: boolean;
}

export interface FieldPlan {
  readonly selected: SelectedField;
  // As in an `ObjectPlan`, these repeat what was selected.
  readonly key: string;
  readonly isGroup: boolean;
  /** `,"key":`, and for a constant its value too. */
  readonly prefix: Fragment;
  readonly shape: Shape<ObjectPlan>;
  /** Where a result holds the value, or -1 for a constant or a direct read. */
  readonly slot: number;
  readonly direct: DirectRead | undefined;
}

/** A column that needs no resolving. It is read from the record as the response is written. */
export interface DirectRead {
  readonly attribute: Attribute;
  readonly column: Column;
  readonly fastPath: FastPath;
  readonly acceptsNull: boolean;
}

const BYTES_PER_FIELD = 600;

export function compilePlan(selections: readonly Selection[], extraReads: ExtraReads = {}): Plan {
  const bySelection = new Map<Selection, ObjectPlan>();
  const planOf = (selection: Selection): ObjectPlan => {
    const plan = bySelection.get(selection) ?? emptyPlan(selection, bySelection.size);
    bySelection.set(selection, plan);
    return plan;
  };
  const roots = selections.map(planOf);
  // Compiling a field adds the objects below it to the map, and the loop goes on to them.
  for (const object of bySelection.values()) {
    const { subtypes } = object.selection;
    object.subtypes = subtypes && new Map(subtypes.map((each) => [each.model, planOf(each)]));
    for (const selected of object.selection.fields)
      addField(object, selected, compileShape(selected.shape, planOf));
  }
  const objects = [...bySelection.values()];
  for (const object of objects.toReversed()) {
    object.tracksPaths = object.fields.some(needsPath);
    object.holdsLists = object.loaded.some(({ shape }) => leadsToList(shape, object));
  }
  const fields = objects.flatMap((object) => object.fields);
  return {
    roots,
    objects,
    fieldsWithArguments: fields.filter(({ selected }) => selected.arguments),
    columns: columnsRead(bySelection.keys(), extraReads),
    batchDispatch: fields.some(runsUserCode) ? "tick" : "microtask",
    isRecursive: objects.some(({ isRecursive }) => isRecursive),
    bytes: fields.reduce((bytes, { prefix }) => bytes + BYTES_PER_FIELD + 3 * prefix.length, 0),
    isHot: false,
  };
}

function emptyPlan(selection: Selection, index: number): ObjectPlan {
  const { model, isBare = false, isRewritten = false, isRecursive = false } = selection;
  return {
    index,
    selection,
    model,
    isBare,
    isRewritten,
    isRecursive,
    subtypes: undefined,
    fields: [],
    members: [],
    loaded: [],
    minBytes: 2,
    tracksPaths: false,
    holdsLists: false,
  };
}

function compileShape(shape: Shape, planOf: (selection: Selection) => ObjectPlan): Shape<ObjectPlan> {
  const { kind, nullable } = shape;
  if (kind === "list") return { kind, nullable, element: compileShape(shape.element, planOf) };
  if (kind === "value") return { kind, nullable };
  const subtypes = shape.options.flatMap((option) => option.subtypes ?? []);
  return { kind, nullable, options: [...shape.options, ...subtypes].map(planOf), models: shape.models };
}

function addField(object: ObjectPlan, selected: SelectedField, shape: Shape<ObjectPlan>): void {
  const { field, key, isInternal, isGroup = false } = selected;
  const constant = field.kind === "constant" ? JSON.stringify(field.value) : undefined;
  const direct = directRead(selected);
  const isLoaded = !direct && constant === undefined;
  const prefix = object.isBare ? new Fragment("") : memberFragment(key, constant);
  const plan = { selected, key, isGroup, prefix, shape, slot: isLoaded ? object.loaded.length : -1, direct };
  object.fields.push(plan);
  if (isLoaded) object.loaded.push(plan);
  if (isInternal) return;
  object.members.push(plan);
  const mayBeAbsent = "isConditional" in field && field.isConditional && !selected.encoding?.graphql;
  if (!mayBeAbsent && !object.isRewritten) object.minBytes += prefix.length;
}

function directRead({ field, encoding, shape }: SelectedField): DirectRead | undefined {
  if (field.kind !== "attribute" || field.isConditional || shape.kind !== "value") return undefined;
  const { value, type, nested } = field;
  // Nested records have to be authorized, and a record that did not come from its table lacks a computed column.
  if (value.by !== "column" || nested.size > 0 || value.column.isComputed) return undefined;
  return {
    attribute: field,
    column: value.column,
    fastPath: fastPathFor(type, encoding),
    acceptsNull: type.definition.nullable === true && !type.definition.coerced,
  };
}

function needsPath({ selected, shape }: FieldPlan): boolean {
  return selected.field.kind === "resolver" || optionsIn(shape).some(({ tracksPaths }) => tracksPaths);
}

/** An object that comes no later than its owner is shared or recursive, and has not been looked at yet. */
function leadsToList(shape: Shape<ObjectPlan>, owner: ObjectPlan): boolean {
  return (
    shape.kind === "list" ||
    optionsIn(shape).some(({ index, holdsLists }) => holdsLists || index <= owner.index)
  );
}

/** Such code may call `context.find` at any time, one record after another. */
function runsUserCode({ selected: { field } }: FieldPlan): boolean {
  return field.kind === "resolver" || field.kind === "change" || (field.kind === "query" && field.isMutation);
}
