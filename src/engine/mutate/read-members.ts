import { kindOf, quote } from "../../errors/describe.js";
import { type InputFault, type InputPath, invalid } from "../../errors/input-error.js";
import { type Association, associationsOf, type Field, type Model } from "../../model/model.js";
import { isNested, writeOf } from "../../model/writable.js";
import { caseVariantsOf, type RenameKey, underscore } from "../../naming/case.js";
import { memoize } from "../../util/memo.js";
import { isList, isObject, type Members, ownMember, toList } from "../../util/objects.js";
import type { Change } from "./change.js";
import { RawInput, type Reference } from "./raw-input.js";

// Reads input that is a plain object of fields, as GraphQL, plain JSON and users' own code give it.

/** How one protocol spells such an object. */
export interface Spelling {
  /** The key transform of a model's fields. */
  readonly rename?: (model: Model) => RenameKey;
  /** Other keys that a model's associations may come under, such as `author_id`. */
  readonly aliases?: (model: Model) => ReadonlyMap<string, Association>;
  /** The parsers of custom types have run already. */
  readonly isCoerced?: boolean;
}

/** As GraphQL and users' own code give input: by field name, and as values. */
export const BY_NAME: Spelling = { isCoerced: true };

/** What forms and Rails' clients send for `_destroy`. */
const FLAGS = new Map<unknown, boolean>([
  ...[true, 1, "1", "true"].map((flag) => [flag, true] as const),
  ...[false, 0, "0", "false", "", null, undefined].map((flag) => [flag, false] as const),
]);

export function readMembers(model: Model, members: Members, path: InputPath, spelling: Spelling): RawInput {
  const renameKey = spelling.rename?.(model);
  const pathOf = ({ name }: Field): InputPath => [...path, renameKey?.(name) ?? name];
  const input = new RawInput(model, { path, pathOf, renameKey, isCoerced: spelling.isCoerced });
  addMembers(input, members, path, spelling);
  return input;
}

export function addMembers(input: RawInput, members: Members, at: InputPath, spelling: Spelling): void {
  const { model, faults } = input;
  const aliases = spelling.aliases?.(model);
  const typeKeys = aliases && typeKeysOf(model);
  for (const key of Object.keys(members)) {
    const value = members[key];
    if (value === undefined) continue;
    const path = [...at, key];
    const [named, aliased] = [model.field(key), aliases?.get(key)];
    // It is read together with the id beside it.
    const typed = named && writeOf(named) ? undefined : typeKeys?.get(key);
    if (typed && Object.keys(members).some((other) => aliases!.get(other) === typed)) continue;
    const field = aliased && !hidesAlias(named, aliased) ? aliased : input.fieldFor(key, path);
    if (!field) continue;
    if (field.kind === "attribute") input.add({ field, path, value });
    else if (isNested(field))
      input.add({ field, path, value: readNested(field, value, path, spelling, faults) });
    else {
      const hasTypeKey =
        field === aliased && field.isUnion && !field.many && !isObject(value) && value !== null;
      const typeKey = hasTypeKey
        ? Object.keys(members).find((other) => typeKeys!.get(other) === field)
        : undefined;
      const given = hasTypeKey ? { id: value, type: ownMember(members, typeKey ?? "") } : value;
      input.add({ field, path, value: readReferences(field, given, path, faults) });
    }
  }
}

/** A field wins over an id key of its name, unless it is read-only and `idsKey` asks for that name. */
function hidesAlias(field: Field | undefined, association: Association): boolean {
  if (!field) return false;
  const isReadOnly = field.kind === "attribute" && !writeOf(field);
  return !isReadOnly || association.options.idsKey === undefined;
}

/** Rails sends the type of a polymorphic `belongsTo` as `subject_type`, beside `subject_id`. */
const typeKeysOf = memoize((model: Model): ReadonlyMap<string, Association> => {
  const polymorphic = associationsOf(model).filter((each) => each.isUnion && !each.many && writeOf(each));
  return new Map(
    polymorphic.flatMap((each) => caseVariantsOf(`${each.name}_type`).map((key) => [key, each])),
  );
});

