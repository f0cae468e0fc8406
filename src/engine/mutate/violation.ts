import { RequestError } from "../../errors/errors.js";
import { InputError, invalid } from "../../errors/input-error.js";
import type { Field } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { underscore } from "../../naming/case.js";
import type { Violation, ViolationKind } from "../../sources/contract/mutator.js";
import type { Change } from "./change.js";
import type { RawField } from "./raw-input.js";

interface ViolationMessage {
  readonly code: string;
  readonly status: number;
  readonly ofField: string;
  readonly ofRecord: string;
}

const MESSAGES: Readonly<Record<Exclude<ViolationKind, "contention" | "skipped">, ViolationMessage>> = {
  unique: { code: "TAKEN", status: 409, ofField: "is already taken", ofRecord: "is the same as another" },
  foreignKey: {
    code: "NOT_FOUND",
    status: 422,
    ofField: "refers to a record that does not exist",
    ofRecord: "refers to a record that does not exist",
  },
  notNull: {
    code: "REQUIRED",
    status: 422,
    ofField: "is required",
    ofRecord: "lacks a value that is required",
  },
  unsuitable: {
    code: "INVALID",
    status: 422,
    ofField: "cannot be stored as it is",
    ofRecord: "has a value that cannot be stored",
  },
};

/** A deferred constraint fails at the commit, and does not say which of several changes broke it. */
export function explainAtCommit(violation: Violation, changes: readonly Change[]): RequestError {
  const { kind } = violation;
  if (changes.length === 1 || kind === "contention" || kind === "skipped")
    return explainViolation(violation, changes[0]!);
  const { code, status, ofRecord } = MESSAGES[kind];
  return new InputError([invalid([], `After these operations, a record ${ofRecord}.`, code, status)], {
    cause: violation,
  });
}

/** What a client is told of a write that the store refused. None of the database's own text gets through. */
export function explainViolation(
  violation: Violation,
  { action, model, input }: Change,
  relinking?: RawField,
): RequestError {
  const { kind, columns } = violation;
  const { path, pathOf } = input.format;
  const options = { cause: violation };
  if (kind === "contention")
    return new RequestError("Another write got in the way. Try again.", { ...options, status: 409 });
  if (kind === "skipped") {
    const what = relinking ? `change ${relinking.field.name} of` : action;
    const message = `The database did not ${what} this ${model.name}.`;
    return new InputError([invalid(relinking?.path ?? path, message, "FORBIDDEN", 403)], options);
  }
  if (action === "delete")
    return new InputError(
      [invalid(path, `Other records still refer to this ${model.name}.`, "IN_USE", 409)],
      options,
    );
  const { code, status, ofField, ofRecord } = MESSAGES[kind];
  if (relinking) {
    const why =
      kind === "notNull"
        ? "each of its records must belong to one. Move or delete those instead"
        : `a link ${ofRecord}`;
    return new InputError(
      [invalid(relinking.path, `${relinking.field.name} cannot be changed so: ${why}.`, code, status)],
      options,
    );
  }
  // A case plugin may stand between our column names and the database's.
  const faulty = columns.map(underscore);
  const hasFaultyColumn = (field: Field): boolean =>
    ownColumns(field).some(({ name }) => faulty.includes(underscore(name)));
  const candidates = input.entries.filter(({ field }) => hasFaultyColumn(field));
  // SQLite does not say which foreign key failed, but what an association names was found just now.
  const unchecked = candidates.filter(({ field }) => field.kind === "attribute");
  const sent = kind === "foreignKey" && unchecked.length > 0 ? unchecked : candidates;
  const unsent = [...model.fields.values()]
    .filter(hasFaultyColumn)
    .map((field) => ({ field, path: pathOf(field) }));
  const faults = (sent.length > 0 ? sent : unsent).map((entry) =>
    invalid(entry.path, `${entry.field.name} ${ofField}.`, code, status),
  );
  return new InputError(
    faults.length > 0 ? faults : [invalid(path, `This ${model.name} ${ofRecord}.`, code, status)],
    options,
  );
}
