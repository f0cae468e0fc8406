import { kindOf } from "../../errors/describe.js";
import { LimitError, SerigraphError } from "../../errors/errors.js";
import { type InputFault, invalid } from "../../errors/input-error.js";
import type { Attribute, Field } from "../../model/model.js";
import { type InputAction, isRequired, isWrittenOn, takesInput, writeOf } from "../../model/writable.js";
import { canonicalKey } from "../../sources/contract/key.js";
import { kindOfType, Mismatch, type Parsing } from "../../types/type.js";
import { type Members, toList } from "../../util/objects.js";
import { isShown } from "../authorize/field-rules.js";
import { isWriteAllowed } from "../authorize/write-rules.js";
import { UserContext } from "../fetch/user-context.js";
import type { Execution } from "../request/execution.js";
import type { RawField, RawInput, Reference } from "./raw-input.js";

/** An entry whose value is checked and decoded. */
export interface InputField extends RawField {
  /** It comes from the field's `default` or `set`, and not from the client. */
  readonly isSupplied?: boolean;
}

export interface CheckedInput {
  readonly entries: readonly InputField[];
  readonly faults: readonly InputFault[];
}

/** Checks all that can be checked without the stored record, and finds every fault rather than the first. */
export async function readInput(
  execution: Execution,
  raw: RawInput,
  action: InputAction,
): Promise<CheckedInput> {
  checkLinkCount(execution, raw);
  const faults = [...raw.faults];
  const entries: InputField[] = raw.entries.flatMap((entry) => {
    const refusal = refusalOf(execution, raw, entry, action);
    if (refusal) faults.push(refusal);
    if (refusal || raw.hasFaultIn(entry)) return [];
    return entry.field.kind === "attribute" ? decode(raw, entry, entry.field, faults) : entry;
  });
  const validated = await Promise.all(entries.map((entry) => validate(execution, entry)));
  faults.push(...validated.flat());
  for (const field of raw.model.declaredFields.values()) {
    if (raw.entries.some((entry) => entry.field === field)) continue;
    const path = raw.format.pathOf(field);
    const value = suppliedValue(execution, field, action);
    if (value !== undefined)
      entries.push({ field, path, value: decodeSupplied(field, value, path), isSupplied: true });
    else if (action === "create" && isRequired(field)) faults.push(required({ field, path }));
  }
  return { entries, faults };
}

/** The input as rules and `parse` give it: by field name, and with associations as ids. */
export function inputValues(entries: readonly RawField[]): Members {
  return Object.fromEntries(entries.map((entry) => [entry.field.name, plainValue(entry)]));
}

/** The fields that `if` hides from the caller in this very record. */
export function deniedIn(execution: Execution, entries: readonly InputField[], record: object): InputFault[] {
  return entries
    .filter(
      ({ field, isSupplied }) => !isSupplied && !writeOf(field)!.allow && !isShown(execution, field, record),
    )
    .map(denied);
}

function checkLinkCount({ limits: { tokens } }: Execution, { entries }: RawInput): void {
  for (const { field, value } of entries) {
    if (field.kind === "association" && (value as Reference[]).length > tokens)
      throw new LimitError("tokens", `${field.name} is given more than ${tokens} ids`);
  }
}

function plainValue({ field, value }: RawField): unknown {
  if (field.kind === "attribute") return value;
  const ids = (value as Reference[]).map(({ id }) => id);
  return field.many ? ids : (ids[0] ?? null);
}

function refusalOf(
  execution: Execution,
  raw: RawInput,
  entry: RawField,
  action: InputAction,
): InputFault | undefined {
  const { format } = raw;
  const { field, path, value } = entry;
  if (!takesInput(field, action)) {
    // https://jsonapi.org/format/1.1/#crud-creating-client-ids and #crud-updating-relationship-responses-403
    const status = format.isJsonApi && (field.kind === "association" || field.name === "id") ? 403 : 422;
    const when = takesInput(field, action === "create" ? "update" : "create") ? ` on ${action}` : "";
    return invalid(path, `${field.name} cannot be written${when}.`, "READ_ONLY", status);
  }
  if (!isWriteAllowed(execution, field)) return denied(entry);
  const isEmptied = field.kind === "association" && !field.many && (value as Reference[]).length === 0;
  return isEmptied && isRequired(field) && !raw.hasFaultIn(entry) ? required(entry) : undefined;
}

function required({ field, path }: Pick<RawField, "field" | "path">): InputFault {
  return invalid(path, `${field.name} is required.`, "REQUIRED");
}

function denied({ field, path }: RawField): InputFault {
  return invalid(path, `You may not write ${field.name}.`, "FORBIDDEN", 403);
}

function decode(
  { format }: RawInput,
  entry: RawField,
  attribute: Attribute,
  faults: InputFault[],
): RawField[] {
  const { renameKey, isCoerced } = format;
  const value = parseValue(attribute, entry.value, { renameKey, isCoerced, text: entry.isText });
  if (!(value instanceof Mismatch)) return [{ ...entry, value }];
  for (const { path, expected, found } of value.faults) {
    faults.push(
      invalid(
        [...entry.path, ...path],
        `${[attribute.name, ...path].join(".")}: expected ${expected}, found ${found}.`,
      ),
    );
  }
  return [];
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

async function validate(execution: Execution, entry: RawField): Promise<InputFault[]> {
  const { field, path } = entry;
  const check = writeOf(field)!.validate;
  const value = plainValue(entry);
  const message: unknown =
    check && value !== null ? await check(value, new UserContext(execution)) : undefined;
  if (typeof message === "string") return [invalid(path, message)];
  if (message === undefined || message === null) return [];
  // A boolean could mean either "valid" or "refused", so it is never guessed at.
  throw new SerigraphError(
    `${field.owner.name}.${field.name}: \`validate\` must give a message or nothing, but gave ${kindOf(message)}.`,
  );
}

function suppliedValue({ context }: Execution, field: Field, action: InputAction): unknown {
  const { set, default: fallback } = writeOf(field) ?? {};
  if (set) return isWrittenOn(field, action) ? set(context) : undefined;
  return action === "create" ? fallback?.(context) : undefined;
}

function decodeSupplied(field: Field, supplied: unknown, path: RawField["path"]): unknown {
  if (field.kind === "association")
    return toList(supplied ?? []).map((id): Reference => ({ id: String(canonicalKey(id)), path }));
  const { definition } = field.type;
  const value = parseValue(field, supplied, { isCoerced: true });
  if (!(value instanceof Mismatch)) return value;
  throw new SerigraphError(
    `${field.owner.name}.${field.name}: \`${writeOf(field)!.set ? "set" : "default"}\` must give ${definition.name}, but gave ${kindOf(supplied)}.`,
  );
}