function readReferences(
  field: Association,
  value: unknown,
  path: InputPath,
  faults: InputFault[],
): readonly Reference[] {
  if (!field.many) return value === null ? [] : toList(readReference(field, value, path, faults) ?? []);
  if (isList(value))
    return value.flatMap((each, index) => readReference(field, each, [...path, index], faults) ?? []);
  faults.push(invalid(path, `${field.name}: expected a list of ids, found ${kindOf(value)}.`));
  return [];
}

/** An id may come alone, or as a record that has nothing else. Among several targets it needs a type. */
function readReference(
  field: Association,
  value: unknown,
  path: InputPath,
  faults: InputFault[],
): Reference | undefined {
  const { name, isUnion, targetNames } = field;
  for (const key of isObject(value) ? Object.keys(value) : []) {
    if (key === "id" || (key === "type" && isUnion)) continue;
    const message = `${name} takes ids alone, so ${quote(key)} cannot be written here.`;
    faults.push(invalid([...path, key], message, "READ_ONLY"));
  }
  const id = readId(name, isObject(value) ? value.id : value, path, faults);
  if (!id || !isUnion || !writeOf(field)) return id;
  const targetIndex = targetIndexOf(field, isObject(value) ? value.type : undefined);
  if (targetIndex >= 0) return { ...id, targetIndex };
  faults.push(
    invalid(path, `${name}: expected an id with a type, which is one of ${targetNames.join(", ")}.`),
  );
  return undefined;
}

/** A type goes by its key in the declaration, or else by any name under which a response shows it. */
function targetIndexOf({ targetNames, targets }: Association, type: unknown): number {
  if (typeof type !== "string" && typeof type !== "number") return -1;
  const exact = targetNames.indexOf(String(type));
  const wanted = underscore(String(type));
  const isNamed = ({ name, type: root }: Model, index: number): boolean =>
    [targetNames[index]!, name, root].map(underscore).includes(wanted);
  return exact >= 0 ? exact : targets.findIndex(isNamed);
}

export function readId(
  name: string,
  id: unknown,
  path: InputPath,
  faults: InputFault[],
): Reference | undefined {
  if (typeof id === "string" || typeof id === "bigint" || Number.isSafeInteger(id))
    return { id: String(id), path };
  faults.push(invalid(path, `${name}: expected an id, found ${kindOf(id)}.`));
  return undefined;
}

function readNested(
  field: Association,
  value: unknown,
  path: InputPath,
  spelling: Spelling,
  faults: InputFault[],
): Change[] {
  const readItem = (item: unknown, at: InputPath): Change | [] => {
    if (!isObject(item) || item instanceof Uint8Array) {
      faults.push(invalid(at, `${field.name}: expected an object of fields, found ${kindOf(item)}.`));
      return [];
    }
    const { id, _destroy: destroy, ...members } = item;
    // A form sends an empty id for a new record.
    const isNew = id === undefined || id === null || id === "";
    const target = isNew ? undefined : readId("id", id, [...at, "id"], faults);
    if (!isNew && !target) return [];
    return nestedChange(readMembers(field.targets[0]!, members, at, spelling), target, destroy, [
      ...at,
      "_destroy",
    ]);
  };
  if (!field.many) return [readItem(value, path)].flat();
  if (isList(value)) return value.flatMap((item, index) => readItem(item, [...path, index]));
  // Rails' forms number the items with the keys of an object.
  if (
    isObject(value) &&
    !(value instanceof Uint8Array) &&
    Object.keys(value).every((key) => /^\d+$/.test(key))
  )
    return Object.entries(value).flatMap(([key, item]) => readItem(item, [...path, key]));
  faults.push(invalid(path, `${field.name}: expected a list of objects, found ${kindOf(value)}.`));
  return [];
}

/** What one item of nested input asks for. A form sends the fields of a record that it deletes, too. */
export function nestedChange(
  input: RawInput,
  target: Reference | undefined,
  destroy: unknown,
  flagPath: InputPath,
): Change {
  const { model } = input;
  const isDeleted = FLAGS.get(destroy);
  if (isDeleted === undefined)
    input.faults.push(invalid(flagPath, `_destroy: expected true or false, found ${kindOf(destroy)}.`));
  if (isDeleted && !target)
    input.faults.push(invalid(flagPath, `_destroy needs the id of the ${model.name} to delete.`, "REQUIRED"));
  if (!isDeleted) return { action: target ? "update" : "create", model, target, input };
  return { action: "delete", model, target, input };
}
