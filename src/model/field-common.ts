import type { AssociationLayout, FieldOptions } from "../declare/field-options.js";
import { Serializer } from "../declare/serializer.js";
import type { Place, Problems } from "../errors/problems.js";
import type { Untyped } from "../sources/contract/context.js";
import { type Batching, type Column, columnOf } from "../sources/contract/source.js";
import type { MemberTypes } from "../types/object.js";
import { kindOfType, Type, typesWithin } from "../types/type.js";
import { isList, isObject } from "../util/objects.js";
import type { DraftModel } from "./draft-model.js";
import type { BatchLoaded, Model } from "./model.js";

/** What resolving one field needs. */
export interface FieldContext {
  readonly owner: DraftModel;
  readonly name: string;
  readonly place: Place;
  readonly problems: Problems;
  /** The draft of another serializer, whose own fields may not be resolved yet. */
  readonly draftOf: (serializer: Serializer) => DraftModel;
}

/** Whether a rule decides for each record if it shows the field. */
export function hasRecordRule(owner: Pick<Model, "options">, options: FieldOptions<Untyped>): boolean {
  return (options.if ?? (options.internal ? undefined : owner.options.pick)) !== undefined;
}

/** Whether any rule may hide the field. */
export function isConditional({ owner }: FieldContext, options: FieldOptions<Untyped>): boolean {
  return options.allow !== undefined || hasRecordRule(owner, options);
}

/** The columns that a field reads: its `own`, and those that its functions say they need. */
export function neededColumns(
  { owner }: FieldContext,
  options: FieldOptions<Untyped>,
  own: readonly Column[] | undefined,
): readonly Column[] | undefined {
  const readsVersion = options.cache && (options.cache.version ?? owner.options.cache?.version);
  // Fetch every column: a condition that read one missing from `needs` would get `undefined`, and might then
  // allow everyone.
  if (hasRecordRule(owner, options) || readsVersion) return undefined;
  return options.needs ? [...(own ?? []), ...options.needs.map((name) => owner.column(name))] : own;
}

export function resolveBatchLoaded(
  { owner, place, problems }: FieldContext,
  options: { readonly key?: string; readonly load?: unknown; readonly batching?: Batching },
): BatchLoaded {
  const names = options.key === undefined ? owner.key.map(({ name }) => name) : [options.key];
  if (names.length === 0)
    problems.add(place, "`load` has no key to load by.", 'Add `key: "id"`, or another column.');
  // The source fetches the column losslessly, as a key, but `load` gets the record's raw value.
  const key = names.map((name) => ({
    ...owner.keyColumn(name),
    read: columnOf(undefined, name).read,
    decoder: undefined,
  }));
  return { by: "load", key, load: options.load as BatchLoaded["load"], batching: options.batching };
}

export function checkFunctions(
  place: Place,
  options: object,
  names: readonly string[],
  problems: Problems,
): void {
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name) || value === undefined || typeof value === "function") continue;
    problems.add(place, `\`${name}\` must be a function.`, "Pass one, or leave the option out.");
  }
}

export function checkBatching(place: Place, batching: Batching | undefined, problems: Problems): void {
  if (batching === undefined) return;
  problems.checkOptions(place, batching, ["maxBatchSize", "batchScheduleFn", "cache"]);
  checkFunctions(place, batching, ["batchScheduleFn"], problems);
  if (batching.maxBatchSize !== undefined && !(batching.maxBatchSize >= 1)) {
    problems.add(place, "`maxBatchSize` must be at least 1.", "Raise it, or leave it out.");
  }
}

export function checkLayoutChoices(
  place: Place,
  layout: AssociationLayout | undefined,
  problems: Problems,
): void {
  problems.checkChoice(place, "linkage", layout?.linkage, ["always", "included", "never"]);
  problems.checkChoice(place, "embed", layout?.embed, ["objects", "ids"]);
}

/** Calls a reference such as `() => User`, which may run before `User` exists. */
export function resolveReference(
  { place, problems }: Pick<FieldContext, "place" | "problems">,
  reference: unknown,
): unknown {
  if (typeof reference !== "function") {
    problems.add(place, "Its target must be a function.", "Write `() => User`.");
    return undefined;
  }
  try {
    const target: unknown = (reference as () => unknown)();
    if (target !== undefined && target !== null) return target;
  } catch (error) {
    if (!(error instanceof ReferenceError)) throw error;
  }
  problems.add(
    place,
    "Its target does not exist yet.",
    "Declare every serializer before the gateway uses it.",
  );
  return undefined;
}

/** One serializer, or an array or object of them, each with the name by which a record chooses it. */
export function namedSerializers(
  { place, problems }: Pick<FieldContext, "place" | "problems">,
  declared: unknown,
): [string, Serializer][] | undefined {
  const list = declared instanceof Serializer ? [declared] : declared;
  const named = isList(list)
    ? list.map((each): [string, unknown] => [(each as Partial<Serializer> | undefined)?.name ?? "", each])
    : Object.entries(isObject(list) ? list : {});
  if (named.length > 0 && named.every(([, each]) => each instanceof Serializer))
    return named as [string, Serializer][];
  problems.add(
    place,
    "Its target is not a serializer.",
    "Return one, or an object or array of them: `() => User`.",
  );
  return undefined;
}

/** Whether clients can send a value of this type. */
export function isInputType(type: unknown): boolean {
  return type instanceof Type && typesWithin(type).every((within) => kindOfType(within) !== "nested");
}

/** The same, and reports it if they cannot. */
export function checkInputType(place: Place, what: string, type: unknown, problems: Problems): boolean {
  const isInput = isInputType(type);
  if (!isInput) problems.add(place, `${what} needs an input type.`, "Use one such as `t.integer`.");
  return isInput;
}

/** The arguments that have an input type. */
export function resolveArguments(place: Place, args: MemberTypes, problems: Problems): MemberTypes {
  const placeOf = (name: string): Place => ({
    ...place,
    field: place.field ? `${place.field}(${name})` : name,
  });
  return Object.fromEntries(
    Object.entries(args).filter(([name, type]) =>
      checkInputType(placeOf(name), "An argument", type, problems),
    ),
  );
}
