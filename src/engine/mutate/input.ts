import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { type InputFault, invalid, throwIfFaults } from "../../errors/input-error.js";
import type { Association, Field, Model } from "../../model/model.js";
import {
  holdsParentKey,
  type InputAction,
  isNested,
  isRequired,
  isWrittenOn,
  takesAnyInput,
  takesInput,
  writeOf,
} from "../../model/writable.js";
import { memoize } from "../../util/memo.js";
import { type Members, setMember } from "../../util/objects.js";
import { andThen, type Awaitable, awaitAll } from "../../util/promises.js";
import { isShown } from "../authorize/field-rules.js";
import { isWriteAllowed } from "../authorize/write-rules.js";
import { UserContext } from "../fetch/user-context.js";
import type { Execution } from "../request/execution.js";
import { type Change, type ChangeSet, sharedInput } from "./change.js";
import { applySchema, decode, decodeSupplied } from "./field-value.js";
import { checkInputLimits } from "./input-limits.js";
import type { RawField, RawInput, Reference } from "./raw-input.js";

/** An entry whose value is checked and decoded. That of a nested association is a list of `CheckedChange`. */
export interface InputField extends RawField {
  /** It comes from the field's `default` or `set`, and not from the client. */
  readonly isSupplied?: boolean;
}

export interface CheckedChange extends Change {
  readonly entries: readonly InputField[];
}

interface CheckedInput {
  readonly entries: readonly InputField[];
  readonly faults: readonly InputFault[];
}

/** Checks all that can be checked without the stored records, and finds every fault rather than the first. */
export async function checkChanges(execution: Execution, set: ChangeSet): Promise<CheckedChange[]> {
  checkInputLimits(execution.limits, set);
  const faults: InputFault[] = [];
  const checked = await checkEach(execution, set.changes, undefined, faults);
  throwIfFaults(faults);
  return checked;
}

/** `parent` is the association under which the changes are nested. */
function checkEach(
  execution: Execution,
  changes: readonly Change[],
  parent: Association | undefined,
  faults: InputFault[],
): Awaitable<CheckedChange[]> {
  const isShared = sharedInput(changes) !== undefined;
  const inputs = awaitAll(isShared ? changes.slice(0, 1) : changes, (change) =>
    checkInput(execution, change, parent),
  );
  return andThen(inputs, (checked) => {
    for (const input of checked) for (const fault of input.faults) faults.push(fault);
    return changes.map(({ action, model, target, input, versions }, index) => {
      const change = {
        action,
        model,
        target,
        input,
        versions,
        entries: checked[isShared ? 0 : index]!.entries,
      };
      return isShared && index > 0 && faults.length === 0 ? suppliedAnew(execution, change) : change;
    });
  });
}

/** Records that share an input still get their own values from `set` and `default`, such as a random token. */
function suppliedAnew(execution: Execution, change: CheckedChange, parent?: Association): CheckedChange {
  if (change.action === "delete") return change;
  const sent = change.entries
    .filter(({ isSupplied }) => !isSupplied)
    .map((entry) => {
      const { field, value } = entry;
      if (!isNested(field)) return entry;
      return {
        ...entry,
        value: (value as CheckedChange[]).map((each) => suppliedAnew(execution, each, field as Association)),
      };
    });
  return {
    ...change,
    entries: [...sent, ...unsentEntries(execution, change.input, change.action as InputAction, [], parent)],
  };
}

function checkInput(
  execution: Execution,
  change: Change,
  parent: Association | undefined,
): Awaitable<CheckedInput> {
  const { action, input: raw } = change;
  const faults = [...raw.faults];
  if (action === "delete") return { entries: [], faults };
  const decoded: RawField[] = [];
  for (const entry of raw.entries) {
    const refusal = refusalOf(execution, change, entry, parent);
    if (refusal) faults.push(refusal);
    if (refusal || raw.hasFaultIn(entry)) continue;
    const { field } = entry;
    const fitting = field.kind === "attribute" ? decode(raw.format, entry, field, faults) : entry;
    if (fitting) decoded.push(fitting);
  }
  const complete = (entries: InputField[]): CheckedInput => {
    if (action !== "upsert") entries.push(...unsentEntries(execution, raw, action, faults, parent));
    return { entries, faults };
  };
  if (!decoded.some(hasFurtherChecks)) return complete(decoded);
  return Promise.all(decoded.map((entry) => checkFurther(execution, entry))).then((results) => {
    for (const result of results) for (const fault of result.faults) faults.push(fault);
    return complete(results.flatMap(({ entries }) => entries));
  });
}

function hasFurtherChecks({ field }: RawField): boolean {
  const write = writeOf(field)!;
  return (write.schema ?? write.validate) !== undefined || isNested(field);
}

/** Runs users' checks, which may wait for anything. */
async function checkFurther(execution: Execution, given: RawField): Promise<CheckedInput> {
  const { field, value } = given;
  const faults: InputFault[] = [];
  let entry: RawField | undefined = given;
  if (isNested(field))
    entry = { ...given, value: await checkEach(execution, value as Change[], field as Association, faults) };
  else if (writeOf(field)!.schema && value !== null) entry = await applySchema(given, faults);
  if (!entry || faults.length > 0) return { entries: [], faults };
  return { entries: [entry], faults: await validate(execution, entry) };
}

