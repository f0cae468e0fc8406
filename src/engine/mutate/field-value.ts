import type { StandardIssue } from "../../declare/standard-schema.js";
import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { type InputFault, type InputPath, invalid, MAX_FAULTS } from "../../errors/input-error.js";
import type { Association, Attribute, Field } from "../../model/model.js";
import { writeOf } from "../../model/writable.js";
import { canonicalKey } from "../../sources/contract/key.js";
import { kindOfType, Mismatch, type Parsing } from "../../types/type.js";
import { isObject, toList } from "../../util/objects.js";
import type { InputFormat, RawField, Reference } from "./raw-input.js";

// One field's value, from what a client or a function of the user's gave to what is written.

/** The entry with the value that its type makes of it, or nothing if that does not fit. */
export function decode(
  { renameKey, isCoerced }: InputFormat,
  entry: RawField,
  attribute: Attribute,
  faults: InputFault[],
): RawField | undefined {
  const value = parseValue(attribute, entry.value, { renameKey, isCoerced, text: entry.isText });
  if (!(value instanceof Mismatch)) return value === entry.value ? entry : { ...entry, value };
  for (const { path, expected, found } of value.faults) {
    const message = `${[attribute.name, ...path].join(".")}: expected ${expected}, found ${found}.`;
    faults.push(invalid([...entry.path, ...path], message));
  }
  return undefined;
}

/** The entry with the output of its field's Standard Schema, or nothing if that refuses it. */
export async function applySchema(entry: RawField, faults: InputFault[]): Promise<RawField | undefined> {
  const { field, path, value } = entry;
  const result = await writeOf(field)!.schema!["~standard"].validate(value);
  if (!result.issues) return { ...entry, value: decodeGiven(field as Attribute, result.value, "schema") };
  const issues =
    result.issues.length > 0
      ? [...result.issues].slice(0, MAX_FAULTS)
      : [{ message: `${field.name} is not valid.` }];
  faults.push(...issues.map((issue) => invalid([...path, ...pathOf(issue)], issue.message)));
  return undefined;
}

function pathOf({ path = [] }: StandardIssue): InputPath {
  return Array.from(path, (segment) => {
    const key = typeof segment === "object" ? segment.key : segment;
    return typeof key === "number" ? key : String(key);
  });
}

/** The value of a field's `set` or `default`. */
export function decodeSupplied(field: Field, supplied: unknown, path: InputPath): unknown {
  const option = writeOf(field)!.set ? "set" : "default";
  if (field.kind === "attribute") return decodeGiven(field, supplied, option);
  return toList(supplied ?? []).map((each) => referenceTo(field, each, option, path));
}

function referenceTo(field: Association, given: unknown, option: string, path: InputPath): Reference {
  if (!field.isUnion) return { id: String(canonicalKey(given)), path };
  const targetIndex = isObject(given) ? field.targetNames.indexOf(String(given.type)) : -1;
  if (targetIndex >= 0) return { id: String(canonicalKey((given as { id: unknown }).id)), targetIndex, path };
  throw new SerigraphError(
    `${field.owner.name}.${field.name}: \`${option}\` must give { type, id }, with one of the types ${field.targetNames.join(", ")}.`,
  );
}

function decodeGiven(field: Attribute, given: unknown, option: string): unknown {
  const value = parseValue(field, given, { isCoerced: true });
  if (!(value instanceof Mismatch)) return value;
  throw new SerigraphError(
    `${field.owner.name}.${field.name}: \`${option}\` must give ${field.type.definition.name}, but gave ${kindOf(given)}.`,
  );
}

function parseValue({ type, name }: Attribute, input: unknown, parsing: Parsing): unknown {
  if (input === null && !type.definition.nullable) return Mismatch.of(type.definition.name, input);
  const value = type.definition.parse(input, parsing);
  if (typeof value !== "string") return value;
  // No URL could name the record.
  if (value === "" && name === "id") return Mismatch.of("an id", value, "empty text");
  // No database stores these as they are.
  if (value.includes("\0")) return Mismatch.of("text", value, "a NUL character");
  if (!value.isWellFormed()) return Mismatch.of("text", value, "half of a surrogate pair");
  return kindOfType(type) === "id" ? canonicalKey(value) : value;
}
