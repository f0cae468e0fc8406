import { FIELD_WRITE_OPTIONS, WRITES_OPTIONS } from "../declare/write-options.js";
import type { Place, Problems } from "../errors/problems.js";
import { didYouMean } from "../errors/suggest.js";
import type { Source } from "../sources/contract/source.js";
import { hasStoredValues } from "../types/enum-storage.js";
import { kindOfType, typesWithin } from "../types/type.js";
import { isList, isObject } from "../util/objects.js";
import { checkFunctions, hasRecordRule } from "./field-common.js";
import { type Association, declaredAssociationsOf, type Field, hasRowRule, type Model } from "./model.js";
import {
  identifies,
  isNested,
  isWrittenOn,
  ownColumns,
  supportsAction,
  takesAnyInput,
  takesInput,
  WRITE_ACTIONS,
  writeOf,
} from "./writable.js";

export function checkWrites(model: Model, problems: Problems): void {
  const { writes } = model.options;
  const place = { serializer: model.name, field: "writes" };
  if (writes !== undefined && !isObject(writes))
    problems.add(place, "`writes` must name its operations.", "Write `writes: { create: true }`.");
  else problems.checkOptions(place, writes ?? {}, WRITES_OPTIONS);
  if (!["string", "undefined"].includes(typeof writes?.versionColumn))
    problems.add(place, "`versionColumn` must name a column.", 'Write `versionColumn: "lock_version"`.');
  if (!["boolean", "undefined"].includes(typeof writes?.bulk))
    problems.add(place, "`bulk` must be true or false.", "Write `bulk: true`.");
  if (isObject(writes))
    checkFunctions(place, writes, ["triggerMessage", "before", "after", "afterCommit"], problems);
  checkBatchWrites(place, model, problems);
  for (const action of WRITE_ACTIONS.filter((each) => supportsAction(model, each))) {
    if (writes![action] !== true) checkFunctions(place, writes!, [action], problems);
    const mutator = model.source?.mutator;
    if (!mutator || mutator.lacks?.(action)) {
      problems.add(
        place,
        `Its source cannot ${action} records.`,
        `Use \`table\` or \`memory\`, or give \`source\` a function \`${action}\`.`,
      );
    } else if (model.key.length === 0) problems.add(place, "Its source has no key.", "Name one with `key`.");
  }
  for (const field of model.declaredFields.values()) {
    if (writeOf(field)) checkField({ serializer: model.name, field: field.name }, field, problems);
  }
}

function checkBatchWrites(place: Place, model: Model, problems: Problems): void {
  const { bulk, upsertBy } = model.options.writes ?? {};
  if ((bulk === true || upsertBy !== undefined) && model.source?.mutator?.isolation === "none") {
    const option = bulk ? "bulk" : "upsertBy";
    problems.add(place, `\`${option}\` needs a source with transactions.`, "Use `table` or `memory`.");
  }
  if (upsertBy === undefined) return;
  if (model.upsertKey.length === 0)
    problems.add(place, "`upsertBy` must be a list of columns.", 'Write `upsertBy: ["external_id"]`.');
  if (!supportsAction(model, "create") || !supportsAction(model, "update"))
    problems.add(place, "An upsert creates or updates.", "Add both `create` and `update`.");
  const written = [...model.declaredFields.values()]
    .filter((field) => isWrittenOn(field, "create") && !isNested(field))
    .flatMap((field) => ownColumns(field).map(({ name }) => name));
  for (const { name } of model.upsertKey.filter((column) => !written.includes(column.name))) {
    const fix = didYouMean(name, written).trim() || "Give the field of that column `write`.";
    problems.add(place, `\`upsertBy\` names the column "${name}", which no field writes on create.`, fix);
  }
}

function checkField(place: Place, field: Field, problems: Problems): void {
  const write = writeOf(field);
  if (!isObject(write))
    return problems.add(place, "`write` must be true or an object.", "Write `write: true`.");
  problems.checkOptions(place, write, FIELD_WRITE_OPTIONS);
  checkFunctions(place, write, ["allow", "validate", "default", "set"], problems);
  if (write.on !== undefined && !isList(write.on))
    return problems.add(place, "`on` must be a list.", 'Write `on: ["create"]` or `on: ["update"]`.');
  for (const action of write.on ?? []) problems.checkChoice(place, "on", action, ["create", "update"]);
  for (const option of ["default", "schema"] as const) {
    if (write.set && write[option])
      problems.add(place, `\`set\` leaves nothing for \`${option}\` to do.`, "Keep one of the two.");
  }
  if (write.schema !== undefined) checkSchema(place, field, problems);
  if (write.nested !== undefined) checkNested(place, field, problems);
  if (bypassesConditions(field)) {
    problems.add(
      place,
      "`if` and `pick` judge a stored record, and this source cannot undo a create.",
      'Say who may send it with `write: { allow }`, or use `write: { on: ["update"] }`.',
    );
  }
  const guarded = guardedAssociationOf(field);
  if (guarded) {
    problems.add(
      place,
      `It would let callers link to a ${guarded.targets[0]!.name} that they may not see.`,
      `Put \`write\` on "${guarded.name}", which takes the id and checks it.`,
    );
  }
  const reason = unwritableReason(field);
  if (reason)
    problems.add(
      place,
      `It cannot be written, because ${reason}.`,
      "Remove `write`, and write it in a `mutation`.",
    );
}