export async function validate(execution: Execution, entry: RawField): Promise<InputFault[]> {
  const { field, path } = entry;
  const check = writeOf(field)!.validate;
  const value = check ? plainValue(entry) : null;
  const message: unknown = value === null ? undefined : await check!(value, new UserContext(execution));
  if (typeof message === "string") return [invalid(path, message)];
  if (message === undefined || message === null) return [];
  // A boolean could mean either "valid" or "refused", so it is never guessed at.
  throw new SerigraphError(
    `${field.owner.name}.${field.name}: \`validate\` must give a message or nothing, but gave ${kindOf(message)}.`,
  );
}

const fieldsNeedingValues = memoize((model: Model): readonly Field[] =>
  [...model.declaredFields.values()].filter(
    (field) => writeOf(field)?.set ?? writeOf(field)?.default ?? isRequired(field),
  ),
);

/** What `set` and `default` add to the input. A required field that is still missing is a fault. */
export function unsentEntries(
  { context }: Execution,
  raw: RawInput,
  action: InputAction,
  faults: InputFault[],
  parent?: Association,
): InputField[] {
  const entries: InputField[] = [];
  for (const field of fieldsNeedingValues(raw.model)) {
    const { set, default: fallback } = writeOf(field)!;
    if (
      raw.entries.some((entry) => entry.field === field) ||
      (parent && !set && holdsParentKey(parent, field))
    )
      continue;
    const supplier = set ? isWrittenOn(field, action) && set : action === "create" && fallback;
    const value: unknown = supplier ? supplier(context) : undefined;
    const path = raw.format.pathOf(field);
    if (value !== undefined)
      entries.push({ field, path, value: decodeSupplied(field, value, path), isSupplied: true });
    else if (action === "create" && isRequired(field)) faults.push(required({ field, path }));
  }
  return entries;
}

/** The input as rules, hooks and `parse` give it: by field name, and with associations as ids or as their own input. */
export function inputValues(entries: readonly RawField[]): Members {
  const values: Members = {};
  for (const entry of entries) setMember(values, entry.field.name, plainValue(entry));
  return values;
}

/** The fields that `if` hides from the caller in this very record. */
export function deniedIn(execution: Execution, entries: readonly InputField[], record: object): InputFault[] {
  return entries
    .filter(
      ({ field, isSupplied }) =>
        field.isConditional && !isSupplied && !writeOf(field)!.allow && !isShown(execution, field, record),
    )
    .map(denied);
}

function plainValue({ field, value }: RawField): unknown {
  if (field.kind === "attribute") return value;
  const items = isNested(field)
    ? (value as CheckedChange[]).map(plainItem)
    : (value as Reference[]).map((reference) => plainReference(field, reference));
  return field.many ? items : (items[0] ?? null);
}

function plainItem({ action, target, entries }: CheckedChange): Members {
  return {
    ...(target && { id: target.id }),
    ...(action === "delete" && { _destroy: true }),
    ...inputValues(entries),
  };
}

export function plainReference(
  { isUnion, targetNames }: Association,
  { id, targetIndex }: Reference,
): unknown {
  return isUnion ? { type: targetNames[targetIndex!], id } : id;
}

function refusalOf(
  execution: Execution,
  { action, input: raw }: Change,
  entry: RawField,
  parent: Association | undefined,
): InputFault | undefined {
  const { field, value } = entry;
  if (parent && holdsParentKey(parent, field))
    return invalid(
      entry.path,
      `${field.name} is set by the ${parent.owner.name} that it is sent in.`,
      "READ_ONLY",
    );
  if (!(action === "upsert" ? takesAnyInput(field) : takesInput(field, action as InputAction)))
    return readOnly(raw, entry, action as InputAction);
  if (!isWriteAllowed(execution, field)) return denied(entry);
  const isEmptied = field.kind === "association" && !field.many && (value as unknown[]).length === 0;
  return isEmptied && isRequired(field) && !raw.hasFaultIn(entry) ? required(entry) : undefined;
}

export function readOnly({ format }: RawInput, { field, path }: RawField, action: InputAction): InputFault {
  // https://jsonapi.org/format/1.1/#crud-creating-client-ids and #crud-updating-relationship-responses-403
  const status = format.isJsonApi && (field.kind === "association" || field.name === "id") ? 403 : 422;
  const when = takesAnyInput(field) ? ` on ${action}` : "";
  return invalid(path, `${field.name} cannot be written${when}.`, "READ_ONLY", status);
}

export function required({ field, path }: Pick<RawField, "field" | "path">): InputFault {
  return invalid(path, `${field.name} is required.`, "REQUIRED");
}

export function denied({ field, path }: Pick<RawField, "field" | "path">): InputFault {
  return invalid(path, `You may not write ${field.name}.`, "FORBIDDEN", 403);
}