function checkSchema(place: Place, field: Field, problems: Problems): void {
  const schema = writeOf(field)!.schema as { "~standard"?: { validate?: unknown } } | null;
  if (field.kind === "association")
    problems.add(place, "`schema` belongs to attributes.", "Use `validate`, or the target's own fields.");
  else if (typeof schema?.["~standard"]?.validate !== "function")
    problems.add(place, "`schema` is no Standard Schema.", "Pass a schema of zod, valibot or arktype.");
}

function checkNested(place: Place, field: Field, problems: Problems): void {
  const { nested, set, default: fallback } = writeOf(field)!;
  if (typeof nested !== "boolean")
    return problems.add(place, "`nested` must be true or false.", "Write `nested: true`.");
  if (!nested) return;
  if (field.kind === "attribute")
    return problems.add(place, "`nested` belongs to associations.", "Remove it.");
  if (set ?? fallback) {
    const fix = "Remove one, and create such records in an `after` hook.";
    problems.add(place, `\`nested\` cannot go with \`${set ? "set" : "default"}\`.`, fix);
  }
  if (field.isUnion || field.finder.by === "ids") {
    const needed = field.isUnion ? "a single target" : "a `foreignKey`";
    problems.add(place, `\`nested\` needs ${needed}.`, "Remove it, and let clients send ids.");
    return;
  }
  const { name, options } = field.targets[0]!;
  if (field.owner.options.writes && !options.writes)
    problems.add(
      place,
      `It is \`nested\`, and ${name} has no \`writes\`.`,
      `Give ${name} \`writes: { create: true }\`, or the like.`,
    );
}

/** The association whose foreign key an attribute lets clients set, if row rules guard its target. */
function guardedAssociationOf(field: Field): Association | undefined {
  if (field.kind !== "attribute" || !takesAnyInput(field)) return undefined;
  const column = ownColumns(field)[0]?.name;
  return declaredAssociationsOf(field.owner).find(
    (association) =>
      !association.options.merge &&
      ownColumns(association).some(({ name }) => name === column) &&
      (association.options.rows ?? association.targets.some(hasRowRule)),
  );
}

function bypassesConditions(field: Field): boolean {
  const { owner, options } = field;
  if (!supportsAction(owner, "create") || owner.source?.mutator?.isolation !== "none") return false;
  return hasRecordRule(owner, options) && takesInput(field, "create") && !writeOf(field)!.allow;
}

/** Without `writes`, input is only parsed and never stored, so the storage checks do not apply. */
function unwritableReason(field: Field): string | undefined {
  const isStored = supportsAction(field.owner, "create") || supportsAction(field.owner, "update");
  if (field.kind === "association") return isStored ? unlinkableReason(field) : undefined;
  if (field.nested.size > 0) return "it holds other records";
  if (ownColumns(field).some(({ name }) => name === field.owner.options.writes?.versionColumn))
    return "it is the `versionColumn`";
  if (!isStored) return undefined;
  if (field.value.by !== "column" || field.value.column.isComputed) return "it is computed";
  const holders = typesWithin(field.type).filter((type) => ["object", "any"].includes(kindOfType(type)));
  return holders.some(hasStoredValues) ? "it has a `stored` enum inside another type" : undefined;
}

function unlinkableReason(association: Association): string | undefined {
  const { owner, finder, relationship, targets } = association;
  const target = targets[0]!;
  const sharesTransaction = (other: Source): boolean =>
    owner.source?.mutator?.store === other.mutator?.store && other.mutator?.isolation !== "none";
  const unshared = "its rows cannot share a transaction with this record";
  if (finder.by !== "foreignKey" && finder.by !== "ids") return "it has no `foreignKey`";
  const unnamed = targets.find(({ idColumns }) => idColumns.length === 0);
  if (unnamed) return `${unnamed.name} has no id`;
  if (isNested(association) && !sharesTransaction(target.source!)) return unshared;
  if (relationship === "belongsTo" || finder.by === "ids")
    return finder.key.some(({ isComputed }) => isComputed) ? "its key is computed" : undefined;
  const { source, columns, through } = finder.joins[0]!;
  if (columns.some(({ isComputed }) => isComputed)) return "its key is computed";
  if (!sharesTransaction(through?.source ?? source)) return unshared;
  if (through && new Set(targets).size < targets.length) return "one of its targets has two names";
  if (through)
    return through.source.mutator?.lacks?.("create") ? "its join table cannot be changed" : undefined;
  if (isNested(association)) return undefined;
  if (identifies(target, columns)) return `its foreign key is part of the key of ${target.name}`;
  return supportsAction(target, "update")
    ? undefined
    : `that changes records of ${target.name}, which has no \`writes.update\``;
}
